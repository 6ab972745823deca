"""The dialogs that take orders: one customer's goods, a one-off stop, a pasted list, a file."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual.binding import BindingType
from textual.widget import Widget
from textual.widgets import Button, TextArea

from engine.errors import InputError, MilkrunError, worded
from engine.fields import CUSTOMER_FIELDS
from engine.geography.roads import with_orders
from engine.model import MAX_ITEMS_PER_CUSTOMER, Customer, Instance, Item
from store.days.drafts import Draft
from store.days.order_files import remember_corrections, with_remembered
from store.days.standing import StandingPlan
from store.formats.options import FileOptions
from store.formats.readers.day_orders import OrderList, parse_orders, read_orders
from store.formats.report import Answer, FileFaults
from store.instances.corrections import remember_positions
from store.instances.placing import placed
from store.project.file import Project
from store.roads import ServerDown, with_legs
from store.text import clean
from tui.console.keys import bind
from tui.console.screens.addresses import review_dialog
from tui.console.screens.instance.forms import (
    first_item_fields,
    item_fields,
    optional_items,
)
from tui.console.screens.instance.place_form import Chosen, PlaceForm
from tui.console.screens.instance.record_form import RecordForm
from tui.console.screens.instance.road_form import Asking, asking
from tui.console.screens.today.order_file_form import OrderFileForm, ask
from tui.console.setting_names import IN_A_PASTE
from tui.console.shell import Shell, shell
from tui.console.widgets.dialogs import Dialog
from tui.console.widgets.form import Choice, Entry, Field, FormDialog, Values
from tui.console.widgets.label import Paragraph

_ASKING = FileOptions(can_review=True)


def goods_dialog(instance: Instance, order: Customer) -> FormDialog[Customer]:
    """What a day's order may have of its own, with how many of each usual item and one more."""
    daily = [field for field in CUSTOMER_FIELDS if field.daily]
    record = RecordForm(daily, instance, order, usual=instance.by_id.get(order.customer))
    usual = instance.by_id.get(order.customer, order)
    today, usually = Counter(order.items), Counter(usual.items)
    kinds = {f"kind {index}": item for index, item in enumerate(usually | today)}

    def changed(_: Project, values: Values) -> Customer:
        counts = {i: values.whole(name, 0, MAX_ITEMS_PER_CUSTOMER) for name, i in kinds.items()}
        wanted = Counter(counts) + Counter(optional_items(instance, values))
        items = usual.items if wanted == usually else tuple(wanted.elements())
        return _checked(instance, replace(order, **record.read(values), items=items))

    items = [
        *(
            Entry(
                name, _size(instance, item), str(today[item]), f"How many; usually {usually[item]}."
            )
            for name, item in kinds.items()
        ),
        *_other_item_fields(instance),
    ]
    return FormDialog(
        "The order, for this day only",
        record.entries(*items),
        changed,
        ok="Take",
        intro=order.label,
    )


def _checked(instance: Instance, order: Customer) -> Customer:
    with_orders(instance, [order])  # refuses unknown vehicles, and a stop without distances
    return order


def _size(instance: Instance, item: Item) -> str:
    unit = instance.fleet.floor.unit if instance.fleet.floor else ""
    size = f"Items of {item.length} × {item.width} {unit}".rstrip()
    return size if item.rotate else f"{size}, fixed"


def _other_item_fields(instance: Instance) -> list[Field]:
    fields = item_fields(instance, ()) if instance.fleet.floor else []
    return [replace(field, label=field.label.replace("Item", "Other item")) for field in fields]


def one_off_dialog(instance: Instance, draft: Draft) -> FormDialog[Customer]:
    record = RecordForm([f for f in CUSTOMER_FIELDS if f.name != "probability"], instance)
    tables = [] if instance.roads else [*filter(None, (instance.matrix, instance.durations))]

    def stop(
        project: Project, values: Values, roads: Asking, chosen: Chosen
    ) -> tuple[Customer, list[str]]:
        id_ = values.text("id", required=True)
        if id_ in instance.nodes or any(order.id == id_ for order in draft.orders):
            raise InputError(f"Id: {id_} is taken. A one-off stop needs an id of its own.")
        if any(id_ not in table.rows for table in tables):
            raise InputError(
                f"Id: your table of distances or driving times lacks {id_}. Import the instance "
                "again with one that has it, or add the goods and a note to a neighbour's order."
            )
        order = Customer(**record.read(values), items=optional_items(instance, values))
        order = placed(project, instance, order, None, chosen)
        [order], warnings = with_legs(
            instance, [_checked(instance, order)], draft.orders, draft.hired, **roads
        )
        return order, warnings

    fields = record.entries(*first_item_fields(instance))
    if tables:  # before the rest is filled in for nothing
        fields[0] = replace(fields[0], hint="It must be in your table of distances or times.")
    return PlaceForm("A one-off stop, for this day only", instance.name, fields, stop, ok="Take")


