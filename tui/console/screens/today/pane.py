"""The Today tab's pane: which day is open, and the keys that work throughout it.

This is the console's first screen, so dialogs and file readers are imported when they are needed.
"""

import asyncio
import datetime as dt
from collections.abc import Callable
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from engine.dispatch.advice import next_price
from engine.dispatch.day import Day, Mode
from store.days.changes import start_again
from store.days.choice import Choice
from store.days.commits import CommittedDay
from store.days.drafts import Draft
from store.days.history import PastDay
from store.days.progress import drivers_to_ring
from store.days.report import date_or_weekday, price_text
from store.days.snapshot import Opened, Snapshot, next_planned_date, read_snapshot
from store.engine_process import EngineProcess
from store.project.file import Project, Stamp
from tui.console.keys import KEYS, bind, bindings
from tui.console.screens.today import banner
from tui.console.screens.today.adjusting import AdjustingView, priced
from tui.console.screens.today.draft_editor import DraftEditor
from tui.console.screens.today.evening import Evening
from tui.console.screens.today.orders import OrdersView
from tui.console.screens.today.past_day import export_day
from tui.console.screens.today.route_rows import UNSERVED
from tui.console.screens.today.situation import Situation
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.label import Excerpt, Line
from tui.console.widgets.pane import Pane

_AGAIN_SECONDS = 0.3
_MORE = " ! shows all"
_CLOCK_SECONDS = 15  # a console that is left open must follow its day


