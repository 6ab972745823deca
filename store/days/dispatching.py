"""A day from its orders to its commit in one go, for whoever states all of it beforehand."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from engine.dispatch.day import Day, Mode
from engine.dispatch.replan import default_options
from engine.errors import InputError
from engine.model import Customer, clock_time, listed
from engine.options import Options
from store import identity
from store.days.absences import absence_warnings, absent_on
from store.days.choice import KEEP, Choice, usual_choice
from store.days.commits import CommittedDay, Revision, committed_day
from store.days.drafts import Draft, draft_of
from store.days.history import past_day, usual_orders
from store.days.learning import drift_warning
from store.days.left_over import LeftOver, carry_warnings, left_over, on_offer
from store.days.order_changes import making_way_for
from store.days.order_files import remember_corrections, with_remembered
from store.days.order_news import NO_ORDER_NEWS, OrderNews, record_dropped
from store.days.outcomes import Outcomes, Report, day_outcomes, record_outcomes, with_reports
from store.days.progress import drivers_to_ring, should_have_left
from store.days.report import earlier_departures, late_orders
from store.days.revising import commit_keeping_the_past
from store.days.road_news import NO_OUTCOME_NEWS, NO_ROAD_NEWS, OutcomeNews, RoadNews, typed_time
from store.days.standing import StandingPlan, required_standing_plan
from store.days.vehicle_news import NO_NEWS, VehicleNews
from store.days.watch import Watch, minutes_into
from store.engine_process import Call
from store.formats.options import NO_OPTIONS, FileOptions, Layout
from store.formats.readers.day_orders import read_orders
from store.project.file import Project


@dataclass(frozen=True, kw_only=True)
class DayRequest:
    instance: str
    date: dt.date
    orders: Path | dt.date | tuple[()] | None = None  # a file, a day to repeat, or nobody
    adds: bool = False  # the orders join the committed ones; else the day starts afresh with them
    drop: Sequence[str] = ()
    file_options: FileOptions = NO_OPTIONS
    estimate: bool = False  # a one-off stop's roads, if the server is down
    vehicles: VehicleNews = NO_NEWS
    order_news: OrderNews = NO_ORDER_NEWS
    now: str | None = None  # the time of day, as it was typed
    road_news: RoadNews = NO_ROAD_NEWS
    outcomes: OutcomeNews = NO_OUTCOME_NEWS
    choice: Choice = KEEP  # without a price, the day's or the instance's counts
    search: Options | None = None
    own_limit: bool = False  # else `search` gets the time or iterations that suit the day
    commit: bool = False
    reason: str = ""
    revises: int | None = None  # the revision that must be the latest

    @property
    def afresh(self) -> bool:
        return self.orders is not None and not self.adds

    @property
    def only_records(self) -> bool:
        """Whether it has outcomes, and leaves the routes alone."""
        news = (self.vehicles, self.order_news, self.road_news)
        changes = self.orders is not None or self.drop or self.choice.mode is not Mode.KEEP
        return _says_something(self.outcomes) and not (changes or any(map(_says_something, news)))


def _says_something(news: object) -> bool:
    return any(vars(news).values())


class Listener(NamedTuple):
    """Told at once, since what was noticed may explain an error that follows."""

    warn: Callable[[str], object]
    note: Callable[[str], object]

    def warn_all(self, texts: Sequence[str]) -> None:
        for text in texts:
            self.warn(text)


@dataclass(frozen=True)
class Dispatched:
    plan: StandingPlan
    days: tuple[Day, ...]  # as kept, and then in the mode that was asked for if that is another
    revision: Revision | None  # None for a preview
    warnings: tuple[str, ...]  # about the standing plan
    left_over: tuple[LeftOver, ...] = ()  # by earlier days, and not in this one
    outcomes: Outcomes = field(default_factory=dict)
    present: Day | None = None  # the last of `days` as it stands at the time that was given
    calls: Sequence[str] = ()  # to drivers


def dispatch_day(project: Project, request: DayRequest, call: Call, tell: Listener) -> Dispatched:
    latest = required_standing_plan(project, request.instance, request.date)
    earlier = committed_day(project, request.instance, request.date)
    usual = usual_choice(project, latest)
    absent = absent_on(project, request.instance, request.date)
    empty = Draft(latest, request.date, choice=usual, absent=absent)
    draft = draft_of(earlier, usual) if earlier else empty
    watch, reports = _watch(project, request, earlier, tell)
    draft = before = replace(draft, watch=watch)
    if earlier is not None and request.only_records:
        return _recorded(project, request, draft, earlier, reports)
    draft = request.vehicles.brought_back(draft, call)
    if earlier is not None:
        draft = request.vehicles.held_back(request.road_news.applied_to(draft, call), call)
        draft = request.vehicles.broken_down(draft, call)
    if earlier is None and not request.afresh and request.order_news.carry_over:
        request = replace(request, orders=request.orders or (), adds=False)
    if earlier is None and not request.afresh:
        raise InputError(f"{request.date} is not committed yet. Give its orders: --orders FILE.")
    draft = draft.on(latest) if request.afresh else draft.following(latest)
    dropped = request.order_news.to_drop(project, draft)
    left = [e for e in left_over(project, latest, draft.date) if all(e != d for d, _ in dropped)]
    draft, layout = _with_orders(project, draft, request, left, tell)
    if earlier is not None and request.afresh:
        tell.warn_all(_not_carried_over(earlier))
    draft = request.road_news.repaired(_routed(draft, request, call, tell), call, tell.warn)
    days = [draft.current_day]
    if request.choice.mode is not Mode.KEEP:
        days.append(draft.worked_out(call, request.choice, _search_options(draft, request)))
    if earlier is not None:
        tell.warn_all(earlier_departures(earlier.day, days[-1]))
    if earlier is not None and request.now is None:
        tell.warn_all(_without_the_time(earlier, days[-1]))
    if earlier is not None and not request.vehicles.back:
        tell.warn_all([*absence_warnings(days[-1], absent)])
    revision = None
    if request.commit:
        with project.write():
            if reports:
                record_outcomes(project, request.instance, request.date, reports, draft.based_on)
            stored = _commit(project, draft.with_day(days[-1]), request, layout)
            record_dropped(project, request.instance, dropped)
        revision, days[-1] = stored.revision, stored.day
    warnings = filter(None, [*draft.plan.warnings, drift_warning(project, latest)])
    tell.warn_all(carry_warnings(left, draft.orders))
    offered = tuple(on_offer(left, draft.orders))
    done = Dispatched(draft.plan, tuple(days), revision, tuple(warnings), offered, watch.outcomes)
    if (present := draft.with_day(days[-1]).present).under_way is None:
        return done
    calls = drivers_to_ring(before.present, present) if earlier else []
    return replace(done, present=present, calls=calls)


def _watch(
    project: Project, request: DayRequest, earlier: CommittedDay | None, tell: Listener
) -> tuple[Watch, list[Report]]:
    """With the outcomes that the request brings, and those as reports."""
    day = earlier.day if earlier else None
    now = None if request.now is None else typed_time(request.now, "The time", day)
    if earlier is None:
        if _says_something(request.outcomes) or _says_something(request.road_news):
            raise InputError(f"{request.date} is not committed yet, so nothing has left.")
        return Watch(None, now=lambda: now), []
    if now is not None and not earlier.plan.standing.instance.timed:
        tell.warn("Without driving times, only outcomes and --left tell who has left.")
    revised = earlier.day.under_way.now if earlier.day.under_way else None
    if now is not None and revised is not None and now < revised:
        tell.warn(f"The day was last revised at {clock_time(revised)}, so that time counts.")
    known = day_outcomes(project, request.instance, request.date)
    options, date = request.file_options, request.date
    reports = request.outcomes.reports(earlier.day, date, known, options, tell.warn)
    outcomes = with_reports(earlier.day, earlier.revision, known, reports)
    return Watch(earlier, outcomes, lambda: now), reports


def _recorded(
    project: Project,
    request: DayRequest,
    draft: Draft,
    earlier: CommittedDay,
    reports: Sequence[Report],
) -> Dispatched:
    """Outcomes alone make no revision."""
    assert draft.watch is not None
    if request.commit:
        seen = draft.based_on if request.revises is None else request.revises
        record_outcomes(project, request.instance, request.date, reports, seen)
    revision = earlier.revision if request.commit else None
    done = Dispatched(earlier.plan, (earlier.day,), revision, (), (), draft.watch.outcomes)
    return replace(done, present=None if request.now is None else draft.present)


def _without_the_time(earlier: CommittedDay, day: Day) -> list[str]:
    now = minutes_into(earlier.revision.date, identity.local_now())
    if not (trips := should_have_left(earlier.day, day, now)):
        return []
    return [
        f"This changes what should have left by now: {listed(trips, 5)}. "
        "To leave the past as it is, give the time with --now."
    ]


def _with_orders(
    project: Project, draft: Draft, request: DayRequest, left: Sequence[LeftOver], tell: Listener
) -> tuple[Draft, Layout | None]:
    """The layout is that of the order file, if there is one."""
    instance, layout = draft.plan.standing.instance, None
    if request.orders:
        given: Sequence[Customer]
        if isinstance(request.orders, Path):
            options = with_remembered(project, request.instance, "orders", request.file_options)
            found = read_orders(request.orders, instance, options, draft.date)
            given, warnings, layout = found.customers, list(found.warnings), found.layout
        else:
            recorded = past_day(project, request.instance, request.orders)
            given, warnings = usual_orders(recorded, instance)
        tell.warn_all(warnings)
        if instance.roads is not None:
            from store.roads import with_legs  # slow to import

            given, doubts = with_legs(
                instance, given, draft.orders, draft.hired, estimate=request.estimate
            )
            tell.warn_all(doubts)
        draft = draft.adding(given) if request.adds else draft.with_orders(given)
    if request.order_news.carry_over:
        draft = draft.taking(each.order for each in on_offer(left, draft.orders))
    return request.order_news.marked(draft.dropping(request.drop)), layout


def _not_carried_over(earlier: CommittedDay) -> list[str]:
    signature = earlier.revision.signature
    if earlier.day.adjusted:
        return [f"{signature}; its changes by hand are not carried over."]
    if earlier.day.mode is not Mode.KEEP:
        advice = "To keep them, give late orders with --add."
        return [f"{signature}; its routes are not carried over. {advice}"]
    return []


def _routed(draft: Draft, request: DayRequest, call: Call, tell: Listener) -> Draft:
    before, shifts = draft.day, request.vehicles.applied_to(draft, tell.warn)
    draft = draft.kept(call, shifts) if request.afresh else draft.amended(call, shifts)
    tell.warn_all(draft.current_day.notices)
    draft = request.order_news.divided(draft, call)
    if before is not None and not request.afresh and request.choice.mode is Mode.KEEP:
        after = draft.current_day
        for sentence in (*late_orders(before, after), *making_way_for(before, after)):
            tell.note(sentence)
    return request.vehicles.swapped(draft, call)


def _search_options(draft: Draft, request: DayRequest) -> Options | None:
    if request.search is None or request.own_limit:
        return request.search
    usual = default_options(draft.plan.standing, len(draft.orders), request.choice.mode)
    if usual.counts_iterations:
        return replace(request.search, iterations=usual.iterations)
    return replace(request.search, seconds=usual.seconds, iterations=None)


def _commit(
    project: Project, draft: Draft, request: DayRequest, layout: Layout | None
) -> CommittedDay:
    based_on = draft.based_on if request.revises is None else request.revises
    with project.write():
        stored = commit_keeping_the_past(project, draft, based_on, request.reason)
        remember_corrections(project, request.instance, "orders", request.file_options, layout)
        return stored
