"""How the curves of comparisons and timings are plotted, in the console and by commands."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import TYPE_CHECKING

from store.analysis.comparison import Comparison
from store.analysis.curves import Axis, Curve, mean_curves, merged
from store.text import amount
from tui.console.widgets.plot import Plot, Scale, Series, draw_lines

if TYPE_CHECKING:
    from store.analysis.move_prices import PriceCurves
    from store.analysis.simulations import Report
    from store.analysis.trade_off import TradeOff

MOST_CURVES = 6  # more cannot be told apart in a terminal
_LOG_RATIO = 100
_SHORTEST_SECONDS = 1e-5


@dataclass(frozen=True)
class Chart:
    curves: Sequence[Curve]
    x: Scale
    y: Scale

    def show_in(self, plot: Plot) -> None:
        plot.lines(self._series(), self._across(), self.y)

    def text(self, columns: int, rows: int, ascii_only: bool) -> str:
        drawn = draw_lines(self._series(), self._across(), self.y, not ascii_only, columns, rows)
        return "\n".join(line.rstrip() for line in drawn.plain.split("\n"))

    def _series(self) -> list[Series]:
        return [Series(curve.name, curve.xs, curve.ys) for curve in self.curves[:MOST_CURVES]]

    def _across(self) -> Scale:
        count = len(self.curves)
        cut = f" (first {MOST_CURVES} of {count} lines)" if count > MOST_CURVES else ""
        sole = self.curves[0].name if count == 1 and len(self.curves[0].xs) > 1 else ""
        only = sole and f", {sole}"
        return replace(self.x, label=self.x.label + cut + only)


def length_chart(comparison: Comparison) -> Chart:
    y = Scale(comparison.measure)
    return Chart(merged(comparison.curves()), Scale("p", "{:.3g}".format), y)


def risk_chart(found: "TradeOff") -> Chart:
    y = Scale(found.reports[0].measure)
    curves = mean_curves(
        (_method(report), report.risk, report.simulation.mean_cost) for report in found.reports
    )
    return Chart(curves, Scale("risk", lambda risk: f"{100 * risk:.3g}%"), y)


def _method(report: "Report") -> str:
    return report.run.method + ", auto" * report.run.options.auto_risk


def price_chart(found: "PriceCurves") -> Chart:
    moved = Scale("stops moved", lambda share: f"{100 * share:.3g}%")
    return Chart(found.curves(), moved, Scale(found.measure))


def dated_chart(
    label: str, period: str, series: Mapping[str, Mapping[date, float]], percent: bool = False
) -> Chart:
    def day(ordinal: float) -> str:
        at = date.fromordinal(min(max(round(ordinal), 1), date.max.toordinal()))
        return f"{at.day} {at:%b}"

    curves = [
        Curve(name, tuple(map(date.toordinal, values)), tuple(values.values()))
        for name, values in series.items()
    ]
    spell = (lambda share: f"{100 * share:.3g}%") if percent else None
    return Chart(curves, Scale(period, day, whole=True), Scale(label, spell))


def show_probabilities(plot: Plot, probabilities: Iterable[float]) -> None:
    tenths = Counter(min(int(p * 10 + 1e-9), 9) for p in probabilities)
    bars = [(f"{10 * n}–{10 * n + 10}%", tenths[n]) for n in reversed(range(10))]
    plot.bars("Customers by probability", bars, amount, max(tenths.values(), default=0))


def timings_chart(curves: Sequence[Curve], axis: Axis) -> Chart:
    x = Scale("date", _clock(curves)) if axis is Axis.TIME else Scale(axis.value)
    times = [max(y, _SHORTEST_SECONDS) for curve in curves for y in curve.ys]
    if not times or max(times) < _LOG_RATIO * min(times):
        return Chart(curves, x, Scale("Mean time", _time))
    # Beside a search of 10 s, a sweep of 1 ms would lie flat on the axis.
    logs = [
        Curve(curve.name, curve.xs, tuple(math.log10(max(y, _SHORTEST_SECONDS)) for y in curve.ys))
        for curve in curves
    ]
    return Chart(logs, x, Scale("Mean time (log)", _time_of_logarithm, whole=True))


def _time_of_logarithm(power: float) -> str:
    return _time(float(f"{10**power:.2g}"))


def _time(seconds: float) -> str:
    """With all its digits, so that neighbouring ticks never read the same."""
    return f"{seconds * 1000:g} ms" if 0 < seconds < 1 else f"{seconds:,g} s"


def _clock(curves: Sequence[Curve]) -> Callable[[float], str]:
    moments = [x for curve in curves for x in curve.xs]
    hours = (max(moments, default=0) - min(moments, default=0)) / 3600
    spelling = "%Y-%m-%d" if hours > 24 * 7 else "%m-%d %H:%M" if hours > 1 else "%H:%M:%S"
    return lambda stamp: datetime.fromtimestamp(stamp).strftime(spelling)
