"""The routes of a day that is being worked on, with the keys that change them by hand."""

from collections.abc import Callable, Sequence
from typing import ClassVar, Concatenate, ParamSpec

from textual.binding import BindingType

from engine.dispatch import adjust
from engine.dispatch.day import Day, Offer, Standing
from engine.model import Customer, listed
from store.days.drafts import Draft
from store.days.report import distance_text
from store.engine_process import Call
from store.text import counted
from tui.console.keys import bind, bindings
from tui.console.screens.today.draft_editor import DraftEditor, Remark
from tui.console.screens.today.route_rows import UNSERVED
from tui.console.screens.today.routes import RoutesView
from tui.console.widgets.dialogs import PickDialog

_P = ParamSpec("_P")
_STOP_KEYS = ("move", "pin", "earlier", "later", "edit")


class AdjustingView(RoutesView):
    HELP = f"""{RoutesView.HELP}
    Every change by hand is checked and priced at once, and u takes it back. A pinned stop stays on
    its vehicle when the day is replanned.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        *bindings("move", "pin", "earlier", "later"),
        bind("edit", "goods", meaning="Change the customer's weight and items for this day"),
        bind("vehicle_out", "out"),
    ]

    editor: DraftEditor

    def show(self, editor: DraftEditor) -> None:
        self.editor = editor
        if not editor.draft.stale or editor.draft.day is None:
            self.show_day(editor.draft.plan.standing, editor.draft.day)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        on_stop = self.screen.focused is self.stops
        if action in _STOP_KEYS:
            return on_stop and self.stop is not None
        if action == "vehicle_out":
            row = self.vehicles.current
            return not on_stop and row is not None and row.number != UNSERVED
        return super().check_action(action, parameters)

    def _change(
        self,
        said: str,
        change: Callable[Concatenate[Standing, Day, _P], Day],
        *args: _P.args,
        **kw: _P.kwargs,
    ) -> None:
        def step(draft: Draft, call: Call) -> Draft:
            return draft.with_day(call(change, draft.plan.standing, draft.current_day, *args, **kw))

        self.editor.adjust(step, priced(self.editor, said))

    def action_move(self) -> None:
        stop, offers = self.stop, list[Offer]()
        if stop is None:
            return

        def ask(draft: Draft, call: Call) -> Draft:
            offers[:] = call(adjust.offers, draft.plan.standing, draft.current_day, stop)
            return draft

        self.editor.when_ready(lambda: self._choose_vehicle(stop, offers), ask)

    def _choose_vehicle(self, stop: str, offers: Sequence[Offer]) -> None:
        day, instance = self.editor.draft.current_day, self.editor.instance
        if not offers:
            self.editor.say("Not possible. There is no other vehicle.", "error")
            return

        prices = {
            offer: distance_text(offer.added, instance, "+z")
            for offer in offers
            if offer.added is not None
        }
        cells = max(map(len, prices.values()), default=0)

        def text(offer: Offer) -> str:
            return f"{day.label(offer.vehicle):<9} {prices.get(offer, offer.refusal):>{cells}}"

        def chosen(vehicle: int | None) -> None:
            if vehicle is not None:
                self._change(f"Moved {stop} to {day.label(vehicle)}", adjust.move, stop, vehicle)

        options = [(text(offer), offer.vehicle) for offer in offers]
        self.app.push_screen(PickDialog(f"Move {stop} to", options), chosen)

    def action_earlier(self) -> None:
        if self.stop is not None:
            self._change(f"{self.stop} is served earlier", adjust.reorder, self.stop, -1)

    def action_later(self) -> None:
        if self.stop is not None:
            self._change(f"{self.stop} is served later", adjust.reorder, self.stop, 1)

    def action_pin(self) -> None:
        if (stop := self.stop) is None:
            return

        def step(draft: Draft, _: Call) -> Draft:
            day = draft.current_day
            return draft.with_day(day.with_pin(stop, stop not in day.pinned))

        def said(_: Day, day: Day) -> str:
            label = day.label(day.serving(stop).number)
            return f"Pinned {stop} to {label}." if stop in day.pinned else f"Unpinned {stop}."

        self.editor.adjust(step, said)

    def action_vehicle_out(self) -> None:
        row = self.vehicles.current
        if row is not None and self.day is not None:
            out = row.number not in self.day.fleet.out
            said = f"The vehicle of {row.label} is {'out for the day' if out else 'back'}"
            self._change(said, adjust.set_out, row.number, out)

    def action_edit(self) -> None:
        from tui.console.screens.today.order_dialogs import goods_dialog

        def edited(order: Customer | None) -> None:
            if order is not None:
                self.editor.add_orders([order], Remark(f"Changed the order of {order.label}."))

        if (row := self.stops.current) is not None:
            self.app.push_screen(goods_dialog(self.editor.instance, row.order), edited)


def priced(editor: DraftEditor, said: str) -> Callable[[Day, Day], str]:
    """Words for a change: what was done, what it costs, and what else came of it."""
    instance = editor.instance

    def words(before: Day, after: Day) -> str:
        parts = [distance_text(after.length - before.length, instance, "+z")]
        if vehicles := after.vehicles - before.vehicles:
            parts.append(
                f"{counted(abs(vehicles), 'vehicle')} {'more' if vehicles > 0 else 'fewer'}"
            )
        both = before.route_of.keys() & after.route_of.keys()
        moved = sum(before.route_of[s].number != after.route_of[s].number for s in both)
        if moved > 1:
            parts.append(f"{moved} stops on other vehicles")
        if lost := [stop for stop in after.why_unserved if stop in before.route_of]:
            parts.append(f"now UNSERVED: {listed(lost, 5)}")
        if won := [stop for stop in before.why_unserved if stop in after.route_of]:
            parts.append(f"now served: {listed(won, 5)}")
        return f"{said}: {', '.join(parts)}."

    return words
