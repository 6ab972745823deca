"""What a typical day will be like once a run is the standing plan."""

import math
from dataclasses import asdict, dataclass

from engine.dispatch.day import Mode, Standing
from engine.model import Instance
from engine.model.weekdays import Weekdays
from engine.serial import Data
from engine.standing.promise import FEWEST_FOR_RANGE, cost_range
from engine.standing.simulation import simulate_orders
from store.days.choice import remembered_choice
from store.days.promise_days import PromiseDays, affordable
from store.days.standing import adoptable
from store.engine_process import Call
from store.project.file import Project
from store.runs import run_inputs
from store.text import amount, counted
from store.text.routes import days_source


@dataclass(frozen=True, slots=True)
class Means:
    """Over days in one mode. Shares are of the orders. Four days in five are within the range."""

    mode: Mode
    cost: float
    length: float
    vehicles: float
    moved_share: float
    unserved_share: float
    cost_low: float
    cost_high: float


@dataclass(frozen=True, slots=True)
class TypicalDay:
    instance: Instance
    orders: float
    days: int  # that were simulated; 0 if every day is the plan itself
    modes: tuple[Means, ...]
    recorded: bool = False

    @property
    def sentence(self) -> str:
        if not self.days:
            return self.outcomes
        stops, days = counted(round(self.orders), "stop"), days_source(self.days, self.recorded)
        within = "four days in five are" if self.days >= FEWEST_FOR_RANGE else "those days were"
        return (
            f"A typical day has about {stops}. {self.outcomes} These are means over {days}; "
            f"{within} within the brackets."
        )

    @property
    def outcomes(self) -> str:
        if not self.days:
            figures = self._figures(self.modes[0])
            return f"With every customer, a day {figures}. No stop leaves its usual driver."
        said = []
        for means in self.modes:
            said.append(
                f"With {means.mode.title()}, it {self._figures(means)}, and {self._moved(means)}."
            )
            if means.unserved_share:
                said.append(
                    f"{max(means.unserved_share, 0.001):.1%} of the orders find no vehicle."
                )
        return " ".join(said)

    def _figures(self, means: Means) -> str:
        length = amount(means.length, self.instance.distance_unit, 1)
        range_ = f" ({means.cost_low:,.1f} to {means.cost_high:,.1f})" if self.days else ""
        what = f"takes {length}{range_}"
        if self.instance.has_costs:
            what = f"costs {means.cost:,.1f}{range_} for {length}"
        vehicles = f"{round(means.vehicles, 1):g}"
        return f"{what} on {vehicles} {'vehicle' if vehicles == '1' else 'vehicles'}"

    def _moved(self, means: Means) -> str:
        if not (moved := round(means.moved_share * self.orders)):
            return f"{'hardly any' if means.moved_share else 'no'} stop leaves its usual driver"
        stops = f"{counted(moved, 'stop')} ({means.moved_share:.0%})"
        return f"{stops} will not have the usual driver"

    def to_data(self) -> Data:
        source = "recorded" if self.recorded else "made_up"
        return {
            "orders": self.orders,
            "days": self.days,
            "source": source if self.days else "plan",
            "modes": [*map(asdict, self.modes)],
        }


def typical_day(
    project: Project, run_id: int, call: Call, weekdays: Weekdays = (), threads: int = 1
) -> TypicalDay:
    """On these weekdays, by default its own.

    A plan that was made for steady days has its figures, if they rest on enough days. Else days are
    simulated: recorded ones that it was not made from, or made-up ones where those are too few.
    """
    run, plan = adoptable(project, run_id)
    inputs, choice = run_inputs(project, run_id), remembered_choice(project, run.instance)
    instance, chances, weekdays = inputs.instance, inputs.probabilities, weekdays or run.weekdays
    source, orders = PromiseDays(project, run, instance, weekdays), math.fsum(chances.values())
    if (day := plan.typical_day) is not None and source.accepts(day):
        shares = day.moved_share, day.unserved_share
        range_ = day.cost_low or 0, day.cost_high or 0
        steady = Means(Mode.STEADY, day.cost, day.length, day.vehicles, *shares, *range_)
        orders = orders if day.orders is None else day.orders
        return TypicalDay(instance, orders, day.days, (steady,), day.source == "recorded")
    all_alike = orders == len(chances) and not source.by_weekday
    if all_alike and plan.within_fleet and not plan.overbooked:
        cost, vehicles = plan.expected_cost, plan.vehicles_used
        whole = Means(Mode.KEEP, cost, plan.expected_length, vehicles, 0, 0, cost, cost)
        return TypicalDay(instance, orders, 0, (whole,))
    standing = Standing(instance, plan, run.options.rules)
    days = affordable(source.recorded or source.made_up(chances))

    def simulated(mode: Mode) -> Means:
        price = choice.price if choice else None
        found = call(simulate_orders, standing, days, mode=mode, price=price, threads=threads)
        means = found.mean_cost, found.mean_length, found.mean_vehicles
        return Means(
            mode, *means, found.moved_share, found.unserved_share, *cost_range(found.results)
        )

    modes = [Mode.STEADY] if run.options.auto_risk and not run.given else [Mode.KEEP, Mode.STEADY]
    orders = sum(map(len, days)) / len(days)
    means = tuple(map(simulated, modes))
    return TypicalDay(instance, orders, len(days), means, bool(source.recorded))
