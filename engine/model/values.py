"""The model's plain values: checking them, and naming them in messages."""

from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from engine.errors import InputError

# With these limits an amount has 15 digits at most, so it survives JSON and sums fit 64 bits.
MAX_DECIMALS = 6
MAX_AMOUNT = Decimal(10) ** 8
MAX_COORDINATE = 1e12
DAY = 24 * 60

_MAX_FIGURE = int(MAX_AMOUNT)  # comparing a float with a Decimal is slow


def exact(value: Decimal | float | str, what: str, *, positive: bool = False) -> Decimal:
    """`value` as a size or weight; `what` names it in the error."""
    try:
        amount = Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{what} must be a number, not {value!r}.") from None
    if not amount.is_finite():
        raise InputError(f"{what} must be a finite number, not {value}.")
    if amount < 0 or (positive and amount == 0):
        raise InputError(f"{what} must be {'above 0' if positive else '0 or more'}, not {value}.")
    if amount > MAX_AMOUNT:
        raise InputError(f"{what} must be {MAX_AMOUNT:,} at most, not {value}.")
    if amount != round(amount, MAX_DECIMALS):
        raise InputError(f"{what} can have {MAX_DECIMALS} decimals at most, not {value}.")
    return plain(amount)


def plain(amount: Decimal) -> Decimal:
    """The same amount without trailing zeros or an exponent, so that it prints well."""
    return Decimal(f"{amount.normalize() + 0:f}")


def checked_probability(value: float, what: str = "A probability") -> float:
    if not 0 <= value <= 1:
        raise InputError(f"{what} must lie between 0 and 1, not {value}.")
    return float(value)


def check_figures(record: object, owner: str, **words: str) -> None:
    """Make these fields floats of 0 or more. They are times and costs, which need not be exact."""
    for name, word in words.items():
        if (value := getattr(record, name)) is not None:
            if not 0 <= value <= _MAX_FIGURE:
                raise InputError(
                    f"The {word} of {owner} must be from 0 to {MAX_AMOUNT:,}, not {value}."
                )
            if type(value) is not float:
                object.__setattr__(record, name, float(value))


def check_hours(record: object, owner: str, opens: float | None, closes: float | None) -> None:
    """An end before the start is on the next day."""
    if opens is None and closes is None:
        return
    check_figures(record, owner, opens="first time", closes="last time")
    if opens is not None and closes is not None and closes < opens:
        if closes + DAY < opens:
            raise InputError(
                f"The hours of {owner} end ({closes:g}) before they start ({opens:g})."
            )
        object.__setattr__(record, "closes", float(closes + DAY))


def clock_time(minutes: float) -> str:
    """Such as 08:30, or 01:15+1 on the next day."""
    days, rest = divmod(round(minutes), DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f"{days:+}" if days else "")


def listed(names: Sequence[str], most: int = 10) -> str:
    """Names for a message, cut short when there are many."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")
