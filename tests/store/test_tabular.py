from datetime import UTC, datetime

from store.text import to_ascii
from store.text.tabular import Column, Table

TABLE = Table(
    (Column("name", "Name"), Column("km", "Length", ",.1f", "km"), Column("note", "Note")),
    [("東京", 1234.56, None), ("Cafe\u0301 \x1b[31m[/", -2.0, ""), ("=1+1|x", None, None)],
)


def test_text_lines_up_by_terminal_cells_with_numbers_to_the_right():
    assert TABLE.without_blanks().lines() == [
        "Name     Length (km)",
        "東京         1,234.6",
        "Cafe\u0301 [/         -2.0",
        "=1+1|x",
    ]


def test_cells_are_respelled_before_they_are_measured():
    assert TABLE.only("name", "km").lines(to_ascii)[1] == "??           1,234.6"


def test_the_last_column_wraps_under_itself():
    table = Table([Column("n", "No"), Column("stops", "Stops")], [(1, "101 > 102 > 103 > 104")])
    assert table.lines(limit=16) == ["No  Stops", "1   101 > 102 >", "    103 > 104"]


def test_csv_keeps_raw_numbers_and_defuses_formulas():
    assert TABLE.csv() == "name,km,note\n東京,1234.56,\nCafe\u0301 [/,-2.0,\n'=1+1|x,,\n"


def test_markdown_keeps_text_in_its_cell():
    lines = TABLE.markdown().splitlines()
    assert lines[1] == "| --- | ---: | --- |"
    assert lines[4] == "| =1+1\\|x |  |  |"


def test_only_named_constant_columns_go():
    table = Table([Column(key, key) for key in "abc"], [(1, 1, 1), (1, 2, 1)])
    assert table.without_constant("a", "b").records() == [{"b": 1, "c": 1}, {"b": 2, "c": 1}]
    assert Table(table.columns, []).without_blanks().headings() == ["a", "b", "c"]


def test_times_show_in_the_local_zone():
    moment = datetime(2026, 3, 2, 8, 15, tzinfo=UTC)
    shown = datetime.fromisoformat(Column("at", "At").text(moment))
    assert shown.astimezone() == moment
