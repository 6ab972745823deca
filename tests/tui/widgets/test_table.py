import csv
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from tests.tui.driving import press, screen_text, showing, submit, until, until_closed
from tui.widgets.table import Column, Table
from tui.widgets.table.columns import Widths

ROWS = [("C10", "Café", Decimal(1200)), ("C9", "=1+1", None), ("C2", "Mill", Decimal("7.5"))]
COLUMNS = [
    Column("Id", lambda row: row[0], sort="id"),
    Column("Name", lambda row: row[1], flex=True),
    Column("Weight", lambda row: row[2], unit="kg"),
]


def make_table(**options):
    table = Table(COLUMNS, key=lambda row: row[0], **options)
    table.set_rows(ROWS)
    return table


def ids(table):
    return [row[0] for row in table.rows]


async def test_numbers_go_right_and_sort_by_key_and_by_mouse():
    table = make_table()
    async with showing(table) as pilot:
        assert screen_text(pilot).splitlines()[2:6] == [
            "   Id   Name  Weight (kg)",
            " › C10  Café        1,200",
            "   C9   =1+1",
            "   C2   Mill          7.5",
        ]
        await press(pilot, "s", "enter")
        assert ids(table) == ["C2", "C9", "C10"]
        await pilot.click(offset=(18, 2))
        assert ids(table) == ["C2", "C10", "C9"]
        await pilot.click(offset=(18, 2))
        assert ids(table) == ["C10", "C2", "C9"]
        await pilot.click(offset=(10, 4))
        await pilot.press("y")
        assert pilot.app.clipboard == "C2\tMill\t7.5"


async def test_cursor_marks_and_filter_outlast_new_rows():
    table = make_table(marks=True)
    async with showing(table) as pilot:
        await pilot.press("down", "space", "down")
        table.set_rows([("A", "Cafeteria", None), *ROWS])
        assert (table.current, table.chosen) == (ROWS[2], [ROWS[1]])
        await pilot.press("/", *"cafe", "enter")
        table.set_rows(ROWS)
        assert ids(table) == ["C10"]
        await pilot.press("escape")
        assert ids(table) == ["C10", "C9", "C2"]
        assert table.is_attached


async def test_csv_holds_no_formulas_and_replaces_nothing_unasked(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("precious")
    async with showing(make_table()) as pilot:
        await press(pilot, "W")
        await submit(pilot, file=str(path))
        await until(pilot, "allow")
        assert path.read_text() == "precious"
        await submit(pilot, replace=True)
        await until_closed(pilot)
    assert list(csv.reader(path.read_text("utf-8-sig").splitlines())) == [
        ["Id", "Name", "Weight (kg)"],
        ["C10", "Café", "1200"],
        ["C9", "'=1+1", ""],
        ["C2", "Mill", "7.5"],
    ]


async def test_a_source_is_read_by_the_page_but_exported_whole(tmp_path):
    rows, asked = [(f"C{n}", "", Decimal(n) ** 2) for n in range(5_000)], []

    def source(project, query):
        asked.append(query.limit)
        return rows[query.offset :][: query.limit], len(rows)

    table = Table(COLUMNS, key=lambda row: row[0])
    async with showing(table) as pilot:
        table.set_source(source)
        await until(pilot, "row 1 of 5,000")
        await pilot.press("end")
        await until(pilot, "24,990,001")
        assert table.current == rows[-1]
        assert max(asked) < 200
        await press(pilot, "W")
        await submit(pilot, file=str(tmp_path / "all.csv"))
        await until_closed(pilot)
    assert len((tmp_path / "all.csv").read_text().splitlines()) == 5_001


@given(st.integers(0, 10**12), st.text("ab", max_size=200), st.integers(30, 200))
def test_text_gives_way_and_figures_never_do(number, text, room):
    widths = Widths([*COLUMNS, Column("Extra", lambda row: row[1], optional=1)])
    widths.measure([("1", text, Decimal(number))])
    cells = {slot.column: slot.cells for slot in widths.share(room, 2)}
    assert cells[2] >= len(f"{number:,}")
    assert sum(cells.values()) + 2 * (len(cells) - 1) <= room or cells[1] <= 8


def test_a_blank_column_gives_way_before_one_that_says_something():
    widths = Widths(
        [Column("Note", lambda _: None, optional=1), Column("Risk", lambda row: row, optional=2)]
    )
    widths.measure(["10%"])
    assert [slot.column for slot in widths.share(6, 2)] == [1]
