"""The dialogs about a day's vehicles: where a stop or a route can go, a late start, a hire."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from textual.widget import Widget
from textual.widgets import OptionList

from engine.dispatch.day import Day, Offer
from engine.errors import InputError
from engine.model import Instance, VehicleType
from store.days.commits import vehicle_and_driver
from store.days.hiring import HIRED_FIELDS, hired_like
from store.days.progress import has_time_of_day
from store.days.report import cost_text, has_costs
from store.formats.values.times import parse_time, time_text
from store.project.file import Project
from store.roads import with_own_roads
from store.text import clock, fit, width
from tui.console.screens.instance.record_form import RecordForm
from tui.console.screens.instance.road_form import Asking, RoadForm
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.form import Entry, FormDialog, Values
from tui.console.widgets.label import Paragraph

_WIDEST_LABEL = 28


def offer_label(day: Day, offer: Offer) -> str:
    trips = len(day.trips_of(offer.shift))
    if offer.trip == 0 and trips:
        return f"{day.label(offer.shift)}, new trip"
    return day.label(offer.shift) + (f", trip {offer.trip}" if offer.trip and trips > 1 else "")


class OfferDialog(PickDialog[Offer]):
    """A refusal can be longer than its line, so the highlighted one is also shown whole."""

    DEFAULT_CSS = """
    OfferDialog Options { max-height: 50vh; }
    OfferDialog #refusal { min-height: 2; margin-top: 1; }
    """

    def __init__(self, title: str, offers: Sequence[Offer], day: Day, instance: Instance) -> None:
        costs = has_costs(day) or instance.has_costs
        prices = {
            offer: cost_text(offer.added, offer.cost if costs else None, instance, "+z")
            for offer in offers
            if offer.added is not None
        }
        cells = max(width(offer_label(day, offer)) for offer in offers)
        labels = [
            f"{fit(offer_label(day, o), cells)}  {day.shifts[o.shift].driver}" for o in offers
        ]
        left = min(max(width(label.rstrip()) for label in labels), _WIDEST_LABEL)
        right = max(map(len, prices.values()), default=0)
        said = {offer: price.rjust(right) for offer, price in prices.items()}
        options = [
            (f"{fit(label.rstrip(), left)}  {said.get(offer, offer.refusal)}", offer)
            for label, offer in zip(labels, offers, strict=True)
        ]
        super().__init__(title, options)
        self._offers, self._refusal = offers, Paragraph(id="refusal", classes="warning")
        self._refusal.display = len(prices) < len(offers)

    def body(self) -> Iterable[Widget]:
        yield from (*super().body(), self._refusal)

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        self._refusal.set(self._offers[int(event.option_id or 0)].refusal)


def late_start_dialog(day: Day, shift: str) -> FormDialog[tuple[float | None]]:
    """Its result holds the earliest departure, or None for no late start."""

    def read(_: Project, values: Values) -> tuple[float | None]:
        text = values.text("time")
        return (parse_time(text, values.labels["time"]) if text else None,)

    late, trips = day.shifts[shift].earliest, day.trips_of(shift)
    times = trips[0].schedule if has_time_of_day(day, shift) else None
    intro = f"It is to leave at {clock(times.departure)} now." if times else ""
    hint = "Such as 09:30. Leave it empty if the vehicle is not late after all."
    field = Entry("time", "Not before", "" if late is None else time_text(late), hint)
    title = f"A late start for {vehicle_and_driver(day, shift)}"
    return FormDialog(title, [field], read, ok="Take", intro=intro)


def hire_dialog(instance: Instance, day: Day, like: VehicleType) -> FormDialog[VehicleType]:
    offered = hired_like(like, day.shifts)
    record = RecordForm(HIRED_FIELDS, instance, offered)

    def read(_: Project, values: Values, roads: Asking) -> tuple[VehicleType, list[str]]:
        name = values.text("name", required=True)
        taken = name in instance.fleet.by_name or day.shifts.get(name)
        if taken:
            raise InputError(f"{values.labels['name']}: {name} is taken.")
        hired = replace(offered, **record.read(values))
        return with_own_roads(instance, hired, like, day.orders, roads["should_stop"])

    intro = like.name and f"It may serve the same customers as {like.name}."
    return RoadForm(
        "A hired vehicle, for this day only", record.entries(), read, ok="Hire", intro=intro
    )
