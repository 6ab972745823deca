"""One of the days that usual vehicles are tuned on, with routes that are annealed bit by bit."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor

import numpy as np

from engine.evaluation.evaluator import Evaluator
from engine.evaluation.insertions import FrozenTrips
from engine.evaluation.screening import why_impossible, why_unreachable
from engine.geography.roads import with_orders
from engine.kernels.budget import Budget
from engine.kernels.problem import Ints, make_problem
from engine.kernels.variants import variant_for
from engine.model import Customer, Instance
from engine.options import Options
from engine.packing.packer import own_loads
from engine.plan import Plan
from engine.search.job import Homes, Job
from engine.search.moves.state import NOWHERE
from engine.search.parallel import ParallelSearch
from engine.search.plans import LoadedRoute, by_vehicle
from engine.search.prepare import cost_rate, prepare
from engine.search.start import complete
from engine.stopping import checkpoint

_ENDLESS = 2**60


def servable(instance: Instance, orders: Sequence[Customer], options: Options) -> Instance:
    """The instance of the orders that are a customer's, and that some vehicle can serve."""
    checkpoint()
    rules, known = options.rules, instance.by_id
    orders = [o for o in orders if o.customer in known and not why_impossible(instance, o, rules)]
    day = with_orders(instance, orders)
    evaluator = Evaluator(make_problem(day, dict.fromkeys(day.by_id, 1.0), rules))
    reached = [o for node, o in enumerate(orders, 1) if not why_unreachable(evaluator, node)]
    return day if len(reached) == len(orders) else with_orders(instance, reached)


class DaySearch:
    """Vehicles are places in `vehicles`, or NOWHERE; customers are columns of the whole instance.

    Raises `InputError` for a day with an order that cannot be loaded or served in time.
    """

    def __init__(
        self,
        day: Instance,
        columns: Mapping[str, int],
        vehicles: Sequence[str],
        options: Options,
        pool: Executor,
        usual: Ints,
        price: float,
    ) -> None:
        own = (order.id if order.id in columns else order.customer for order in day.customers)
        self.customers = np.array([columns[id_] for id_ in own], np.int64)
        certain = dict.fromkeys(day.by_id, 1.0)
        problem = make_problem(day, certain, options.rules, vehicles)
        evaluator, blank = Evaluator(problem), Plan("search", (), None)
        loads, homes = own_loads(evaluator), Homes({}, price)
        job = Job(
            evaluator, options, Budget(math.inf), lambda _: None, lambda _: blank, loads, homes
        )
        shared = prepare(job, variant_for(day, certain, 0.0, homes=True))
        self._search = ParallelSearch(shared, options.seed, 1, pool)
        self._annealer = self._search.annealers[0]
        singles = [group.single for group in problem.groups]
        self._group = np.array([*map(singles.index, vehicles), NOWHERE])
        self._vehicle = [vehicles.index(id_) if id_ in vehicles else NOWHERE for id_ in singles]
        self._set_prices(usual[self.customers], price)
        complete(self._annealer, [])
        self._routes: list[LoadedRoute] = self._annealer.current()
        self.served = self._served()
        paths = [[0, *route.nodes, 0] for route in self._routes if route.nodes]
        legs = np.concatenate([problem.distance[path[:-1], path[1:]] for path in paths])
        rate = cost_rate(problem, [route.group for route in self._routes if route.nodes])
        self.unit = (math.sqrt(shared.leg * legs.mean()) or 1.0) * rate  # of temperatures

    def _set_prices(self, usual: Ints, price: float) -> None:
        annealer = self._annealer
        assert annealer.fleet is not None
        annealer.fleet = annealer.fleet._replace(move_price=float(price))
        annealer.state.places["standing"][1 : len(usual) + 1] = self._group[usual]

    def anneal(self, usual: Ints, price: float, heat: float, iterations: int) -> None:
        """`usual` has a vehicle for each of its orders, and leaving that costs `price`."""
        self._set_prices(usual, price)
        self._search.restart([route for route in self._routes if route.nodes])
        self._search.run(heat * self.unit, iterations, _ENDLESS)
        self._routes = self._annealer.current()
        self.served = self._served()

    def _served(self) -> Ints:
        """The vehicle of each order."""
        served = np.full(len(self.customers) + 1, NOWHERE)
        for route in self._routes:
            served[route.nodes] = self._vehicle[route.group]
        return served[1:]

    def trips(self) -> list[tuple[int, FrozenTrips]]:
        """Each vehicle that leaves, with its trips in the nodes of the whole instance."""
        nodes = np.append(0, self.customers + 1)
        return [
            (
                self._vehicle[trips[0].group],
                tuple(tuple(nodes[trip.nodes].tolist()) for trip in trips),
            )
            for trips in by_vehicle(self._routes)
        ]
