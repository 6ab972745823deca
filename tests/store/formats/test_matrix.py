import json
import random

import numpy as np
import pytest

from engine.geography.distances import distance_matrix
from store.formats.reading import read_instance
from tests.lengths import quick_and_full
from tests.store.formats.samples import options, refusal, workbook, written

MATRIX = ",B,depot,A\nA,2.5,1005,0\ndepot,20,0,10\nB,0,3,9\n"
BY_NODE = [[0, 10, 20], [1005, 0, 2.5], [3, 9, 0]]
PAIRS = "from,to,km\ndepot,A,10\ndepot,B,20\nA,depot,1005\nA,B,2.5\nB,depot,3\nB,A,9\n"
BARE = "0,10,20\n1005,0,2.5\n3,9,0\n"
SHOPS = (
    "id,name,lat,lon,weight\ndepot,Yard,52,5,\nA,Elm,52.05,5,1\nB,Oak,52,5.1,1\nC,Ash,51.95,5,1\n"
)
ROADS = [[0, 7, 8, 6], [7, 0, 11, 13], [8, 11, 0, 10], [6, 13, 10, 0]]


def text_of(rows, corner="km", ids=("depot", "A", "B", "C")):
    lines = [[corner, *ids], *([id_, *row] for id_, row in zip(ids, rows, strict=True))]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def shops(folder, matrix=None, durations=None, table=SHOPS, **typed):
    files = {"matrix": matrix, "durations": durations}
    paths = {name: written(folder, text, f"{name}.csv") for name, text in files.items() if text}
    return read_instance(written(folder, table), options(capacity="5", **paths, **typed))


def changed(**legs):
    """The roads with other values, named as in A_B, where an empty side is every place."""
    values = np.array(ROADS, dtype=object)
    for leg, value in legs.items():
        ends = (["depot", "A", "B", "C"].index(e) if e else slice(None) for e in leg.split("_"))
        values[tuple(ends)] = value
    np.fill_diagonal(values, 0)
    return values


def read(folder, matrix):
    path = written(folder, matrix, "roads.csv") if isinstance(matrix, str | bytes) else matrix
    table = written(folder, "id,weight\ndepot,\nA,1\nB,1\n")
    return read_instance(table, options(capacity="5", matrix=path)).instance


@pytest.mark.parametrize(
    "content",
    [
        MATRIX,
        MATRIX.replace(",", "\t").encode("utf-16"),
        MATRIX.replace(",", ";").replace(".", ",").replace("1005", "1.005"),
        f"Roads, one way\r\r{MATRIX}".replace("\n", "\r"),
        MATRIX[1:],
        MATRIX.replace(",0", ",").replace("depot", "DEPOT"),
        MATRIX.replace("\n", ",checked\n").replace("checked", "Remarks", 1),
        "".join(f",{line}\n" for line in MATRIX.splitlines()),
        MATRIX.replace(",0", ",inf"),
        MATRIX.replace(",0", ",same place"),
        MATRIX.replace(",0", ",99999"),
        BARE,
        f"Our roads\n{BARE}".replace(",", "   "),
        BARE.replace(",", ";").replace(".", ","),
        f"depot,A,B\n{BARE}",
        "0.000e+00 1.000e+01 2.000e+01\n1.005e+03 0 2.5e+00\n3 9 0.0\n",
        PAIRS.replace("km\n", "distance\n,,km\n"),
        "B,0,3,9\ndepot,20,0,10\nA,2.5,1005,0\n",
        ",0,1,2\n0,0,10,20\n1,1005,0,2.5\n2,3,9,0\n",
        "[[0, 10, 20], [1005, 0, 2.5], [3, 9, 0]]",
        PAIRS,
        PAIRS.partition("\n")[2],
        PAIRS.replace("from,to,km", "Kunde 1,Kunde 2,Wert"),
        PAIRS.replace("\n", ",77\n").replace("from,to,km,77", "InputID,TargetID,Distance,Minutes"),
        PAIRS + "A,A,0\nA,B,2.5\nelsewhere,A,4\n",
    ],
)
def test_however_it_was_saved(tmp_path, content):
    assert distance_matrix(read(tmp_path, content)).tolist() == BY_NODE


