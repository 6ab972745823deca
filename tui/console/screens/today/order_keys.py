"""What a key does to the highlighted order, in the list of customers and on the routes alike."""

from functools import partial

from textual.app import App

from engine.model import Customer
from engine.model.orders import is_additional, orders_in
from engine.model.visits import with_order_changed
from store.days.order_changes import must_text, toggle_must
from store.text import amount
from store.text.orders import order_facts
from tui.console.screens.today.draft_editor import DraftEditor, Remark
from tui.console.widgets.dialogs import PickDialog
from tui.text import dotted


def mark_must(editor: DraftEditor, stop: str) -> None:
    editor.adjust(toggle_must(stop), partial(must_text, stop))


def edit_order(app: App[object], editor: DraftEditor, visit: Customer, said: str) -> None:
    """Of a visit with several orders, it asks which."""
    from tui.console.screens.today.order_dialogs import goods_dialog

    def edit(old: Customer | None) -> None:
        def edited(new: Customer | None) -> None:
            if old is not None and new is not None:
                remark = Remark(f"{said} the order of {visit.label}.")
                editor.set_orders(lambda draft: with_order_changed(draft.orders, old, new), remark)

        if old is not None:
            app.push_screen(goods_dialog(editor.instance, old), edited)

    if len(orders := orders_in(visit)) == 1:
        edit(orders[0])
        return
    unit = editor.instance.weight_unit
    options = [
        (
            dotted(
                *order_facts(each) or ["A further order" if is_additional(each) else "The order"],
                amount(each.weight, unit),
            ),
            each,
        )
        for each in orders
    ]
    app.push_screen(PickDialog(f"Which order of {visit.label}", options), edit)
