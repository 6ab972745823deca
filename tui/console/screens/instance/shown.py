"""The base of the pages that show one version of an instance."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.evaluation.screening import why_refused
from engine.fields import NEED_DRIVING_TIMES
from engine.model import Instance
from engine.options import Rules
from store.instances.versions import InstanceInfo, Saved, instance_info, load_version
from store.project.file import Project
from tui.console.screens.instance.forms import speed_form
from tui.console.widgets.form import FormDialog
from tui.console.widgets.pane import Pane

_TIMES = [name for name in NEED_DRIVING_TIMES if name != "service"]


@dataclass(frozen=True)
class Shown:
    info: InstanceInfo
    instance: Instance
    latest: int
    impossible: dict[str, str]  # by customer, why no vehicle can carry the order

    @property
    def editable(self) -> bool:
        return self.info.version == self.latest

    @property
    def warning(self) -> str:
        if not self.editable:
            return f"This is an earlier version; the latest is v{self.latest}."
        reasons = list(self.impossible.values())
        more = f" {len(reasons) - 1:,} more do not fit either." if len(reasons) > 1 else ""
        untimed = "Times are not obeyed until there is a speed. Press H to set one."
        lines = [untimed] if lacks_speed(self.instance) else []
        return "\n".join([*lines, reasons[0] + more] if reasons else lines)


def lacks_speed(instance: Instance) -> bool:
    return not instance.timed and any(map(instance.uses, _TIMES))


class VersionPane(Pane[Shown]):
    """With no `version` it follows the latest, and only that can be edited."""

    def __init__(self, name: str, version: int | None) -> None:
        super().__init__()
        self.instance_name, self.version = name, version
        self.shown: Shown | None = None

    @property
    def seen(self) -> Shown:
        assert self.shown is not None
        return self.shown

    def edit(self, form: FormDialog[Saved], then: Callable[[Saved], object] | None = None) -> None:
        """An edit that brings the first times is followed by the question for a speed."""
        lacked = lacks_speed(self.seen.instance)

        def ask(instance: Instance) -> None:
            if lacks_speed(instance) and not lacked:
                self.app.push_screen(speed_form(instance))

        def done(saved: Saved | None) -> None:
            if saved is not None:
                if then is not None:
                    then(saved)
                self.shell.read(lambda project: load_version(project, saved.info.version_id), ask)

        self.app.push_screen(form, done)

    def action_speed(self) -> None:
        self.app.push_screen(speed_form(self.seen.instance))

    def fetch(self, project: Project) -> Shown:
        latest = instance_info(project, self.instance_name)
        if self.shown is None and self.version == latest.version:
            self.version = None
        info = instance_info(project, self.instance_name, self.version or latest.version)
        if self.shown is not None and self.shown.info.version_id == info.version_id:
            return Shown(info, self.shown.instance, latest.version, self.shown.impossible)
        instance = load_version(project, info.version_id)
        impossible = {
            customer.id: reason
            for customer in instance.customers
            if (reason := why_refused(instance, customer, Rules()))
        }
        return Shown(info, instance, latest.version, impossible)
