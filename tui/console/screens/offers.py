"""A dialog that offers the weekdays and vehicles on which a customer would cost least."""

from collections.abc import Iterable
from functools import partial

from textual.widget import Widget
from textual.widgets import Button

from engine.errors import MilkrunError
from engine.model import Customer, Instance
from store.days.offers import DAYS, Offer, offers, offers_table
from store.engine_process import EngineProcess
from tui.console.shell import shell
from tui.console.widgets.dialogs import Dialog
from tui.console.widgets.label import Paragraph


class OffersDialog(Dialog[None]):
    HELP = f"""
    The customer's usual order is added to {DAYS} made-up days of each standing plan. Adds is what
    that costs on a day, and Has room the share of days on which no other stop has to move for it.
    """

    def __init__(self, name: str, instance: Instance, customer: Customer) -> None:
        super().__init__(f"The cheapest days for {customer.label}")
        self._instance_name, self._instance, self._customer = name, instance, customer
        self._process, self._text = EngineProcess(), Paragraph("Trying some days…")

    def body(self) -> Iterable[Widget]:
        yield self._text

    def buttons(self) -> Iterable[Button]:
        yield Button("Close", id="cancel")

    def on_mount(self) -> None:
        call, customer = self._process.call, self._customer.id
        job = partial(offers, instance=self._instance_name, customer=customer, call=call)
        shell(self).read(job, self._show, self._show, aside=True)

    def on_unmount(self) -> None:
        self._process.close()

    def _show(self, found: list[Offer] | MilkrunError) -> None:
        if isinstance(found, MilkrunError):
            self._text.set(found.message)
        elif not found:
            self._text.set("No vehicle has room and time for it.")
        else:
            advice = "To settle on a weekday, edit the customer's days and plan the week again."
            self._text.set("\n".join([*offers_table(found, self._instance).lines(), "", advice]))
