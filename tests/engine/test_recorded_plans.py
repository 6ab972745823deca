"""Plans at fixed seeds and iterations, so that a change of results is never an accident."""

import hashlib
from dataclasses import replace

import pytest

from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.dispatch.replan import replan
from engine.generator import generate
from engine.options import Options
from engine.solve import solve

INSTANCE = generate(45, 3, 7)


def planned(p=0.5, **options):
    return solve(INSTANCE, p, Options(iterations=2000, **options))


def kept(lifo=False):
    """A busy day on boldly booked routes, with a vehicle out."""
    rules = Options(lifo=lifo).rules
    bold = replace(
        INSTANCE,
        fleet=replace(INSTANCE.fleet, capacity=400, floor=None),
        customers=[replace(customer, items=()) for customer in INSTANCE.customers],
    )
    standing = Standing(INSTANCE, solve(bold, 0.5, Options(method="sweep", max_stops=8)), rules)
    return standing, keep(standing, INSTANCE.customers[:32], out=[2])


CASES = {
    "search": (lambda: planned(1), "5fe881552343"),
    "search at p = 0.5": (planned, "7b9fc2eb7f75"),
    "search, lifo": (lambda: planned(lifo=True), "74aeb0c44b86"),
    "search, risk": (lambda: planned(risk=0.1), "f4028f3b7d07"),
    "search, risk and lifo": (lambda: planned(risk=0.1, lifo=True), "7c6325564dd8"),
    "search, many customers": (
        lambda: solve(generate(320, 1, 7), 1, Options(iterations=30_000)),
        "27e4d567ca0a",
    ),
    "sweep": (lambda: planned(method="sweep"), "6771d3c4537b"),
    "paper": (lambda: planned(method="paper"), "6771d3c4537b"),
    "keep": (lambda: kept()[1], "58bc311bf06c"),
    "replan": (lambda: replan(*kept(), Options(iterations=2000)), "f7007d135b5f"),
}


def digest(plan):
    return hashlib.sha256(repr([route.stops for route in plan.routes]).encode()).hexdigest()[:12]


@pytest.mark.parametrize("name", CASES)
def test_the_routes_are_the_recorded_ones(name):
    make, recorded = CASES[name]
    assert digest(make()) == recorded
