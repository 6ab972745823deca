"""The Today tab's pane: which day is open, and the keys that work throughout it."""

import asyncio
import datetime as dt
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from engine.dispatch.day import Day, Mode
from engine.errors import InputError
from store.days.commits import CommittedDay
from store.days.drafts import Call, Draft
from store.days.history import PastDay
from store.days.report import day_named
from store.days.situation import Situation, read_situation
from store.engine_process import EngineProcess
from store.project import Project
from tui.keys import bind, bindings
from tui.screens.today import banner
from tui.screens.today.adjusting import AdjustingView, priced
from tui.screens.today.committing import commit_dialog
from tui.screens.today.desk import Desk, Remark, Step
from tui.screens.today.history import HistoryPane, export_day
from tui.screens.today.orders import OrdersView
from tui.widgets.dialogs import PickDialog
from tui.widgets.form import Entry, FormDialog
from tui.widgets.label import Line, Paragraph
from tui.widgets.pane import Pane


class TodayPane(Pane[Situation | None]):
    HELP = """
    Take the day's orders (o), look over the routes (k keeps the standing ones, r plans afresh),
    commit (^s) and write the driver sheets (e). Every change is saved at once as your draft.
    """
    LIVE = True  # others' drafts
    AUTO_FOCUS = "Table"
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("export", "sheets", meaning="Print or write the driver sheets"),
        bind("keep"),
        bind("run", "replan", "replan", meaning="Plan this day's routes afresh"),
        bind("save", "commit", "commit", meaning="Commit the day"),
        *bindings("orders", "undo", "date", "history", "instance", hidden=["warnings"]),
        bind("remove", "drop the draft", "drop", show=False, meaning="Drop your draft of this day"),
    ]
    DEFAULT_CSS = """
    TodayPane > #warning, TodayPane > #remark { max-height: 2; }
    TodayPane > #remark { min-height: 1; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.desk: Desk | None = None
        self._wanted: tuple[str, dt.date] | None = None
        self._opening = True
        self._situation: Situation | None = None
        # Replanning has its own process, so that a change by hand never waits for it.
        self._engines = (EngineProcess(), EngineProcess())
        self._headline, self._modes = Line(classes="title"), (Line(), Line())
        self._warning = Paragraph(id="warning", classes="warning")
        self._remark = Paragraph(id="remark")
        self.orders, self.routes = OrdersView(self._show_routes), AdjustingView()
        self.orders.display = self.routes.display = False

    def compose(self) -> ComposeResult:
        yield from (self._headline, *self._modes, self._warning)
        yield from (self.orders, self.routes, self._remark)

    async def on_unmount(self) -> None:
        if self.desk is not None:
            self.desk.leave()
        for engine in self._engines:
            await asyncio.to_thread(engine.close)
        if self.desk is not None:
            await self.desk.until_saved()

    @property
    def unsaved(self) -> str:
        trouble = self.desk.save_trouble if self.desk and self.desk.edited else ""
        return trouble and f"Today's draft is not saved. {trouble}"

    # Reading the project

    def fetch(self, project: Project) -> Situation | None:
        return read_situation(project, self._wanted, None if self._opening else self._situation)

    def show(self, data: Situation | None) -> None:
        before, self._situation = self._situation, data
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
            self._open(data, *data.opened)
        elif self.desk is not None and (before is None or before.plan is not data.plan):
            self.desk.follow(data.plan, data.committed)
        self._redraw()

    def _open(self, data: Situation, draft: Draft, saved_at: dt.datetime | None) -> None:
        if self.desk is not None:
            self.desk.leave()
        project, hold_keys = self.shell.project, self.shell.keyboard.wait_for
        self.desk = Desk(project, draft, saved_at, self._engines, self._redraw, hold_keys)
        if saved_at is not None:
            self.desk.remark = Remark("Your draft of this day is back as you left it.")
        self.desk.follow(data.plan, data.committed)
        self._show_view(routes=draft.based_on > 0)
        for table in (self.orders.table, self.routes.vehicles):
            table.action_end(-1)

    def open_day(self, instance: str, date: dt.date) -> None:
        async def switch() -> None:
            if self.desk is not None:
                self.desk.leave()
                await self.desk.until_saved()
            self._wanted, self._opening = (instance, date), True
            self.reload()

        if self.unsaved:
            self.shell.confirm("Leave this day?", self.unsaved, lambda: self.call_later(switch))
        else:
            self.call_later(switch)

    # Drawing

    def _redraw(self) -> None:
        desk = self.desk
        if desk is None or not self.is_attached:
            return
        self._headline.set(banner.headline(desk))
        for line, (text, chosen) in zip(self._modes, banner.comparison(desk), strict=True):
            line.set(text)
            line.set_class(chosen, "title")
        first, *others = self._warnings() or [""]
        self._warning.say(f"{first} (! for {len(others)} more)" if others else first)
        self._remark.set(desk.remark.text)
        self._remark.set_classes(desk.remark.tone)
        (self.routes if self.routes.display else self.orders).show(desk)
        if self.display:
            self.refresh_bindings()

    def _warnings(self) -> list[str]:
        if self.desk is None or self._situation is None:
            return []
        return banner.warnings(self.desk, self._situation.editors, self._situation.drift)

    def _show_view(self, routes: bool) -> None:
        self.orders.display, self.routes.display = not routes, routes
        self._redraw()
        if self.display and routes:
            self.routes.take_focus()
        elif self.display:
            self.screen.set_focus(self.orders.table)

    def _show_routes(self) -> None:
        self._show_view(routes=True)

    # Keys

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        desk, situation = self.desk, self._situation
        if desk is None or situation is None or self._opening:
            return False
        allowed = {
            "orders": self.routes.display,
            "undo": desk.can_undo,
            "commit": desk.edited or not desk.draft.based_on,
            "drop": desk.edited,
            "export": desk.committed is not None and not desk.edited,
            "instance": len(situation.names) > 1,
            "warnings": bool(self._warnings()),
        }
        return allowed.get(action, True)

    def action_orders(self) -> None:
        self._show_view(routes=False)

    def action_keep(self) -> None:
        assert self.desk is not None
        desk = self.desk

        def afresh(draft: Draft, call: Call) -> Draft:
            return draft.on(desk.latest).kept(call)

        def choose() -> None:
            day, kept = desk.draft.day, desk.alternative.day
            if day is not None and day.mode is Mode.REPLAN:
                desk.adjust(_choosing(day, kept) if kept else afresh, priced(desk, "Kept"))
            elif desk.draft.firm:
                self.shell.confirm(
                    "Start again from the standing routes?",
                    "Moves, pins and changes of order are dropped. Vehicles that are out stay out.",
                    lambda: desk.adjust(afresh, priced(desk, "Back on the standing routes")),
                )

        desk.when_ready(choose)

    def action_replan(self) -> None:
        assert self.desk is not None
        desk = self.desk
        self._show_routes()

        def search() -> None:
            if (day := desk.draft.day) is not None and day.orders:
                desk.say("Replanning…")
                desk.alternative.replanned(
                    desk.draft,
                    lambda new: desk.adjust(_choosing(day, new), priced(desk, "Replanned")),
                )

        desk.when_ready(search)

    def action_undo(self) -> None:
        assert self.desk is not None
        self.desk.undo()

    def action_drop(self) -> None:
        assert self.desk is not None
        desk = self.desk
        if desk.save_trouble:  # the draft in the project may be another terminal's
            desk.save_trouble = ""
            self.open_day(desk.latest.instance_name, desk.draft.date)
        else:
            desk.drop()

    def action_commit(self) -> None:
        assert self.desk is not None
        desk = self.desk

        def committed(result: CommittedDay | None) -> None:
            if result is not None:
                said = f"Committed revision {result.revision.number}. e writes the driver sheets."
                desk.begin_from(result, Remark(said, "good"))

        async def ask() -> None:
            await desk.until_saved()
            if desk.draft.day is not None and not desk.draft.stale and self.screen.is_active:
                self._show_routes()
                self.app.push_screen(commit_dialog(desk, desk.draft.day), committed)

        desk.when_ready(lambda: self.call_later(ask))

    def action_export(self) -> None:
        if self.desk is not None and self.desk.committed is not None:
            export_day(self.shell, self.desk.committed)

    def action_date(self) -> None:
        assert self.desk is not None
        name, date = self.desk.latest.instance_name, self.desk.draft.date
        following = date + dt.timedelta(days=date < dt.date.max)
        field = Entry("date", "Date", str(following), "Such as 2026-03-31, today or tomorrow.")
        dialog = FormDialog(
            "Go to another day", [field], lambda _, v: day_named(v.text("date", True)), ok="Open"
        )
        self.app.push_screen(dialog, lambda chosen: self.open_day(name, chosen) if chosen else None)

    def action_instance(self) -> None:
        assert self.desk is not None and self._situation is not None
        date, options = self.desk.draft.date, [(n, n) for n in sorted(self._situation.names)]
        dialog = PickDialog("Dispatch for", options)
        self.app.push_screen(dialog, lambda name: self.open_day(name, date) if name else None)

    def action_history(self) -> None:
        assert self.desk is not None
        name = self.desk.latest.instance_name

        def start_from(day: PastDay) -> None:
            self._show_view(routes=False)
            self.orders.start_from(day)

        self.shell.open(HistoryPane(name, start_from, lambda date: self.open_day(name, date)))

    def action_warnings(self) -> None:
        self.shell.tell("Warnings", "\n\n".join(self._warnings()))


def _choosing(shown: Day, chosen: Day) -> Step:
    def step(draft: Draft, _: Call) -> Draft:
        if draft.day is not shown:
            raise InputError("The day changed meanwhile. Please try again.")
        return draft.with_day(chosen)

    return step
