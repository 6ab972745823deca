"""Plans at fixed seeds and iterations, so that a change of results is never an accident."""

import hashlib
from dataclasses import replace

import pytest

from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.dispatch.replan import replan, steady
from engine.generator import generate
from engine.options import Options
from engine.solve import solve
from tests.engine.depots import loaded_fleet, mixed_fleet, timed_fleet, who_orders

INSTANCE = generate(45, 3, 7)
MIXED, LOADED, TIMED = mixed_fleet(45, 7), loaded_fleet(30, 7), timed_fleet(50, 7)


def planned(p=0.5, instance=INSTANCE, **options):
    return solve(instance, p, Options(iterations=2000, **options))


def kept(lifo=False):
    """A busy day on boldly booked routes, with a vehicle out."""
    rules = Options(lifo=lifo).rules
    bold = replace(
        INSTANCE,
        fleet=replace(INSTANCE.fleet, capacity=400, floor=None),
        customers=[replace(customer, items=()) for customer in INSTANCE.customers],
    )
    standing = Standing(INSTANCE, solve(bold, 0.5, Options(method="sweep", max_stops=8)), rules)
    return standing, keep(standing, INSTANCE.customers[:32], standing.shifts.with_out("Vehicle 2"))


def kept_on(instance):
    """A day with more orders than the standing plan was booked for."""
    standing = Standing(instance, planned(0.6, instance, risk=0.3), Options().rules)
    return standing, keep(standing, who_orders(instance, 0.8, 7))


def steadied(standing, day):
    return steady(standing, day, 3, Options(iterations=2000))


CASES = {
    "search": (lambda: planned(1), "26b4f23a347f"),
    "search at p = 0.5": (planned, "599177ee2df9"),
    "search, lifo": (lambda: planned(lifo=True), "9a5ff45a8874"),
    "search, risk": (lambda: planned(risk=0.1), "f4028f3b7d07"),
    "search, risk and lifo": (lambda: planned(risk=0.1, lifo=True), "7c6325564dd8"),
    "search, many customers": (
        lambda: solve(generate(320, 1, 7), 1, Options(iterations=30_000)),
        "359b48e3b6fd",
    ),
    "sweep": (lambda: planned(method="sweep"), "6771d3c4537b"),
    "paper": (lambda: planned(method="paper"), "6771d3c4537b"),
    "keep": (lambda: kept()[1], "58bc311bf06c"),
    "replan": (lambda: replan(*kept(), Options(iterations=2000)), "e72857d05224"),
    "steady": (lambda: steadied(*kept()), "177f79b7751a"),
    "mixed fleet": (lambda: planned(1, MIXED), "7ef06e83873f"),
    "mixed fleet at p = 0.5": (lambda: planned(0.5, MIXED), "cd9867a19827"),
    "mixed fleet, risk": (lambda: planned(0.5, MIXED, risk=0.1), "fe95bb8f703a"),
    "mixed fleet, keep": (lambda: kept_on(MIXED)[1], "2c6c01e4b1ec"),
    "mixed fleet, steady": (lambda: steadied(*kept_on(MIXED)), "ae6e7ee653f2"),
    "two floors, lifo": (lambda: planned(1, LOADED, lifo=True), "5b8aafdff247"),
    "two floors, risk": (lambda: planned(0.5, LOADED, risk=0.1), "92499eb7070d"),
    "times": (lambda: planned(1, TIMED), "236660b97761"),
    "times at p = 0.5": (lambda: planned(0.5, TIMED), "d400481caaf4"),
    "times, risk": (lambda: planned(0.5, TIMED, risk=0.1), "a689fa00e537"),
    "times, keep": (lambda: kept_on(TIMED)[1], "72d624193364"),
    "times, steady": (lambda: steadied(*kept_on(TIMED)), "33bea34194d8"),
    "times, replan": (lambda: replan(*kept_on(TIMED), Options(iterations=2000)), "8c42313ee15f"),
}


def digest(plan):
    return hashlib.sha256(repr([route.stops for route in plan.routes]).encode()).hexdigest()[:12]


@pytest.mark.parametrize("name", CASES)
def test_the_routes_are_the_recorded_ones(name):
    make, recorded = CASES[name]
    assert digest(make()) == recorded


def test_the_timed_plan_needs_second_trips_and_both_depots():
    routes = planned(1, TIMED).routes
    assert {route.trip for route in routes} >= {1, 2}
    assert {route.vehicle_type for route in routes} == {"Van", "Truck"}
