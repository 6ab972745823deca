"""Small plots that read without colour: every series has its own marker."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from rich.text import Text

from store.text import clean, fit, width
from tui.widgets.drawing import Drawing
from tui.widgets.label import plain
from tui.widgets.pane import shell

Format = Callable[[float], str]

_MARKERS = "ox#*@%&="
_COLOURS = ("cyan", "yellow", "green", "magenta", "red", "blue")
_PLOTEXT_NAMES = {"yellow": "orange"}


@dataclass(frozen=True)
class Series:
    name: str
    xs: Sequence[float]
    ys: Sequence[float]
    joined: bool = True


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    ticks: list[float]
    labels: list[str]


class Plot(Drawing):
    def lines(
        self,
        series: Sequence[Series],
        x_label: str = "",
        y_label: str = "",
        x_format: Format | None = None,
        y_format: Format | None = None,
    ) -> None:
        filled = [one for one in series if len(one.xs)]
        if not filled:
            self.clear("Nothing to plot yet.")
            return
        fine = not shell(self).ascii_only
        self.draw(partial(draw_lines, filled, (x_label, y_label), (x_format, y_format), fine))

    def bars(
        self,
        labels: Sequence[str],
        values: Sequence[float],
        x_label: str = "",
        y_label: str = "",
        y_format: Format | None = None,
    ) -> None:
        """One bar a line; upright when there are more bars than lines."""
        if not values:
            self.clear("Nothing to plot yet.")
            return
        title = " by ".join(filter(None, (y_label, x_label)))
        self.draw(partial(_bars, list(map(clean, labels)), values, title, y_format or _short))

    def clear(self, message: str = "") -> None:
        self.draw(lambda _, height: plain("\n" * (height // 2) + f"  {message}", "dim"))


def _short(value: float) -> str:
    return f"{value:,.10g}"


def _axis(values: Sequence[Sequence[float]], most: int, spell: Format | None) -> _Axis:
    """An axis over all the values, with at most `most` round ticks."""
    low, high = float(min(map(min, values))), float(max(map(max, values)))
    if math.isclose(low, high, rel_tol=1e-12):
        margin = abs(low) / 20 or 1.0
        return _Axis(low - margin, high + margin, [low], [spell(low) if spell else f"{low:,.6g}"])
    power = 10.0 ** math.floor(math.log10((high - low) / max(most, 2)))
    ticks = [low, high]
    for step in (power * factor for factor in (1, 2, 5, 10, 20)):
        steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if 2 <= len(steps) <= most:
            ticks = [count * step for count in steps]
            break
    decimals = max(0, -math.floor(math.log10(ticks[1] - ticks[0]) + 1e-9))
    labels = [clean(spell(tick)) if spell else f"{tick:,.{decimals}f}" for tick in ticks]
    return _Axis(min(low, ticks[0]), max(high, ticks[-1]), ticks, labels)


def _thinned(series: Series, x: _Axis, y: _Axis, cells: tuple[int, int]) -> list[list[float]]:
    """The points, without those that would land on an earlier one: plotext is slow with many."""
    points = np.array([series.xs, series.ys], dtype=float)
    across = np.rint((points[0] - x.low) / (x.high - x.low) * 2 * cells[0])
    up = np.rint((points[1] - y.low) / (y.high - y.low) * 4 * cells[1])
    first = np.unique(across * (4 * cells[1] + 1) + up, return_index=True)[1]
    kept: list[list[float]] = points[:, np.sort(first)].tolist()
    return kept


def draw_lines(
    series: Sequence[Series],
    labels: tuple[str, str],
    formats: tuple[Format | None, Format | None],
    fine: bool,
    columns: int,
    rows: int,
) -> Text:
    import plotext

    marked = len(series) > 1 or not series[0].joined or len(series[0].xs) < 2
    heading = _heading(series if marked else (), labels, columns)
    rows -= len(heading)
    if rows < 4 or columns < 20:
        return plain("Too little room for the plot.", "dim")
    x = _axis([one.xs for one in series], 8, formats[0])
    x = _axis([one.xs for one in series], columns // (max(map(len, x.labels)) * 2 + 4), formats[0])
    y = _axis([one.ys for one in series], min(7, (rows - 2) // 2 + 1), formats[1])
    plotext.clear_figure()
    plotext.theme("clear")
    plotext.limit_size(False, False)
    plotext.plot_size(columns, rows)
    thinned = [_thinned(one, x, y, (columns, rows)) for one in series]
    colours = [_PLOTEXT_NAMES.get(name, name) for name in _COLOURS] * len(series)
    for one, points, colour in zip(series, thinned, colours, strict=False):
        if one.joined:
            plotext.plot(*points, marker="braille" if fine else ".", color=colour)
    for index, points in enumerate(thinned):
        if marked or len(points[0]) <= 12:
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


def _bars(
    labels: Sequence[str],
    values: Sequence[float],
    title: str,
    spell: Format,
    columns: int,
    rows: int,
) -> Text:
    lines = [plain(clean(title), "bold")] if title else []
    most = max(values) or 1
    if len(values) > rows - len(lines):
        top = spell(most)
        height, thick = rows - len(lines) - 1, max(1, (columns - len(top) - 2) // len(values))
        for level in range(height, 0, -1):
            bars = ("█" if value / most * height > level - 1 else " " for value in values)
            scale = f"{top if level == height else '':>{len(top)}} │"
            lines.append(Text.assemble(scale, ("".join(bar * thick for bar in bars), "cyan")))
        last = fit(labels[-1], max(thick * len(values) - width(labels[0]), 0), right=True)
        return Text("\n").join([*lines, plain(f"{'':{len(top) + 2}}{labels[0]}{last}")])
    figures = [spell(value) for value in values]
    left = min(max(map(width, labels)), columns // 2)
    room = columns - left - max(map(len, figures)) - 3
    for label, value, figure in zip(labels, values, figures, strict=True):
        bar = "■" * math.ceil(value / most * room)
        lines.append(Text.assemble(fit(label, left, right=True), " │", (bar, "cyan"), f" {figure}"))
    return Text("\n").join(lines)
