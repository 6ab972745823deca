"""Stored runs whose routes a test chooses."""

from decimal import Decimal

from engine.expected import expected_length
from engine.model import Customer, Depot, Fleet, Instance, Point
from engine.options import Options
from engine.plan import Plan, Route, Seconds
from store.instances.versions import save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.runs import run_inputs
from tests.store.helpers import finish_with

PLACES = {"a": (3, 0), "b": (3, 4), "c": (0, 4), "d": (-6, 8), "e": (-5, 0)}


def town(ids="abcde", vehicles=None, name="town"):
    customers = tuple(Customer(id_, Point(*PLACES[id_]), 1, name=f"Shop {id_}") for id_ in ids)
    return Instance(name, Depot(position=Point(0, 0)), customers, Fleet(10, vehicles=vehicles))


def stored(project, routes, p=0.5, instance=None, took=3, scenario=None, **options):
    """The id of a run that is done. `routes` is such as "ab cde"."""
    instance = instance or town()
    save_instance(project, instance)
    options = Options(**options)
    [run] = queue_runs(
        project, [RunRequest(instance.name, options, None if scenario else p, scenario)]
    )
    chances = run_inputs(project, run.id).probabilities
    made = tuple(
        Route(
            tuple(stops),
            expected_length(instance, stops, chances),
            Decimal(len(stops)),
            optimal=False,
            lower_bound=0.0,
            load=None if options.risk else (),
        )
        for stops in routes.split()
    )
    plan = Plan(
        options.method.value, made, instance.fleet.vehicles, seconds=Seconds(1, took - 1, took)
    )
    return finish_with(project, run.id, plan).id
