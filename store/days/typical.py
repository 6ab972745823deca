"""What a typical day will be like once a run is the standing plan."""

import math
from dataclasses import asdict, dataclass

from engine.dispatch.day import Mode, Standing
from engine.model import Instance
from engine.serial import Data
from engine.standing.simulation import simulate
from store.days.choice import remembered_choice
from store.days.standing import adoptable
from store.engine_process import Call
from store.project.file import Project
from store.runs import run_inputs
from store.text import amount, counted

_MOST_DAYS, _FEWEST_DAYS = 20, 3
_ORDERS = 600  # over all simulated days, since somebody is waiting


@dataclass(frozen=True, slots=True)
class Means:
    """Over days in one mode. Shares are of the orders."""

    mode: Mode
    cost: float
    length: float
    vehicles: float
    moved_share: float
    unserved_share: float


@dataclass(frozen=True, slots=True)
class TypicalDay:
    instance: Instance
    orders: float
    days: int  # that were simulated; 0 if every day is the plan itself
    modes: tuple[Means, ...]

    @property
    def sentence(self) -> str:
        if not self.days:
            return self.outcomes
        stops, days = counted(round(self.orders), "stop"), counted(self.days, "simulated day")
        return f"A typical day has about {stops}. {self.outcomes} These are means over {days}."

    @property
    def outcomes(self) -> str:
        if not self.days:
            figures = self._figures(self.modes[0])
            return f"With every customer, a day {figures}. No stop changes driver."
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
        vehicles = f"{round(means.vehicles, 1):g}"
        what = f"costs {means.cost:,.1f} for" if self.instance.has_costs else "takes"
        return f"{what} {length} on {vehicles} vehicle{'s' * (vehicles != '1')}"

    def _moved(self, means: Means) -> str:
        if not (moved := round(means.moved_share * self.orders)):
            return f"{'hardly any' if means.moved_share else 'no'} stop changes driver"
        return f"{counted(moved, 'stop')} ({means.moved_share:.0%}) will change driver"

    def to_data(self) -> Data:
        return {"orders": self.orders, "days": self.days, "modes": [*map(asdict, self.modes)]}


def typical_day(project: Project, run_id: int, call: Call) -> TypicalDay:
    """A plan that was made for steady days has its figures. For another, days are simulated."""
    run, plan = adoptable(project, run_id)
    inputs, choice = run_inputs(project, run_id), remembered_choice(project, run.instance)
    instance, chances = inputs.instance, inputs.probabilities
    orders = math.fsum(chances.values())
    if (day := plan.typical_day) is not None:
        shares = day.moved_share, day.unserved_share
        steady = Means(Mode.STEADY, day.cost, day.length, day.vehicles, *shares)
        return TypicalDay(instance, orders, day.days, (steady,))
    if orders == len(chances) and plan.within_fleet and not plan.overbooked:
        whole = Means(Mode.KEEP, plan.expected_cost, plan.expected_length, plan.vehicles_used, 0, 0)
        return TypicalDay(instance, orders, 0, (whole,))
    standing = Standing(instance, plan, run.options.rules)
    price = choice.price if choice else None
    days = max(_FEWEST_DAYS, min(_MOST_DAYS, round(_ORDERS / max(orders, 1))))

    def simulated(mode: Mode) -> Means:
        found = call(simulate, standing, chances, days, mode=mode, price=price)
        shares = found.moved_share, found.unserved_share
        return Means(mode, found.mean_cost, found.mean_length, found.mean_vehicles, *shares)

    return TypicalDay(instance, orders, days, (simulated(Mode.KEEP), simulated(Mode.STEADY)))
