"""How figures and times are written on screen."""

from datetime import datetime
from decimal import Decimal

from store.text import duration


def amount(value: float | Decimal, unit: str = "", decimals: int | None = None) -> str:
    figure = f"{value:,}" if decimals is None else f"{value:,.{decimals}f}"
    return f"{figure} {unit}".rstrip()


def percent(share: float, decimals: int = 0) -> str:
    return f"{share:.{decimals}%}"


def timing(seconds: float) -> str:
    """A measured time, which may be far below a second."""
    if seconds < 0.00995:
        return f"{seconds * 1000:.1f} ms"
    if seconds < 0.9995:
        return f"{seconds * 1000:.0f} ms"
    return f"{seconds:.1f} s" if seconds < 99.5 else duration(seconds)


def moment(when: datetime) -> str:
    return f"{when.astimezone():%Y-%m-%d %H:%M}"


def dotted(*parts: str) -> str:
    """Facts in a row; empty ones are left out."""
    return " · ".join(filter(None, parts))
