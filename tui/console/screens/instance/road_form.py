"""A form whose place may need roads from the instance's road server."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from engine.errors import MilkrunError
from store.formats.roads import ServerDown
from store.project.file import Project
from tui.console.widgets.form import Field, FormDialog, Values

T = TypeVar("T")


class RoadForm(FormDialog[T]):
    """Once it has said that the server is down, accepting it again allows an estimate.

    `submit` is told whether one is allowed, and returns warnings beside its result.
    """

    def __init__(
        self,
        title: str,
        fields: Sequence[Field],
        submit: Callable[[Project, Values, bool], tuple[T, Sequence[str]]],
        *,
        ok: str = "Save",
    ) -> None:
        def with_warnings(project: Project, values: Values) -> T:
            result, warnings = submit(project, values, self._offered)
            if warnings:
                self.app.call_from_thread(self.app.notify, " ".join(warnings), severity="warning")
            return result

        super().__init__(title, fields, with_warnings, ok=ok)
        self._offered = False

    def _refused(self, error: MilkrunError) -> None:
        self._offered |= isinstance(error, ServerDown)
        super()._refused(error)
