"""Notices what this console, other users and the workers change in the project."""

import time
from collections.abc import Callable
from typing import NamedTuple

from engine.compiling import background_progress, compile_in_background
from engine.errors import MilkrunError
from store.jobs.pool import tend
from store.jobs.queue import QueueCounts, queue_counts
from store.project.file import Project, Stamp
from tui.console.shell import Shell

_TEND_SECONDS = 2.0


class News(NamedTuple):
    stamp: Stamp
    counts: QueueCounts
    compiled: float | None = None  # how far the background compilation has got


class Watcher:
    def __init__(
        self,
        app: Shell,
        changed: Callable[[News], None],
        failed: Callable[[MilkrunError], None],
    ) -> None:
        self._app, self._changed, self._failed = app, changed, failed
        self._news: News | None = None
        self._tended = 0.0
        self._looking = False
        self._compiling: bool | None = None

    def look(self) -> None:
        if not self._looking:
            self._looking = True
            self._app.read(self._fetch, self._report, self._report_failure, aside=True)

    def _fetch(self, project: Project) -> News:
        news = self._news
        stamp = project.stamp()
        if news is None or stamp != news.stamp:
            news = News(stamp, queue_counts(project))
        busy = news.counts.running or news.counts.queued
        if busy and time.monotonic() > self._tended + _TEND_SECONDS:
            self._tended = time.monotonic()
            tend(project)
        if self._compiling is None and self._news is not None:  # not before the first page
            self._compiling = compile_in_background()
        return news._replace(compiled=background_progress() if self._compiling else None)

    def _report(self, news: News) -> None:
        self._looking = False
        if news != self._news:
            self._news = news
            self._changed(news)

    def _report_failure(self, error: MilkrunError) -> None:
        self._looking = False
        self._news = None
        self._failed(error)
