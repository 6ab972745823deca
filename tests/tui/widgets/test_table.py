import csv
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st
from textual import events
from textual.scrollbar import ScrollDown

from tests.tui.driving import (
    click,
    press,
    screen_text,
    showing,
    submit,
    type_ahead,
    until,
    until_closed,
)
from tui.console.widgets.label import Line
from tui.console.widgets.table import Column, Table
from tui.console.widgets.table.columns import Widths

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
            " › C10  Café      1,200",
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
        await type_ahead(pilot, "y")
        assert pilot.app.clipboard == "C2\tMill\t7.5"


async def test_cursor_marks_and_filter_outlast_new_rows():
    table = make_table(marks=True)
    async with showing(table) as pilot:
        await type_ahead(pilot, "down", "space", "down")
        table.set_rows([("A", "Cafeteria", None), *ROWS])
        assert (table.current, table.chosen) == (ROWS[2], [ROWS[1]])
        await type_ahead(pilot, "/", *"cafe", "enter")
        table.set_rows(ROWS)
        assert ids(table) == ["C10"]
        await type_ahead(pilot, "escape")
        assert ids(table) == ["C10", "C9", "C2"]
        assert table.is_attached


async def test_the_cursor_stays_in_sight_of_the_wheel_and_the_scroll_bar():
    table = Table(COLUMNS, key=lambda row: row[0])
    table.set_rows([(f"C{n}", "", None) for n in range(100)])
    async with showing(table) as pilot:
        pilot.app.post_message(events.MouseScrollDown(None, 9, 9, 0, 0, 0, False, False, False))
        await until(pilot, "› C3\n")
        table.query_one("TableBody").post_message(ScrollDown())
        await until(pilot, "› C23\n")


async def test_a_click_on_a_title_leaves_the_keys_with_a_table_that_came_later():
    table = make_table()
    table.display = False
    async with showing(Line("A title"), table) as pilot:
        table.display = True
        await click(pilot, "C9")
        await click(pilot, "A title")
        await press(pilot, "down")
        assert table.current == ROWS[2]


async def test_units_that_differ_keep_figures_in_line_and_get_a_column_in_csv(tmp_path):
    table = Table([Column("Length", lambda row: row[0], row_unit=lambda row: row[1])])
    table.set_rows([(1.5, "km"), (20.0, "")])
    async with showing(table) as pilot:
        assert screen_text(pilot).splitlines()[3:5] == [" ›  1.5 km", "   20.0"]
        await press(pilot, "W")
        await submit(pilot, file=str(tmp_path / "out.csv"))
    written = (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()
    assert written[:2] == ["Length,Length unit", "1.5,km"]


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
        await type_ahead(pilot, "end")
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
