"""What one more customer would add to the days of a standing plan, with each vehicle."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from engine.compiling import warm_packer
from engine.dispatch.day import Standing
from engine.dispatch.day_problem import DayProblem
from engine.errors import InputError
from engine.model import Customer
from engine.progress import OnProgress

_RELIABLE = 0.7  # of the days: with room on fewer, a vehicle comes after all others


@dataclass(frozen=True, slots=True)
class VehicleOffer:
    vehicle: str  # as the dispatcher knows it
    cost: float  # the mean over the days on which it has room and time
    fits: float  # the share of such days

    @property
    def rank(self) -> tuple[float, float]:
        return -min(self.fits, _RELIABLE), self.cost


def vehicle_offers(
    standing: Standing,
    customer: Customer,
    days: Sequence[Sequence[Customer]],
    on_progress: OnProgress | None = None,
) -> list[VehicleOffer]:
    """The best first. Each day keeps its standing routes, and no other stop moves to make room."""
    warm_packer(on_progress)
    added: dict[str, list[float]] = defaultdict(list)
    for day in days:
        orders = [order for order in day if order.customer != customer.id]
        today = DayProblem(standing, [*orders, customer], standing.shifts)
        if customer.id in today.impossible:
            raise InputError(today.impossible[customer.id])
        repair, [node] = today.repair, today.nodes([customer.id])
        routes = repair.keep([n != node for n in range(len(today.instance.places))]).routes
        for number in dict.fromkeys((*repair.standing, *routes, *repair.spares(routes))):
            if repair.may_leave(number, routes):
                trips = routes.get(number, ())
                places = sorted(repair.gaps(number, trips, node))
                if (placed := repair.first_valid(routes, node, places)) is not None:
                    cost = repair.cost(number, placed[number]) - repair.cost(number, trips)
                    added[standing.shifts.label(standing.shifts.at(number).id)].append(cost)
    offers = (VehicleOffer(name, fmean(own), len(own) / len(days)) for name, own in added.items())
    return sorted(offers, key=lambda offer: offer.rank)
