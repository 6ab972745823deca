"""The menu's actions about one order, and about the orders that earlier days left."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from engine.model import Customer
from store.days.left_over import LeftOver, drop_left_over
from store.days.order_changes import MOST_OFFERED, divide, divided_text, is_too_large
from store.project.file import Project
from store.text import counted
from tui.console.screens.today.draft_editor import Remark
from tui.console.screens.today.situation import Action, Situation
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.form import Entry, FormDialog, Values
from tui.text import dotted


def order_actions(here: Situation) -> Iterator[Action]:
    draft, day, order = here.editor.draft, here.day, here.order
    if order is not None and day is not None and order.id in day.by_id:
        further = partial(_ask_further, here, day.by_id[order.id])
        yield Action("Add a further order for this customer…", further)
    if day is None or draft.stale:
        return
    highlighted = [order.id] if order is not None else []
    for stop in dict.fromkeys([*highlighted, *day.missed[:MOST_OFFERED]]):
        if is_too_large(draft, stop):
            label = f"Divide {day.by_id[stop].label} among several vehicles"
            run = partial(here.editor.adjust, divide(stop), partial(divided_text, stop))
            yield Action(label, run, advised=True)


def _ask_further(here: Situation, visit: Customer) -> None:
    from tui.console.screens.today.order_dialogs import goods_dialog

    def entered(order: Customer | None) -> None:
        if order is not None:
            here.editor.add_orders([order], Remark(f"Took a further order of {order.label}."))

    blank = here.editor.draft.further_order(visit)
    here.app.push_screen(goods_dialog(here.editor.instance, blank), entered)


def carry_over_actions(here: Situation) -> Iterator[Action]:
    if not (offered := here.editor.on_offer):
        return
    what = offered[0].label if len(offered) == 1 else f"the {len(offered)} orders that are left"
    yield Action(
        f"Carry over {what}", partial(_carry, here, offered), advised=not here.editor.committed
    )
    if len(offered) == 1:
        [only] = offered
        yield Action(f"Give up {only.label}…", partial(_ask_reason, here, only))
        return
    yield Action(
        "Carry over one of them…", partial(_pick, here, "Carry over", lambda e: _carry(here, [e]))
    )
    yield Action(
        "Give up one of them…", partial(_pick, here, "Give up", partial(_ask_reason, here))
    )


def _pick(here: Situation, title: str, then: Callable[[LeftOver], None]) -> None:
    options = [
        (dotted(each.label, each.order.name, f"{each.date:%a} {each.date}", each.why), each)
        for each in here.editor.on_offer
    ]
    here.app.push_screen(PickDialog(title, options), lambda each: then(each) if each else None)


def _carry(here: Situation, left: Sequence[LeftOver]) -> None:
    what = left[0].label if len(left) == 1 else counted(len(left), "order")
    said = Remark(f"Carried over {what}, with a higher priority.")
    here.editor.add_orders([each.order for each in left], said)


def _ask_reason(here: Situation, left: LeftOver) -> None:
    instance = here.editor.latest.instance_name

    def drop(project: Project, values: Values) -> bool:
        drop_left_over(project, instance, [left], values.text("reason", required=True))
        return True

    def dropped(done: bool | None) -> None:
        if done:
            here.editor.say(f"Gave up {left.label}. It is not offered again.")

    field = Entry("reason", "Reason", hint="It goes into the audit history at once.")
    intro = f"{left.date:%a} {left.date}: {left.why}."
    dialog = FormDialog(f"Give up {left.label}", [field], drop, ok="Give it up", intro=intro)
    here.app.push_screen(dialog, dropped)
