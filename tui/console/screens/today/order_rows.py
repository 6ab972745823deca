"""What the list of a day's customers and orders holds."""

from collections.abc import Callable

from engine.dispatch.day import Day, Standing
from engine.fields import Kind
from engine.model import Customer, Instance
from engine.model.orders import numbers_of
from store.days.orders import GOODS, own_fields
from store.text.orders import short_marks
from store.text.routes import window_text
from tui.console.screens.today.route_rows import suited
from tui.console.widgets.table import Column

_OWN = {Kind.TIME: "times", Kind.WINDOWS: "times", Kind.NAMES: "vehicles"}
_UNSERVED = "UNSERVED"


def order_columns(
    instance: Instance, standing: Standing, note: Callable[[Customer], str]
) -> list[Column[Customer]]:
    shifts = standing.shifts

    def home(customer: Customer) -> int | str | None:
        number = standing.home_of(customer)
        return number if number is None or shifts.alike else shifts.label(shifts.at(number).id)

    def window(customer: Customer) -> str | None:
        return (instance.timed and window_text(instance, customer)) or None

    def tone(customer: Customer) -> str:
        return "error" if note(customer) == _UNSERVED else "warning"

    columns: list[Column[Customer]] = [
        Column("Id", lambda c: c.id),
        Column(
            "Name",
            lambda c: c.name,
            flex=True,
            rare=not any(c.name for c in instance.customers),
        ),
        Column("Order", lambda c: ", ".join(numbers_of(c)) or None, rare=True, optional=3),
        Column("Address", lambda c: c.address or None, rare=True, optional=4),
        Column("Route" if shifts.alike else "Usually", home, right=shifts.alike),
        Column("Window", window, rare=True, whole=True, optional=1),
        Column("Weight", lambda c: c.weight, unit=instance.weight_unit),
        Column(
            "Volume",
            lambda c: c.volume or None,
            unit=instance.volume_unit,
            rare=True,
            optional=3,
        ),
        Column("Items", lambda c: len(c.items), optional=2),
        Column("Note", note, style=tone),
    ]
    return suited(columns, instance)


def order_note(order: Customer, instance: Instance, day: Day | None) -> str:
    """What sets it apart from its customer's usual order."""
    if day is not None and order.id in day.why_unserved:
        return "left out" if order.optional else _UNSERVED
    if marks := short_marks(order):
        return ", ".join(marks)
    if (usual := instance.by_id.get(order.customer)) is None:
        return "one-off stop"
    if len(own := own_fields(order, usual)) > 1 and set(own) <= set(GOODS):
        return "goods changed"
    words = {_OWN.get(field.kind, field.label) for field in own}
    return "changed" if len(words) > 1 else "".join(f"{word} changed" for word in words)
