"""Charts as SVG. They read in black and white: a second series differs in shape, not only hue."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from store.formats.writers.html_document import text
from store.text import clean, fit

_WIDTH, _HEIGHT = 720, 170
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 8, 20
_ROW, _LABELS, _FIGURES, _LETTERS = 17, 170, 120, 28  # of a chart of bars
_MOST_DATES, _MOST_DOTS = 8, 70


@dataclass(frozen=True)
class TimeChart:
    """One series as columns, or several as lines."""

    title: str
    series: Mapping[str, Mapping[dt.date, float]]
    step: int = 1  # the days that a column stands for
    percent: bool = False

    def html(self) -> str:
        dates = sorted({date for values in self.series.values() for date in values})
        highest = max(max(values.values(), default=0) for values in self.series.values())
        if not dates:
            return ""
        ticks = _ticks(1.0 if self.percent else highest)
        slots = (dates[-1] - dates[0]).days / self.step + 1
        slot = (_WIDTH - _LEFT - _RIGHT) / slots

        def x(date: dt.date) -> float:
            return _LEFT + ((date - dates[0]).days / self.step + 0.5) * slot

        def y(value: float) -> float:
            return _HEIGHT - _BOTTOM - value / ticks[-1] * (_HEIGHT - _TOP - _BOTTOM)

        parts = []
        for tick in ticks:
            label = f"{tick:.0%}" if self.percent else f"{tick:,.10g}"
            parts.append(f'<path class="grid" d="M{_LEFT} {y(tick):.1f}H{_WIDTH - _RIGHT}"/>')
            parts.append(_label(_LEFT - 6, y(tick) + 4, label, "end"))
        clear = -math.inf
        for date in dates:
            if x(date) >= clear:
                parts.append(_label(x(date), _HEIGHT - 5, f"{date.day} {date:%b}", "middle"))
                clear = x(date) + _WIDTH / _MOST_DATES
        for number, values in enumerate(self.series.values()):
            points = [(x(date), y(value)) for date, value in sorted(values.items())]
            if len(self.series) == 1 and not self.percent:
                parts += _columns(points, min(0.8 * slot, 60), y(0))
            else:
                parts += _line(points, number)
        names = [*self.series] if len(self.series) > 1 else []
        legend = [f'<span class="line s{n}"></span>{text(name)}' for n, name in enumerate(names)]
        return _figure(self.title, legend, parts, _HEIGHT)


@dataclass(frozen=True)
class BarChart:
    """A bar for each label. A second figure is drawn as a thin bar within it."""

    title: str
    bars: Sequence[tuple[str, Sequence[float]]]
    names: Sequence[str] = ()  # of the figures, where there are two

    def html(self) -> str:
        most = max((value for _, values in self.bars for value in values), default=0) or 1
        scale, parts = (_WIDTH - _LABELS - _FIGURES) / most, []
        for row, (label, values) in enumerate(self.bars):
            top = row * _ROW
            parts.append(_label(_LABELS - 6, top + 12, fit(clean(label), _LETTERS).rstrip(), "end"))
            for number, value in enumerate(values):
                inset, length = 2 + 4 * number, max(value, 0) * scale
                parts.append(
                    f'<rect class="s{number}" x="{_LABELS}" y="{top + inset}" '
                    f'width="{length:.1f}" height="{_ROW - 2 * inset}"/>'
                )
            figures = " / ".join(f"{value:,.1f}" for value in values)
            parts.append(_label(_LABELS + max(*values, 0) * scale + 6, top + 12, figures, "start"))
        legend = [f'<span class="bar s{n}"></span>{text(s)}' for n, s in enumerate(self.names)]
        return _figure(self.title, legend, parts, _ROW * len(self.bars)) if parts else ""


def _ticks(highest: float) -> list[float]:
    """Round values from 0 to at least the highest."""
    least = (highest or 1) / 4
    power = 10.0 ** math.floor(math.log10(least))
    step = next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= least)
    return [count * step for count in range(max(math.ceil(highest / step - 1e-9), 1) + 1)]


def _columns(points: Sequence[tuple[float, float]], width: float, base: float) -> Iterator[str]:
    for x, y in points:
        yield (
            f'<rect class="s0" x="{x - width / 2:.1f}" y="{y:.1f}" '
            f'width="{width:.1f}" height="{base - y:.1f}"/>'
        )


def _line(points: Sequence[tuple[float, float]], number: int) -> Iterator[str]:
    spelled = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    yield f'<polyline class="s{number}" points="{spelled}"/>'
    for x, y in points if len(points) <= _MOST_DOTS else ():
        yield f'<circle class="s{number}" cx="{x:.1f}" cy="{y:.1f}" r="2"/>'


def _label(x: float, y: float, words: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{text(words)}</text>'


def _figure(title: str, legend: Sequence[str], parts: Sequence[str], height: int) -> str:
    return (
        f"<figure><figcaption><b>{text(title)}</b>{''.join(legend)}</figcaption>\n"
        f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{text(title)}">\n'
        + "\n".join(parts)
        + "\n</svg></figure>"
    )
