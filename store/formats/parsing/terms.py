"""How well a header names a field, by its words."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from store.formats.parsing.columns import folded, header_unit, header_words, split_header
from store.formats.values.units import CUBIC_METRES, KILOGRAMS, MINUTES

# How sure a match is. Two that lie within `CLOSE` of each other call for a question.
EXACT, QUALIFIED, WEAK, LOOSE = 90, 70, 60, 44
CLOSE = 16

# Whose a value is, and small words. Beside a field's name they change nothing.
PLACES = (
    "customer customers client cust store shop outlet site location loc stop place account "
    "consignee recipient receiver destination dest drop dropoff ship shipto branch point node "
    "kunde kunden filiale cliente clientes klant loja tienda magasin negozio winkel ponto punto "
    "local destino"
)
_FILLERS = (
    f"{PLACES} delivery shipping order entrega livraison liefer the of de del do da du in em en"
)
_FOREIGN = (
    "depot warehouse hub origin source pickup sender supplier vendor billing bill invoice "
    "vehicle truck driver route result actual avg average mean prev previous next last"
)

ID_WORDS = "id code no nr num number ref key cod codigo codice numero nummer"
_ORDERS = "order delivery shipment invoice job package parcel pedido entrega auftrag commande"
NOT_PLACES = (
    "phone tel mobile fax zip postal post pin house street product item sku article line load trip "
    "tour region zone area country state city tax vat cluster group type status user employee "
    "rider partner person agent courier carrier row serial seq sequence s sl sr plate dock day of"
)
# They are not converted, since some differ by country, but must not be passed over either.
INEXACT_UNITS = ("ton", "tons", "cwt", "oz", "ounces", "quintal", "quintals", "gal", "gallons")
_PIECE = re.compile(
    r"\b(each|ea|unit|item|piece|pc|pallet|stuck|stk|unitario|unitaire|einzel\w*|stuckgewicht)\b|"
    r"(\b(per|je|pro|por|par)|/) (case|box|carton|crate|package|parcel|palette|unidade?|caixa|caja)"
)


class Match(NamedTuple):
    score: int
    rank: int  # among those of the same score, lower is better
    unit: str


def _joined_words(words: tuple[str, ...]) -> Iterator[tuple[int, int, str]]:
    """Each run of up to four, with where it starts and ends."""
    for start in range(len(words)):
        for end in range(start + 1, min(start + 4, len(words)) + 1):
            yield start, end, "".join(words[start:end])


@lru_cache(maxsize=1024)
def _possible_names(header: str) -> frozenset[str]:
    """All that a term may look up for this header, so that most can refuse it at once."""
    name = split_header(header)[0]
    beginnings = (name[:cut] for cut in range(len(name) + 1))
    return frozenset([*beginnings, *(head for _, _, head in _joined_words(header_words(header)))])


@dataclass(frozen=True)
class Term:
    """The headers of one field. Each text lists folded words, with spaces between."""

    exact: str  # whole headers, best first
    weak: str = ""  # those that are as often something else
    beside: str = ""  # words that may stand beside one of them
    loose: str = ""  # those that tell even among unknown words
    never: str = ""  # words that make it something else
    units: Collection[str] = ()
    fits: Callable[[str], object] | None = None  # whether a cell looks like one
    checked: bool = True  # whether the cells must fit even below an exact header
    strict: bool = False  # and even below its own name, which often means something else
    fillers: str = _FILLERS
    foreign: str = _FOREIGN

    @cached_property
    def ranks(self) -> dict[str, int]:
        words = dict.fromkeys(f"{self.exact} {self.weak}".split())
        return {word: rank for rank, word in enumerate(words)}

    @cached_property
    def _sets(self) -> tuple[set[str], set[str], set[str], set[str]]:
        beside = {*self.beside.split(), *self.fillers.split()}
        never = {*self.never.split(), *(set(self.foreign.split()) - beside)}
        return set(self.weak.split()), beside, set(self.loose.split()), never

    @cached_property
    def remembered_match(self) -> Callable[[str], Match | None]:
        """`match`, for the search for a header row, which meets the same cells many times."""
        return lru_cache(maxsize=1024)(self.match)

    def match(self, header: str) -> Match | None:
        weak, beside, loose, never = self._sets
        possible = _possible_names(header)
        if possible.isdisjoint(loose) and self.ranks.keys().isdisjoint(possible):
            return None
        name, note = split_header(header)
        words = header_words(header)
        numbered = name in weak and name not in ("no", "nr", "number") and "no" in words
        for word, unit in self._names(name, note, header):
            if word in self.ranks and not numbered:  # "Load #" is no load
                return Match(WEAK if word in weak else EXACT, self.ranks[word], unit)
        found = []
        for start, end, head in _joined_words(words):
            if head not in self.ranks and head not in loose:
                continue
            units, rest = self._without_units((*words[:start], *words[end:]), beside)
            unit = units[-1] if units else ""
            if not rest and (len(head) > 1 or head in "xy" or unit):
                found.append(Match(WEAK if head in weak else QUALIFIED, 0, unit))
            elif head in loose and never.isdisjoint(rest):
                found.append(Match(LOOSE, 0, unit))
        return max(found, default=None)

    def _names(self, name: str, note: str, header: str) -> Iterator[tuple[str, str]]:
        """The header as a name and a unit, which may be run together as in "widthcm"."""
        unit = header_unit(note.removeprefix("in "))
        if unit not in self.units:
            inner = [header_unit(word) for word in header_words(note)]
            unit = next((each for each in inner if each in self.units), None)
        yield name, unit or note
        if note or name in self.ranks:
            return
        for cut in range(len(name) - 1, 1 if header.isalpha() else 0, -1):
            if name[:cut] in self.ranks:
                rest = name[cut:]
                unit = header_unit(rest) or header_unit(rest.removeprefix("in"))
                in_a_word = header.isalpha() and len(rest) < 2 and unit in MINUTES | CUBIC_METRES
                if unit in self.units and not in_a_word:
                    yield name[:cut], unit or ""

    def _without_units(
        self, words: tuple[str, ...], beside: set[str]
    ) -> tuple[list[str], list[str]]:
        units, rest = [], []
        for at, word in enumerate(words):
            unit = header_unit(word)
            if unit in self.units and (word != "in" or at == len(words) - 1):
                units.append(unit or "")
            elif word not in beside:
                rest.append(word)
        return units, rest


@dataclass(frozen=True)
class IdTerm(Term):
    """A word such as id or number, and whose it is."""

    def match(self, header: str) -> Match | None:
        found = super().match(header)
        if found is not None and found.score != QUALIFIED and len(header_words(header)) < 2:
            return found
        if found is not None and split_header(header)[0] in self.ranks:
            return found
        words = set(header_words(header))
        if run_together := re.fullmatch(r"(.{3,}?)(id|nr|nummer|code)", folded(header)):
            known = f"{PLACES} {_ORDERS}".split()
            words = set(run_together.groups()) if run_together[1] in known else words
        whose = words - {*ID_WORDS.split(), "de", "do", "del", "du", "to"}
        if len(whose) == len(words) or words.isdisjoint(ID_WORDS.split()):
            return None
        if not whose.isdisjoint(f"{NOT_PLACES} {self.foreign}".replace("invoice", "").split()):
            return None
        if not whose:
            return Match(WEAK, 0, "")
        if whose <= {*PLACES.split(), "delivery"} and whose != {"delivery"}:
            return Match(QUALIFIED, 0, "")
        return Match(LOOSE - 4 * (not whose.isdisjoint(_ORDERS.split())), 0, "")


@dataclass(frozen=True)
class AmountTerm(Term):
    """A weight or a volume, of a whole row or else of one item. Its unit alone may name it."""

    per_item: bool = False
    kind: Collection[str] = ()  # the units that it is measured in

    def match(self, header: str) -> Match | None:
        words = header_words(header)
        if self.per_item != bool(_PIECE.search(" ".join(words)) and "total" not in words):
            return None
        own = [unit for word in words if (unit := header_unit(word)) in self.kind and word[1:]]
        others = (KILOGRAMS.keys() | CUBIC_METRES.keys()) - set(self.kind)
        found = super().match(header)
        if any(header_unit(word) in others and word[1:] for word in words) and not own:
            # Where only litres are given, they serve as the weights.
            as_weight = found is not None and found.score == EXACT and "kg" in self.kind
            return found._replace(score=QUALIFIED + 2) if found and as_weight else None
        if found is not None:
            unit = found.unit or next((word for word in words if word in INEXACT_UNITS), "")
            # "Capacity (pallets)" serves only where no column says more.
            doubtful = not set(self.never.split()).isdisjoint(header_words(unit))
            return Match(min(found.score, WEAK) if doubtful else found.score, found.rank, unit)
        if not own:
            return None
        rest = {word for word in words if header_unit(word) not in self.kind}
        if not rest:
            return Match(EXACT, 0, own[0] or "")
        if rest <= {*self.beside.split(), *self.fillers.split()}:
            return Match(QUALIFIED, 0, own[0] or "")
        unlike = {*self.never.split(), *self.foreign.split(), "co", "quantity", "qty", "menge"}
        return Match(LOOSE, 0, own[0] or "") if rest.isdisjoint(unlike) else None
