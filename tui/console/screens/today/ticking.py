"""The list in which customers are ticked, and the line that narrows it as you type."""

from collections.abc import Callable, Sequence

from textual import events
from textual.widgets import Input

from engine.model import Customer
from engine.model.orders import numbers_of
from tui.console.widgets.table import Column, Table
from tui.text import searchable

_STEPS = {"up": -1, "down": 1, "pageup": -10, "pagedown": 10}


def matching(customers: list[Customer], text: str) -> list[Customer]:
    """Those who hold every word: that very id first, then by id or name, then by their details."""
    wanted = text.strip().casefold()
    if not wanted:
        return customers

    def rank(customer: Customer) -> tuple[bool, ...]:
        id_, name = customer.id.casefold(), customer.name.casefold()
        exact = (customer.id != text.strip(), id_ != wanted)
        starts = not id_.startswith(wanted), not name.startswith(wanted)
        return (*exact, *starts, not _holds(wanted, customer.id, customer.name))

    found = (
        c
        for c in customers
        if _holds(wanted, c.id, c.name, c.address, c.phone, c.notes, *numbers_of(c))
    )
    return sorted(found, key=rank)


def _holds(wanted: str, *texts: str) -> bool:
    line = searchable(" ".join(texts))
    return all(word in line for word in wanted.split())


def is_vague(found: Sequence[Customer], text: str) -> bool:
    """Whether the text may be a mistyped id: a piece of several, or a house or phone number."""
    wanted = text.strip().casefold()
    ids = [customer.id.casefold() for customer in found if wanted in customer.id.casefold()]
    if found and not _holds(wanted, found[0].id, found[0].name):
        return " " not in wanted and any(sign.isdigit() for sign in wanted)
    return len(ids) > 1 and wanted not in ids


class TickList(Table[Customer]):
    """Its marks are the day's orders, so the draft has them and the table only shows them."""

    is_ticked: Callable[[Customer], bool]
    toggled: Callable[[Customer], object]

    _listed: list[Customer] | None = None

    def set_columns(self, columns: Sequence[Column[Customer]]) -> None:
        super().set_columns(columns)
        self._listed = None

    def list_rows(self, rows: list[Customer]) -> None:
        """A tick leaves the rows as they are, and then nothing needs measuring again."""
        if rows == self._listed:
            self._redraw()
        else:
            self._listed = rows
            self.set_rows(rows)

    def is_marked(self, row: Customer) -> bool:
        return self.is_ticked(row)

    def action_mark(self) -> None:
        if self.current is not None:
            self.toggled(self.current)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in ("filter", "mark", "mark_all") and super().check_action(
            action, parameters
        )


class TickLine(Input):
    """Its keys act at once rather than by message, so that typing ahead loses nothing."""

    def __init__(
        self,
        entered: Callable[[], object],
        stepped: Callable[[int], object],
        pasted: Callable[[str], object],
    ) -> None:
        super().__init__(compact=True, select_on_focus=False)
        self._entered, self._stepped, self._pasted = entered, stepped, pasted

    def on_key(self, event: events.Key) -> None:
        if event.key == "enter":
            self._entered()
        elif event.key in _STEPS:
            self._stepped(_STEPS[event.key])
        else:
            return
        event.stop()
        event.prevent_default()

    def on_paste(self, event: events.Paste) -> None:
        if len(event.text.strip().splitlines()) > 1:
            event.stop()
            event.prevent_default()
            self._pasted(event.text)
