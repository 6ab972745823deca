"""Tiny instances with the rules of a real round mixed at random, and a naive judge of a shift.

All times are multiples of five minutes, so that the judge can try every way to spend each five.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product
from random import Random

from engine.model import LAST_STOP, Customer, Depot, Fleet, Instance, Matrix, VehicleType
from engine.model.breaks import breaks_within

TICK = 5
BREAKS = [
    "30 between 10:00-11:00",
    "15 between 9:00-9:30; 30 between 11:00-12:00",
    "20 after 2h",
    "15 after 1h driving",
    "30 between 10:00-11:00; 15 after 150",
    "15 after 2h; 30 after 90 driving",
]


def tiny_round(seed, customers=4, breaks=True):
    rng = Random(seed)

    def maybe(chance, value, usual=None):
        return value if rng.random() < chance else usual

    def customer(id_):
        opens = maybe(0.5, 480 + 15 * rng.randint(0, 12))
        later = (opens or 480) + 15 * rng.randint(8, 14)
        return Customer(
            id_,
            weight=rng.randint(0, 5),
            pickup=maybe(0.5, rng.randint(1, 6), 0),
            depot=maybe(0.1, "north", ""),
            service=rng.choice([0, 10, 30]),
            service_per_weight=maybe(0.2, TICK, 0),
            opens=opens,
            closes=opens and opens + rng.choice([15, 45, 90]),
            more_windows=maybe(0.5, [(later, later + 45)], ()) if opens else (),
        )

    def vehicle(name, depot):
        overtime = maybe(0.3, 120)
        return VehicleType(
            name,
            rng.choice([7, 12]),
            depot=depot,
            end=maybe(0.3, LAST_STOP, ""),
            fixed_cost=rng.choice([0, 20]),
            hour_cost=rng.choice([0, 30]),
            overtime_after=overtime,
            overtime_cost=overtime and 60,
            opens=450,
            closes=rng.choice([780, 900]),
            max_duration=maybe(0.3, 240),
            max_distance=maybe(0.3, 150),
            breaks=rng.choice(BREAKS) if breaks else "",
            trips=rng.choice([1, 1, 2]),
            reload=10,
        )

    people = [customer(f"c{k}") for k in range(customers)]
    ids = ["north", "south", *(each.id for each in people)]
    at = [(rng.randint(0, 8), rng.randint(0, 8)) for _ in ids]
    matrix = Matrix(ids, [[TICK * (abs(a - c) + abs(b - d)) for c, d in at] for a, b in at])
    return Instance(
        "round",
        Depot("north", service=rng.choice([0, 15])),
        people,
        Fleet.of([vehicle("Van", "north"), vehicle("Truck", "south")]),
        "matrix",
        matrix,
        more_depots=[Depot("south", service_per_weight=maybe(0.3, TICK, 0))],
        speed=60,
        balance=maybe(0.3, 2, 0),
    )


def tasks_of(instance, vehicle, trips):
    """Minutes of driving, and work as (minutes, windows); None if it cannot be loaded."""
    depot, tasks, rows = instance.depot_of(vehicle), [], instance.matrix.rows
    for number, trip in enumerate(trips):
        orders = [instance.by_id[stop] for stop in trip]
        for served in range(len(orders) + 1):
            aboard = sum(o.pickup for o in orders[:served]) + sum(o.weight for o in orders[served:])
            if aboard > vehicle.capacity:
                return None
        if any(order.depot not in ("", depot.id) for order in orders):
            return None
        loading = depot.service + depot.service_per_weight * float(sum(o.weight for o in orders))
        tasks.append((loading + (vehicle.reload if number else 0), [(0, math.inf)]))
        returns = number < len(trips) - 1 or vehicle.end != LAST_STOP
        for last, place in pairwise([depot, *orders, *([depot] if returns else [])]):
            tasks.append(instance.matrix.values[rows[last.id], rows[place.id]])
            if place is not depot:
                minutes = place.service + place.service_per_weight * float(
                    place.weight + place.pickup
                )
                first = (place.opens or 0, place.closes or math.inf)
                tasks.append((minutes, [first, *place.more_windows]))
    return tasks


def naive_duration(instance, vehicle, trips):
    """The least minutes of a valid day, or None: drive, wait, work or rest, in every order."""
    tasks = tasks_of(instance, vehicle, trips)
    rules = breaks_within(vehicle.breaks, instance.working_hours[vehicle.name])
    if tasks is None or length_of(tasks) > (vehicle.max_distance or math.inf):
        return None
    steps = [s for t in tasks for s in ([t] if isinstance(t, tuple) else [None] * int(t // TICK))]
    if not vehicle.breaks:  # nothing can come between
        steps = [t if isinstance(t, tuple) else (t, [(0, math.inf)]) for t in tasks]
    lengths = {rules.work.minutes, rules.driving.minutes, *(m.minutes for m in rules.meals)} - {0}

    @cache
    def end(step, time, worked, driven, meals):
        missed = meals and time > meals[0].last
        if (
            missed
            or time > vehicle.closes
            or worked > rules.work.after
            or driven > rules.driving.after
        ):
            return math.inf
        if step == len(steps):
            return time
        counts = rules.work.minutes > 0

        def on(done, minutes, driving=0):
            driving *= rules.driving.minutes > 0
            return end(
                step + done, time + minutes, worked + minutes * counts, driven + driving, meals
            )

        if steps[step] is None:
            ways = [on(1, TICK, TICK)]
        else:
            is_open = any(a <= time <= b for a, b in steps[step][1])
            ways = [on(1, steps[step][0]) if is_open else math.inf]
        # Time off is of use only before a window, or on the way to a meal.
        if step:
            if meals or (steps[step] and time < steps[step][1][-1][0]):
                ways.append(on(0, TICK))
            for minutes in lengths:
                eats = meals and time >= meals[0].first and minutes >= meals[0].minutes
                since = 0 if minutes >= rules.work.minutes else worked + minutes
                at_wheel = 0 if minutes >= rules.driving.minutes else driven
                ways.append(end(step, time + minutes, since, at_wheel, meals[bool(eats) :]))
        return min(ways)

    least = min(
        end(0, start, 0, 0, tuple(m for m in rules.meals if m.first > start)) - start
        for start in range(int(vehicle.opens), int(vehicle.closes), TICK)
    )
    return least if least <= (vehicle.max_duration or vehicle.closes) else None


def length_of(tasks):
    return sum(task for task in tasks if not isinstance(task, tuple))


def least_objective(instance):
    """Cost and imbalance when everybody orders; infinity if the fleet cannot serve them all."""

    def objective(vehicle, trips):
        if (minutes := naive_duration(instance, vehicle, trips)) is None:
            return math.inf
        late = max(0, minutes - (vehicle.overtime_after or minutes))
        hours = (vehicle.hour_cost * (minutes - late) + (vehicle.overtime_cost or 0) * late) / 60
        driving = length_of(tasks_of(instance, vehicle, trips))
        return vehicle.fixed_cost + driving + hours + instance.balance * (minutes / 60) ** 2

    @cache
    def cheapest(vehicle, stops):
        return stops and min(
            objective(vehicle, [order[a:b] for a, b in pairwise((0, *cuts, len(order)))])
            for order in permutations(stops)
            for count in range(vehicle.trips)
            for cuts in combinations(range(1, len(order)), count)
        )

    types, ids = instance.fleet.types, list(instance.by_id)
    return min(
        sum(
            cheapest(t, tuple(i for i, c in zip(ids, choice, strict=True) if c is t)) or 0
            for t in types
        )
        for choice in product(types, repeat=len(ids))
    )


def some_shift(instance, rng):
    vehicle = rng.choice(instance.fleet.types)
    stops = rng.sample(list(instance.by_id), rng.randint(1, len(instance.customers)))
    if rng.random() < 0.7:
        stops.sort(key=lambda stop: instance.by_id[stop].opens or rng.randint(480, 700))
    cut = rng.randint(1, len(stops)) if vehicle.trips > 1 else len(stops)
    return vehicle, [trip for trip in (stops[:cut], stops[cut:]) if trip]


def without_breaks(instance):
    return replace(instance, fleet=Fleet.of(replace(t, breaks="") for t in instance.fleet.types))
