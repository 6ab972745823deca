"""The base of the pages that show one version of an instance."""

from dataclasses import dataclass

from engine.evaluation.screening import why_impossible
from engine.model import Instance
from engine.options import Rules
from store.instances.versions import InstanceInfo, instance_info, load_version
from store.project.file import Project
from tui.console.widgets.pane import Pane


@dataclass(frozen=True)
class Shown:
    info: InstanceInfo
    instance: Instance
    latest: int
    impossible: dict[str, str]  # by customer, why no vehicle can carry the order

    @property
    def editable(self) -> bool:
        return self.info.version == self.latest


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
            if (reason := why_impossible(instance, customer, Rules()))
        }
        return Shown(info, instance, latest.version, impossible)