def test_a_workbook_with_a_unit_and_a_spare_place(tmp_path):
    rows = [
        ["km", "depot", "A", "B", 7],
        *([id_, *row, 1] for id_, row in zip(("depot", "A", "B"), BY_NODE, strict=True)),
        [7, 1, 1, 1, 0],
    ]
    instance = read(tmp_path, workbook(tmp_path, "roads.xlsx", Roads=rows))
    assert distance_matrix(instance).tolist() == BY_NODE
    assert (instance.distance_unit, instance.matrix.ids[-1]) == ("km", "7")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (
            MATRIX.replace("2.5", ""),
            "roads.csv, row 2, column B: The distance from A to B is blank",
        ),
        (MATRIX.replace("2.5", "-1"), '"-1", must be from 0'),
        (MATRIX.replace("2.5", "nan"), '"nan", is not a number'),
        (MATRIX.replace("2.5", "1_0"), '"1_0", is not a number'),
        (MATRIX.replace("2.5", '"2,500"'), "--decimal"),
        (MATRIX.replace("2.5", "2,5"), "more distances"),
        (MATRIX.replace("B", "C"), "lacks B"),
        (MATRIX + "A,1,1,0\n", "A has a row already"),
        (MATRIX.replace("B,0,3,9\n", ""), "a column but no row: B"),
        (MATRIX.replace(",B,", ",A,"), "two columns: A"),
        ("1,2\n3,4\n", "the same ids"),
        ("0,2\n3,0\n", "no ids and 2 rows, but there are 3 places"),
        ("depot,A,B\n" + "0,1,2\n1,0,3\n2,3,0\n2,3,4,0", "the same ids"),
        ("".join(f"{one},{to},5\n" for one in "ABC" for to in "ABC"), "pairs lacks depot"),
        (PAIRS.replace("A,B,2.5\n", "").replace("B,A", "B,Ay"), 'not known: "Ay"'),
        (PAIRS + "A,B,7\n", "row 8: Another distance from A to B"),
        (PAIRS.replace("A,B,2.5\n", ""), "from A to B is blank. Give it, or --fill-gaps"),
        (MATRIX.replace("2.5", "250 m"), "others have no unit"),
        (MATRIX.replace("2.5", "2 min"), "is not a distance in km"),
        (MATRIX.replace("2.5", "=A1"), "never computed"),
        ('{"code":"TooBig","message":"Too many table coordinates"}', "Too many table"),
        ('{"error":{"code":6004,"message":"Over the limit"}}', "Over the limit"),
        ('{"code":"Ok","durations":[[0]]}', "annotations=distance,duration"),
        ('{"distances":[[0,1,2]]}', "from 1 places to 3"),
        ('{"distances":[[0,1,"2"]]}', "no numbers"),
        ('{"distances":[[0,1,null],[1,0,null],[null,null,0]]}', "no distance to or from B"),
        ('{"distances":[[0,1', "line 1: This JSON is damaged"),
    ],
)
def test_fault(tmp_path, content, said):
    assert said in refusal(read, tmp_path, content)


@pytest.mark.parametrize(
    ("ids", "in_matrix"),
    [
        (("1060.0", "1061.0", "7.0"), ("1060", "1061", "7")),
        (("1060", "1061", "7"), ("1060.0", "1061.0", "7.0")),
        (("000", "0010", "007"), ("0", "10", "7")),
        (("0", "07", "7"), ("0", "07", "7")),
    ],
)
def test_ids_that_a_spreadsheet_changed(tmp_path, ids, in_matrix):
    table = "id,weight\n" + "".join(f"{id_},0\n" for id_ in ids)
    pairs = PAIRS.replace("depot", "{0}").replace("A", "{1}").replace("B", "{2}").format(*in_matrix)
    above = ",".join(in_matrix) + f"\n{BARE}"
    beside = "".join(f"{id_},{line}\n" for id_, line in zip(in_matrix, BARE.split(), strict=True))
    for matrix in (text_of(BY_NODE, "", in_matrix), pairs, above, beside):
        reading = shops(tmp_path, matrix, table=table, depot=ids[0])
        assert (distance_matrix(reading.instance).tolist(), reading.warnings) == (BY_NODE, ())


