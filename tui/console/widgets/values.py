"""What was typed into a form, read as numbers and names. Errors name the field."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from engine.errors import InputError
from store.formats.values.numbers import (
    is_ambiguous,
    parse_amount,
    parse_count,
    parse_number,
    parse_probability,
)
from store.formats.values.units import split_unit
from store.text import clean

T = TypeVar("T")


@dataclass(frozen=True)
class Values:
    given: Mapping[str, Any]
    labels: Mapping[str, str]
    prefilled: Mapping[str, object]

    def text(self, name: str, required: bool = False) -> str:
        text = clean(self.given[name]).strip()
        if required and not text:
            raise InputError(f"{self.labels[name]} must be filled in.")
        return text

    def unambiguous(self, name: str) -> str:
        """People type as their spreadsheet shows, and there 2.100 may well be 2100."""
        text = self.text(name, required=True)
        number = split_unit(text)[0]
        if is_ambiguous(number) and text != self.prefilled[name]:
            whole, decimals = re.split("[.,]", number)
            small = f"{whole}.{decimals}".rstrip("0").rstrip(".") if number[-1] == "0" else ""
            raise InputError(
                f"{self.labels[name]} {number} can be read in two ways. "
                f"Write {whole}{decimals} or {small or f'{whole}.{decimals}0'}."
            )
        return text

    def decimal(self, name: str) -> Decimal:
        return parse_number(self.text(name, required=True), self.labels[name])

    def amount(self, name: str, positive: bool = False) -> Decimal:
        """A size or a weight."""
        return parse_amount(self.unambiguous(name), self.labels[name], positive=positive)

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
