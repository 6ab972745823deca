"""What is exported reads back, or says what it lacks. The limits are shrunk to the test's size."""

from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

from engine.geography.roads import without_roads
from engine.model import Customer, Matrix, Metric, Point, Roads
from store.formats.options import FileOptions
from store.formats.reading import read_instance
from store.formats.writing import cautions, export, format_for
from tests.store.formats.samples import refusal
from tests.store.roads.stand_in import town

SIZE = "store.formats.writers.export_size"


def on_roads(customers=70):
    instance = town(customers)
    odd = Customer('Süd, "2"', Point(5.5, 52.01), 1)
    instance = replace(instance, customers=(*instance.customers, odd))
    ids, random = tuple(instance.nodes), np.random.default_rng(1)
    km, minutes = (Matrix(ids, random.uniform(50, 80, (len(ids),) * 2).round(3)) for _ in "km")
    roads = Roads("http://localhost:5000", 1.2)
    return replace(instance, metric=Metric.MATRIX, matrix=km, durations=minutes, roads=roads)


@pytest.mark.parametrize("own", [False, True])
def test_a_workbook_packs_large_matrices(tmp_path, monkeypatch, own):
    monkeypatch.setattr(f"{SIZE}._MOST_PLAIN_CELLS", 100)
    instance = replace(on_roads(), roads=None) if own else on_roads()
    export(instance, path := tmp_path / "town.xlsx")
    assert read_instance(path).instance == instance
    book = load_workbook(path)
    assert book.active.max_column < 20
    book.active.cell(3, book.active.max_column).value = "61.5 62.5"
    book.save(path)
    assert "c1" in refusal(read_instance, path)


@pytest.mark.parametrize("name", ["town.csv", "town.xlsx"])
def test_roads_beyond_the_limit_are_left_out_and_both_sides_say_so(tmp_path, monkeypatch, name):
    monkeypatch.setattr(f"{SIZE}.MAX_BYTES", 60_000)
    instance, path = on_roads(), tmp_path / name
    export(instance, path)
    [caution] = cautions(instance, format_for(instance, None, path))
    assert "left out" in caution and cautions(instance, format_for(instance, "fleet", path)) == []
    alone = read_instance(path)
    assert alone.instance == without_roads(instance)
    assert any("has no roads. Give --roads" in warning for warning in alone.warnings)
    assert read_instance(path, FileOptions(last=instance)).warnings == ()
    export(replace(instance, roads=None), path, overwrite=True)
    assert "Give it with --matrix" in refusal(read_instance, path)


def test_an_export_that_no_import_would_read_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(f"{SIZE}.MAX_BYTES", 20_000)
    assert "Choose csv" in refusal(export, town(70), tmp_path / "town.xlsx")
    assert not (tmp_path / "town.xlsx").exists()
    export(town(70), tmp_path / "town.csv")
