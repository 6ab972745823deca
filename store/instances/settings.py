"""What an instance remembers for everybody, across its versions: JSON values by name."""

from typing import Any, Protocol, Self, TypeVar

from sqlmodel import col, select

from store.errors import decoded, stored_content
from store.instances.versions import instance_info
from store.project.chain import Kind, record
from store.project.file import Project
from store.project.tables import SettingRow, to_json


class Setting(Protocol):
    def to_data(self) -> dict[str, Any]: ...

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self: ...


_S = TypeVar("_S", bound=Setting)


def get_setting(project: Project, instance: str, name: str, kind: type[_S]) -> _S | None:
    """None if it is not set."""
    with project.read() as session:
        content = session.exec(
            select(SettingRow.content)
            .where(SettingRow.instance_id == instance_info(project, instance).id)
            .where(SettingRow.name == name)
            .order_by(col(SettingRow.id).desc())
            .limit(1)
        ).first()
    with stored_content(f"setting {name} of {instance}"):
        return None if content is None else decoded(content, kind.from_data, kind.to_data)


def get_settings(project: Project, instance: str, prefix: str, kind: type[_S]) -> dict[str, _S]:
    """Those whose names begin so, by the rest of the name."""
    with project.read() as session:
        rows = session.exec(
            select(SettingRow.name, SettingRow.content)
            .where(SettingRow.instance_id == instance_info(project, instance).id)
            .where(col(SettingRow.name).startswith(prefix, autoescape=True))
            .order_by(col(SettingRow.id))
        ).all()
    with stored_content(f"a setting of {instance}"):
        return {
            name.removeprefix(prefix): decoded(content, kind.from_data, kind.to_data)
            for name, content in dict(rows).items()
        }


def put_setting(project: Project, instance: str, name: str, value: Setting, words: str) -> None:
    """The same value writes nothing. `words` tell the audit what it means."""
    with project.write() as session:
        if value != get_setting(project, instance, name, type(value)):
            info = instance_info(project, instance)
            row = SettingRow(instance_id=info.id, name=name, content=to_json(value.to_data()))
            record(session, Kind.SETTING, f"{instance}: {words}", row, instance_id=info.id)
