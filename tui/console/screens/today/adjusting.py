"""The routes of a day that is being worked on, with the keys that change them by hand."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

from textual.binding import BindingType
from textual.message import Message

from engine.dispatch.blocking import blocked_on
from engine.dispatch.day import Day, Offer
from engine.model import Instance, VehicleType, listed
from store.days import changes
from store.days.drafts import Draft
from store.days.report import cost_text, has_costs
from store.engine_process import Call
from store.text import amount, clock, counted
from tui.console.keys import bind, bindings
from tui.console.screens.today.draft_editor import DraftEditor, Wording
from tui.console.screens.today.order_keys import edit_order, mark_must
from tui.console.screens.today.route_rows import UNSERVED
from tui.console.screens.today.routes import RoutesView
from tui.console.widgets.dialogs import PickDialog
from tui.text import dotted

_STOP_KEYS = ("move", "pin", "earlier", "later", "edit", "must")
_MOST_NAMED = 3
_VEHICLE_KEYS = ("vehicle_out", "swap", "start_late", "hire")


class AdjustingView(RoutesView):
    HELP = f"""{RoutesView.HELP}
    Every change by hand is checked and priced at once, and u takes it back. A pinned stop stays on
    its vehicle under Steady and Replan.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        *bindings("move", "pin", "earlier", "later", hidden=["must"]),
        bind("edit", "order", meaning="Change the customer's order for this day"),
        bind("vehicle_out", "out", meaning="Take the vehicle out, bring it back, or end its hire"),
        bind("move", "swap", "swap", meaning="Give the route to another vehicle, in exchange"),
        bind("edit", "late", "start_late", meaning="Enter a late start for the vehicle"),
        bind("new", "hire", "hire", meaning="Add a hired vehicle for the day"),
    ]

    editor: DraftEditor

    @dataclass
    class BrokeDown(Message):
        shift: str

    @property
    def leading_keys(self) -> tuple[str, ...]:
        """Outcomes displace no other key for a depot without a clock that records none."""
        state = self.day.under_way if self.day else None
        records = self.outcomes or (state is not None and state.now is not None)
        return ("commit", "delivered", "failed", "export") if records else ("commit", "export")

    def show(self, editor: DraftEditor) -> None:
        self.editor = editor
        if not editor.draft.stale or editor.draft.day is None:
            runs = editor.progress.runs
            day = editor.present if runs else editor.draft.day
            self.show_day(editor.draft.plan.standing, day, editor.outcomes, runs)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        on_stop = self.screen.focused is self.stops
        if action in _STOP_KEYS:
            if self.day is not None and self.stop in self.day.reached:
                return False
            return on_stop and self.stop is not None
        if action in _VEHICLE_KEYS:
            day, row = self.day, self.vehicles.current
            if day is None or row is None:
                return False
            if on_stop and (action != "hire" or row.shift != UNSERVED):
                return False
            if action == "hire":
                return day.shifts.size is not None or not day.shifts.alike
            if action in ("swap", "start_late") and day.trips_left(row.shift):
                return False
            if action == "swap" and day.shifts.alike and not (day.shifts.hired or day.shifts.late):
                return False
            return row.shift != UNSERVED and (action != "start_late" or self.editor.instance.timed)
        return super().check_action(action, parameters)

    def _change(self, said: str, change: changes.Change) -> None:
        self.editor.adjust(change, priced(self.editor, said))

    def action_move(self) -> None:
        if (stop := self.stop) is None:
            return

        def take(offer: Offer, label: str) -> None:
            said = f"Moved {stop} to {label}"
            self._change(said, changes.move(stop, offer.shift, trip=offer.trip))

        self._offer(f"Move {stop} to", changes.offers(stop), take)

    def action_swap(self) -> None:
        if (row := self.vehicles.current) is None or self.day is None:
            return
        name = self.day.label(row.shift)

        def take(offer: Offer, label: str) -> None:
            self._change(f"{name} and {label} are swapped", changes.swap(row.shift, offer.shift))

        self._offer(f"Swap {name} with", changes.swap_offers(row.shift), take)

    def _offer(
        self,
        title: str,
        ask: changes.Question[list[Offer]],
        take: Callable[[Offer, str], None],
    ) -> None:
        offers: list[Offer] = []

        def step(draft: Draft, call: Call) -> Draft:
            offers[:] = ask(draft, call)
            return draft

        def show() -> None:
            from tui.console.screens.today.vehicle_dialogs import OfferDialog, offer_label

            day = self.editor.draft.current_day
            if not offers:
                self.editor.say("Not possible. There is no other vehicle.", "error")
                return
            dialog = OfferDialog(title, offers, day, self.editor.instance)
            self.app.push_screen(dialog, lambda o: take(o, offer_label(day, o)) if o else None)

        self.editor.when_ready(show, step)

    def action_earlier(self) -> None:
        if self.stop is not None:
            self._change(f"{self.stop} is served earlier", changes.reorder(self.stop, -1))

    def action_later(self) -> None:
        if self.stop is not None:
            self._change(f"{self.stop} is served later", changes.reorder(self.stop, 1))

    def action_pin(self) -> None:
        if (stop := self.stop) is None:
            return

        def said(_: Day, day: Day) -> str:
            label = day.label(day.serving(stop).shift)
            return f"Pinned {stop} to {label}." if stop in day.pinned else f"Unpinned {stop}."

        self.editor.adjust(changes.toggle_pin(stop), said)

    def action_vehicle_out(self) -> None:
        if (row := self.vehicles.current) is None or (day := self.day) is None:
            return
        name, out = day.label(row.shift), not day.shifts[row.shift].out
        if out and self.runs and day.under_way and not day.under_way.of(row.shift).back:
            self.post_message(self.BrokeDown(row.shift))
        elif out and day.shifts[row.shift].hired and not day.trips_left(row.shift):
            self._change(f"{name} is not hired after all", changes.dismiss(row.shift))
        else:
            said = f"The vehicle of {name}" if name.startswith("Route ") else name
            said += " is out for the day" if out else " is back"
            self._change(said, changes.set_out(row.shift, out))

    def action_start_late(self) -> None:
        from tui.console.screens.today.vehicle_dialogs import late_start_dialog

        if (row := self.vehicles.current) is None or (day := self.day) is None:
            return

        def entered(result: tuple[float | None] | None) -> None:
            if result is not None:
                when = "as usual" if result[0] is None else f"no earlier than {clock(result[0])}"
                said = f"{day.label(row.shift)} leaves {when}"
                self._change(said, changes.start_late(row.shift, result[0]))

        self.app.push_screen(late_start_dialog(day, row.shift), entered)

    def action_hire(self) -> None:
        from tui.console.screens.today.vehicle_dialogs import hire_dialog

        instance, day, row = self.editor.instance, self.day, self.vehicles.current
        if day is None or row is None:
            return

        def describe(like: VehicleType | None) -> None:
            def hire(hired: VehicleType | None) -> None:
                if hired is not None and like is not None:
                    self._change(f"{hired.name} is hired", changes.hire(hired, like=like.name))

            if like is not None:
                self.app.push_screen(hire_dialog(instance, day, like), hire)

        if len(types := instance.fleet.types) == 1:
            describe(types[0])
            return
        options = [(dotted(each.name, *_capacities(each, instance)), each) for each in types]
        current = day.shifts[row.shift].vehicle.type if row.shift != UNSERVED else ""
        start = next((index for index, each in enumerate(types) if each.name == current), 0)
        self.app.push_screen(PickDialog("Hire a vehicle like", options, start), describe)

    def action_edit(self) -> None:
        if self.day is not None and self.stop is not None:
            edit_order(self.app, self.editor, self.day.by_id[self.stop], "Changed")

    def action_must(self) -> None:
        if self.stop is not None:
            mark_must(self.editor, self.stop)


