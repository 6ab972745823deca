"""The Instances tab."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from engine.model import Instance
from store.instances.versions import (
    InstanceInfo,
    Saved,
    archive_instance,
    list_instances,
    load_version,
    rename_instance,
)
from store.project.file import Project
from store.text import amount
from tui.console.keys import bind, bindings
from tui.console.screens.wording import fleet_facts
from tui.console.widgets.archive import ArchivePane
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.label import Section
from tui.console.widgets.plan_view import MapView
from tui.console.widgets.table import Column, Table
from tui.text import dotted


def _types(info: InstanceInfo) -> str | None:
    return info.vehicle_types if len(info.fleet.types) > 1 else None


COLUMNS: list[Column[InstanceInfo]] = [
    Column("Instance", lambda info: info.name, flex=True),
    Column("Version", lambda info: info.version),
    Column("Customers", lambda info: info.customers, amount),
    Column("Items", lambda info: info.items, amount, optional=3),
    Column("Vehicles", lambda info: info.vehicles or "any", right=True),
    Column("Types", _types, flex=True, rare=True, optional=1),
    Column(
        "Capacity",
        lambda info: None if _types(info) else info.capacity,
        row_unit=lambda info: info.weight_unit,
        rare=True,
        optional=1,
    ),
    Column(
        "Floor",
        lambda info: None if _types(info) else info.floor and info.floor.label,
        right=True,
        rare=True,
        optional=1,
    ),
    Column("Changed", lambda info: info.created_at, optional=2),
    Column("By", lambda info: info.user, optional=3),
    Column("Source", lambda info: info.source, flex=True, optional=4),
]


class InstancesPane(ArchivePane[InstanceInfo]):
    HELP = """
    An instance is a depot, a fleet, and customers with their items. Every import or edit makes a
    new version; runs keep the version that they solved.

    Open one to see and edit its customers, or press r to plan its routes.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("open", meaning="Show and edit the customers"),
        bind("run"),
        bind("import_file", meaning="Import a spreadsheet or another file"),
        bind("new", meaning="Create an instance from nothing"),
        *bindings("demo", "probabilities", "learn"),
        bind("export", meaning="Write the instance to a file"),
        bind("edit", "rename", show=False, meaning="Rename the instance"),
        *bindings("grid", "archive", "show_archived"),
        bind(
            "map",
            "maps",
            show=False,
            meaning="Add or remove the maps that give roads and positions",
        ),
    ]
    ROW_ACTIONS = ("open", "run", "probabilities", "learn", "export", "grid", "archive", "edit")
    EMPTY = (
        "No instances yet",
        "An instance is a depot, its fleet and its customers.\n\n"
        "Press D to load a made-up demo depot,\n"
        "i to import your spreadsheet or another file,\n"
        "or n to start from nothing.\n\n"
        "For real roads, or a list with only addresses, first add a map with m.",
    )

    def __init__(self) -> None:
        super().__init__(COLUMNS, "instances")

    def compose(self) -> ComposeResult:
        yield self.table
        yield Section(MapView())

    @property
    def instance_name(self) -> str | None:
        return self.table.current.name if self.table.current else None

    def fetch(self, project: Project) -> list[InstanceInfo]:
        return list_instances(project, archived=True)

    def archive(self, project: Project, row: InstanceInfo, archived: bool) -> None:
        archive_instance(project, row.name, archived)

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        def preview(instance: Instance) -> None:
            self.query_one(Section).entitle(dotted(event.row.label, fleet_facts(instance)))
            self.query_one(MapView).show(instance)

        self.table.read_about(
            event.row, lambda project, info: load_version(project, info.version_id), preview
        )

    def action_open(self) -> None:
        self.shell.open_instance(self.row.name)

    def action_run(self) -> None:
        from tui.console.screens.launch import start_launch

        start_launch(self.shell, self.row.name)

    def action_probabilities(self) -> None:
        from tui.console.screens.scenario_form import start_scenario

        start_scenario(self.shell, self.row.name)

    def action_learn(self) -> None:
        self.shell.learn(self.row.name)

    def action_export(self) -> None:
        from tui.console.screens.exporting import export_instance

        export_instance(self.shell, self.row.name, self.row.version)

    def action_grid(self) -> None:
        from tui.console.screens.grid import start_grid

        start_grid(self.shell, self.row.name)

    def action_import_file(self) -> None:
        from tui.console.screens.importing import start_import

        start_import(self.shell)

    def action_map(self) -> None:
        from tui.console.screens.maps import MapsPane

        self.shell.open(MapsPane())

    def action_new(self) -> None:
        from tui.console.screens.instance.forms import new_instance_form

        def created(saved: Saved | None) -> None:
            if saved is not None:
                self.shell.open_instance(saved.info.name)

        self.app.push_screen(new_instance_form(self.shell.config.fleet), created)

    def action_edit(self) -> None:
        from tui.console.widgets.form import Entry, FormDialog

        old = self.row.name
        field = Entry("name", "Name", old, "Its versions, scenarios, runs and days stay with it.")
        self.app.push_screen(
            FormDialog(
                f"Rename {old}",
                [field],
                lambda project, values: rename_instance(project, old, values.text("name", True)),
                ok="Rename",
            )
        )

    def action_demo(self) -> None:
        from store.days.demo import load_town
        from store.instances.demo import load_demo

        def loaded(info: InstanceInfo) -> None:
            self.shell.open_instance(info.name)
            self.app.notify("A made-up depot. Press r to plan its routes.")

        def chosen(load: Callable[[Project], InstanceInfo] | None) -> None:
            if load is not None:
                self.work(load, loaded)

        demos: list[tuple[str, Callable[[Project], InstanceInfo]]] = [
            ("town: addresses, vans and trucks, delivery windows and past orders", load_town),
            ("demo: one kind of truck, and no times", load_demo),
        ]
        self.app.push_screen(PickDialog("Load a made-up demo", demos), chosen)
