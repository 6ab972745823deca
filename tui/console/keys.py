"""The key map. Every screen binds its keys from here, so a key has one meaning throughout."""

from collections.abc import Iterable
from typing import NamedTuple

from textual.binding import Binding, BindingType


class Key(NamedTuple):
    key: str
    label: str  # for the footer
    meaning: str  # for help and the palette


KEYS = {
    "help": Key("?,f1", "help", "Explain this screen and list its keys"),
    "quit": Key("q", "quit", "Leave the console; runs go on"),
    "palette": Key(":,ctrl+p", "commands", "Search all commands"),
    "back": Key("escape", "back", "Go back, or close"),
    "open": Key("enter", "open", "Open the row"),
    "filter": Key("/", "filter", "Filter the rows as you type"),
    "sort": Key("s", "sort", "Sort by a column"),
    "write_csv": Key("W", "CSV", "Write the table to a CSV or Excel file"),
    "copy": Key("y", "copy", "Copy the row to the clipboard"),
    "mark": Key("space", "mark", "Mark or unmark the row"),
    "mark_all": Key("A", "mark all", "Mark all rows, or none"),
    "new": Key("n", "new", "Add a new one"),
    "edit": Key("E", "edit", "Edit the row"),
    "remove": Key("x", "remove", "Remove, or cancel a run"),
    "cancel_all": Key("X", "cancel all", "Cancel all that are waiting or running"),
    "archive": Key("z", "archive", "Archive, or restore"),
    "show_archived": Key("Z", "archived", "Show or hide what is archived"),
    "undo": Key("u", "undo", "Undo the last change"),
    "save": Key("ctrl+s", "save", "Save a form, or commit a day"),
    "import_file": Key("i", "import", "Read a file"),
    "export": Key("e", "export", "Print or write driver sheets, or another file"),
    "demo": Key("D", "demo", "Load a made-up demo"),
    "note": Key("N", "note", "Write a note"),
    "fields": Key("F", "choose", "Choose what is shown"),
    "view": Key("v", "view", "Switch to the next view"),
    "run": Key("r", "run", "Plan routes"),
    "week": Key("U", "week", "Show the week: the usual routes of each weekday"),
    "offer": Key("C", "offer", "Find the weekdays and vehicles that cost least for the customer"),
    "again": Key("R", "again", "Queue the same run again, or replay it"),
    "grid": Key("g", "grid", "Launch a grid of runs"),
    "adopt": Key("a", "adopt", "Make this the standing plan"),
    "compare": Key("c", "compare", "Set side by side"),
    "simulate": Key("S", "simulate", "Drive the plan through many days"),
    "map": Key("m", "map", "Show the map"),
    "load": Key("l", "load", "Show the vehicle's load"),
    "timings": Key("t", "timings", "Show the timings"),
    "timeline": Key("T", "timeline", "Show every vehicle's day against the clock"),
    "fleet": Key("f", "fleet", "Edit the fleet"),
    "bar": Key("B", "bar", "Bar vehicles from the stops that they have no road to"),
    "speed": Key("H", "speed", "Set the speed, from which driving times follow"),
    "probabilities": Key("P", "scenario", "Set how often customers order"),
    "history": Key("h", "history", "Show past days or earlier versions"),
    "reports": Key("$", "reports", "Show reports: cost by day, vehicle, driver and customer"),
    "what_if": Key("%", "what if", "What if: without a vehicle, another fleet, or more goods"),
    "each_vehicle": Key("J", "could one go", "Ask for each vehicle in turn whether it could go"),
    "learn": Key("L", "learn", "Learn how often customers order, from past orders"),
    "date": Key("d", "date", "Choose the date"),
    "menu": Key(".", "actions", "List what can be done with the highlighted row, and with the day"),
    "orders": Key("o", "orders", "Take the day's orders"),
    "keep": Key("k", "keep", "Keep the standing routes"),
    "steady": Key("K", "steady", "Keep the standing routes, but move a stop where that pays"),
    "lower_price": Key("<", "lower price", "Lower the price of a change of driver"),
    "higher_price": Key(">", "higher price", "Raise the price of a change of driver"),
    "move": Key("M", "move", "Move the stop to another route"),
    "must": Key("G", "must go", "Mark the order as one that must go, or take that back"),
    "pin": Key("p", "pin", "Pin the stop to its route"),
    "vehicle_out": Key("b", "vehicle out", "Take the vehicle out for the day, or put it back"),
    "later": Key("+", "later", "Serve the stop later"),
    "earlier": Key("-", "earlier", "Serve the stop earlier"),
    "previous": Key("[", "previous", "Go to the previous one"),
    "next": Key("]", "next", "Go to the next one"),
    "instance": Key("I", "instance", "Choose the instance"),
    "verify": Key("V", "verify", "Check that nothing was altered"),
    "who": Key("w", "who served", "Find who served a customer"),
    "one_off": Key("O", "one-off", "Add a one-off stop"),
    "like": Key("Y", "earlier day", "Start from the orders of an earlier day"),
    "warnings": Key("!", "warnings", "Show all warnings"),
    "paste": Key("ctrl+v", "paste", "Paste a list of ids"),
}


def bind(
    name: str,
    label: str | None = None,
    action: str | None = None,
    show: bool = True,
    meaning: str | None = None,
) -> Binding:
    """The key for `name`, which calls `action_<name>`. `meaning` says what it does just here."""
    key = KEYS[name]
    if meaning is None and label is not None and label not in key.meaning.lower():
        meaning = f"{label[:1].upper()}{label[1:]}: {key.meaning[0].lower()}{key.meaning[1:]}"
    meaning = meaning or key.meaning
    shown = key.key.split(",")[0].replace("escape", "esc").replace("ctrl+", "^")
    return Binding(
        key.key, action or name, label or key.label, show, key_display=shown, tooltip=meaning
    )


def bindings(*names: str, hidden: Iterable[str] = ()) -> list[BindingType]:
    """`hidden` keys stay out of the footer, but are in help and the palette."""
    return [*map(bind, names), *(bind(name, show=False) for name in hidden)]