@pytest.mark.parametrize(
    ("matrix", "warning"),
    [
        (text_of(ROADS, ids=("Yard", "elm", "Oak", "Ash")), None),
        (text_of(np.where(np.tri(4), ROADS, "")), "one way only"),
        (text_of(np.where(np.tri(4), "", ROADS)), "one way only"),
        (text_of(np.triu(ROADS)), "one way only"),
        ("0\n7,0\n8,11,0\n6,13,10,0\n", "order of the customer table: depot, A, B, C"),
        ("from,to,km\ndepot,A,7\ndepot,B,8\ndepot,C,6\nA,B,11\nC,A,13\nB,C,10", "one way only"),
        (text_of(changed(A_B="11000 m")), None),
        (text_of(np.char.add(np.array(ROADS, str), " km"), ""), None),
    ],
)
def test_triangles_names_and_units(tmp_path, matrix, warning):
    reading = shops(tmp_path, matrix)
    assert distance_matrix(reading.instance).tolist() == ROADS
    assert warning in reading.warnings[0] if warning else not reading.warnings
    assert reading.instance.distance_unit == ("km" if "km" in matrix else "")


@pytest.mark.parametrize("gap", ["", "#N/A", "NaN", "-1", 2147483647, "1e308"])
def test_gaps_are_filled_only_when_asked(tmp_path, gap):
    reading = shops(tmp_path, text_of(changed(A_B=gap)), fill_gaps=True)
    assert distance_matrix(reading.instance).tolist() == ROADS
    assert "1 distance was taken from the way back: A to B." in reading.warnings[0]
    if gap == 2147483647:  # one leg that is closed on purpose
        assert "means no road" in shops(tmp_path, text_of(changed(A_B=gap))).warnings[0]
    else:
        assert "--fill-gaps" in refusal(shops, tmp_path, text_of(changed(A_B=gap)))
        both = text_of(changed(A_B=gap, B_A=gap))
        assert "from A to B" in refusal(shops, tmp_path, both, fill_gaps=True)


@pytest.mark.parametrize(
    ("matrix", "said"),
    [
        (text_of(changed(_=0)), "Every distance in the matrix is 0"),
        (text_of(changed(_C=0, C_=0)), "to or from C (Ash) are all 0"),
        (text_of(changed(_B=0)), "to or from B (Oak) are all 0"),
        (text_of(changed(_C=2147483647)), "No road leads to or from C (Ash)"),
        (text_of(changed(_depot=99999, depot_=99999)), "No road leads to or from depot (Yard)"),
        (text_of(changed(_B=1, B_=1)), "and the position of B (Oak)"),
        (text_of(ROADS, "m"), "Is the matrix really in m"),
    ],
)
def test_a_broken_matrix_is_refused_with_its_place(tmp_path, matrix, said):
    assert said in refusal(shops, tmp_path, matrix)


def test_what_only_looks_broken(tmp_path):
    [warning] = shops(tmp_path, text_of(changed(A_C=0.5), "")).warnings
    assert "from A (Elm) to C (Ash) is 0.5, far too short" in warning
    for values, corner in (
        (np.multiply(ROADS, 1000), "m"),
        (np.divide(ROADS, 1.609).round(2), "mi"),
    ):
        assert shops(tmp_path, text_of(values, corner)).warnings == ()
    [warning] = shops(tmp_path, text_of(changed(_depot=0))).warnings  # no way back is driven
    assert "0 one way only" in warning


def answer(order, **more):
    points = np.array([(5, 52), (5, 52.05), (5.1, 52), (5, 51.95), (6, 53)])[order]
    waypoints = [{"location": [x, y + 0.0001], "distance": 11.1} for x, y in points]
    km = np.pad(ROADS, (0, 1), constant_values=130)[np.ix_(order, order)]
    tables = {"distances": (km * 1000).tolist(), "durations": (km * 90).tolist()}
    return json.dumps(tables | {"sources": waypoints, "destinations": waypoints} | more)


def test_a_saved_answer_is_matched_by_position(tmp_path):
    text = answer([2, 4, 0, 3, 1], code="Ok")
    reading = shops(tmp_path, text, text)
    assert (reading.instance.distance_unit, reading.warnings) == ("km", ())
    assert distance_matrix(reading.instance).tolist() == ROADS
    assert reading.instance.durations.values[0].tolist() == [0, 10.5, 12, 9]
    assert "no point near C (Ash)" in refusal(shops, tmp_path, answer([0, 1, 2, 4]))
    in_km = answer([0, 1, 2, 3], distances=ROADS, metadata={"query": {"units": "km"}})
    assert distance_matrix(shops(tmp_path, in_km).instance).tolist() == ROADS


