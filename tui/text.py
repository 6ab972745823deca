"""How figures and times are written on screen."""

from store.text import duration, to_ascii

COMPILING = "Compiling the solver. This happens once and takes up to a minute."


def percent(share: float, decimals: int = 0) -> str:
    return f"{share:.{decimals}%}"


def timing(seconds: float) -> str:
    """A measured time, which may be far below a second."""
    if seconds < 0.00995:
        return f"{seconds * 1000:.1f} ms"
    if seconds < 0.9995:
        return f"{seconds * 1000:.0f} ms"
    return f"{seconds:.1f} s" if seconds < 99.5 else duration(seconds)


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def progress_bar(fraction: float, cells: int) -> str:
    """A bar with its percentage, `cells` wide in all."""
    room = max(cells - len("[] 100%"), 1)
    return f"[{'■' * int(fraction * room):·<{room}}] {percent(fraction):>4}"


def searchable(text: str) -> str:
    """What typed words are looked for in: neither case nor accents need be typed."""
    return f"{text} {to_ascii(text)}".casefold()


def dotted(*parts: str) -> str:
    """Facts in a row; empty ones are left out."""
    return " · ".join(filter(None, parts))