def _capacities(vehicle: VehicleType, instance: Instance) -> Iterator[str]:
    for dimension in instance.dimensions:
        if (capacity := dimension.capacity(vehicle)) and not dimension.collects:
            figure = amount(capacity, dimension.unit)
            yield f"{figure} {dimension.name}" if dimension.is_further else figure


def priced(editor: DraftEditor, said: str) -> Wording:
    """Words for a change: what was done, what it costs, and what else came of it."""
    instance = editor.instance

    def words(before: Day, after: Day) -> str:
        cost = after.cost - before.cost if has_costs(before, after) else None
        parts = [cost_text(after.length - before.length, cost, instance, "+z")]
        if vehicles := after.vehicles - before.vehicles:
            parts.append(
                f"{counted(abs(vehicles), 'vehicle')} {'more' if vehicles > 0 else 'fewer'}"
            )
        parts += [*_moves(before, after, said), *_other_depots(before, after)]
        if lost := [stop for stop in after.why_unserved if stop in before.route_of]:
            parts.append(f"now UNSERVED: {listed(lost, 5)}")
        if won := [stop for stop in before.why_unserved if stop in after.route_of]:
            parts.append(f"now served: {listed(won, 5)}")
        was, now = (
            [s for route in day.routes for s in blocked_on(route)] for day in (before, after)
        )
        if stuck := [stop for stop in now if stop not in was]:
            parts.append(f"now blocked: {listed(stuck, 5)}")
        return f"{said}." if _ways(before) == _ways(after) else f"{said}: {', '.join(parts)}."

    return words


def _ways(day: Day) -> list[tuple[object, ...]]:
    return [(day.shifts[route.shift].number, route.stops, route.cost) for route in day.routes]


def _other_depots(before: Day, after: Day) -> list[str]:
    """Goods may already be picked where they were to leave."""
    moved = Counter(
        route.depot
        for stop, route in after.route_of.items()
        if stop in before.route_of and before.route_of[stop].depot != route.depot
    )
    return [f"{counted(count, 'order')} now loaded at {depot}" for depot, count in moved.items()]


def _moves(before: Day, after: Day, said: str) -> list[str]:
    """Who has to be told: the vehicles that get other stops, unless `said` has named them."""

    def has_moved(stop: str) -> bool:
        """A swap changes only its shift, and the end of a hire at most that shift's number."""
        was, now = (day.shifts[day.route_of[stop].shift] for day in (before, after))
        return was.id != now.id and was.number != now.number

    gained = defaultdict(list)
    for stop, route in after.route_of.items():
        if stop in before.route_of and has_moved(stop):
            gained[after.label(route.shift)].append(stop)
    if len(gained) > _MOST_NAMED:
        return [f"{sum(map(len, gained.values()))} stops on other vehicles"]
    moves = (
        f"{s[0] if len(s) == 1 else counted(len(s), 'stop')} to {to}" for to, s in gained.items()
    )
    return [move for move in moves if move not in said]
