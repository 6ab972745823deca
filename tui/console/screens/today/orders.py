"""Taking a day's orders."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.widget import Widget
from textual.widgets import Input

from engine.errors import MilkrunError, joined, worded
from engine.model import Customer, Instance
from store.days.drafts import Draft
from store.days.history import PastDay, past_days, usual_orders
from store.days.report import date_text
from store.text import counted
from tui.console.keys import bind, bindings
from tui.console.screens.today.draft_editor import DraftEditor, Remark
from tui.console.screens.today.order_keys import edit_order, mark_must
from tui.console.screens.today.order_rows import order_columns, order_note
from tui.console.screens.today.route_rows import details
from tui.console.screens.today.side_panel import SidePanel
from tui.console.screens.today.ticking import TickLine, TickList, is_vague, matching
from tui.console.setting_names import IN_A_FORM
from tui.console.shell import shell
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.label import Line
from tui.console.widgets.table import Table
from tui.text import dotted

if TYPE_CHECKING:
    from store.formats.readers.day_orders import OrderList

_IDLE_HINT = "Press / and type an id or a name; Enter ticks it"
_TYPING_HINT = "Type an id or a name, then Enter. Enter alone shows the routes"
_EARLIER_DAYS = 400
_NAME_CELLS = 16  # longer names may be cut in the list, and then two can look alike


class OrdersView(Widget):
    HELP = """
    Tick who ordered. Press / and type an id, or part of a name, address or phone number: Enter
    ticks the highlighted customer and waits for the next. Several ids on one line work too, and so
    does pasting a list.
    Enter on the empty line goes on to the routes.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, so that what is typed next is not taken for commands.
        replace(bind("filter", "type", meaning="Type ids or names to tick"), priority=True),
        bind("open", "tick", "enter", meaning="Tick the highlighted customer"),
        bind("back", "stop typing", "stop_typing", meaning="Go back to the list"),
        bind("mark", "tick", meaning="Tick or untick the customer"),
        bind("view", "routes", "finish", meaning="Show the routes"),
        bind("import_file", "file", meaning="Read the orders from a file"),
        bind("like", "earlier"),
        bind("edit", "order", meaning="Change the customer's goods, times or notes for this day"),
        *bindings("one_off", "paste", hidden=["must"]),
        bind("mark_all", "tick all", meaning="Tick or untick all who are listed"),
        bind("fields", "ticked only", meaning="List only the ticked customers, or all again"),
    ]
    DEFAULT_CSS = """
    OrdersView { height: 1fr; layout: horizontal; }
    OrdersView TickLine { background: $panel; }
    """

    editor: DraftEditor

    def __init__(self, finished: Callable[[], object]) -> None:
        super().__init__()
        self._finished = finished
        self._line = TickLine(self.action_enter, self._step, self._take_paste)
        self._line.placeholder = _IDLE_HINT
        self.table = TickList(key=lambda c: c.id, name="orders", marks=True)
        self.table.is_ticked = lambda customer: customer.id in self._ordered
        self.table.toggled = self._toggle
        self._side_panel, self._name_in_full = SidePanel(), Line(classes="muted")
        self._ordered: dict[str, Customer] = {}
        self._plans: object = None
        self._shown: object = None
        self._text = ""
        self._vague = False  # the text is a piece of several ids, and none of them is chosen yet
        self._ticked_only = False

    def compose(self) -> ComposeResult:
        yield Vertical(self._line, self.table, self._name_in_full)
        yield self._side_panel

    @property
    def instance(self) -> Instance:
        return self.editor.instance

    def show(self, editor: DraftEditor) -> None:
        self.editor = editor
        self._side_panel.show(draft := editor.draft)
        unserved = set(draft.day.why_unserved if draft.day else ())
        shown = (draft.orders, unserved, draft.plan.key, editor.latest.key)
        if shown == self._shown:
            return  # or the list would go down the line again whenever the routes arrive
        self._shown = shown
        self._ordered = {order.id: order for order in editor.draft.orders}
        if self._plans != (plans := (draft.plan.key, editor.latest.key)):
            self._plans = plans
            self._name_in_full.display = any(
                len(c.name) > _NAME_CELLS or details(c) for c in self.instance.customers
            )
            self.table.set_columns(order_columns(self.instance, draft.plan.standing, self._note))
        self._list()

    @property
    def _everybody(self) -> dict[str, Customer]:
        """A customer's visits stand in its place."""
        own: dict[str, list[Customer]] = {id_: [] for id_ in self.instance.by_id}
        for order in self._ordered.values():
            own.setdefault(order.customer, []).append(order)
        return {
            o.id: o for id_, visits in own.items() for o in visits or [self.instance.by_id[id_]]
        }

    def _list(self) -> list[Customer]:
        """Returns those who are listed, the best match first."""
        # What is typed is looked for among all, or the id of an unticked one would tick another.
        ticked_only = self._ticked_only and not self._text
        customers = self._ordered if ticked_only else self._everybody
        found = matching(list(customers.values()), self._text)
        self.table.empty = "Nobody is ticked. F lists all." if ticked_only else "Nobody matches."
        self.table.list_rows(found)
        if not found:
            self._name_in_full.set("")
        return found

    def _note(self, customer: Customer) -> str:
        ticked = customer.id in self._ordered
        return order_note(customer, self.instance, self.editor.draft.day) if ticked else ""

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        if event.table is self.table:
            self._name_in_full.set(dotted(event.row.label, details(event.row)))

    # Typing

    def action_filter(self) -> None:
        self.screen.set_focus(self._line)

    def action_stop_typing(self) -> None:
        self.screen.set_focus(self.table)
        self._clear_line()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        typing = self.screen.focused is self._line
        if action == "enter":
            return typing
        if action == "must":
            return (row := self.table.current) is not None and row.id in self._ordered
        if action == "stop_typing":
            return typing or bool(self._text)
        return not (typing and action == "filter")

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        self._line.placeholder = _TYPING_HINT if event.widget is self._line else _IDLE_HINT

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._narrow()

    def _narrow(self) -> None:
        if self._text != self._line.value:
            self._text = self._line.value
            found = self._list()
            self._vague = is_vague(found, self._text)
            if self._text and found:
                self.table.move_to(found[0].id)  # which is not the first row of a sorted table

    def _clear_line(self) -> None:
        self._line.value = ""
        self._narrow()

    def _step(self, rows: int) -> None:
        self._narrow()
        self._vague = False
        self.table.action_step(rows)

    def action_enter(self) -> None:
        self._narrow()
        text = self._text
        customer, words = self.table.current, text.replace(",", " ").split()
        everybody = self._everybody
        if not words:
            self.action_stop_typing()
            self._finished()
        elif text.strip() not in everybody and all(word in everybody for word in words):
            self._tick([everybody[word] for word in words])
        elif customer is None:
            self._take_text(text, self._mistyped)  # for its error, which suggests near matches
        elif self._vague:
            self._vague = False
            self._line.select_all()
            self._refuse(f"No customer has the id {words[0]}. Enter again ticks {customer.id}.")
            return
        else:
            self._tick([customer])
        self._clear_line()

    def _mistyped(self, text: str, fault: MilkrunError) -> None:
        self._refuse(fault.message)
        if len(text.split()) > 1:  # to be corrected, since the other ids may be right
            self._line.value = text
            self._line.action_end()

    def _refuse(self, text: str) -> None:
        self.app.bell()  # whoever types ids from a list is not looking at the screen
        self.editor.say(text, "error")

    # Ticking

    def _tick(self, customers: Sequence[Customer]) -> None:
        said = customers[0].label if len(customers) == 1 else counted(len(customers), "customer")
        # Whoever has only what is carried over may order for this day as well.
        usual, ordering = self.instance.by_id, self.editor.draft.ordering
        ids = dict.fromkeys(each.customer for each in customers if each.customer not in ordering)
        if new := [usual[id_] for id_ in ids if id_ in usual]:
            self.editor.add_orders(new, Remark(f"Ticked {said}."))
        else:
            self.editor.say(f"Already ticked: {said}.", "warning")

    def _toggle(self, customer: Customer) -> None:
        if customer.id not in self._ordered:
            self._tick([customer])
        else:
            self._untick(self.editor.draft.with_its_parts(customer.id), customer.label)

    def _untick(self, ids: set[str], said: str) -> None:
        self.editor.set_orders(
            lambda draft: (order for order in draft.orders if order.id not in ids),
            Remark(f"Unticked {said}."),
        )

    def action_mark(self) -> None:
        self.table.action_mark()

    def action_finish(self) -> None:
        self._finished()

    def action_mark_all(self) -> None:
        if not (rows := self.table.rows):
            return
        if all(row.id in self._ordered for row in rows):
            self._untick({row.id for row in rows}, counted(len(rows), "customer"))
        else:
            self._tick([row for row in rows if row.id not in self._ordered])

    def action_fields(self) -> None:
        self._ticked_only = not self._ticked_only
        self._list()
        self.editor.say(
            "Only the ticked are listed; F lists all." if self._ticked_only else "All are listed."
        )

    # Many at once

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        self._take_paste(event.text)

    def action_paste(self, text: str = "", fault: MilkrunError | None = None) -> None:
        from tui.console.screens.today.order_dialogs import PasteDialog

        dialog = PasteDialog(self.editor.latest, self.editor.draft, text, fault)
        self.app.push_screen(dialog, self._add_list)

    def _take_paste(self, text: str) -> None:
        self._take_text(text, self._correct)

    def _take_text(self, text: str, refused: Callable[[str, MilkrunError], None]) -> None:
        from tui.console.screens.today.order_dialogs import pasted_orders

        plan, draft = self.editor.latest, self.editor.draft
        shell(self).read(
            lambda project: pasted_orders(shell(self), project, text, plan, draft),
            self._add_list,
            lambda error: refused(text, error),
        )

    def _correct(self, text: str, fault: MilkrunError) -> None:
        if len(text.split()) == 1:
            self._refuse(fault.message)
        else:
            self.action_paste(text, fault)

    def _add_list(self, orders: "OrderList | None") -> None:
        if orders is not None:
            new = self.editor.draft.following(self.editor.latest).news_in(orders.customers)
            self.editor.add_orders(
                new, _remark(f"Added {counted(len(new), 'order')}.", orders.warnings)
            )

    def action_import_file(self) -> None:
        from tui.console.screens.today.order_dialogs import orders_file_dialog
        from tui.console.widgets.file_picker import FileDialog

        def loaded(result: "tuple[OrderList, bool] | None") -> None:
            if result is not None and result[1]:
                self._replace(result[0].customers, "the file", result[0].warnings)
            elif result is not None:
                self._add_list(result[0])

        def chosen(path: Path | None) -> None:
            if path is not None:
                dialog = orders_file_dialog(self.editor.latest, path, self.editor.draft)
                self.app.push_screen(dialog, loaded)

        self.app.push_screen(FileDialog("Orders from a file"), chosen)

    def _replace(self, orders: Sequence[Customer], source: str, warnings: Sequence[str]) -> None:
        said = f"Took {counted(len(orders), 'order')} from {source}."

        def replaced(draft: Draft) -> Sequence[Customer]:
            return draft.with_only_carried().taking(orders).orders

        self.editor.set_orders(replaced, _remark(said, warnings))

    def action_like(self) -> None:
        name = self.editor.latest.instance_name
        shell(self).read(lambda project: past_days(project, name), self._choose_day)

    def _choose_day(self, recorded: Sequence[PastDay]) -> None:
        date = self.editor.draft.date
        days = [day for day in recorded if day.date != date][:_EARLIER_DAYS]
        if not days:
            self.editor.say("No other day is recorded yet.", "warning")
            return
        options = [(f"{date_text(d.date)} · {counted(len(d.ordered), 'order')}", d) for d in days]
        alike = (
            i for i, d in enumerate(days) if d.date < date and d.date.weekday() == date.weekday()
        )
        dialog = PickDialog("Start from the customers of", options, next(alike, 0))
        self.app.push_screen(dialog, self.start_from)

    def start_from(self, day: PastDay | None) -> None:
        if day is not None:
            orders, warnings = usual_orders(day, self.instance)
            self._replace(orders, f"{day.date}, with their usual goods", warnings)

    # One order

    def on_table_selected(self, event: Table.Selected) -> None:
        event.stop()
        self.action_edit()

    def action_edit(self) -> None:
        from tui.console.screens.today.order_dialogs import goods_dialog

        if (customer := self.table.current) is None:
            return
        if customer.id in self._ordered:
            edit_order(self.app, self.editor, customer, "Took")
        else:
            self.app.push_screen(goods_dialog(self.instance, customer), self._add_order)

    def action_must(self) -> None:
        if (customer := self.table.current) is not None:
            mark_must(self.editor, customer.id)

    def action_one_off(self) -> None:
        from tui.console.screens.today.order_dialogs import one_off_dialog

        self.app.push_screen(one_off_dialog(self.instance, self.editor.draft), self._add_order)

    def _add_order(self, order: Customer | None) -> None:
        if order is not None:
            self.editor.add_orders([order], Remark(f"Took the order of {order.label}."))
            self.table.move_to(order.id)


def _remark(text: str, warnings: Sequence[str]) -> Remark:
    said = worded(joined(text, *warnings, between=" "), IN_A_FORM)
    return Remark(said, "warning" if warnings else "")
