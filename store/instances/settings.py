"""What an instance remembers for everybody, across its versions: JSON values by name."""

import json
from typing import Any

from sqlmodel import col, select

from store.errors import stored_content
from store.instances.versions import instance_info
from store.project.chain import Kind, record
from store.project.file import Project
from store.project.tables import SettingRow, to_json


def get_setting(project: Project, instance: str, name: str) -> Any:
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
        return json.loads(content or "null")


def put_setting(project: Project, instance: str, name: str, value: Any, words: str = "") -> None:
    """None unsets it, and the same value writes nothing. `words` tell the audit what it means."""
    content = to_json(value)
    with project.write() as session:
        if json.loads(content) != get_setting(project, instance, name):
            info = instance_info(project, instance)
            row = SettingRow(instance_id=info.id, name=name, content=content)
            words = words or f"{name} {'forgotten' if value is None else 'remembered'}"
            record(session, Kind.SETTING, f"{instance}: {words}", row, instance_id=info.id)
