"""Lists of values as people type them, in an option or a form. `what` names it in errors."""

import re
from collections.abc import Callable
from typing import TypeVar

from engine.errors import InputError
from engine.options import AUTO_RISK, Method
from store.formats.values.numbers import parse_probability

_LONGEST_RANGE = 20_000

Value = TypeVar("Value")


def _each(text: str | None, parse: Callable[[str], Value], what: str) -> list[Value]:
    if text is None:
        return []
    if not (words := re.findall(r"[^,;\s]+", re.sub(r"\s+%", "%", text))):
        raise InputError(f"{what} needs a value.")
    return [parse(word) for word in words]


def parse_risk(text: str, what: str) -> float:
    return AUTO_RISK if text.strip().lower() == "auto" else parse_probability(text, what)


def parse_risks(text: str | None, what: str) -> list[float]:
    return parse_shares(text, what, parse_risk)


def parse_shares(
    text: str | None, what: str, parse: Callable[[str, str], float] = parse_probability
) -> list[float]:
    """Probabilities, such as `0.1,0.5` or `10% 50%`."""
    if text and ";" in text and "." not in text:  # then commas are decimal marks
        text = text.replace(",", ".")
    if text and "." not in text and re.search(r"\b0,\d+(?!\d|\s*%)", text):
        raise InputError(
            f"{what}: write decimals with a point, as in 0.5, and lists as in 0,0.5,1.0."
        )
    return _each(text, lambda word: parse(word, what), what)


def parse_prices(text: str | None, what: str) -> list[float]:
    def price(word: str, what: str) -> float:
        if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]*)?|\.[0-9]+", word):
            raise InputError(f"{what} takes numbers from 0 up, as in 2.5 or 1,4,16; not {word}.")
        return float(word)

    return parse_shares(text, what, price)


def parse_methods(text: str | None, what: str) -> list[Method]:
    def method(word: str) -> Method:
        if word.lower() not in list(Method):
            raise InputError(f"{what} must be {', '.join(Method)}; not {word}.")
        return Method(word.lower())

    return _each(text, method, what)


def parse_whole_numbers(text: str | None, what: str) -> list[int]:
    """Seeds or runs, such as `1,2,7` or `1-5`."""

    def span(word: str) -> range:
        ends = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", word)
        numbers = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not numbers:
            raise InputError(f"{what} takes whole numbers, as in 3 or 1,2,7 or 1-5; not {word}.")
        if len(numbers) > _LONGEST_RANGE:
            raise InputError(f"{what}: {word} spans more than {_LONGEST_RANGE:,} numbers.")
        return numbers

    return [number for numbers in _each(text, span, what) for number in numbers]
