"""What a dispatcher can do to a draft by hand. Each function returns the change, to be applied."""

from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

from engine.dispatch import adjust, events
from engine.dispatch.day import Day, Refused, Standing
from engine.dispatch.under_way import UnderWay
from store.days.drafts import Draft
from store.days.standing import StandingPlan
from store.engine_process import Call
from store.text import counted

_P = ParamSpec("_P")
_T = TypeVar("_T")

Question = Callable[[Draft, Call], _T]
Change = Question[Draft]


def _question(ask: Callable[Concatenate[Standing, Day, _P], _T]) -> Callable[_P, Question[_T]]:
    def about(*args: _P.args, **kw: _P.kwargs) -> Question[_T]:
        return lambda draft, call: call(ask, draft.plan.standing, draft.present, *args, **kw)

    return about


def _change(make: Callable[Concatenate[Standing, Day, _P], Day]) -> Callable[_P, Change]:
    def of(*args: _P.args, **kw: _P.kwargs) -> Change:
        changed_day = _question(make)(*args, **kw)
        return lambda draft, call: draft.with_day(changed_day(draft, call))

    return of


def _news(take: Callable[Concatenate[Standing, Day, _P], Day]) -> Callable[_P, Change]:
    def of(*args: _P.args, **kw: _P.kwargs) -> Change:
        def change(draft: Draft, call: Call) -> Draft:
            return draft.with_day(call(take, draft.plan.standing, draft.begun, *args, **kw))

        return change

    return of


offers = _question(adjust.offers)
swap_offers = _question(adjust.swap_offers)

move = _change(adjust.move)
reorder = _change(adjust.reorder)
swap = _change(adjust.swap)
set_out = _change(adjust.set_out)
set_driver = _change(adjust.set_driver)
start_late = _change(adjust.start_late)
hire = _change(adjust.hire)
dismiss = _change(adjust.dismiss)

not_left = _news(events.not_left)
running_late = _news(events.running_late)
note_breakdown = _change(events.note_breakdown)
break_down = _change(events.break_down)
repair = _change(events.repaired)


def left(shift: str) -> Change:
    """Not while its last trip has stops to come, since they would then count as served."""

    def change(draft: Draft, call: Call) -> Draft:
        day = draft.present
        state, trips = day.under_way or UnderWay(), day.trips_of(shift)
        if (ahead := state.of(shift).ahead(trips)) and not state.is_loading(shift, trips):
            to_come = counted(len(ahead), "stop")
            raise Refused(f"{day.label(shift)} has left already, and has {to_come} to come.")
        return _news(events.left)(shift)(draft, call)

    return change


def toggle_pin(stop: str) -> Change:
    def change(draft: Draft, _: Call) -> Draft:
        day = draft.current_day
        return draft.with_day(day.with_pin(stop, stop not in day.pinned))

    return change


def start_again(latest: StandingPlan) -> Change:
    """From the standing routes. What was said about the vehicles still holds."""
    return lambda draft, call: draft.on(latest).kept(call)
