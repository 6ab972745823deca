"""A screen that sends less down the line than Textual's own."""

from typing import TypeVar

from textual.reactive import Reactive
from textual.screen import Screen
from textual.widget import Widget

T = TypeVar("T")

_MOST_ROUNDS = 3


class QuietScreen(Screen[T]):
    # Widgets repaint themselves as the focus comes and goes; Textual would send the whole screen.
    focused: Reactive[Widget | None] = Reactive(None, repaint=False)

    _settling = _changed = False

    def paint_when_settled(self) -> None:
        """Lay out anew, and skip the paints between the several layouts that a new page takes."""
        self._settling = self._changed = True
        self.refresh(repaint=False, layout=True)
        self.call_after_refresh(self._paint, _MOST_ROUNDS)

    def _paint(self, rounds: int) -> None:
        if self._changed and rounds:
            self._changed = False
            self.call_after_refresh(self._paint, rounds - 1)
        else:
            self._settling = False
            if self.app._batch_count:  # the next page is turning, and a paint now would be dropped
                self.refresh()
            else:
                self._compositor_refresh()

    def _compositor_refresh(self) -> None:
        if self._settling:
            self._changed = True
            self._dirty_widgets.clear()  # the compositor keeps their regions for the next paint
        else:
            super()._compositor_refresh()
