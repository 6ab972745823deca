"""Work that may need roads from the instance's map or road server, and a form for it."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import Event
from typing import TypedDict, TypeVar

from engine.errors import MilkrunError
from store.project.file import Project
from store.roads import ServerDown, notes_to
from tui.console.shell import Shell, shell
from tui.console.widgets.form import Field, FormDialog, Values

T = TypeVar("T")

_BRIEF_SECONDS = 0.5  # an Esc that comes sooner was typed ahead, for the page behind


class Asking(TypedDict):
    """The keywords of the store's functions that may ask the server."""

    estimate: bool
    should_stop: Callable[[], bool]


@contextmanager
def asking(app: Shell, tell: Callable[[str], object], estimate: bool = False) -> Iterator[Asking]:
    """For a job's thread. If the server is slow, `tell` says so, and then Esc stops the job."""
    stop, since = Event(), math.inf

    def should_stop() -> bool:
        nonlocal since
        if stop.is_set() or not app.is_running:
            return True
        since = min(since, time.monotonic())
        if app.keyboard.on_escape is None and time.monotonic() > since + _BRIEF_SECONDS:
            app.keyboard.on_escape = stop.set
            app.call_later(tell, "Waiting for the roads. Esc stops.")
        return False

    try:
        with notes_to(app.notify):
            yield Asking(estimate=estimate, should_stop=should_stop)
    finally:
        if app.keyboard.on_escape == stop.set:
            app.keyboard.on_escape = None


class RoadForm(FormDialog[T]):
    """Once it has said that the server is down, accepting it again allows an estimate.

    `submit` returns warnings beside its result.
    """

    def __init__(
        self,
        title: str,
        fields: Sequence[Field],
        submit: Callable[[Project, Values, Asking], tuple[T, Sequence[str]]],
        *,
        ok: str = "Save",
        intro: str = "",
        other: tuple[str, Callable[[], object]] | None = None,
    ) -> None:
        def with_warnings(project: Project, values: Values) -> T:
            with asking(shell(self), self.complain, self._offered) as roads:
                result, warnings = submit(project, values, roads)
            if warnings:
                self.app.notify(" ".join(warnings), severity="warning")
            return result

        super().__init__(title, fields, with_warnings, ok=ok, intro=intro, other=other)
        self._offered = False

    def _refused(self, error: MilkrunError) -> None:
        self._offered |= isinstance(error, ServerDown)
        super()._refused(error)
