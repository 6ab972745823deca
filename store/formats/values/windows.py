"""Several windows in one text, as in 08:00-12:00; 14:00-17:00."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from engine.model import DAY
from store.formats.values.times import Window, has_date, time_text, to_ends, to_window

_BETWEEN_WINDOWS = re.compile(
    r"[;/|&\n]|, |(?<=:\d\d),| (?:and|und|et|y|e|en|or) |(?<=\d) (?=\d\d?:\d\d ?[-–])"
)
_SPAN = re.compile(r"(?i)\d.*(?:[-–—~]| (?:to|until|till|bis|a|as|tot) ).*\d|^(?:before|after) ")


def window_texts(text: str) -> list[str]:
    """08:00; 12:00 is one window, since neither half is one."""
    parts = [part.strip() for part in _BETWEEN_WINDOWS.split(text[:500]) if part.strip()]
    are_several = len(parts) > 1 and len(text) <= 500 and all(map(_SPAN.search, parts))
    return parts if are_several and not has_date(text) else [text]


def to_windows(text: str) -> list[Window]:
    return [to_window(*to_ends(part)) for part in window_texts(text)]


def closed(windows: Iterable[Window]) -> tuple[tuple[float, float], ...]:
    """As `more_windows`, which have both ends. An open one is midnight."""
    return tuple(
        (opens or 0.0, ((opens or 0.0) // DAY + 1) * DAY if closes is None else closes)
        for opens, closes in windows
        if (opens, closes) != (None, None)
    )


def window_fields(windows: Sequence[Window]) -> dict[str, Any]:
    """Those of a customer who is open in any of these."""
    (opens, closes), *more = [(None, None)] if (None, None) in windows else windows
    return {"opens": opens, "closes": closes, "more_windows": closed(more)}


def windows_text(windows: Iterable[tuple[float, float]]) -> str:
    return "; ".join(f"{time_text(opens)}-{time_text(closes)}" for opens, closes in windows)
