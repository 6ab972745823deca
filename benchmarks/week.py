"""The plans of a week on a made-up wholesaler, judged on the two weeks that follow its history.

    python benchmarks/week.py                        # 3 depots with 40 recorded days
    python benchmarks/week.py --days 7 --one-plan    # a short history, beside one plan for all days

Villages are served on one or two set weekdays and the city on two or three. Saturday is a short
day in the city. Exits with 1 if a target is missed.
"""

import argparse
import datetime as dt
import math
import sys
import time
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import count, islice
from random import Random
from statistics import fmean

from engine.dispatch.day import Mode, Standing
from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import AUTO_RISK, Options
from engine.solve import solve
from engine.standing.simulation import simulate_orders
from engine.standing.week.brief import usual_vehicles
from engine.standing.week.recorded import RecordedDay
from engine.standing.week.whole import plan_week

MOST_DEARER, MOST_MOVED, MOST_OFF = 0.09, 0.13, 0.1
FIRST_MONDAY, SATURDAY, JUDGED_DAYS = dt.date(2026, 3, 2), 5, 12
REGULAR = 0.2  # the chance from which a weekday is one of a customer's


def wholesaler(seed, customers):
    """The instance, and each customer's chance to order by weekday."""
    random = Random(seed)
    villages = []
    for _ in range(customers // 14):
        bearing, far = random.random(), random.uniform(12, 55)
        weekday = int(bearing * 10) % 5  # two opposite sectors a day
        weekdays = {weekday, (weekday + 3) % 5} if far < 22 else {weekday}
        villages.append(
            (far * math.cos(math.tau * bearing), far * math.sin(math.tau * bearing), weekdays)
        )
    places, chances = [], {}
    for number in range(customers):
        if in_city := number % 4 == 0:
            east, north = 3 + random.uniform(-5, 5), random.uniform(-5, 5)
            weekdays = random.choice(({0, 3}, {1, 4}, {0, 2, 4}, {2, SATURDAY}, {1, 3, SATURDAY}))
        else:
            x, y, weekdays = random.choice(villages)
            east, north = x + random.uniform(-2, 2), y + random.uniform(-2, 2)
        weight = min(900, 20 + round(random.expovariate(1 / 110)))
        places.append(
            Customer(
                f"S{number}",
                Point(east, north),
                weight,
                service=7 + weight // 40,
                opens=60 * random.choice((6, 7, 7, 9)),
                closes=60 * random.choice((12, 14, 16, 16)),
                not_vehicles=("Lorry",) if in_city and random.random() < 0.5 else (),
            )
        )
        often = random.uniform(0.3, 0.95)
        chances[f"S{number}"] = [often if day in weekdays else 0.003 for day in range(SATURDAY + 1)]
    hours = {"opens": 6 * 60, "closes": 17 * 60}
    fleet = Fleet.of(
        [
            VehicleType(
                "Van", 1900, count=customers // 60, distance_cost=0.35, fixed_cost=8, **hours
            ),
            VehicleType(
                "Lorry", 5200, count=customers // 130, distance_cost=0.55, fixed_cost=14, **hours
            ),
        ]
    )
    return Instance("wholesaler", Depot(position=Point(0, 0)), places, fleet, speed=45), chances


def working_days(instance, chances, seed):
    """Day after day, without end. Whole days are busy or quiet, and orders vary in size."""
    random = Random(f"days {seed}")
    for date in (FIRST_MONDAY + dt.timedelta(days) for days in count()):
        if (weekday := date.weekday()) <= SATURDAY:
            busy = random.gauss(1, 0.08)
            ordering = [
                c for c in instance.customers if random.random() < busy * chances[c.id][weekday]
            ]
            sizes = (Decimal(round(random.triangular(3, 19, 8))) / 10 for _ in ordering)
            orders = (
                replace(c, weight=c.weight * size) for c, size in zip(ordering, sizes, strict=True)
            )
            yield RecordedDay(date, tuple(orders))


def one_plan(instance, past, options):
    """For all weekdays, with the probabilities that `scenario --learn` would give."""
    orders = Counter(order.id for day in past for order in day.orders)
    mean = orders.total() / len(past) / len(instance.customers)
    chances = {id_: (orders[id_] + 2 * mean) / (len(past) + 2) for id_ in instance.by_id}
    options = replace(options, risk=AUTO_RISK)
    plan = solve(instance, chances, options, history=[day.orders for day in past])
    return dict.fromkeys(range(SATURDAY + 1), plan)


def driven(instance, plans, days, mode):
    standings = {
        weekday: Standing(instance, plan, Options().rules) for weekday, plan in plans.items()
    }
    return [simulate_orders(standings[d.weekday], [d.orders], mode=mode).results[0] for d in days]


def judged(instance, plans, coming, replanned):
    days = driven(instance, plans, coming, Mode.STEADY)
    cost, promises = sum(day.cost for day in days), [plans[d.weekday].typical_day for d in coming]
    figures = {
        "over replanning": cost / replanned - 1,
        "moved": sum(day.moved for day in days) / sum(day.orders for day in days),
        "unserved": sum(day.unserved for day in days) / sum(day.orders for day in days),
    }
    if all(promises):
        figures["promise off"] = sum(promise.cost for promise in promises) / cost - 1
        pairs = zip(promises, days, strict=True)
        figures["days in range"] = fmean(p.cost_low <= day.cost <= p.cost_high for p, day in pairs)
    return figures


def regular_vehicles(instance, plans, chances):
    """By customer and weekday of theirs."""
    usual = {weekday: usual_vehicles(instance.fleet, plan) for weekday, plan in plans.items()}
    return {
        id_: {day: usual[day][id_] for day in usual if own[day] >= REGULAR}
        for id_, own in chances.items()
    }


def measure(seed, arguments):
    instance, chances = wholesaler(seed, arguments.customers)
    days = working_days(instance, chances, seed)
    past, coming = list(islice(days, arguments.days)), list(islice(days, JUDGED_DAYS))
    options = Options(
        seconds=arguments.seconds, iterations=arguments.iterations, threads=arguments.threads
    )
    started = time.perf_counter()
    week = plan_week(instance, past, options)
    seconds, plans = time.perf_counter() - started, {day: each.plan for day, each in week.items()}
    replanned = sum(day.cost for day in driven(instance, plans, coming, Mode.REPLAN))
    rows = {"by weekday": judged(instance, plans, coming, replanned)}
    before = regular_vehicles(instance, plans, chances)
    several = [len({*own.values()}) == 1 for own in before.values() if len(own) > 1]
    rows["by weekday"]["one driver all week"] = fmean(several)
    if arguments.again:
        standing = {day: usual_vehicles(instance.fleet, plan) for day, plan in plans.items()}
        week = plan_week(instance, [*past, *coming], options, standing=standing, judge=False)
        after = regular_vehicles(instance, {day: each.plan for day, each in week.items()}, chances)
        rows["planned again"] = {"new driver": fmean(before[id_] != after[id_] for id_ in before)}
    if arguments.one_plan:
        rows["one plan"] = judged(instance, one_plan(instance, past, options), coming, replanned)
    print(f"seed {seed}: {len({*map(id, plans.values())})} plans in {seconds:.0f} s", flush=True)
    show(rows)
    return rows


def show(rows):
    for name, figures in rows.items():
        print(
            f"  {name}: " + ", ".join(f"{key} {value:.1%}" for key, value in figures.items()),
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--customers", type=int, default=480, help="130 or more")
    parser.add_argument("--days", type=int, default=40, help="recorded ones, 6 or more")
    parser.add_argument("--seconds", type=float, default=60, help="for the whole week")
    parser.add_argument("--iterations", type=int, help="in place of --seconds")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--one-plan", action="store_true", help="also judge --risk auto")
    parser.add_argument("--again", action="store_true", help="also plan again, two weeks later")
    arguments = parser.parse_args()
    found = [measure(seed, arguments) for seed in range(arguments.seeds)]
    means = {
        name: {key: fmean(rows[name].get(key, math.nan) for rows in found) for key in figures}
        for name, figures in found[0].items()
    }
    print("mean")
    show(means)
    own = means["by weekday"]
    targets = {"none unserved": not own["unserved"]}
    if arguments.days >= 20:
        targets[f"at most {MOST_DEARER:.0%} over replanning"] = (
            own["over replanning"] <= MOST_DEARER
        )
        targets[f"at most {MOST_MOVED:.0%} moved"] = own["moved"] <= MOST_MOVED
        targets[f"the promise within {MOST_OFF:.0%}"] = abs(own["promise off"]) <= MOST_OFF
    if arguments.one_plan:
        keys = ("over replanning", "moved")
        targets["no worse than one plan"] = all(own[key] <= means["one plan"][key] for key in keys)
    for text, met in targets.items():
        print(f"{'met   ' if met else 'MISSED'}  {text}")
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
