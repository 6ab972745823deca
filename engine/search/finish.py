"""The search's last steps: risks checked and mended, stops in their best order."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.kernels.problem import Ints, PackedRoute
from engine.packing.packer import DEFAULT_EFFORT, Packer
from engine.search.annealer import Annealer
from engine.search.job import Job
from engine.search.loaded import LoadedRoute
from engine.search.prepare import Shared
from engine.search.risk import RiskCheck
from engine.search.start import complete
from engine.sequencing.order import WAIT_AND_SEE, Ordering
from engine.sequencing.time_sharing import Report, order_routes

_LAST_EFFORT = 10 * DEFAULT_EFFORT
# Each round of mending aims further below the risk. In the last, what is moved must fit outright.
_AIMS = (1.0, 0.85, 0.6, 0.0)


class Finisher:
    """It never touches a running annealer, so a plan so far can be made at any moment."""

    def __init__(self, job: Job, shared: Shared, hurried: Callable[[], bool]) -> None:
        self._job, self._shared, self._hurried = job, shared, hurried
        self._packer = Packer(shared.goods)
        self._loads: dict[tuple[int, ...], Ints | None] = {}
        self._check = RiskCheck(job.problem, job.options.risk, hurried)

    def as_they_are(self, routes: Sequence[LoadedRoute]) -> list[PackedRoute]:
        return [self._finished(route) for route in self.mended(routes) if route.nodes]

    def ordered(self, routes: Sequence[LoadedRoute], report: Report) -> list[PackedRoute]:
        job, routes = self._job, [route for route in routes if route.nodes]
        found = order_routes(
            job.problem, [route.nodes for route in routes], job.budget, WAIT_AND_SEE, report
        )
        return [self._reordered(*pair) for pair in zip(routes, found, strict=True)]

    def mended(self, routes: Sequence[LoadedRoute]) -> Sequence[LoadedRoute]:
        """Move stops off the routes whose risk, with the real packer, is over the limit."""
        refused: list[Sequence[int]] = []
        for aim in _AIMS:
            routes = [self._packed_if_possible(route) for route in routes]
            if not (over := self.over_the_limit(routes)):
                return routes
            refused += over
            aim = min(aim, _AIMS[-2]) if self._hurried() else aim
            mender = Annealer(self._aiming_at(aim), self._job.options.seed)
            mender.refuse(refused)
            complete(mender, [self._lightened(route) for route in routes])
            routes = mender.current()
        return [self._packed_if_possible(route) for route in routes]

    def _aiming_at(self, share: float) -> Shared:
        land, days = self._shared.land, self._shared.days
        if share == 0:
            return replace(self._shared, land=land._replace(overbooks=False))
        return replace(self._shared, days=days._replace(risk=days.risk * share))

    def over_the_limit(self, routes: Sequence[LoadedRoute]) -> list[Sequence[int]]:
        return [
            route.nodes for route in routes if not self._allowed(self._packed_if_possible(route))
        ]

    def _allowed(self, route: LoadedRoute) -> bool:
        return route.packed is not None or self._check.allows(route.nodes)

    def _packed_if_possible(self, route: LoadedRoute) -> LoadedRoute:
        if route.packed is not None:
            return route
        key = tuple(route.nodes)
        if key not in self._loads:
            self._loads[key] = self._packer.pack(route.nodes, _LAST_EFFORT)
        return replace(route, packed=self._loads[key])

    def _lightened(self, route: LoadedRoute) -> LoadedRoute:
        """Drop the stops that lie closest to another route, until the risk is within the limit."""
        land, home = self._shared.land, self._shared.places["home"]
        while not self._allowed(route):
            members = set(route.nodes)

            def remoteness(node: int, members: set[int] = members) -> tuple[bool, float]:
                near = [other for other in land.neighbours[node] if other not in members]
                return home[node] >= 0, land.distance[node, near[0] if near else 0]

            leaving = min(route.nodes, key=remoteness)
            rest = [node for node in route.nodes if node != leaving]
            alone = self._job.own_loads[rest[0]] if len(rest) == 1 else None
            route = self._packed_if_possible(LoadedRoute(rest, alone))
        return route

    def _reordered(self, route: LoadedRoute, found: Ordering) -> PackedRoute:
        better = LoadedRoute(found.nodes, route.packed)
        if self._shared.goods.lifo and list(found.nodes) != list(route.nodes):
            better = LoadedRoute(found.nodes, self._packer.pack(found.nodes, _LAST_EFFORT))
            may_overflow = route.packed is None and not self._hurried()
            if better.packed is None and not (may_overflow and self._allowed(better)):
                return replace(self._finished(route), lower_bound=found.lower_bound)
        return replace(self._finished(better), optimal=found.optimal, lower_bound=found.lower_bound)

    def _finished(self, route: LoadedRoute) -> PackedRoute:
        if route.packed is not None:
            return PackedRoute(route.nodes, route.packed)
        risk, day = self._check.risk(route.nodes), self._check.sample_day(route.nodes)
        return PackedRoute(route.nodes, None, overflow_risk=risk, sample_day=day)
