"""Small plots that read without colour: every series has its own marker."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from rich.text import Text

from store.text import clean
from tui.console.shell import shell
from tui.console.widgets.bar_charts import Binning, Format, draw_bars, draw_histogram
from tui.console.widgets.drawing import Drawing
from tui.console.widgets.label import plain

_MARKERS = "ox#*@%&="
_COLOURS = ("cyan", "yellow", "green", "magenta", "red", "blue")
_PLOTEXT_NAMES = {"yellow": "orange"}
_MOST_MARKED = 12  # points of a single line


@dataclass(frozen=True)
class Series:
    name: str
    xs: Sequence[float]
    ys: Sequence[float]
    steps: bool = False  # each value holds until the next one


@dataclass(frozen=True)
class Scale:
    """How one axis is written."""

    label: str = ""
    spell: Format | None = None
    includes: tuple[float, ...] = ()  # values that it spans, besides those of the series
    whole: bool = False  # ticks only at whole numbers


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    ticks: list[float]
    labels: list[str]


class Plot(Drawing):
    def lines(self, series: Sequence[Series], x: Scale, y: Scale) -> None:
        if filled := [one for one in series if len(one.xs)]:
            self.draw(partial(draw_lines, filled, x, y, not shell(self).ascii_only))
        else:
            self.clear("Nothing to plot yet.")

    def bars(
        self, title: str, bars: Sequence[tuple[str, float]], spell: Format, most: float
    ) -> None:
        self.draw(partial(draw_bars, title, bars, spell, most))

    def histogram(self, title: str, binning: Binning, spell: Format) -> None:
        self.draw(partial(draw_histogram, title, binning, spell))

    def clear(self, message: str = "") -> None:
        self.draw(lambda _, height: plain("\n" * (height // 2) + f"  {message}", "dim"))


def _axis(values: Sequence[Sequence[float]], most: int, scale: Scale) -> _Axis:
    """An axis over all the values, with at most `most` round ticks."""
    spell, ends = scale.spell, [*map(min, values), *map(max, values), *scale.includes]
    low, high = float(min(ends)), float(max(ends))
    if math.isclose(low, high, rel_tol=1e-12):
        margin = abs(low) / 20 or 1.0
        return _Axis(low - margin, high + margin, [low], [(spell or _rounded)(low)])
    power = 10.0 ** math.floor(math.log10((high - low) / max(most, 2)))
    power = max(power, 1.0) if scale.whole else power
    ticks = [low, high]
    for step in (power * factor for factor in (1, 2, 5, 10, 20)):
        steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if 2 <= len(steps) <= most:
            ticks = [count * step for count in steps]
            break
    decimals = max(0, -math.floor(math.log10(ticks[1] - ticks[0]) + 1e-9))
    labels = [clean(spell(tick)) if spell else f"{tick:,.{decimals}f}" for tick in ticks]
    return _Axis(min(low, ticks[0]), max(high, ticks[-1]), ticks, labels)


def _rounded(value: float) -> str:
    """To three digits, but no whole number is cut."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _thinned(series: Series, x: _Axis, y: _Axis, cells: tuple[int, int]) -> list[list[float]]:
    """The points, without those that would land on an earlier one: plotext is slow with many."""
    points = np.array([series.xs, series.ys], dtype=float)
    if series.steps:
        points = np.array([np.repeat(points[0], 2)[1:], np.repeat(points[1], 2)[:-1]])
    across = np.rint((points[0] - x.low) / (x.high - x.low) * 2 * cells[0])
    up = np.rint((points[1] - y.low) / (y.high - y.low) * 4 * cells[1])
    first = np.unique(across * (4 * cells[1] + 1) + up, return_index=True)[1]
    kept: list[list[float]] = points[:, np.sort(first)].tolist()
    return kept


def _on_cell_centres(values: Sequence[float], axis: _Axis, cells: int, dots: int) -> list[float]:
    """Plotext spreads dots from edge to edge, but markers and ticks from centre to centre."""
    inset = (dots - 1) / 2 / (cells * dots - 1)
    return [value + inset * (axis.low + axis.high - 2 * value) for value in values]


def draw_lines(
    series: Sequence[Series], across: Scale, up: Scale, fine: bool, columns: int, rows: int
) -> Text:
    import plotext

    marked = len(series) > 1 or len(series[0].xs) < 2
    heading = _heading(series if marked else (), (across.label, up.label), columns)
    rows -= len(heading)
    if rows < 4 or columns < 20:
        return plain("Too little room for the plot.", "dim")
    x = _axis([one.xs for one in series], 8, across)
    x = _axis([one.xs for one in series], columns // (max(map(len, x.labels)) * 2 + 4), across)
    y = _axis([one.ys for one in series], min(7, (rows - 2) // 2 + 1), up)
    plotext.clear_figure()
    plotext.theme("clear")
    plotext.limit_size(False, False)
    plotext.plot_size(columns, rows)
    thinned = [_thinned(one, x, y, (columns, rows)) for one in series]
    colours = [_PLOTEXT_NAMES.get(name, name) for name in _COLOURS] * len(series)
    for (xs, ys), colour in zip(thinned, colours, strict=False):
        if fine:
            xs = _on_cell_centres(xs, x, max(columns - max(map(len, y.labels)) - 2, 1), 2)
            ys = _on_cell_centres(ys, y, rows - 3, 4)
        plotext.plot(xs, ys, marker="braille" if fine else ".", color=colour)
    for index, points in enumerate(thinned):
        if marked or (len(points[0]) <= _MOST_MARKED and not series[index].steps):
            plotext.scatter(*points, marker=_MARKERS[index % len(_MARKERS)], color=colours[index])
    plotext.xlim(x.low, x.high)
    plotext.ylim(y.low, y.high)
    plotext.xticks(x.ticks, x.labels)
    plotext.yticks(y.ticks, y.labels)
    return Text("\n").join([*heading, Text.from_ansi(plotext.build().rstrip("\n"))])


def _heading(series: Sequence[Series], labels: tuple[str, str], columns: int) -> list[Text]:
    """What is plotted against what, and the legend, on as few lines as they take."""
    title = " by ".join(clean(label) for label in reversed(labels) if label)
    parts = [plain(title, "bold")] if title else []
    for index, one in enumerate(series):
        marker = (_MARKERS[index % len(_MARKERS)], _COLOURS[index % len(_COLOURS)])
        parts += [Text.assemble(marker, f" {clean(one.name)}")] if one.name else []
    lines = parts[:1]
    for part in parts[1:]:
        if lines[-1].cell_len + 3 + part.cell_len <= columns:
            lines[-1] = Text.assemble(lines[-1], "   ", part)
        else:
            lines.append(part)
    return lines
