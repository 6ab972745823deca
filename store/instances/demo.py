"""The made-up instance that a new user tries things on."""

from engine.model import Instance
from store.instances.demo_data import demo_instance
from store.instances.versions import (
    InstanceInfo,
    archive_instance,
    find_instance,
    instance_info,
    save_instance,
)
from store.project.file import Project


def load_demo(project: Project, instance: Instance | None = None) -> InstanceInfo:
    """An instance that has the demo's name already is left as it is, edits included."""
    instance = instance or demo_instance()
    with project.write():
        if find_instance(project, instance.name):
            archive_instance(project, instance.name, False)
            return instance_info(project, instance.name)
        return save_instance(project, instance, source="demo").info
