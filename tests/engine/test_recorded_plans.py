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
    "search": (lambda: planned(1), "2d11be930182"),
    "search at p = 0.5": (planned, "01032846b83b"),
    "search, lifo": (lambda: planned(lifo=True), "27fbc7424bd2"),
    "search, risk": (lambda: planned(risk=0.1), "a6a9d7a13ffb"),
    "search, risk and lifo": (lambda: planned(risk=0.1, lifo=True), "0d43e0a0242a"),
    "sweep": (lambda: planned(method="sweep"), "6771d3c4537b"),
    "paper": (lambda: planned(method="paper"), "6771d3c4537b"),
    "keep": (lambda: kept()[1], "58bc311bf06c"),
    "replan": (lambda: replan(*kept(), Options(iterations=2000)), "c3e8a81446ec"),
}


def digest(plan):
    return hashlib.sha256(repr([route.stops for route in plan.routes]).encode()).hexdigest()[:12]


@pytest.mark.parametrize("name", CASES)
def test_the_routes_are_the_recorded_ones(name):
    make, recorded = CASES[name]
    assert digest(make()) == recorded
