"""Bars and histograms as text of a given size."""

import math
from collections.abc import Callable, Sequence

from rich.text import Text

from store.text import clean, fit, width
from tui.console.widgets.label import plain

Format = Callable[[float], str]
Bin = tuple[float, float, int]  # from, to, and how many lie between
Binning = Callable[[int], Sequence[Bin]]  # given the most bins that there is room for

_EIGHTHS = " ▁▂▃▄▅▆▇█"
_MOST_BINS = 50
_SCALE_CELLS = 9


def draw_bars(
    title: str,
    bars: Sequence[tuple[str, float]],
    spell: Format,
    most: float,
    columns: int,
    rows: int,
) -> Text:
    """One bar a line, each with its label and its figure. One of `most` fills the line."""
    shown = bars if len(bars) < rows else bars[: max(rows - 2, 1)]
    left = min(max(width(clean(label)) for label, _ in shown), columns // 2)
    room = columns - left - max(len(spell(value)) for _, value in shown) - 3
    lines = [plain(clean(title), "bold")]
    for label, value in shown:
        bar = ("■" * round(value / (most or 1) * room), "cyan")
        lines.append(Text.assemble(fit(clean(label), left, True), " │", bar, f" {spell(value)}"))
    if len(shown) < len(bars):
        lines.append(plain(f"and {len(bars) - len(shown):,} more", "dim"))
    return Text("\n").join(lines)


def draw_histogram(title: str, binning: Binning, spell: Format, columns: int, rows: int) -> Text:
    """Upright, since a terminal has more columns to spare than lines."""
    room, height = columns - _SCALE_CELLS, rows - 3
    if height < 1 or room < 20:
        return plain("Too little room for the plot.", "dim")
    bins = binning(min(room // 2, _MOST_BINS))
    thick = max(1, min(room // len(bins), columns // 10))
    most = max(count for _, _, count in bins) or 1
    margin = len(f"{most:,}")
    tops = [math.ceil(count / most * height * 8) for _, _, count in bins]
    gap = " " if thick > 2 else ""
    lines = [plain(clean(title), "bold")]
    for level in reversed(range(height)):
        blocks = (_EIGHTHS[min(max(top - 8 * level, 0), 8)] for top in tops)
        bars = "".join(gap + block * (thick - len(gap)) for block in blocks)
        scale = f"{most:,}┤" if level == height - 1 else f"{'':{margin}}│"
        lines.append(Text.assemble(scale, (bars[len(gap) :], "cyan")))
    edges = [spell(bins[0][0]), *(spell(high) for _, high, _ in bins)]
    return Text("\n").join([*lines, *map(plain, _ruler(edges, thick, margin, columns))])


def _ruler(edges: Sequence[str], thick: int, margin: int, columns: int) -> tuple[str, str]:
    """The axis, and as many of its labels as keep apart."""
    every = math.ceil((max(map(len, edges)) + 3) / thick)
    axis, labels = list("└".ljust((len(edges) - 1) * thick + 1, "─")), ""
    for index in range(0, len(edges), every):
        start = max(margin + index * thick - len(edges[index]) // 2, 0)
        if start + len(edges[index]) <= columns and (start > len(labels) or not index):
            labels = labels.ljust(start) + edges[index]
            axis[index * thick] = "┬" if index else "├"
    return f"{0:>{margin}}{''.join(axis)}", labels
