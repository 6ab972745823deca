"""What the tables of a day's vehicles and stops hold."""

from dataclasses import dataclass
from typing import TypeVar

from engine.dispatch.day import Cause, Day, DayRoute
from engine.distances import legs
from engine.model import Customer, Instance
from store.days.report import distance_text, floor_use, sequence_text
from store.text import amount
from tui.console.widgets.table import Column
from tui.text import dotted, percent

R = TypeVar("R")

UNSERVED = 0  # stands for a vehicle's number in the row of the unserved
_HOME = "stays home"


@dataclass(frozen=True, slots=True)
class VehicleRow:
    number: int
    label: str
    text: str
    tone: str = ""
    route: DayRoute | None = None
    floor_use: float | None = None

    @property
    def stays_home(self) -> bool:
        return self.route is None and self.text == _HOME


@dataclass(frozen=True, slots=True)
class StopRow:
    order: Customer
    position: int | None
    leg: float | None
    note: str


def vehicle_rows(day: Day | None, instance: Instance) -> list[VehicleRow]:
    if day is None or not day.orders:
        return []
    rows = []
    if day.unserved:
        rows.append(VehicleRow(UNSERVED, "UNSERVED", ", ".join(day.why_unserved), "error"))
    for route in day.routes:
        tone = "warning" if day.move_of.keys() & set(route.stops) else ""
        text, use = sequence_text(day, route), floor_use(day, route, instance)
        rows.append(VehicleRow(route.number, day.label(route.number), text, tone, route, use))
    rows += [
        VehicleRow(n, day.label(n), "out for the day", "warning") for n in sorted(day.fleet.out)
    ]
    running = {route.number for route in day.routes}
    idle = {*range(1, day.fleet.standing + 1), day.fleet.spare(running)} - running - day.fleet.out
    return rows + [VehicleRow(n, day.label(n), _HOME, "muted") for n in sorted(filter(None, idle))]


def stop_rows(day: Day, vehicle: VehicleRow, instance: Instance) -> list[StopRow]:
    if vehicle.number == UNSERVED:
        return [StopRow(day.by_id[id_], None, None, "unserved") for id_ in day.why_unserved]
    if vehicle.route is None:
        return []
    stops = vehicle.route.stops
    return [
        StopRow(day.by_id[stop], position, leg, _note(day, stop))
        for position, (stop, leg) in enumerate(zip(stops, legs(instance, stops), strict=False), 1)
    ]


def _note(day: Day, stop: str) -> str:
    """Short, so that no figure has to make room for it."""
    words = ["pinned"] if stop in day.pinned else []
    if (move := day.move_of.get(stop)) is not None:
        newcomer = "one-off" if move.cause is Cause.ONE_OFF else "new"
        words.append(f"* {newcomer}" if move.origin is None else f"* from {move.origin}")
    return " ".join(words)


def stop_story(day: Day, stop: str) -> str:
    """Why a stop is unserved or has moved; nothing if it is where it usually is."""
    if (move := day.move_of.get(stop)) is not None:
        return f"* {stop}, {move.remark}"
    return day.why_unserved.get(stop, "")


def vehicle_title(vehicle: VehicleRow, instance: Instance) -> str:
    if (route := vehicle.route) is None:
        return vehicle.label
    way_back = distance_text(legs(instance, route.stops)[-1], instance)
    return dotted(
        vehicle.label,
        f"{amount(route.weight)} of {amount(instance.fleet.capacity, instance.weight_unit)}",
        f"{distance_text(route.length, instance)} with {way_back} back to the depot",
    )


def tours(day: Day) -> list[tuple[str, ...]]:
    """The stops of vehicles 1, 2, 3 and so on, so that a map gives each route its own number."""
    stops = {route.number: route.stops for route in day.routes}
    return [stops.get(number, ()) for number in range(1, max(stops, default=0) + 1)]


def suited(columns: list[Column[R]], instance: Instance) -> list[Column[R]]:
    """Without a floor, only weight counts."""
    return [c for c in columns if instance.fleet.floor or c.title not in ("Floor", "Items")]


def vehicle_columns(instance: Instance) -> list[Column[VehicleRow]]:
    capacity = instance.fleet.capacity
    columns: list[Column[VehicleRow]] = [
        Column("Vehicle", lambda row: row.label, style=lambda row: row.tone),
        Column("Stops", lambda row: row.route and len(row.route.stops), right=True),
        Column(
            "Weight", lambda r: r.route and float(r.route.weight / capacity), percent, right=True
        ),
        Column("Floor", lambda row: row.floor_use, percent, right=True),
        Column("Distance", lambda r: r.route and r.route.length, unit=instance.distance_unit),
        Column("Sequence", lambda row: row.text, flex=True, style=lambda row: row.tone),
    ]
    return suited(columns, instance)


def stop_columns(instance: Instance, figures: bool) -> list[Column[StopRow]]:
    who: list[Column[StopRow]] = [
        Column("Stop", lambda row: row.position, right=True),
        Column("Id", lambda row: row.order.id),
        Column("Name", lambda row: row.order.name, flex=True),
    ]
    rest: list[Column[StopRow]] = [
        Column("Weight", lambda row: row.order.weight, unit=instance.weight_unit),
        Column("Items", lambda row: len(row.order.items)),
        Column("Leg", lambda row: row.leg, unit=instance.distance_unit),
        Column("Note", lambda row: row.note, style=lambda r: "warning" if r.position else "error"),
    ]
    return suited(who + rest, instance) if figures else who
