"""The lines around every page: the title, the tabs and the keys."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import ActiveBinding, Binding
from textual.dom import DOMNode
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Button, Input

from engine.errors import MilkrunError
from store.text import clean, fit, width
from tui.console.shell import shell
from tui.console.tabs import TABS
from tui.text import dotted

if TYPE_CHECKING:
    from store.jobs.queue import QueueCounts

_ALWAYS_SHOWN = ("back", "help", "quit")


class Offer(NamedTuple):
    """A key that works right now."""

    key: str
    shown: str
    label: str
    meaning: str
    action: str
    node: DOMNode
    in_footer: bool

    @property
    def opens_palette(self) -> bool:
        return self.action == "app.command_palette"

    @property
    def explained(self) -> str:
        return self.meaning or self.label.capitalize()

    @property
    def named(self) -> str:
        """The explanation, with the footer's word in it, since that is what people search for."""
        known = self.label.lower() in self.explained.lower()
        return self.explained if known else f"{self.explained} ({self.label})"


def offered_keys(screen: Screen[Any]) -> list[Offer]:
    """The page's own keys, then those of a table in it, then the ones that work everywhere."""
    typing = isinstance(screen.focused, Input)
    offers: dict[tuple[int, str], Offer] = {}
    for node, binding, enabled, _ in (*_enter_above(screen), *screen.active_bindings.values()):
        # Textual's own keys, for scrolling and editing, have neither.
        if enabled and node is not screen.app and (binding.show or binding.key_display):
            shown = screen.app.get_key_display(binding)
            if typing and len(shown) == 1:  # it would be typed; help and palette have other keys
                if not binding.key.startswith(("f1", "ctrl+")):
                    continue
                shown = binding.key.replace("ctrl+", "^")
            label, meaning, action = binding.description, binding.tooltip, binding.action
            offer = Offer(binding.key, shown, label, meaning, action, node, binding.show)
            offers.setdefault((id(node), action), offer)
    return sorted(
        offers.values(),
        key=lambda offer: (offer.node is screen, offer.node.has_class("-common-keys")),
    )


def _enter_above(screen: Screen[Any]) -> list[ActiveBinding]:
    """Tables and text fields take Enter only to pass it on: the page or form says what it does."""
    if screen.focused is None:
        return []
    if isinstance(button := screen.focused, Button):
        label = str(button.label)
        binding = Binding("enter", "press", label.lower(), key_display="enter", tooltip=label)
        return [ActiveBinding(button, binding, True)]
    if screen.focused.ancestors[0].has_class("-common-keys"):  # a table's filter keeps Enter
        return []
    if any(binding.show for binding in screen.focused._bindings.key_to_bindings.get("enter", ())):
        return []  # it has a use of its own for Enter
    return [
        ActiveBinding(node, binding, True)
        for node in screen.focused.ancestors
        for binding in node._bindings.key_to_bindings.get("enter", ())
        if binding.show and node.check_action(binding.action, ())
    ][:1]


class _Bar(Widget):
    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {"bar--key", "bar--current"}
    DEFAULT_CSS = """
    _Bar { height: 1; background: $panel; padding: 0 1; text-wrap: nowrap; }
    _Bar > .bar--key { color: $footer-key-foreground; text-style: bold; }
    _Bar > .bar--current {
        color: $block-cursor-foreground;
        background: $block-cursor-background;
        text-style: bold;
    }
    _Bar:ansi > .bar--current { text-style: bold reverse; }
    """

    def part(self, name: str) -> Style:
        return self.get_component_rich_style(f"bar--{name}")

    def on_click(self, event: events.Click) -> None:
        if key := event.style.meta.get("key"):
            self.press(key)

    def press(self, key: str) -> None:
        self.app.simulate_key(key)


