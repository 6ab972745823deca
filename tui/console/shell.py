"""What screens and widgets may ask of the app: the project, work in a thread, and other pages."""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from textual.app import App
from textual.dom import DOMNode

from engine.errors import MilkrunError
from store.text import clean_lines

if TYPE_CHECKING:
    from pathlib import Path

    from store.config import Config
    from store.project.file import Project
    from tui.console.keyboard import Keyboard

T = TypeVar("T")


class Shell(App[None]):
    path: "Path"
    project: "Project"
    config: "Config"
    keyboard: "Keyboard"
    ascii_only: bool
    adopted_for: str | None = None  # the instance that Today turns to when it is next shown

    if TYPE_CHECKING:  # the app has these, since they need its frame and its dialogs

        def tell(self, title: str, text: str) -> None: ...
        def confirm(
            self, title: str, text: str, then: Callable[[], object], yes: str = ...
        ) -> None: ...
        def go(self, tab: str, then: Callable[[Any], object] | None = None) -> None: ...
        def open(self, pane: Any) -> None: ...
        def open_run(self, run_id: int) -> None: ...
        def open_instance(self, name: str, version: int | None = None) -> None: ...
        def learn(self, instance: str | None) -> None: ...
        def plan_week(self, instance: str) -> None: ...
        def open_week(self, run_id: int) -> None: ...
        def look_for_changes(self) -> None: ...

    def work(
        self,
        job: Callable[["Project"], T],
        then: Callable[[T], object] | None = None,
        failed: Callable[[MilkrunError], object] | None = None,
    ) -> None:
        """Run `job` in a thread, show its error if any, and let the screens catch up."""

        def finished(result: T) -> None:
            if then is not None:
                then(result)
            self.look_for_changes()

        self.read(job, finished, failed)

    def read(
        self,
        job: Callable[["Project"], T],
        then: Callable[[T], object],
        failed: Callable[[MilkrunError], object] | None = None,
        *,
        aside: bool = False,
    ) -> None:
        """Like `work`, for a job that changes nothing.

        Keys wait for the result, unless the job runs `aside` and opens nothing.
        """
        done = asyncio.get_running_loop().create_future()
        if not aside:
            self.keyboard.wait_for(done)

        async def attempt() -> None:
            try:
                result = await asyncio.to_thread(job, self.project)
            except Exception as error:
                if self.is_running:
                    (failed or self.show_error)(_for_people(error))
            else:
                if self.is_running:
                    then(result)
            finally:
                done.set_result(None)

        self.run_worker(attempt, description="project work")  # type: ignore[arg-type]

    def show_error(self, error: MilkrunError) -> None:
        self.tell(error.title, error.message)

    def announce(self, said: str | None) -> None:
        """For the result of a dialog: what it did, or None if it was cancelled."""
        if said:
            self.notify(said)

    def notify(self, message: str, *, title: str = "", **options: Any) -> None:
        options["markup"] = False
        super().notify(clean_lines(message), title=clean_lines(title), **options)


def shell(node: DOMNode) -> Shell:
    return cast(Shell, node.app)


def _for_people(error: Exception) -> MilkrunError:
    if isinstance(error, MilkrunError):
        return error
    if isinstance(error, OSError):
        return MilkrunError(f"{error.filename or 'A file'}: {error.strerror or error}.")
    return MilkrunError(f"{type(error).__name__}: {error}", "A fault in milkrun")