@pytest.mark.parametrize(
    ("cell", "corner", "warning"),
    [
        (lambda minutes: minutes, "", None),
        (lambda minutes: minutes * 60, "seconds", None),
        (lambda minutes: minutes * 60, "", "read as seconds"),
        (lambda minutes: minutes / 60, "Time (h)", None),
        (lambda minutes: f"{minutes // 60}:{minutes % 60:02}:00", "", None),
        (lambda minutes: f"{minutes // 60} hour {minutes % 60} mins", "", None),
        (lambda minutes: f"{minutes * 60}s", "min", None),
    ],
)
def test_driving_times_in_their_units(tmp_path, cell, corner, warning):
    minutes = (np.array(ROADS) * 6).tolist()
    reading = shops(tmp_path, durations=text_of([map(cell, row) for row in minutes], corner))
    assert reading.instance.durations.values.tolist() == minutes
    assert warning in reading.warnings[0] if warning else not reading.warnings


def test_one_file_with_distances_and_times(tmp_path):
    pairs = PAIRS.replace("\n", ",90\n").replace("km,90", "km,duration_s")
    sheets = {
        name: [["", "depot", "A"], ["depot", 0, n], ["A", n, 0]]
        for name, n in (("Minutes", 9), ("Km", 4))
    }
    instance = shops(tmp_path, pairs, pairs, "id,weight\ndepot,\nA,1\nB,1\n").instance
    assert (instance.matrix.values.tolist(), instance.durations.values[0, 1]) == (BY_NODE, 1.5)
    path = workbook(tmp_path, **sheets)
    table = written(tmp_path, "id,weight\ndepot,\nA,1\n")
    reading = read_instance(table, options(capacity="5", matrix=path, durations=path))
    assert (reading.instance.matrix.values[0, 1], reading.instance.durations.values[0, 1]) == (4, 9)
    assert reading.warnings == ()


@pytest.mark.parametrize("shape", ["corner", "0", "cornerless", "above", "beside", "none", "pairs"])
@quick_and_full(8, 25)
def test_ids_that_look_like_distances_are_never_misread(tmp_path, shape, count):
    for seed in range(count):
        chance = random.Random(seed)
        ids = [str(seed % 2 + at) for at in range(chance.randint(3, 6))]
        order = ids if shape == "none" else chance.sample([*ids, "7"], len(ids) + 1)
        legs = {(a, b): chance.randint(1, 9) * (a != b) for a in order for b in order}
        rows = [[legs[a, b] for b in order] for a in order]
        beside = [[id_, *row] for id_, row in zip(order, rows, strict=True)]
        lines = {
            "corner": [["", *order], *beside],
            "0": [[0, *order], *beside],
            "cornerless": [order, *beside],
            "above": [order, *rows],
            "beside": beside,
            "none": rows,
            "pairs": [[*pair, value] for pair, value in legs.items()],
        }[shape]
        text = "\n".join(",".join(map(str, line)) for line in lines)
        table = "id,weight\n" + "".join(f"{id_},0\n" for id_ in ids)
        instance = shops(tmp_path, text, table=table, depot=ids[0]).instance
        assert distance_matrix(instance).tolist() == [[legs[a, b] for b in ids] for a in ids]


@pytest.mark.parametrize(
    ("title", "unit"),
    [("Distances in miles", "mi"), ("Roads [km]", "km"), ("By M. Smith in Ft. Worth", "")],
)
def test_a_unit_in_the_title(tmp_path, title, unit):
    assert read(tmp_path, f"{title}\n{MATRIX}").distance_unit == unit


def test_the_two_columns_of_pairs_may_spell_ids_differently(tmp_path):
    pairs = PAIRS.replace(",A,", ",a,").replace(",depot,", ",DEPOT,")
    assert distance_matrix(read(tmp_path, pairs)).tolist() == BY_NODE


def test_a_pair_that_is_missing_through_another_spelling_names_it(tmp_path):
    said = refusal(read, tmp_path, PAIRS.replace("depot,A", "DEPOT,A"))
    assert 'spelled otherwise in other rows: "DEPOT"' in said
