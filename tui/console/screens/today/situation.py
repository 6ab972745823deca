"""What Today's menu is about, and one line of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from engine.dispatch.day import Day
from engine.model import Customer
from engine.plan import Route
from tui.console.screens.today.draft_editor import DraftEditor
from tui.console.screens.today.evening import Evening
from tui.console.shell import Shell


class Action(NamedTuple):
    label: str
    run: Callable[[], object]
    key: str = ""  # as it is shown, if a key does the same
    advised: bool = False  # a warning sends people to the menu for it


@dataclass(frozen=True, kw_only=True)
class Situation:
    app: Shell
    editor: DraftEditor
    evening: Evening
    take_orders: Callable[[], object]  # shows the list of customers, ready for typing
    order: Customer | None = None  # the highlighted stop, or a ticked customer in the list
    shift: str | None = None  # the highlighted vehicle, while no stop is highlighted
    route: Route | None = None  # the trip of either

    @property
    def day(self) -> Day | None:
        return self.editor.draft.day
