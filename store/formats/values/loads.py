"""Further load dimensions as people write them: in a header, and typed with an amount."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from store.formats.options import Load
from store.formats.report import BadValue
from store.formats.values.numbers import as_amount, is_ambiguous, typed_decimal
from store.formats.values.units import MEASURES, unit_named
from store.formats.values.words import unaccented

LOAD, CAPACITY = "load", "capacity"  # before the colon, in a table of orders and of vehicles

_HEADER = re.compile(r"\s*(\w+)\s*:\s*([^()\[\]]+?)\s*(?:[(\[]([^()\[\]]*)[)\]])?\s*")
_TYPED = re.compile(r"([^=:()\[\]]+?)(?: ?[=:] ?| )([-+]?[.,]?\d[\d.,]*) ?([^\W\d][\w³]*)?")
# "Load: total" and "Capacity: weight" are no further dimensions.
_NO_NAMES = {"", "weight", "volume", "total", "gross", "max", "maximum", "totalweight"}


def load_key(name: str) -> str:
    """The same for all spellings of a name."""
    return re.sub(r"[\s_-]", "", unaccented(name))


def spelled_load(name: str, known: Iterable[str]) -> str:
    return next((each for each in known if load_key(each) == load_key(name)), name)


def load_unit(text: str) -> str:
    """Any word will do, such as cages. Those of weights, volumes and lengths convert."""
    return unit if (unit := unit_named(text)) and unit in MEASURES else text.strip()


def _is_name(text: str) -> bool:
    return load_key(text) not in _NO_NAMES and unit_named(text) not in MEASURES


def load_in_header(header: str, prefix: str) -> tuple[str, str] | None:
    """The name and the unit of "load: frozen (kg)"."""
    match = _HEADER.fullmatch(unicodedata.normalize("NFKC", header[:120]))
    if match is None or match[1].casefold() != prefix or not _is_name(match[2]):
        return None
    return " ".join(match[2].split()), load_unit(match[3] or "")


def further_name(field: str) -> str:
    """Of a column's field such as "load: frozen". Empty for any other."""
    return field.partition(": ")[2]


def to_loads(text: str) -> list[Load]:
    """From "frozen 80 kg; cages=2"."""
    loads = []
    for part in filter(str.strip, text.split(";")):
        match = _TYPED.fullmatch(" ".join(part[:200].split()))
        if match is None or not _is_name(match[1]):
            raise BadValue("must be a name of your own and an amount, as in frozen=80")
        if is_ambiguous(match[2]):
            raise BadValue("can be read in two ways; leave out a thousands mark, or add a 0")
        loads.append(Load(match[1], as_amount(typed_decimal(match[2])), load_unit(match[3] or "")))
    if len({load_key(load.name) for load in loads}) < len(loads):
        raise BadValue("names one load twice")
    return loads


def loads_text(amounts: Iterable[tuple[str, Decimal]]) -> str:
    figures = ((name, f"{n}0" if is_ambiguous(str(n)) else n) for name, n in amounts)
    return "; ".join(f"{name}={figure}" for name, figure in figures)
