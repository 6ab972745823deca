"""A comparison as `compare` prints it."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.errors import InputError
from store.analysis.comparison import Comparison
from store.analysis.differences import Differences, differences
from store.analysis.listing import run_to_data
from store.analysis.move_prices import PriceCurves, price_curves, price_curves_to_data
from store.analysis.regret import as_table, caption, cross_tables, cross_to_data
from store.analysis.simulations import Request
from store.analysis.trade_off import TradeOff, trade_off, trade_off_to_data
from store.project.file import Project
from store.text.tabular import Table, stacked
from tui.cli import output, progress, settings
from tui.cli.options import Dispatching

if TYPE_CHECKING:
    from tui.console.widgets.charts import Chart

_PLOT_ROWS, _PLOT_COLUMNS = 16, 100


def show_chart(chart: "Chart") -> None:
    columns = min(shutil.get_terminal_size().columns, _PLOT_COLUMNS)
    output.say(f"\n{chart.text(columns, _PLOT_ROWS, settings.ascii_only())}")


def show_prices(found: PriceCurves) -> None:
    from tui.console.widgets.charts import price_chart

    output.say(f"{found.reports[0].run.instance} · {found.source}")
    output.show_table(found.table(), optional=("mean_vehicles", "mean_length"))
    show_chart(price_chart(found))


@dataclass(frozen=True)
class Printer:
    project: Project
    comparison: Comparison
    p_values: Sequence[float]
    days: int | None
    seed: int
    recorded: bool
    dispatching: Dispatching
    simulate: bool  # even if the risks are the same

    def table(self, part: str) -> Table:
        if part == "runs":
            return self.comparison.table()
        if part == "cross":
            return as_table(cross_tables(self.project, self.comparison, self.p_values))
        if part in ("risk", "prices"):
            found = self._trade_offs(wanted=True) if part == "risk" else self._price_curves()
            if not (tables := [each.table() for each in found]):
                raise InputError(f"--table {part} needs --days of 1 or more.")
            return stacked(tables)
        if (pair := self._pair()) is None:
            raise InputError(f"--table {part} needs exactly two runs with a plan.")
        return pair.routes_table() if part == "routes" else pair.changes_table()

    def data(self) -> dict[str, object]:
        comparison, pair = self.comparison, self._pair()
        crosses = cross_tables(self.project, comparison, self.p_values)
        return {
            "runs": [run_to_data(entry.run, entry.plan) for entry in comparison.entries],
            "left_out": [run.id for run in comparison.left_out],
            "like_for_like": comparison.like_for_like,
            "warnings": comparison.warnings(),
            "cross_tables": [cross_to_data(cross) for cross in crosses],
            "changed_route": pair and [change._asdict() for change in pair.changes],
            "trade_offs": [trade_off_to_data(found) for found in self._trade_offs()],
            "move_prices": [price_curves_to_data(found) for found in self._price_curves()],
        }

    def show(self) -> None:
        from tui.console.widgets.charts import length_chart

        comparison = self.comparison
        table = comparison.table().without("p", "within_fleet").without_blanks()
        table = table.without_constant("instance", "version", "risk", "seed", "rules")
        output.show_table(table, optional=("t_clust", "t_rout", "floor_use"))
        if len({round(entry.run.p, 6) for entry in comparison.entries}) > 1:
            show_chart(length_chart(comparison))
        for cross in cross_tables(self.project, comparison, self.p_values):
            output.say(f"\n{cross.label} · {caption([cross])}")
            output.show_table(as_table([cross]).without_constant("instance", "version", "risk"))
            output.say(cross.verdict)
        if (pair := self._pair()) is not None:
            output.say(f"\n{pair.first.title}\n{pair.second.title}")
            routes = pair.routes_table().without("first_sequence", "second_sequence")
            by_cost = pair.first.instance.has_costs and pair.second.instance.has_costs
            spare = ("stops", "expected_length")[: 1 + by_cost]
            output.show_table(routes, optional=[f"first_{key} second_{key}" for key in spare])
            output.say(f"\n{pair.summary}")
            if pair.changes:
                output.show_table(pair.changes_table().without_blanks())
        for found in self._trade_offs():
            output.say(f"\n{found.reports[0].run.instance} · {found.source}")
            table = found.table().without("routes", "p95_length")
            output.show_table(table, optional=("standard_error", "mean_hours", "overflow_rate"))
        for curves in self._price_curves():
            output.say()
            show_prices(curves)

    def _pair(self) -> Differences | None:
        entries = self.comparison.entries
        return differences(*entries) if len(entries) == 2 else None

    def _request(self, days: int) -> Request:
        mode, price = self.dispatching[:2]
        return Request(
            days=days, seed=self.seed, recorded=self.recorded, mode=mode, move_price=price
        )

    def _days(self, wanted: bool) -> int:
        return self.dispatching.days * wanted if self.days is None else self.days

    def _trade_offs(self, wanted: bool = False) -> list[TradeOff]:
        days = self._days(wanted or self.simulate or self.comparison.risk_varies)
        found = []
        if days and self.dispatching.prices is None:
            for group in self.comparison.risk_groups():
                run_ids, request = [entry.run.id for entry in group], self._request(days)
                with progress.bar("Simulating") as bar:
                    found.append(trade_off(self.project, run_ids, request, on_progress=bar.solving))
                output.warn_all(found[-1].warnings)
        return found

    def _price_curves(self) -> list[PriceCurves]:
        days, prices, found = self._days(True), self.dispatching.prices, []
        if days and prices is not None:
            for group in self.comparison.grouped(lambda run: run.instance_id):
                asked = [entry.run.id for entry in group], self._request(days), prices
                with progress.bar("Simulating") as bar:
                    found.append(price_curves(self.project, *asked, on_progress=bar.solving))
                output.warn_all(found[-1].warnings)
        return found
