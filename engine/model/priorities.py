"""How urgent an order is. Higher is more urgent, and four numbers have a word."""

from engine.errors import InputError

LOW, NORMAL, HIGH, MUST = -1.0, 0.0, 1.0, 1000.0
WORDS = {"must": MUST, "high": HIGH, "normal": NORMAL, "low": LOW}


def checked_priority(value: float | str, owner: str) -> float:
    number = WORDS.get(value) if isinstance(value, str) else value
    if number is None or not -MUST <= number <= MUST:
        raise InputError(
            f"The priority of {owner} must be {', '.join(WORDS)}, or a number from {-MUST:g} to "
            f"{MUST:g}; not {value}."
        )
    return float(number)


def priority_text(priority: float) -> str:
    return next((word for word, n in WORDS.items() if n == priority), f"{priority:.12g}")


def raised(priority: float) -> float:
    """One step more urgent. Only a person makes an order a must."""
    return priority + 1 if priority + 1 < MUST else priority
