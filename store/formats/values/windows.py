"""Several windows in one text, as in 08:00-12:00; 14:00-17:00."""

import re
from collections.abc import Callable, Iterable

from engine.model import DAY
from store.formats.report import BadValue
from store.formats.values.times import Window, time_text, to_ends, to_window

_BETWEEN_WINDOWS = re.compile(r"[;/|&\n]|, |(?<=:\d\d),| (?:and|und|et|y|e|en|or) ")
_SPAN = re.compile(r"(?i)\d.*(?:[-–—~]| (?:to|until|till|bis|a|as|tot) ).*\d|^(?:before|after) ")


def window_texts(text: str) -> list[str]:
    """08:00; 12:00 is one window, since neither half is one."""
    parts = [part.strip() for part in _BETWEEN_WINDOWS.split(text) if part.strip()]
    return parts if len(parts) > 1 and all(map(_SPAN.search, parts)) else [text]


def _window(text: str) -> Window:
    return to_window(*to_ends(text))


def to_windows(text: str, read: Callable[[str], Window] = _window) -> list[Window]:
    return [read(part) for part in window_texts(text)]


def closed(windows: Iterable[Window]) -> tuple[tuple[float, float], ...]:
    """As `more_windows`, which have both ends. An open one is midnight."""
    found = []
    for opens, closes in windows:
        if opens is not None and closes is None and opens >= DAY:
            raise BadValue("needs an end")
        if (opens, closes) != (None, None):
            found.append((opens or 0.0, float(DAY) if closes is None else closes))
    return tuple(found)


def windows_text(windows: Iterable[tuple[float, float]]) -> str:
    return "; ".join(f"{time_text(opens)}-{time_text(closes)}" for opens, closes in windows)
