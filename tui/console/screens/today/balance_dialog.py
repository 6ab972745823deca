"""The menu's action that evens out the drivers' hours."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from textual.widget import Widget
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from engine.dispatch.day import Day
from engine.model import Instance
from store.days.drafts import Draft
from store.days.fair_hours import balances_table, hours_text, remember_balance
from store.days.standing import StandingPlan
from store.engine_process import Call
from tui.console.screens.today.adjusting import priced
from tui.console.screens.today.evening import Evening
from tui.console.screens.today.situation import Action, Situation
from tui.console.widgets.dialogs import ListDialog
from tui.console.widgets.label import Line, Paragraph, plain

_INTRO = (
    "A higher balance moves work from long days to short ones. The one that you choose gives "
    "this day its routes, and is stored for the instance's later days and runs."
)


class BalanceDialog(ListDialog[tuple[float, Day]]):
    """Its rows fill in as they are worked out."""

    def __init__(self, evening: Evening, day: Day, instance: Instance) -> None:
        super().__init__("Even out the hours")
        self._evening, self._day, self._instance = evening, day, instance
        self._heading = Line(classes="title")

    def body(self) -> Iterable[Widget]:
        return Paragraph(f"{_INTRO}\n"), self._heading, self._list

    def on_mount(self) -> None:
        self._evening.watch(self._fill)
        self._fill()

    def on_unmount(self) -> None:
        self._evening.watch(None)

    @property
    def _is_outdated(self) -> bool:
        return self._evening.day is not self._day

    def _fill(self) -> None:
        if self._is_outdated:
            self.complain("The day has changed meanwhile. Close this, and open it again.")
            return
        heading, *rows = balances_table(self._day, self._evening.offers, self._instance).lines()
        highlighted = self._list.highlighted or 0
        self._heading.set(heading)
        self._list.set_options([Option(plain(row)) for row in rows])
        self._list.highlighted = highlighted
        self.complain(self._evening.failure)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self._is_outdated:
            self._fill()
        elif not event.option_index:
            self.dismiss(None)
        else:
            balance, day = list(self._evening.offers.items())[event.option_index - 1]
            if day is None:
                self.complain("That one is not worked out yet.")
            else:
                self.dismiss((balance, day))


def balance_actions(here: Situation) -> Iterator[Action]:
    if here.evening.day is not None:
        yield Action("Even out the hours…", partial(_choose, here))


def _choose(here: Situation) -> None:
    editor, before = here.editor, here.evening.day
    if before is None:
        return
    instance = editor.instance

    def take(balance: float, day: Day, plan: StandingPlan) -> None:
        def change(draft: Draft, _: Call) -> Draft:
            # As a change by hand, so that a late order does not undo it.
            return draft.on(plan).with_day(replace(day, adjusted=True))

        editor.latest = plan
        said = f"The balance is {balance:,.10g}"
        if span := hours_text(day, named=False):
            said += f", and days last {span}"
        words = priced(editor, said)
        editor.adjust(change, lambda _, after: words(before, after))

    def chosen(offer: tuple[float, Day] | None) -> None:
        if offer is not None:
            store = partial(remember_balance, seen=instance, balance=offer[0])
            here.app.work(store, partial(take, *offer))

    here.app.push_screen(BalanceDialog(here.evening, before, instance), chosen)
