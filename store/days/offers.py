"""The weekdays and vehicles on which a customer would cost least."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.model import Instance
from engine.model.weekdays import Weekdays, weekdays_text
from engine.standing.week.made_up import MadeUpDays
from engine.standing.week.offers import VehicleOffer, vehicle_offers
from store.days.recorded import recorded_days
from store.days.standing import required_standing_plan, standing_plans, standing_week
from store.engine_process import Call
from store.project.file import Project
from store.text.tabular import Column, Table

DAYS = 20  # made-up ones, for each standing plan
_VEHICLES = 2  # that are offered for each


@dataclass(frozen=True, slots=True)
class Offer:
    weekdays: Weekdays
    on: VehicleOffer


def offers(project: Project, instance: str, customer: str, call: Call) -> list[Offer]:
    """The best first. One who is in the standing plans is priced as if they were new."""
    latest = required_standing_plan(project, instance).standing.instance
    if customer not in latest.by_id:
        raise InputError(f"{instance} has no customer {customer}. Add the customer first.")
    history, week = recorded_days(project, instance, latest), standing_week(project, instance)
    found: list[Offer] = []
    for plan in standing_plans(project, instance):
        weekdays = tuple(day for day, adoption in week.items() if adoption.id == plan.adoption.id)
        chances = {id_: plan.probabilities.get(id_, 0.0) for id_ in latest.by_id}
        made_up = MadeUpDays(latest, chances, plan.standing.rules, history, weekdays)
        days = made_up.days(DAYS, "offers")
        own = call(vehicle_offers, plan.standing, latest.by_id[customer], days)
        found += (Offer(weekdays, each) for each in own[:_VEHICLES])
    return sorted(found, key=lambda offer: offer.on.rank)


def offers_table(found: Sequence[Offer], instance: Instance) -> Table:
    unit = "" if instance.has_costs else instance.distance_unit
    columns = (
        Column("weekdays", "Weekdays"),
        Column("vehicle", "Vehicle"),
        Column("added_cost", "Adds", ",.1f", unit),
        Column("fits_share", "Has room", ".0%"),
    )
    rows = [(weekdays_text(o.weekdays), o.on.vehicle, o.on.cost, o.on.fits) for o in found]
    return Table(columns, rows)
