import pytest

from tui.console.widgets.bar_charts import draw_bars, draw_histogram
from tui.console.widgets.plot import Scale, Series, draw_lines


def drawn(*series, rows=10, x=None, fine=False):
    return draw_lines(series, x or Scale("p"), Scale("km"), fine, 76, rows).plain.splitlines()


def test_series_differ_by_marker_and_lie_where_their_values_say():
    lines = drawn(Series("up", [0, 1], [0, 100]), Series("[on hold]", [0, 1], [100, 0]))
    assert lines[0] == "km by p   o up   x [on hold]"
    top, bottom = lines[2], lines[-3]
    assert top.startswith("100") and top.index("x") < top.index("o")
    assert bottom.startswith("  0") and bottom.index("o") < bottom.index("x")


@pytest.mark.parametrize(
    "ys", [[5.0], [0, 0], [1e-9, 2e-9], [-3, 1e12], [438.81, 438.82], list(range(20_000))]
)
@pytest.mark.parametrize("rows", [8, 40])
def test_any_values_fill_the_room_and_no_more(ys, rows):
    lines = drawn(Series("a", range(len(ys)), ys), Series("b", [0], ys[:1]), rows=rows)
    assert len(lines) == rows
    assert max(map(len, lines)) <= 76
    assert any("x" in line for line in lines[1:])


@pytest.mark.parametrize("level", range(5, 100, 10))
def test_a_line_runs_through_its_markers(level):
    lines = drawn(Series("a", [0, 1], [level] * 2), Series("b", [2, 2], [0, 100]), fine=True)
    [marked] = [line for line in lines[1:] if "o" in line]
    assert " " not in marked[marked.index("o") : marked.rindex("o")]


def test_a_best_length_holds_until_the_next_and_time_to_come_stays_blank():
    curve = Series("", [0, 4, 5], [100, 0, 0], steps=True)
    lines = drawn(curve, x=Scale("s", includes=(0, 10)))
    assert lines[2].count(".") == 29  # four tenths of the width
    assert lines[-3].rindex(".") == 4 + 35
    assert lines[-1].split()[-1] == "10"


def test_bars_are_to_scale_and_those_left_out_are_counted():
    bars = [("a", 10), ("b", 5), ("c", 1), ("d", 0)]
    assert draw_bars("km", bars, str, 10, 26, 4).plain.splitlines() == [
        "km",
        f"a │{'■' * 20} 10",
        f"b │{'■' * 10} 5",
        "and 2 more",
    ]


def test_a_histogram_shows_even_a_single_day():
    bins = [(0, 10, 400), (10, 20, 0), (20, 30, 1), (30, 40, 200)]
    assert draw_histogram("Days", lambda _: bins, str, 30, 5).plain.splitlines() == [
        "Days",
        "400┤██         ",
        "   │██    ▁▁ ██",
        "  0├─────┬─────┬",
        "   0    20    40",
    ]


@pytest.mark.parametrize(
    ("value", "label"), [(43.5732, "43.6"), (1234567.8, "1,234,568"), (0.012345, "0.0123")]
)
def test_a_single_value_is_rounded(value, label):
    assert any(line.startswith(f"{label}┤") for line in drawn(Series("", [1], [value])))
