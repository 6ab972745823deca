"""The page that lists an instance's depot and customers."""

from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from engine.geography.reach import barrable, reach_warnings
from engine.geography.roads import estimate_warning
from engine.model import Customer, Instance
from store.days.standing import standing_week
from store.days.week import find_latest_week
from store.instances.editing import put_bars, put_customer
from store.instances.versions import Saved, load_instance, save_instance
from store.project.file import Project
from tui.console.keys import bind, bindings
from tui.console.screens.instance.columns import Place, particulars, place_columns
from tui.console.screens.instance.customer import CustomerPane, items_in_words
from tui.console.screens.instance.fleet import FleetPane
from tui.console.screens.instance.forms import customer_form, depot_form, vehicle_form
from tui.console.screens.instance.shown import Shown, VersionPane, lacks_speed
from tui.console.screens.instance.versions import VersionsPane
from tui.console.screens.launch import start_launch
from tui.console.screens.offers import OffersDialog
from tui.console.screens.scenario_form import start_scenario
from tui.console.screens.wording import BARRING, fleet_facts
from tui.console.widgets.label import Excerpt, Paragraph
from tui.console.widgets.plan_view import MapView
from tui.console.widgets.table import Table
from tui.text import dotted


class InstancePane(VersionPane):
    HELP = """
    The depots come first, then the customers with their usual orders. p is how often a customer
    orders; blank is every day, and a scenario overrides it. Open a customer to edit its items.

    Every edit is saved at once as a new version. Runs keep the version that they solved, and h
    lists the versions, so an edit can be taken back.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("open", "items", meaning="Show and edit the customer's items"),
        bind("run"),
        bind("new", meaning="Add a customer"),
        bind("edit", meaning="Edit the customer or the depot"),
        bind("remove", meaning="Remove the customer"),
        bind("undo", "restore", meaning="Make this version the latest again"),
        bind("fleet", meaning="Edit the vehicles, their costs and shifts, and the depots"),
        *bindings("bar", "map", "speed", hidden=["week", "offer"]),
        bind("history", "versions", meaning="List the versions, with what changed"),
        *bindings("probabilities", "learn", "export"),
        bind(
            "import_file", "own routes", meaning="Import the routes that are driven now, as a run"
        ),
    ]
    DEFAULT_CSS = """
    InstancePane #warning, InstancePane MapView { display: none; }
    InstancePane MapView { margin-left: 1; }
    InstancePane.-wide MapView, InstancePane.-map MapView { display: block; }
    InstancePane.-detailed Table { width: 5fr; }
    InstancePane.-detailed MapView { width: 2fr; }
    InstancePane.-map Table { width: 34; }
    """

    def __init__(self, name: str, version: int | None = None) -> None:
        super().__init__(name, version)
        self.table: Table[Place] = Table(key=lambda place: place.id, name=f"{name}-customers")
        self._wanted: str | None = None  # the customer to move to, once it shows

    def compose(self) -> ComposeResult:
        yield Paragraph(id="title", classes="title")
        yield Excerpt(3, id="warning", classes="warning")
        yield Horizontal(self.table, MapView())
        yield Excerpt(2, id="items", classes="muted")

    def show(self, data: Shown) -> None:
        earlier, self.shown = self.shown, data
        archived = "archived" if data.info.archived else ""
        title = dotted(data.info.label, archived, fleet_facts(data.instance))
        self.query_one("#title", Paragraph).set(title)
        self.query_one("#warning", Paragraph).say(_warning(data))
        if earlier is None or earlier.instance is not data.instance:
            self.table.set_columns(place_columns(data.instance, data.impossible))
            self.table.set_rows([*data.instance.depots, *data.instance.customers])
            # A fixed height, so that the table stays in place.
            detailed = any(particulars(data.instance, place) for place in data.instance.places)
            self.set_class(detailed, "-detailed")
            self.query_one("#items").styles.height = 1 + detailed
        self._move_to_wanted()

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        instance, place = self.seen.instance, event.row
        is_customer = isinstance(place, Customer)
        words = items_in_words(instance, place) if is_customer else "Depot"
        self.query_one("#items", Paragraph).set(dotted(words, *particulars(instance, place)))
        self.query_one(MapView).show(
            instance, [[instance.depot.id, place.id]] if is_customer else []
        )

    def action_open(self) -> None:
        if (place := self.table.current) is not None:
            self.shell.open(CustomerPane(self.instance_name, self.version, place.id))

    def action_new(self) -> None:
        self.edit(customer_form(self.seen.instance, None), self._created)

    def _added(self, saved: Saved) -> None:
        if saved.changes is not None:
            self._wanted = next(iter(saved.changes.added), None)
            self._move_to_wanted()

    def action_week(self) -> None:
        def show_or_plan(run_id: int | None) -> None:
            if run_id is None:
                self.shell.plan_week(self.instance_name)
            else:
                self.shell.open_week(run_id)

        self.shell.read(partial(find_latest_week, instance=self.instance_name), show_or_plan)

    def action_offer(self) -> None:
        if isinstance(customer := self.table.current, Customer):
            self.app.push_screen(OffersDialog(self.instance_name, self.seen.instance, customer))

    def _created(self, saved: Saved) -> None:
        """Where weekdays have plans of their own, the cheapest for a new customer are offered."""
        self._added(saved)
        name, added = self.instance_name, saved.changes.added if saved.changes else ()

        def with_several_plans(project: Project) -> Instance | None:
            runs = {adoption.run.id for adoption in standing_week(project, name).values()}
            return load_instance(project, name) if len(runs) > 1 else None

        def offer(latest: Instance | None) -> None:
            new = latest and latest.by_id.get(next(iter(added), ""))
            if latest and new and not new.days:
                self.app.push_screen(OffersDialog(name, latest, new))

        self.shell.read(with_several_plans, offer)

    def _move_to_wanted(self) -> None:
        if self._wanted is not None and self._wanted in self.seen.instance.by_id:
            self.table.move_to(self._wanted)
            self._wanted = None

    def action_edit(self) -> None:
        instance, place = self.seen.instance, self.table.current
        form = (
            customer_form(instance, place)
            if isinstance(place, Customer)
            else depot_form(instance, place)
        )
        self.edit(form, self._added)

    def action_remove(self) -> None:
        instance, customer = self.seen.instance, self.table.current
        assert isinstance(customer, Customer)
        self.shell.confirm(
            f"Remove {customer.label}?",
            "Earlier versions, runs and days keep this customer.",
            lambda: self.work(lambda project: put_customer(project, instance, customer.id, None)),
            yes="Remove",
        )

    def action_fleet(self) -> None:
        """A fleet of one plain type is three fields, and needs no page."""

        def page() -> None:
            self.shell.open(FleetPane(self.instance_name, self.version))

        instance = self.seen.instance
        if instance.fleet.table or instance.more_depots or not self.seen.editable:
            page()
        else:
            self.edit(vehicle_form(instance, instance.fleet.types[0], ("Types and depots", page)))

    def action_undo(self) -> None:
        seen = self.seen

        def restore(project: Project) -> Saved:
            source = f"restored v{seen.info.version}"
            return save_instance(
                project, seen.instance, source=source, edited=True, based_on=seen.latest
            )

        def follow_latest(_: Saved) -> None:
            self.version = None
            self.reload()

        self.shell.confirm(
            f"Restore {seen.info.label}?",
            f"Its customers and fleet become v{seen.latest + 1}. All versions stay on record.",
            lambda: self.work(restore, follow_latest),
            yes="Restore",
        )

    def action_bar(self) -> None:
        instance = self.seen.instance
        self.shell.confirm(
            "Bar vehicles from these stops?",
            "\n\n".join([*reach_warnings(instance), BARRING]),
            lambda: self.work(lambda project: put_bars(project, instance)),
            yes="Bar",
        )

    def action_map(self) -> None:
        self.toggle_class("-map")

    def action_history(self) -> None:
        self.shell.open(VersionsPane(self.instance_name))

    def action_run(self) -> None:
        start_launch(self.shell, self.instance_name, version=self.version)

    def action_import_file(self) -> None:
        from tui.console.screens.own_routes import import_routes

        import_routes(self.shell, self.seen.instance, self.seen.info.version)

    def action_probabilities(self) -> None:
        start_scenario(self.shell, self.instance_name)

    def action_learn(self) -> None:
        self.shell.learn(self.instance_name)

    def action_export(self) -> None:
        from tui.console.screens.exporting import export_instance

        export_instance(self.shell, self.seen.info.name, self.seen.info.version)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.shown is None:
            return False
        place, editable, instance = self.table.current, self.shown.editable, self.shown.instance
        allowed = {
            "new": editable,
            "speed": editable and (bool(instance.speed or instance.roads) or lacks_speed(instance)),
            "edit": editable and place is not None,
            "remove": editable and isinstance(place, Customer),
            "open": isinstance(place, Customer),
            "offer": editable and isinstance(place, Customer),
            "undo": not editable,
            "bar": editable and bool(barrable(instance)),
        }
        return allowed.get(action, True)


def _warning(shown: Shown) -> str:
    if not shown.editable:
        return f"{shown.warning} u restores this one."
    if not shown.instance.customers:
        return "No customers yet. Press n to add the first."
    cure = ["B bars vehicles from such stops."] if barrable(shown.instance) else []
    beyond = " ".join([*reach_warnings(shown.instance), *cure])
    return "\n".join(filter(None, [shown.warning or estimate_warning(shown.instance), beyond]))