class TodayPane(Pane[Snapshot | None]):
    HELP = """
    Take the day's orders (o), choose the routes, commit (^s) and write the driver sheets (e). Every
    change is saved at once as your draft. The full stop (.) lists what you can do with the
    highlighted row, and with the day.

    Keep (k) drives the standing routes without those who did not order. Steady (K) also gives a
    stop to another driver where that saves more than the price of a move, which < and > set.
    Replan (r) looks for the cheapest routes, whoever drives them.

    Once the day is committed, Today follows the clock, and no change touches what has left. The
    menu then has delays, breakdowns and outcomes.
    """
    LIVE = True  # others' drafts
    AUTO_FOCUS = "Table"
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("menu"),
        bind("export", "sheets", meaning="Print or write the driver sheets"),
        bind("save", "commit", "commit", meaning="Commit the day"),
        bind("run", "replan", "replan", show=False, meaning="Plan this day's routes afresh"),
        *bindings(
            "orders", "undo", "date", hidden=["keep", "steady", "lower_price", "higher_price"]
        ),
        bind("history", meaning="Show past days and earlier revisions"),
        *bindings("instance", hidden=["warnings"]),
        bind("remove", "drop the draft", "drop", show=False, meaning="Drop your draft of this day"),
        bind(
            "mark", "done", "delivered", meaning="Record the stop as delivered, or take that back"
        ),
        bind("cancel_all", "failed", "failed", meaning="Record the stop as failed"),
        bind(
            "archive", "close", "close", show=False, meaning="Close the vehicle or day as planned"
        ),
        # While their keys are not on offer, these say why.
        Binding(KEYS["export"].key, "say('Commit the day first, with ^s.')", show=False),
        Binding(KEYS["save"].key, "say('Nothing has changed since the commit.')", show=False),
    ]
    DEFAULT_CSS = """
    TodayPane > #remark { min-height: 1; }
    TodayPane > #advice { min-height: 2; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.editor: DraftEditor | None = None
        self._wanted: tuple[str, dt.date | None] | None = None
        self._opening = True
        self._snapshot: Snapshot | None = None
        # Replanning has its own process, so that a change by hand never waits for it.
        self._engines = (EngineProcess(), EngineProcess())
        self._headline, self._modes = Line(classes="title"), {mode.value: Line() for mode in Mode}
        self._advice = Excerpt(2, id="advice", classes="muted")
        self._evening, self._hours = Evening(self._engines[1], self._redraw), Line(classes="muted")
        self._hours.display = False
        self._warning = Excerpt(2, _MORE, classes="warning")
        self._remark = Excerpt(3, _MORE, id="remark")
        self.orders, self.routes = OrdersView(self._show_routes), AdjustingView()
        self.orders.display = self.routes.display = False

    def compose(self) -> ComposeResult:
        yield from (self._headline, *self._modes.values(), self._advice, self._hours)
        yield self._warning
        yield from (self.orders, self.routes, self._remark)

    def on_mount(self) -> None:
        self.set_interval(_CLOCK_SECONDS, self._redraw)

    async def on_unmount(self) -> None:
        self._evening.drop()
        if self.editor is not None:
            self.editor.leave()
        for engine in self._engines:
            await asyncio.to_thread(engine.close)
        if self.editor is not None:
            await self.editor.until_saved()

    @property
    def unsaved(self) -> str:
        trouble = self.editor.save_trouble if self.editor and self.editor.edited else ""
        return trouble and f"Today's draft is not saved. {trouble}"

    # Reading the project

    @property
    def instance_name(self) -> str | None:
        return self._snapshot.plan.instance_name if self._snapshot else None

    async def enter(self, stamp: Stamp | None) -> None:
        adopted, self.shell.adopted_for = self.shell.adopted_for, None
        if adopted is not None and self._snapshot is None:
            self._wanted = adopted, None
        elif adopted is not None and adopted != self.instance_name:
            self.open_day(adopted, None)
        await super().enter(stamp)

    def fetch(self, project: Project) -> Snapshot | None:
        if self._opening or self.editor is None:
            return read_snapshot(project, self._wanted)
        return read_snapshot(project, self._wanted, self._snapshot, self.editor.saved_at)

    def show(self, data: Snapshot | None) -> None:
        self._snapshot = data
        if data is None:  # or no longer, when the instance was archived
            self._wanted, self._opening = None, True
            self.set_empty(
                "No standing plan yet",
                "Days are dispatched from the routes of one run.\n\n"
                "Press 2 to import your customers or load the demo,\n"
                "r to plan their routes,\nand a on the finished run to adopt it.",
            )
            return
        self.set_empty(None)
        if data.opened is not None and self._opening:
            self._opening, self._wanted = False, (data.plan.instance_name, data.date)
            self._open(data, data.opened)
        elif self.editor is not None:
            self.editor.follow(data)
            if self.editor.behind:
                self.set_timer(_AGAIN_SECONDS, self._fetch)
        self._redraw()

    def _open(self, data: Snapshot, opened: Opened) -> None:
        if self.editor is not None:
            self.editor.leave()
        project, hold_keys = self.shell.project, self.shell.keyboard.wait_for
        self.editor = DraftEditor(project, opened, self._engines, self._redraw, hold_keys)
        self.editor.follow(data)
        self._show_view(routes=opened.draft.based_on > 0)
        for table in (self.orders.table, self.routes.vehicles):
            table.action_end(-1)

    def open_day(self, instance: str, date: dt.date | None) -> None:
        """Without a date, the day that is running."""

        async def switch() -> None:
            if self.editor is not None:
                self.editor.leave()
                await self.editor.until_saved()
            self._wanted, self._opening = (instance, date), True
            self.reload()

        if self.unsaved:
            self.shell.confirm("Leave this day?", self.unsaved, lambda: self.call_later(switch))
        else:
            self.call_later(switch)

    # Drawing

    def _redraw(self) -> None:
        editor = self.editor
        if editor is None or not self.is_attached:
            return
        cells = self.app.size.width - self.styles.gutter.width
        self._headline.set(banner.headline(editor, cells))
        for line, (text, chosen) in zip(
            self._modes.values(), banner.comparison(editor, cells), strict=True
        ):
            line.set(text)
            line.set_class(chosen, "title")
        self._advice.say(banner.advice(editor) if self._has_room_for_advice else "")
        self._evening.consider(editor, self.routes.display)
        hours = banner.hours(editor, self._evening, cells) if self._has_room_for_advice else ""
        hours = "" if editor.present and editor.present.under_way else hours
        self._hours.say(hours)
        self._warning.say("\n".join(self._warnings()))
        self._remark.set(editor.remark.text)
        self._remark.set_classes(editor.remark.tone)
        (self.routes if self.routes.display else self.orders).show(editor)
        if self.display:
            self.refresh_bindings()

    @property
    def _has_room_for_advice(self) -> bool:
        on_stops = self.screen.focused is self.routes.stops
        return self.routes.display and (self.screen.has_class("-roomy") or not on_stops)

    def on_descendant_focus(self) -> None:
        self._redraw()

    def on_resize(self) -> None:
        self._redraw()

    def _warnings(self, with_remark: bool = False) -> list[str]:
        if self.editor is None or self._snapshot is None:
            return []
        text, tone = self.editor.remark
        remarks = [text] if with_remark and tone in ("warning", "error") else []
        return [*remarks, *banner.warnings(self.editor, self._snapshot)]

    def _show_view(self, routes: bool) -> None:
        self.orders.display, self.routes.display = not routes, routes
        self._editor.show_routes(routes)
        if self.display and routes:
            self.routes.take_focus()
        elif self.display:
            self.screen.set_focus(self.orders.table)

    def _show_routes(self) -> None:
        if not self.routes.display:
            self._show_view(routes=True)

    # Keys and clicks

    async def on_click(self, event: events.Click) -> None:
        targets = {**self._modes, "date": self._headline, "warnings": self._warning}
        for action, widget in targets.items():
            if widget.region.contains_point(event.screen_offset):
                await self.run_action(action)

    @property
    def _editor(self) -> DraftEditor:
        assert self.editor is not None  # no key works without one
        return self.editor

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        editor, snapshot = self.editor, self._snapshot
        if editor is None or snapshot is None or self._opening:
            return False
        allowed = {
            "orders": self.routes.display,
            "undo": editor.can_undo,
            "commit": editor.edited or not editor.draft.based_on,
            "drop": editor.edited,
            "export": editor.committed is not None and not editor.edited,
            "instance": len(snapshot.names) > 1,
        }
        if action in ("delivered", "failed"):
            on_stop = self.routes.display and self.screen.focused is self.routes.stops
            return on_stop and editor.progress.takes_outcome(self.routes.stop)
        if action == "close":
            return self.routes.display and editor.has_begun
        if action == "warnings":
            return bool(self._warning.text) or editor.remark.tone in ("warning", "error")
        return allowed.get(action, True)

    def action_menu(self) -> None:
        from tui.console.screens.today.menu import open_menu

        def show() -> None:
            if self.screen.is_active:
                open_menu(self._situation())

        if self._editor.busy:  # the actions depend on the routes
            self._editor.choose(show)
        else:
            show()

    def action_open(self) -> None:
        """Enter on a stop. The views keep it for their other tables."""
        self.action_menu()

    def action_delivered(self) -> None:
        from tui.console.screens.today.outcome_actions import toggle_delivered

        toggle_delivered(self._situation())

    def action_failed(self) -> None:
        from tui.console.screens.today.outcome_actions import ask_failure

        ask_failure(self._situation())

    def action_close(self) -> None:
        from tui.console.screens.today.outcome_actions import ask_to_close

        ask_to_close(self._situation())

    def on_adjusting_view_broke_down(self, event: AdjustingView.BrokeDown) -> None:
        from tui.console.screens.today.road_actions import ask_breakdown

        ask_breakdown(self._situation(), event.shift)

    def _situation(self) -> Situation:
        editor, order, shift, route = self._editor, None, None, None
        if not self.routes.display:
            listed = self.orders.table.current
            order = next((o for o in editor.draft.orders if listed and o.id == listed.id), None)
        elif (vehicle := self.routes.vehicles.current) is not None:
            stop, route = self.routes.stops.current, vehicle.route
            if self.screen.focused is self.routes.stops and stop and stop.order:
                order = stop.order
            elif vehicle.shift != UNSERVED:
                shift = vehicle.shift
        return Situation(
            app=self.shell,
            editor=editor,
            evening=self._evening,
            take_orders=self._type_orders,
            order=order,
            shift=shift,
            route=route,
        )

    def _type_orders(self) -> None:
        self._show_view(routes=False)
        self.orders.action_filter()

    def action_orders(self) -> None:
        self._show_view(routes=False)

    def action_say(self, text: str) -> None:
        self._editor.say(text, "warning")

    def action_keep(self) -> None:
        editor, in_sight = self._editor, self.routes.display

        def choose() -> None:
            draft, day = editor.draft, editor.draft.current_day
            if draft.choice.mode is Mode.KEEP and draft.firm and in_sight:
                self.shell.confirm(
                    "Start again from the standing routes?",
                    "Moves, pins and changes of order are dropped. "
                    "Vehicles stay out, late, swapped or hired.",
                    lambda: editor.adjust(
                        start_again(editor.latest), priced(editor, "Back on the standing routes")
                    ),
                    yes="Start again",
                )
            elif draft.choice.mode is not Mode.KEEP:
                lost = day.adjusted and day is not editor.alternatives.found(day.mode)
                said = "Kept, without the other routes' changes by hand (u restores them)"
                self._choose(Mode.KEEP, said if lost and day.mode is not Mode.KEEP else "Kept")

        self._in_turn(choose)

    def action_steady(self) -> None:
        self._in_turn(lambda: self._choose(Mode.STEADY, "Steady"))

    def action_replan(self) -> None:
        self._in_turn(lambda: self._choose(Mode.REPLAN, "Replanned"))

    def _in_turn(self, choose: Callable[[], object]) -> None:
        self._editor.choose(choose)
        if self._editor.draft.orders:
            self._show_routes()

    def _choose(self, mode: Mode, said: str) -> None:
        editor = self._editor
        remark = f"{mode.title()} is chosen" + ("…" if editor.draft.orders else ".")
        editor.set_choice(editor.draft.choice._replace(mode=mode), remark, priced(editor, said))

    def action_lower_price(self) -> None:
        self._editor.choose(lambda: self._step_price(-1))

    def action_higher_price(self) -> None:
        self._editor.choose(lambda: self._step_price(1))

    def _step_price(self, steps: int) -> None:
        editor, draft = self._editor, self._editor.draft
        price = next_price(draft.price, draft.plan.standing.price, steps)
        said = f"Steady moves a stop only if that saves {price_text(price, editor.instance)}"
        own = None if price == draft.plan.standing.price else price  # None follows the instance
        if draft.choice.mode is Mode.STEADY:
            editor.set_choice(Choice(Mode.STEADY, own), f"{said}.", priced(editor, said))
        else:
            editor.set_price(own, f"{said}.")

    def action_undo(self) -> None:
        self._editor.undo()

    def action_drop(self) -> None:
        editor = self._editor
        if editor.save_trouble:  # the draft in the project may be another terminal's
            editor.save_trouble = ""
            self.open_day(editor.latest.instance_name, editor.draft.date)
        else:
            editor.drop()

    def action_commit(self) -> None:
        from tui.console.screens.today.committing import commit_dialog

        editor = self._editor

        def committed(result: CommittedDay | None) -> None:
            if result is not None:
                told = editor.progress.told() if result.day.under_way else None
                is_new = editor.committed is None or editor.committed.revision != result.revision
                editor.finish(result, drivers_to_ring(told, result.day) if told and is_new else ())
                self.set_timer(_AGAIN_SECONDS, self._fetch)  # others may have gone on meanwhile

        async def ask(others: list[Day]) -> None:
            await editor.until_saved()
            if editor.awaited:
                self.action_say("Still searching. Commit once the new routes show, or press k.")
            elif editor.busy:
                self.action_commit()
            elif self.screen.is_active:
                self.app.push_screen(commit_dialog(editor, others), committed)

        def refresh() -> None:
            others = list(editor.days.values())  # refreshing a day under way drops them
            editor.when_ready(lambda: self.call_later(ask, others), Draft.refreshed)

        self._show_routes()
        editor.when_ready(refresh)

    def action_export(self) -> None:
        if self._editor.committed is not None:
            export_day(self.shell, self._editor.committed, self._editor.outcomes)

    def action_date(self) -> None:
        from tui.console.widgets.form import Entry, FormDialog

        name, date = self._editor.latest.instance_name, self._editor.draft.date
        assert self._snapshot is not None
        following = next_planned_date(date, self._snapshot.weekdays, dt.date.today())
        field = Entry("date", "Date", str(following), "Such as 2026-03-31, tomorrow or Monday.")
        dialog = FormDialog(
            "Go to another day",
            [field],
            lambda _, v: date_or_weekday(v.text("date", True), coming=True),
            ok="Open",
        )
        self.app.push_screen(dialog, lambda chosen: self.open_day(name, chosen) if chosen else None)

    def action_instance(self) -> None:
        assert self._snapshot is not None
        date, options = self._editor.draft.date, [(n, n) for n in sorted(self._snapshot.names)]
        dialog = PickDialog("Dispatch for", options)
        self.app.push_screen(dialog, lambda name: self.open_day(name, date) if name else None)

    def action_history(self) -> None:
        from tui.console.screens.today.history import HistoryPane

        name = self._editor.latest.instance_name

        def start_from(day: PastDay) -> None:
            self._show_view(routes=False)
            self.orders.start_from(day)

        self.shell.open(HistoryPane(name, start_from, lambda date: self.open_day(name, date)))

    def action_warnings(self) -> None:
        self.shell.tell("Warnings", "\n\n".join(self._warnings(with_remark=True)))
