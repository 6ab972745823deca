"""The vehicles and the map beside the orders, where the terminal has room for them."""

from textual.app import ComposeResult
from textual.widget import Widget

from engine.dispatch.day import Day
from store.days.drafts import Draft
from tui.console.screens.today.route_rows import VehicleRow, tours, vehicle_columns, vehicle_rows
from tui.console.widgets.plan_view import MapView
from tui.console.widgets.table import Column, Table

_MOST_MAPPED = 500  # a larger map would hold up the next tick


class SidePanel(Widget):
    DEFAULT_CSS = """
    SidePanel { display: none; width: 38%; min-width: 54; border-left: solid $border-blurred; }
    .-roomy SidePanel { display: block; }
    SidePanel Table { max-height: 45%; }
    SidePanel MapView { margin-left: 1; }
    """
    SCOPED_CSS = False

    def __init__(self) -> None:
        super().__init__()
        self._table = Table[VehicleRow](empty="The routes show here as you tick.")
        self._table.can_focus = False
        self._map = MapView()
        self._draft: Draft | None = None
        self._day: Day | None = None

    def compose(self) -> ComposeResult:
        yield self._table
        yield self._map

    def on_mount(self) -> None:
        self._table.set_rows(())

    def on_resize(self) -> None:
        if self._draft is not None:
            self.show(self._draft)

    def show(self, draft: Draft) -> None:
        self._draft = draft
        if not self.display or draft.stale or draft.day is self._day:
            return
        self._day = day = draft.current_day
        standing = draft.plan.standing
        instance = standing.instance_of(day)
        rows = [row for row in vehicle_rows(day, instance) if row.route]
        columns = vehicle_columns(instance, False)[:-1]  # without the sequence
        if not day.shifts.alike:
            columns.insert(0, Column("Map", lambda row: day.shifts[row.shift].number))
        self._table.set_columns(columns)
        self._table.set_rows(rows)
        self._table.cursor = -1  # there is nothing to choose here
        self._table.styles.height = max(len(rows), len(standing.plan.routes)) + 2
        # With every customer, so that the map keeps its scale.
        everybody = {**standing.instance.by_id, **{order.id: order for order in day.served}}
        self._map.display = len(everybody) <= _MOST_MAPPED
        if self._map.display:
            mapped = standing.with_orders(list(everybody.values()), day.shifts)
            self._map.show(mapped, tours(day, mapped))
