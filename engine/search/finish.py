"""From the best tours to the plan's routes: risks checked and mended, stops in their best order."""

from collections.abc import Sequence
from dataclasses import replace

from engine.job import Job
from engine.packing.packer import DEFAULT_EFFORT, Packer
from engine.problem import Ints, PackedRoute
from engine.routing import replanning
from engine.routing.order import REPLANNING, Ordering
from engine.routing.schedule import Report, order_routes
from engine.search.annealer import Annealer
from engine.search.prepare import Setting
from engine.search.risk import RiskCheck
from engine.search.start import complete
from engine.search.tours import Tour

_LAST_EFFORT = 10 * DEFAULT_EFFORT
_MENDING_ROUNDS = 4


class Finisher:
    """It never touches a running annealer, so a plan so far can be made at any moment."""

    def __init__(self, job: Job, setting: Setting) -> None:
        self._job, self._setting = job, setting
        self._packer = Packer(setting.goods)
        self._loads: dict[tuple[int, ...], Ints | None] = {}
        self._check = RiskCheck(job.problem, job.options.risk)

    def seconds_needed(self, sizes: Sequence[int], unchecked: float) -> float:
        """A rough guess for routes of these sizes, of which a share still needs a risk check."""
        proofs = sum(2e-9 * size**2 * 2**size for size in sizes if size <= replanning.MOST_STOPS)
        proofs += sum(2e-5 * size**2 for size in sizes if size > replanning.MOST_STOPS)
        seconds = self._job.budget.seconds
        checks = unchecked * self.seconds_to_check(sizes) + 2e-4 * len(sizes) + 6e-5 * sum(sizes)
        return min(proofs, 0.03 * seconds) + min(checks, 0.7 * seconds)

    def seconds_to_check(self, sizes: Sequence[int]) -> float:
        return 3e-3 * sum(sizes) if self._setting.land.overbooks else 0.0

    def as_they_are(self, tours: Sequence[Tour]) -> list[PackedRoute]:
        return [self._route(tour) for tour in self.mended(tours) if tour.nodes]

    def ordered(self, tours: Sequence[Tour], report: Report) -> list[PackedRoute]:
        job, tours = self._job, [tour for tour in tours if tour.nodes]
        found = order_routes(
            job.problem, [tour.nodes for tour in tours], job.budget, REPLANNING, report
        )
        return [self._reordered(*pair) for pair in zip(tours, found, strict=True)]

    def mended(self, tours: Sequence[Tour]) -> Sequence[Tour]:
        """Move stops off the routes whose risk, with the real packer, is over the limit."""
        refused: list[Sequence[int]] = []
        for attempt in range(_MENDING_ROUNDS + 1):
            tours = [self._packed_if_possible(tour) for tour in tours]
            over = self.over_the_limit(tours)
            if not over:
                break
            refused += over
            # In the last round, what is moved must fit outright.
            setting = self._setting if attempt < _MENDING_ROUNDS - 1 else self._outright()
            mender = Annealer(setting, self._job.options.seed)
            mender.refuse(refused)
            complete(mender, [self._lightened(tour) for tour in tours])
            tours = mender.current()
        return tours

    def _outright(self) -> Setting:
        return replace(self._setting, land=self._setting.land._replace(overbooks=False))

    def over_the_limit(self, tours: Sequence[Tour]) -> list[Sequence[int]]:
        return [tour.nodes for tour in tours if not self._allowed(self._packed_if_possible(tour))]

    def _allowed(self, tour: Tour) -> bool:
        return tour.packed is not None or self._check.allows(tour.nodes)

    def _packed_if_possible(self, tour: Tour) -> Tour:
        if tour.packed is not None:
            return tour
        key = tuple(tour.nodes)
        if key not in self._loads:
            self._loads[key] = self._packer.pack(tour.nodes, _LAST_EFFORT)
        return replace(tour, packed=self._loads[key])

    def _lightened(self, tour: Tour) -> Tour:
        """Drop the stops that lie closest to another route, until the risk is within the limit."""
        land, home = self._setting.land, self._setting.places["home"]
        while not self._allowed(tour):
            members = set(tour.nodes)

            def remoteness(node: int, members: set[int] = members) -> tuple[bool, float]:
                near = [other for other in land.neighbours[node] if other not in members]
                return home[node] >= 0, land.distance[node, near[0] if near else 0]

            leaving = min(tour.nodes, key=remoteness)
            rest = [node for node in tour.nodes if node != leaving]
            alone = self._job.own_loads[rest[0]] if len(rest) == 1 else None
            tour = self._packed_if_possible(Tour(rest, alone))
        return tour

    def _reordered(self, tour: Tour, found: Ordering) -> PackedRoute:
        better = Tour(found.nodes, tour.packed)
        if self._setting.goods.lifo and list(found.nodes) != list(tour.nodes):
            better = Tour(found.nodes, self._packer.pack(found.nodes, _LAST_EFFORT))
            if better.packed is None and not (tour.packed is None and self._allowed(better)):
                return replace(self._route(tour), lower_bound=found.lower_bound)
        return replace(self._route(better), optimal=found.optimal, lower_bound=found.lower_bound)

    def _route(self, tour: Tour) -> PackedRoute:
        if tour.packed is not None:
            return PackedRoute(tour.nodes, tour.packed)
        risk, day = self._check.risk(tour.nodes), self._check.sample_day(tour.nodes)
        return PackedRoute(tour.nodes, None, overflow_risk=risk, sample_day=day)
