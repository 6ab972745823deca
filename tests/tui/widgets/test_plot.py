import pytest

from tests.tui.driving import screen_text, showing, until
from tui.widgets.plot import Plot, Series, draw_lines


def drawn(*series, rows=10):
    return draw_lines(series, ("p", "km"), (None, None), False, 76, rows).plain.splitlines()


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
    lines = drawn(Series("a", range(len(ys)), ys, joined=False), rows=rows)
    assert len(lines) == rows
    assert max(map(len, lines)) <= 76
    assert any("o" in line for line in lines[1:])


async def test_bars_lie_down_while_they_fit_and_else_stand_up():
    plot = Plot()
    async with showing(plot, ascii_only=True) as pilot:
        plot.bars(["a", "b"], [10, 5])
        await until(pilot, "# 10")
        long, short = (line.count("#") for line in screen_text(pilot).splitlines()[2:4])
        assert short == (long + 1) // 2
        plot.bars([str(n) for n in range(30)], range(30))
        await until(pilot, "29 |")
