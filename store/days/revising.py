"""Committing a draft of a day that may have gone on meanwhile."""

from dataclasses import replace

from engine.dispatch.advancing import Overtaken, advance
from store.days.commits import CommittedDay, commit_day, committed_day
from store.days.drafts import Draft
from store.days.outcomes import day_outcomes
from store.days.watch import Watch
from store.project.file import Project
from store.text import clock

_FRESH = 10  # minutes for which a day's times hold, once they are worked out


def commit_keeping_the_past(
    project: Project, draft: Draft, based_on: int, reason: str
) -> CommittedDay:
    """Inside a write, so that no outcome can come between the look and the commit."""
    name, day = draft.plan.instance_name, draft.current_day
    latest = committed_day(project, name, draft.date)
    if latest is not None and latest.revision.number == based_on:
        outcomes = day_outcomes(project, name, draft.date)
        watch = replace(draft.watch or Watch(latest), committed=latest, outcomes=outcomes)
        moment = watch.moment(draft.plan)
        present = advance(draft.plan.standing, day, moment, strict=True).under_way
        made, now = day.under_way and day.under_way.now, present and present.now
        if now and now - (made or now) > _FRESH:
            raise Overtaken(
                f"These routes were worked out at {clock(made or 0)}, and it is {clock(now)}. "
                "Nothing was committed; look the day over and commit it again."
            )
    return commit_day(project, draft.plan, draft.date, day, based_on, reason)


def conflict(draft: Draft) -> str:
    """Why the draft cannot be committed as the day stands now, if it cannot."""
    if draft.watch is not None and draft.day is not None and not draft.stale:
        try:
            advance(draft.plan.standing, draft.day, draft.watch.moment(draft.plan), strict=True)
        except Overtaken as error:
            return error.message
    return ""
