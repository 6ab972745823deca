"""A form for a place, which needs only its address."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from engine.errors import MilkrunError
from store.addresses.matches import Located
from store.formats.report import Answer
from store.project.file import Project
from tui.console.screens.instance.road_form import Asking, RoadForm
from tui.console.widgets.form import Field, Values

T = TypeVar("T")

Chosen = dict[str, Located]


class PlaceForm(RoadForm[T]):
    """If `submit` is in doubt about the address, it is called again with what was chosen."""

    def __init__(
        self,
        title: str,
        instance: str | None,
        fields: Sequence[Field],
        submit: Callable[[Project, Values, Asking, Chosen], tuple[T, Sequence[str]]],
        *,
        ok: str = "Save",
        intro: str = "",
    ) -> None:
        """`instance` remembers the choice."""
        self._chosen: Chosen = {}

        def remembering(project: Project, values: Values, roads: Asking) -> tuple[T, Sequence[str]]:
            from store.instances.corrections import remember_positions

            chosen = dict(self._chosen)
            result = submit(project, values, roads, chosen)
            if instance is not None:
                remember_positions(project, instance, chosen)
            return result

        super().__init__(title, fields, remembering, ok=ok, intro=intro)

    def _refused(self, error: MilkrunError) -> None:
        from tui.console.screens.addresses import review_dialog  # the readers are slow to import

        super()._refused(error)
        if self.is_active and (dialog := review_dialog(error)):
            self.app.push_screen(dialog, self._reviewed)

    def _reviewed(self, answer: Answer | None) -> None:
        if answer is not None:
            self._chosen = answer.options["corrections"]
            self.complain("")
            self.call_later(self.action_save)