class TitleBar(_Bar):
    _state = "opening…"

    def show_counts(self, counts: "QueueCounts", compiled: float | None = None) -> None:
        running = f"{counts.running:,} running · {counts.queued:,} queued"
        compiling = "compiling" * counts.compiling
        self._show(dotted(compiling if compiled is None else f"compiling {compiled:.0%}", running))

    def show_trouble(self, error: MilkrunError) -> None:
        self._show(f"! {clean(error.title)}")

    def _show(self, state: str) -> None:
        if state != self._state:
            self._state = state
            self.refresh()

    def render(self) -> Text:
        room = self.size.width - len("milkrun") - width(self._state) - 1
        columns, rows = self.app.size
        small = "needs 80×24, please enlarge" if columns < 80 or rows < 24 else ""
        name = fit(f" · {small or clean(shell(self).path.name)}", max(room, 0))
        return Text.assemble(("milkrun", self.part("key")), name, " ", self._state)


class TabBar(_Bar):
    DEFAULT_CSS = "TabBar { background: $surface; padding: 0; }"
    _tab = ""

    def show_tab(self, tab: str) -> None:
        self._tab = tab
        self.refresh()

    def press(self, key: str) -> None:
        # Not as a key, which a text field with the focus would take for typing.
        self.app.call_later(self.screen.run_action, f"go('{key}')")

    def render(self) -> Text:
        text = Text()
        for number, tab in enumerate(TABS, 1):
            start = len(text)
            if tab == self._tab:
                text.append(f"[{number} {tab.title()}]", self.part("current"))
            else:
                text.append(f" {number}", self.part("key") + Style(bold=False))
                text.append(f" {tab.title()} ")
            text.stylize(Style(meta={"key": tab}), start)
            text.append("  " if self.size.width >= 100 else "")
        return text


def _as_more(offer: Offer) -> Offer:
    """The key lists the rest in the help. A click opens the palette, where they can be clicked."""
    return offer._replace(label="more", key="ctrl+p")


def _cells(offers: Sequence[Offer]) -> int:
    return width("  ".join(f"{offer.shown} {offer.label}" for offer in offers))


def _leading(screen: Screen[Any]) -> Sequence[str]:
    """The menu leads to the keys that do not fit. A view may name those that matter next."""
    nodes = screen.focused.ancestors if screen.focused else ()
    return ["menu", *(action for node in nodes for action in getattr(node, "leading_keys", ()))]


def _rank(leading: Sequence[str], offer: Offer) -> int:
    return leading.index(offer.action) if offer.action in leading else len(leading)


class KeyBar(_Bar):
    """Shows as many whole keys as fit, and always the way to the rest."""

    DEFAULT_CSS = "KeyBar { dock: bottom; }"
    _offers: Sequence[Offer] = ()

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, self.show_keys)
        self.call_after_refresh(self.show_keys, self.screen)

    def show_keys(self, screen: Screen[Any]) -> None:
        offers = [key for key in offered_keys(screen) if key.in_footer or key.opens_palette]
        offers.sort(key=partial(_rank, _leading(screen)))
        # Textual takes the focus away while the terminal's window is in the background.
        if offers != self._offers and self.app.app_focus:
            self._offers = offers
            self.refresh()

    def render(self) -> Text:
        last = [offer for offer in self._offers if offer.action in _ALWAYS_SHOWN]
        palette = [offer for offer in self._offers if offer.opens_palette]
        first = [offer for offer in self._offers if offer not in (*last, *palette)]
        if _cells(self._offers) <= self.size.width:
            last = palette + last
        while first and _cells([*first, *last]) > self.size.width:
            if len(last) == len(_ALWAYS_SHOWN):
                last = [offer for offer in last if offer.action != "quit"]
            else:
                first.pop()
                last = [_as_more(offer) if offer.action == "help" else offer for offer in last]
        left, right = self._keys(first), self._keys(last)
        return Text.assemble(left, " " * (self.size.width - left.cell_len - right.cell_len), right)

    def _keys(self, offers: Sequence[Offer]) -> Text:
        return Text("  ").join(
            Text.assemble(
                (offer.shown, self.part("key")), f" {offer.label}", meta={"key": offer.key}
            )
            for offer in offers
        )
