import pytest

from engine.distances import distance_matrix
from store.formats.reading import read_instance
from tests.store.formats.samples import options, refusal, workbook, written

MATRIX = ",B,depot,A\nA,2.5,1005,0\ndepot,20,0,10\nB,0,3,9\n"
BY_NODE = [[0, 10, 20], [1005, 0, 2.5], [3, 9, 0]]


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
        ("".join(f"{one},{to},5\n" for one in "ABC" for to in "ABC"), "list of pairs"),
    ],
)
def test_fault(tmp_path, content, said):
    assert said in refusal(read, tmp_path, content)
