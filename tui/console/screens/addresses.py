"""The review of addresses that the map is not sure of."""

from collections.abc import Iterable
from functools import partial
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widget import Widget
from textual.widgets import Input, OptionList

from engine.errors import MilkrunError
from engine.model import Depot, Point
from store.addresses.matches import Candidate, Match
from store.formats.readers.identity.matching import Ground
from store.formats.readers.locating import Lookup, Review
from store.formats.report import Answer, FileFaults
from store.maps.addresses import finder_of
from store.maps.folder import load_map
from store.text import clean
from store.text.drawing.streets import draw_streets
from tui.console.keys import bind
from tui.console.shell import shell
from tui.console.widgets.dialogs import ListDialog, Options
from tui.console.widgets.label import Line, Paragraph, plain
from tui.console.widgets.plan_view import Sketch

_WIDTHS = (800, 2_400)  # of the map, in metres
_MOST_LISTED = 6
_TYPE_IT = "Paste its position, or type the address in another way."


class AddressReview(ListDialog[Answer]):
    HELP = """
    The map is not sure of these addresses. For each, choose a candidate and press Enter. If none is
    right, type the address in another way, or paste a position such as 51.75, -1.25 or the link of
    an online map. Enter shows it, and a second Enter takes it.

    What you choose is remembered, so nobody is asked about that address again. The sheet tells the
    driver when a position is only the street's. F2 takes the best guess for all that are left; the
    sheet calls those unconfirmed, and the next import asks again.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "take", key_display="enter"),
        Binding("pageup", "turn(-1)", show=False, priority=True),
        Binding("pagedown", "turn(1)", "next", tooltip="Go to the next address", priority=True),
        Binding("f2", "guess", "take all", tooltip="Take the best guess for all that are left"),
        Binding("f4", "leave_out", "leave out", tooltip="Leave out all orders that are left"),
        Binding("f3", "zoom", "zoom", tooltip="Show more of the map, or less"),
        bind("help"),
        bind("back", meaning="Go back, and keep what was chosen"),
    ]
    DEFAULT_CSS = """
    AddressReview #current { border-top: solid $panel-lighten-2; height: 2; text-style: bold; }
    AddressReview Horizontal { height: 1fr; }
    AddressReview Vertical { width: 3fr; margin-right: 1; }
    AddressReview Sketch { width: 2fr; }
    AddressReview #candidates { height: 1fr; margin-top: 1; text-wrap: wrap; }
    """

    def __init__(self, review: Review) -> None:
        super().__init__("Check the addresses")
        self.add_class("-large")
        self._review = review
        self._lookups = list({each.address: each for each in review.lookups}.values())
        self._chosen, self._at, self._zoom = dict(review.corrections), 0, 0
        self._candidates: list[Candidate] = []
        self._addresses, self._list.id = Options(), "candidates"
        self._addresses.styles.height = min(len(self._lookups), _MOST_LISTED)
        self._addresses.display = len(self._lookups) > 1
        self._typed = Input(placeholder="Paste a position, or type another address", compact=True)

    def body(self) -> Iterable[Widget]:
        yield self._addresses
        yield Line(id="current")
        yield Horizontal(Vertical(Paragraph(id="reason"), self._list), Sketch())
        yield self._typed

    def on_mount(self) -> None:
        self._go_to(0)

    def _go_to(self, at: int) -> None:
        self._at, self._typed.value = at, ""
        lookup, left = self._lookups[at], len(self._open())
        self._addresses.set_options(plain(self._line(each)) for each in self._lookups)
        self._addresses.highlighted = at
        self.query_one("#dialog").border_title = f"{self.heading}: {left} left"
        row = f"Row {lookup.row}, " if lookup.row else ""
        self.query_one("#current", Line).set(f"{row}{lookup.label}: {lookup.address}")
        self._offer(lookup.match)

    def _line(self, lookup: Lookup) -> str:
        state = "doubtful" if lookup.match.best else "not found"
        state = "done" if lookup.address in self._chosen else state
        return clean(f"{state:9}  {lookup.address} · {lookup.label}")

    def _open(self) -> list[int]:
        return [at for at, each in enumerate(self._lookups) if each.address not in self._chosen]

    def _offer(self, match: Match, typed: str = "") -> None:
        """Of a match that is none, a hasty Enter takes nothing."""
        self._candidates = list(match.candidates)
        advice = "" if match.best else f" {_TYPE_IT}"
        reason = f"{typed}: " * bool(typed) + (match.reason or "The map is sure.")
        self.query_one("#reason", Paragraph).set(reason + advice)
        self._list.set_options(
            plain(clean(f"{number} {each.label}{self._from_depot(each.position)}"))
            for number, each in enumerate(self._candidates, 1)
        )
        self._list.highlighted = 0 if match.best else None
        self.complain("")
        self._draw()

    def _from_depot(self, at: Point) -> str:
        depot = self._review.depot
        metres = Ground([Depot(position=at)], geographic=True).metres(depot, at)
        return "" if metres is None else f", {metres / 1000:,.1f} km from the depot"

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_list is self._list:
            self._draw()

    def _draw(self) -> None:
        view, current, shown = self.query_one(Sketch), self._list.highlighted, self._candidates
        if current is None:
            view.draw(lambda width, height: "")
            return
        centre, depot = shown[current].position, self._review.depot
        marks = {f"[{current + 1}]": centre} | ({"D": depot} if depot else {})
        marks |= {str(at + 1): each.position for at, each in enumerate(shown) if at != current}

        def show(roads: list[tuple[Point, Point]]) -> None:
            if shown is self._candidates and current == self._list.highlighted:
                draw = partial(draw_streets, centre, roads, marks, _WIDTHS[self._zoom])
                view.sketch(draw, lambda owner: {0: "dim", 1: "bold yellow"}.get(owner, "bold"))

        shell(self).read(
            lambda _: finder_of(load_map(self._review.map_name)).roads_around(centre),
            show,
            self._failed,
            aside=True,
        )

    def _failed(self, error: MilkrunError) -> None:
        if self.is_attached:
            self.complain(error.message)

    def action_choose(self) -> None:
        if text := clean(self._typed.value).strip():
            self._typed.value = ""
            shell(self).read(
                lambda _: self._review.look_up(text), partial(self._offer, typed=text), self._failed
            )
        elif self._list.highlighted is None:
            self.complain(_TYPE_IT + (" Or choose a candidate." if self._candidates else ""))
        else:
            super().action_choose()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if event.option_list is self._addresses:
            self._go_to(event.option_index)
        elif self.is_active and event.option_index < len(self._candidates):
            address = self._lookups[self._at].address
            self._chosen[address] = self._candidates[event.option_index].located
            self._go_on()

    def _go_on(self) -> None:
        if left := self._open():
            self._go_to(next((at for at in left if at > self._at), left[0]))
        else:
            self.action_back()

    def action_turn(self, by: int) -> None:
        self._go_to((self._at + by) % len(self._lookups))

    def action_zoom(self) -> None:
        self._zoom = (self._zoom + 1) % len(_WIDTHS)
        self._draw()

    def action_guess(self) -> None:
        for lookup in (self._lookups[at] for at in self._open()):
            if best := lookup.match.best:
                self._chosen[lookup.address] = best.guessed
        self._go_on()

    def action_leave_out(self) -> None:
        options = {**self._review.answers[0].options, "corrections": self._chosen}
        self.dismiss(Answer("", options=options))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "leave_out":
            return bool(self._review.answers)
        return action not in ("turn", "guess") or len(self._lookups) > 1

    def action_back(self) -> None:
        is_new = self._chosen != self._review.corrections
        self.dismiss(Answer("", options={"corrections": self._chosen}) if is_new else None)


def review_dialog(error: MilkrunError) -> AddressReview | None:
    """If addresses are what the error is about."""
    questions = error.questions if isinstance(error, FileFaults) else ()
    return next((AddressReview(each) for each in questions if isinstance(each, Review)), None)
