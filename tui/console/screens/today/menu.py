"""Today's menu: what can be done with the highlighted row, and with the day."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

from tui.console.screens.today.balance_dialog import balance_actions
from tui.console.screens.today.order_actions import carry_over_actions, order_actions
from tui.console.screens.today.outcome_actions import day_outcome_actions, outcome_actions
from tui.console.screens.today.road_actions import road_actions
from tui.console.screens.today.situation import Action, Situation
from tui.console.screens.today.vehicle_actions import vehicle_actions
from tui.console.widgets.bars import offered_keys
from tui.console.widgets.dialogs import PickDialog

Source = Callable[[Situation], Iterable[Action]]

# By the action of a key. Each is listed only while that key works.
_ROW_KEYS = {
    "mark": "Tick or untick",
    "move": "Move it to another vehicle…",
    "earlier": "Serve it earlier",
    "later": "Serve it later",
    "pin": "Pin it to its vehicle, or unpin it",
    "must": "It must go: others make way. Or take that back",
    "edit": "Change its goods, times or notes…",
    "vehicle_out": "Take it out for the day, or bring it back",
    "start_late": "It starts late…",
    "swap": "Swap it with another vehicle…",
}
_DAY_KEYS = {
    "commit": "Commit the day…",
    "export": "Print or write the driver sheets…",
    "undo": "Undo the last change",
    "orders": "Take orders",
    "finish": "Show the routes",
    "import_file": "Read orders from a file…",
    "paste": "Paste a list of ids…",
    "like": "Start from an earlier day's orders…",
    "one_off": "Add a one-off stop…",
    "hire": "Hire a vehicle for the day…",
    "who": "Find a stop…",
    "timeline": "Show or hide the timeline",
    "map": "Show or hide the map",
    "load": "Show or hide the load",
    "drop": "Drop your draft",
    "date": "Go to another day…",
    "instance": "Go to another instance…",
    "history": "Show past days and earlier revisions",
    "reports": "Show reports: cost by month, vehicle and customer",
    "what_if": "What if: another fleet, or more goods",
}


def _keys(labels: Mapping[str, str], here: Situation) -> Iterator[Action]:
    offers = {offer.action: offer for offer in offered_keys(here.app.screen)}
    for action, label in labels.items():
        if (offer := offers.get(action)) is not None:
            yield Action(label, partial(here.app.run_action, action, offer.node), offer.shown)


# In the order of the menu: what is about the row, then what is about the day. A source yields
# only the actions that fit the situation.
_SOURCES: tuple[Source, ...] = (
    outcome_actions,
    road_actions,
    partial(_keys, _ROW_KEYS),
    order_actions,
    vehicle_actions,
    carry_over_actions,
    day_outcome_actions,
    partial(_keys, _DAY_KEYS),
    balance_actions,
)


def _title(here: Situation) -> str:
    if here.order is not None:
        return f"Actions for {here.order.label}"
    if here.shift is not None and here.day is not None:
        return f"Actions for {here.day.label(here.shift)}"
    return "Actions"


def open_menu(here: Situation) -> None:
    def chosen(action: Action | None) -> None:
        if action is not None:
            here.app.call_later(action.run)

    actions: list[Action] = []
    for action in (action for source in _SOURCES for action in source(here)):
        # A key does one thing, and the earlier source says more exactly what.
        if not action.key or all(action.key != other.key for other in actions):
            actions.append(action)
    options = [(f"{action.key:>5}  {action.label}", action) for action in actions]
    start = next((at for at, action in enumerate(actions) if action.advised), 0)
    here.app.push_screen(PickDialog(_title(here), options, start), chosen)
