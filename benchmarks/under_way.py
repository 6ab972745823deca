"""Changes to a day under way at 255 orders: from the committed day to a checked revision.

    python benchmarks/under_way.py FOLDER    # of 2L-CVRP benchmark files

The largest files get made-up windows, and are also run with second trips and EU breaks.
Exits with 1 if a change takes a second or more.
"""

import argparse
import statistics
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from day import with_windows

from engine.dispatch import adjust, events
from engine.dispatch.advancing import Moment, advance
from engine.dispatch.day import Refused, Standing
from engine.dispatch.keep import amend, keep
from engine.dispatch.under_way import Seen
from engine.model import Fleet
from engine.options import Options
from engine.solve import solve
from store.formats.reading import read_instance

TARGET_SECONDS = 1.0


def with_fleet(instance, suffix="", **rules):
    """With vehicles to spare, so that all 255 are served."""
    fleet = Fleet.of([replace(instance.fleet.types[0], count=None, **rules)])
    return replace(instance, name=instance.name + suffix, fleet=fleet)


def changes(standing, told, late_order, now):
    """Each has to bring the committed day up to the time and its outcomes first."""
    visits = (visit for route in told.routes for visit in route.schedule.visits)
    seen = {v.customer: Seen(True, v.end + 3) for v in visits if v.end + 3 < now}

    def present():
        return advance(standing, told, Moment(now, seen, told))

    aboard = present().aboard
    shift = statistics.mode(told.route_of[stop].shift for stop in aboard)
    stop = next(stop for stop in aboard if told.route_of[stop].shift == shift)
    others = [order for order in told.orders if order.id != stop]
    delayed = events.running_late(standing, present(), shift, 120)
    return {
        "late order": lambda: amend(standing, present(), [*told.orders, late_order]),
        "cancellation": lambda: amend(standing, present(), others),
        "breakdown": lambda: events.break_down(standing, present(), shift),
        "delay": lambda: events.running_late(standing, present(), shift, 120),
        "repair": lambda: events.repaired(standing, delayed),
        "where a stop can go": lambda: adjust.offers(standing, present(), stop),
    }


def measure(instance, options, clock):
    standing = Standing(instance, solve(instance, 1.0, options), options.rules)
    *orders, late_order = instance.customers
    told, seconds = keep(standing, orders), {}
    starts = [visit.start for route in told.routes for visit in route.schedule.visits]
    for now in statistics.quantiles(starts):  # with a quarter, half and three quarters served
        for name, change in changes(standing, told, late_order, now).items():
            started = clock()
            with suppress(Refused):  # there may be no repair
                change()
            seconds.setdefault(name, []).append(clock() - started)
    print(f"{instance.name}: {len(instance.customers)} orders, {told.vehicles} vehicles")
    for name, own in seconds.items():
        verdict = "met   " if max(own) < TARGET_SECONDS else "MISSED"
        print(f"{verdict}  {name}: median {statistics.median(own):.2f} s, worst {max(own):.2f} s")
    return all(max(own) < TARGET_SECONDS for own in seconds.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--iterations", type=int, default=3000, help="to search for each plan")
    parser.add_argument("--files", type=int, default=5, help="how many of the largest")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    arguments = parser.parse_args()
    instances = [read_instance(path).instance for path in sorted(arguments.folder.glob("*.txt"))]
    largest = sorted(instances, key=lambda each: len(each.customers))[-arguments.files :]
    options = Options(iterations=arguments.iterations)
    clock, met = time.process_time if arguments.cpu else time.perf_counter, []
    for instance in map(with_windows, largest):
        met.append(measure(with_fleet(instance), options, clock))
        rules = {"trips": 2, "reload": 20, "breaks": "eu"}
        met.append(measure(with_fleet(instance, "-breaks", **rules), options, clock))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
