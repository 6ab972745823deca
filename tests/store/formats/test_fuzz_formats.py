"""Damaged matrices, workbooks, research files and road answers give a result or a named error."""

import io
import json
import random
import re
import tracemalloc
import zipfile
from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Roads
from store.formats.matrices.reading import add_matrices
from store.formats.reading import preview_instance, read_instance
from store.formats.report import Report
from store.roads import ServerDown, with_roads
from tests.store.formats import test_matrix as matrices
from tests.store.formats import test_public_formats as public
from tests.store.formats import test_vrplib_fleets as fleets
from tests.store.formats import test_workbooks as books
from tests.store.formats.samples import options, workbook, written
from tests.store.roads.stand_in import town

pytestmark = pytest.mark.full

MOST_BYTES = 200 * 2**20
PIECES = [
    *("", " ", "\n", ",", ";", "\t", '"', ":", "-", "-1", "0", "0.0", "1,234", "1.234", "007"),
    *("1e308", "1e999", "nan", "inf", "null", "true", "[]", "{}", "[[", "2147483647", "9" * 400),
    *("1000000", "²", "٣", "é", "\0", "=A1", "5 km", "1:30", "2 h 5 min", "depot", "A", "to", "km"),
    *(
        "EOF",
        "DEPOT_SECTION",
        "VEHICLES: 1000000",
        "CAPACITY_SECTION",
        "Total",
        "# note",
        "XFD999999",
    ),
]
STYLES = ['0.0,"t"', '"K"000', "[>5]0;0%", "[h]:mm", "General", "[$kg-407]", '\\"_*;,.#?@E+']


def damaged(text, chance):
    for _ in range(chance.choice((1, 1, 2, 5))):
        parts = text.splitlines(True) if chance.random() < 0.25 else re.split(r"([^\w.])", text)
        if not parts:
            break
        at, other = chance.randrange(len(parts)), chance.randrange(len(parts))
        match chance.randrange(6):
            case 0:
                del parts[at : None if chance.random() < 0.2 else at + 1]
            case 1:
                parts.insert(at, parts[other] * chance.choice((1, 1, 50)))
            case 2:
                parts[at], parts[other] = parts[other], parts[at]
            case _:
                parts[at] = chance.choice(PIECES)
        text = "".join(parts)
    return text


def survives(attempt, tries):
    """Both outcomes must occur, or the damage tests nothing."""
    outcomes = set()
    tracemalloc.start()
    try:
        for seed in range(tries):
            try:
                attempt(random.Random(seed))
                outcomes.add("read")
            except (InputError, ServerDown) as error:
                assert error.message.strip() and len(error.message) < 200_000, seed
                outcomes.add("refused")
            except Exception as error:
                error.add_note(f"seed {seed}")
                raise
            assert tracemalloc.get_traced_memory()[1] < MOST_BYTES, seed
    finally:
        tracemalloc.stop()
    assert outcomes == {"read", "refused"}


def test_matrices(tmp_path):
    bare = "".join(",".join(map(str, row)) + "\n" for row in matrices.ROADS)
    pairs = "from,to,km\ndepot,A,7\ndepot,B,8\ndepot,C,6\nA,B,11\nC,A,13\nB,C,10\n"
    samples = [matrices.text_of(matrices.ROADS), bare, f"depot,A,B,C\n{bare}", pairs]
    samples += [matrices.answer([2, 0, 3, 1]), "0\n7 min,0\n0:08,11,0\n6,13,10,0\n"]

    table = preview_instance(written(tmp_path, matrices.SHOPS), options(capacity="5")).contents

    def attempt(chance):
        kind, report = chance.choice(("matrix", "durations")), Report("shops")
        path = written(tmp_path, damaged(chance.choice(samples), chance), "matrix.csv")
        given = options(fill_gaps=chance.random() < 0.3, **{kind: path})
        add_matrices(replace(table), given, report)
        report.check()

    survives(attempt, 1500)


def test_research_files(tmp_path):
    samples = [fleets.EVERYTHING, fleets.EVERYTHING, fleets.SOLOMON, public.BENCHMARK]
    samples += [public.VRPLIB, public.explicit("LOWER_ROW", "1 2 4 3 5 6")]

    def attempt(chance):
        fleets.read(tmp_path, damaged(chance.choice(samples), chance))

    survives(attempt, 1500)


def damaged_archive(data, chance):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        names = [name for name in old.namelist() if re.search("sheet|styles|book|content", name)]
        chosen = chance.choice(names)
        for name in old.namelist():
            part = old.read(name)
            if name == chosen:
                part = damaged(part.decode("latin-1"), chance).encode("latin-1", "replace")
            new.writestr(name, part)
    return result.getvalue()


def test_workbooks(tmp_path):
    def attempt(chance):
        style = damaged(chance.choice(STYLES) + chance.choice(STYLES), chance).replace("\0", "")
        formats = {chance.choice(("A4", "D3", "D4")): style or "0"}
        path = workbook(
            tmp_path,
            formats=formats,
            S=[*books.SHOPS, ["F", 1, 1, "=1+1"]][: chance.choice((4, 5))],
        )
        if chance.random() < 0.6:
            path.write_bytes(damaged_archive(books.merged(path, "C3:C4").read_bytes(), chance))
        books.read(path)

    survives(attempt, 150)


def test_other_kinds_of_workbook(tmp_path):
    archives = [books.ods(tmp_path, books.SHOPS), books.strict(tmp_path), books.HERE / "shops.xlsb"]

    def attempt(chance):
        if chance.random() < 0.6:
            data = damaged_archive(chance.choice(archives).read_bytes(), chance)
        else:
            data = bytearray((books.HERE / "shops.xls").read_bytes())
            for _ in range(chance.randint(1, 8)):
                data[chance.randrange(4, 2200)] = chance.choice((0, 1, 127, 255))
        read_instance(written(tmp_path, bytes(data), "shops.bin"), options(capacity="5t"))

    survives(attempt, 150)


def test_answers_of_a_road_server(road_server):
    def attempt(chance):
        road_server.altered = lambda answer: damaged(json.dumps(answer), chance).encode()
        with_roads(town(), Roads(road_server.address))

    survives(attempt, 1000)
