"""What was typed into a form, read as numbers and names. Errors name the field."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from engine.errors import InputError
from store.formats.values.numbers import parse_amount, parse_count, parse_number, parse_probability
from store.text import clean

T = TypeVar("T")


@dataclass(frozen=True)
class Values:
    given: Mapping[str, Any]
    labels: Mapping[str, str]

    def text(self, name: str, required: bool = False) -> str:
        text = clean(self.given[name]).strip()
        if required and not text:
            raise InputError(f"{self.labels[name]} must be filled in.")
        return text

    def decimal(self, name: str) -> Decimal:
        return parse_number(self.text(name, required=True), self.labels[name])

    def amount(self, name: str, positive: bool = False) -> Decimal:
        """A size or a weight."""
        return parse_amount(self.text(name, required=True), self.labels[name], positive=positive)

    def number(self, name: str) -> float:
        return float(self.decimal(name))

    def whole(self, name: str, least: int = 0, most: int = 10**18) -> int:
        text = self.text(name, required=True)
        return parse_count(text, self.labels[name], least=least, most=most)

    def probability(self, name: str) -> float:
        return parse_probability(self.text(name, required=True), self.labels[name])

    def optional(self, read: Callable[[str], T], name: str) -> T | None:
        return read(name) if self.text(name) else None

    def flag(self, name: str) -> bool:
        return bool(self.given[name])

    def choice(self, name: str) -> Any:
        return self.given[name]