def orders_file_dialog(
    plan: StandingPlan, path: Path, draft: Draft
) -> FormDialog[tuple[OrderList, bool]]:
    """Its result: the orders, and whether they replace those that are ticked."""
    instance, name = plan.standing.instance, plan.instance_name

    def read(
        project: Project, file: Path, options: FileOptions, values: Values, roads: Asking
    ) -> tuple[OrderList, bool]:
        remembered = with_remembered(project, name, "orders", options)
        orders = read_orders(file, instance, remembered, draft.date)
        ask(orders.questions)
        orders = orders_with_legs(orders, instance, draft, roads)
        remember_corrections(project, name, "orders", options, orders.layout)
        return orders, not draft.ordering or values.choice("replace")

    ticked = Choice("replace", "Ticked orders", (("are replaced", True), ("stay", False)), True)
    hint = "Ids, one a line, or a table with the day's goods, times and notes."
    return OrderFileForm(
        "Orders from a file", path, hint, [ticked] if draft.ordering else [], read, "Read"
    )


def orders_with_legs(
    orders: OrderList, instance: Instance, draft: Draft, roads: Asking
) -> OrderList:
    customers, warnings = with_legs(instance, orders.customers, draft.orders, draft.hired, **roads)
    return replace(orders, customers=tuple(customers), warnings=(*orders.warnings, *warnings))


def pasted_orders(
    app: Shell,
    project: Project,
    text: str,
    plan: StandingPlan,
    draft: Draft,
    estimate: bool = False,
    how: FileOptions = _ASKING,
) -> OrderList:
    instance = plan.standing.instance
    options = with_remembered(project, plan.instance_name, "orders", how)
    try:
        with asking(app, app.notify, estimate) as roads:
            orders = parse_orders(text, instance, options, draft.date)
            orders = orders_with_legs(orders, instance, draft, roads)
    except (InputError, ServerDown) as error:
        fault = type(error)(worded(error.message, IN_A_PASTE), error.title)
        if isinstance(error, FileFaults) and isinstance(fault, FileFaults):
            fault.questions = error.questions
        raise fault from None
    remember_positions(project, plan.instance_name, how.corrections)
    return orders


class PasteDialog(Dialog[OrderList]):
    """For terminals that paste as if typing, and for correcting a pasted list."""

    BINDINGS: ClassVar[list[BindingType]] = [bind("save", "take the orders")]
    DEFAULT_CSS = "PasteDialog TextArea { height: 10; background: $panel; }"

    def __init__(
        self,
        plan: StandingPlan,
        draft: Draft,
        text: str = "",
        fault: MilkrunError | None = None,
    ) -> None:
        super().__init__("Paste orders")
        self._plan, self._draft, self._fault = plan, draft, fault
        self._how = _ASKING
        rows = (line.split("\t") for line in text.splitlines())
        self._area = TextArea("\n".join("\t".join(map(clean, row)) for row in rows), compact=True)

    def on_mount(self) -> None:
        self._refused(self._fault)

    def _refused(self, fault: MilkrunError | None) -> None:
        self._fault = fault
        self.complain(fault.message if fault else "")
        if fault and (dialog := review_dialog(fault)):
            self.app.push_screen(dialog, self._reviewed)

    def _reviewed(self, answer: Answer | None) -> None:
        if answer is not None:
            self._how = self._how.answered(answer)
            self.call_later(self.action_save)

    def on_text_area_changed(self) -> None:
        self._how = replace(self._how, skip_unknown=False)  # that was said of other rows

    def body(self) -> Iterable[Widget]:
        yield Paragraph("Paste or type ids, or rows of a spreadsheet with their header.")
        yield self._area

    def buttons(self) -> Iterable[Button]:
        yield Button("Take", id="take")
        yield Button("Cancel", id="cancel")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "take":
            self.action_save()

    def action_save(self) -> None:
        text, estimate = self._area.text, isinstance(self._fault, ServerDown)
        run = shell(self).work if self._how.corrections else shell(self).read
        run(
            lambda project: pasted_orders(
                shell(self), project, text, self._plan, self._draft, estimate, self._how
            ),
            lambda orders: self.is_active and self.dismiss(orders),
            lambda error: self._refused(error) if self.is_active else None,
        )
