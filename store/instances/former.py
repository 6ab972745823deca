"""The customers that an instance once had: their ids stay theirs."""

import json

from sqlmodel import select

from engine.model import Customer, Instance
from engine.serial import customer_from_data
from store.errors import stored_content
from store.formats.options import Former
from store.instances.deltas.spans import new_entries
from store.instances.versions import customers_added, list_versions
from store.project.file import Project
from store.project.tables import VersionRow

_MOST_READ = 100_000  # customers of earlier versions; whoever left before that returns as new


def former_customers(project: Project, last: Instance) -> Former:
    """Each as it was in the latest version that had it."""
    ids = frozenset(customers_added(project, last.name).keys() - last.nodes.keys())
    found: dict[str, Customer] = {}
    read = 0
    for version in list_versions(project, last.name)[1:] if ids else ():
        with project.read() as session:
            content = session.exec(
                select(VersionRow.content).where(VersionRow.id == version.version_id)
            ).one()
        with stored_content(f"instance version {version.version_id}"):
            data = json.loads(content)
            stored = new_entries(data["customers"])  # the others are in earlier versions
            for customer in stored if data["geographic"] == last.geographic else ():
                if customer["id"] in ids and customer["id"] not in found:
                    found[customer["id"]] = customer_from_data(customer)
        read += len(stored)
        if len(found) == len(ids) or read > _MOST_READ:
            break
    return Former(ids, tuple(found.values()))
