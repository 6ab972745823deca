"""The page of one customer's items."""

from dataclasses import replace
from itertools import groupby
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import BindingType

from engine.model import Customer, Instance, Item
from store.instances.editing import put_customer
from store.text import amount, counted
from tui.console.keys import bind
from tui.console.screens.instance.forms import item_form
from tui.console.screens.instance.shown import Shown, VersionPane
from tui.console.widgets.label import Paragraph
from tui.console.widgets.table import Column, Table
from tui.text import dotted, percent


class _Alike(NamedTuple):
    """Equal items that follow each other in a customer's list."""

    item: Item
    start: int
    quantity: int

    @property
    def stop(self) -> int:
        return self.start + self.quantity


def _grouped(customer: Customer) -> list[_Alike]:
    groups: list[_Alike] = []
    for item, equal in groupby(customer.items):
        groups.append(_Alike(item, groups[-1].stop if groups else 0, len(list(equal))))
    return groups


def items_in_words(instance: Instance, customer: Customer) -> str:
    unit = instance.fleet.floor.unit if instance.fleet.floor else ""
    sizes = (
        f"{quantity} of {item.length} × {item.width} {unit}".rstrip()
        for item, _, quantity in _grouped(customer)
    )
    return f"Items: {', '.join(sizes) or 'none'}"


class CustomerPane(VersionPane):
    HELP = """
    The items of this customer's usual order: pallets, cages or crates that stand on the floor and
    are not stacked. Every edit is saved at once as a new version of the instance.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("new", meaning="Add items"),
        bind("edit", meaning="Edit these items"),
        bind("remove", meaning="Remove these items"),
    ]

    def __init__(self, name: str, version: int | None, customer_id: str) -> None:
        super().__init__(name, version)
        self._customer_id = customer_id
        self.table: Table[_Alike] = Table(key=lambda row: row.start, name=f"{customer_id}-items")

    def compose(self) -> ComposeResult:
        yield Paragraph(id="title", classes="title")
        yield Paragraph(id="warning", classes="warning")
        yield self.table

    @property
    def _customer(self) -> Customer:
        return self.seen.instance.by_id[self._customer_id]

    def show(self, data: Shown) -> None:
        self.shown, instance = data, data.instance
        if self._customer_id not in instance.by_id:
            self.set_empty(f"{self._customer_id} is not in {data.info.label}", "Esc goes back.")
            return
        self.set_empty(None)
        customer, floor = self._customer, instance.fleet.floor
        use = instance.floor_use([customer.id])
        goods = [f"{d.name} {amount(d.amount(customer), d.unit)}" for d in instance.dimensions]
        which = "the largest" if len(instance.fleet.types) > 1 else "a"
        area = "" if use is None else f"{percent(use)} of {which} floor"
        self.query_one("#title", Paragraph).set(
            dotted(data.info.label, customer.label, *goods, area)
        )
        self.query_one("#warning", Paragraph).say(data.impossible.get(customer.id, ""))
        unit = floor.unit if floor else ""
        self.table.empty = (
            "No items. Press n to add some."
            if floor
            else "Items need a floor: go back, and press f to give the fleet one."
        )
        self.table.set_columns(
            [
                Column("Quantity", lambda row: row.quantity),
                Column("Length", lambda row: row.item.length, unit=unit),
                Column("Width", lambda row: row.item.width, unit=unit),
                Column("May be turned", lambda row: row.item.rotate),
            ]
        )
        self.table.set_rows(_grouped(customer))

    def action_new(self) -> None:
        end = len(self._customer.items)
        self.app.push_screen(item_form(self.seen.instance, self._customer, end, end))

    def action_edit(self) -> None:
        if (row := self.table.current) is not None:
            self.app.push_screen(item_form(self.seen.instance, self._customer, row.start, row.stop))

    def action_remove(self) -> None:
        if (row := self.table.current) is None:
            return
        seen, old = self.seen.instance, self._customer
        customer = replace(old, items=old.items[: row.start] + old.items[row.stop :])
        self.shell.confirm(
            f"Remove {counted(row.quantity, 'item')} of {row.item.length} × {row.item.width}?",
            "The order's weight stays as it is.",
            lambda: self.work(lambda project: put_customer(project, seen, old.id, customer)),
            yes="Remove",
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        shown = self.shown
        if shown is None or not shown.editable or self._customer_id not in shown.instance.by_id:
            return False
        if action == "new":
            return shown.instance.fleet.floor is not None
        return self.table.current is not None
