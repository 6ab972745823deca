"""Which column holds which field: by the user's choice, else by header and values together."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from engine.errors import setting
from store.formats.parsing.cell_kinds import is_number, is_time, is_window, looks_like_depot
from store.formats.parsing.columns import (
    ADDED,
    OWN_PREFIXES,
    Column,
    folded,
    header_unit,
    header_words,
    letters,
    same_header,
    split_header,
    split_meaning,
    which_column,
)
from store.formats.parsing.raw_table import Row
from store.formats.parsing.terms import CLOSE, EXACT, LOOSE, QUALIFIED, WEAK, Match
from store.formats.parsing.vocabulary import (
    ADDRESS_PARTS,
    CUSTOMER_TERMS,
    POSITIONS,
    SETTINGS,
    Vocabulary,
    fields_named,
    is_unit_of,
)
from store.formats.report import Report, quoted
from store.formats.values.dates import readings
from store.formats.values.ends import depot_named
from store.formats.values.loads import LOAD, load_in_header, load_key, load_unit, spelled_load
from store.formats.values.times import has_date
from store.formats.values.units import CUBIC_METRES, KILOGRAMS, size_in
from store.formats.values.words import means_nothing

# Of two columns for one of these, the first will do.
_HARMLESS = ("name", "phone", "notes", "role", "vehicle", "driver", *ADDRESS_PARTS)
_PARTNERS = {"lon": "lat", "y": "x", "width": "length", "until": "from"}
_VAGUE = ("start", "end", "open", "close", "to", "due", "de", "ab", "tot", "fin", "begin")
_DEGREES = re.compile(r"[(\[]?-?\d{1,3}\.\d{3,}[,; ] *-?\d{1,3}\.\d{3,}[)\]]?")
_MOST_COLUMNS = 500


@dataclass(frozen=True)
class Expected:
    """What is known of a table before it is read."""

    fields: Sequence[str]
    terms: Vocabulary = field(default_factory=lambda: CUSTOMER_TERMS)
    customer: Callable[[str], str | None] | None = None  # the known id that a cell stands for
    depot: str | None = None  # the id that the user gave
    idle: Sequence[str] = ()  # fields that will limit no plan, so that doubts need no answer
    prefix: str = ""  # of the headers of further dimensions, if the table may have any
    loads: Sequence[str] = ()  # the names of those that are known already
    depots: Mapping[str, str] = field(default_factory=dict)  # names by id, for a fleet table

    def is_single(self, name: str) -> bool:
        """Whether only one column can be that field. Several weights of an order add up."""
        return name in self.fields and not (self.prefix == LOAD and name in ("weight", "volume"))


def chosen_meanings(
    columns: Sequence[Column], chosen: Mapping[str, str], expected: Expected, report: Report
) -> dict[int, str]:
    """By index. A column is named by its header, or else by its number or letter."""
    meanings: dict[int, str] = {}
    for header, meaning in chosen.items():
        column = _column_named(header, columns)
        name, unit = split_meaning(meaning)
        if column is None:
            report.fault(
                setting("column") + f" names {quoted(header)}, but no column has that header. "
                f"Their numbers, 1 to {len(columns)}, name them too."
            )
        elif not _is_meaning(meaning, expected):
            known = ", ".join(name for name in expected.fields if name not in ("role", *SETTINGS))
            if expected.prefix:
                known += f", {expected.prefix}: NAME"
            if "quantity" in expected.fields:
                known += "; or the size of what it counts, as in 120x80cm"
            said = f" names the field {quoted(meaning)}. The fields are {known}."
            report.fault(setting("column") + said)
        elif expected.is_single(name) and name in (split_meaning(m)[0] for m in meanings.values()):
            report.fault(f"Two columns are chosen as the {name}. Choose one.")
        else:
            meanings[column.index] = f"{name} ({unit})" if unit else meaning
    return meanings


def remembered_meanings(
    columns: Sequence[Column],
    remembered: Mapping[str, str],
    same_headers: bool,
    chosen: Mapping[int, str],
    expected: Expected,
) -> dict[int, str]:
    """In another system's table, a choice holds only for a header that says nothing by itself."""
    taken = {split_meaning(meaning)[0] for meaning in chosen.values()}
    meanings = {}
    for column in columns[:_MOST_COLUMNS] if remembered else ():
        meaning = remembered.get(column.header)
        if meaning is None or column.index in chosen or not _is_meaning(meaning, expected):
            continue
        name = split_meaning(meaning)[0]
        plain = split_header(column.header)[0] in map(folded, expected.fields)
        if name in expected.fields and name in taken:
            continue
        if same_headers or (column.written and not plain):
            meanings[column.index] = meaning
            taken.update([name] if expected.is_single(name) else [])
    return meanings


def _column_named(name: str, columns: Sequence[Column]) -> Column | None:
    tests: tuple[Callable[[Column], bool], ...] = (
        lambda column: column.header == name,
        lambda column: same_header(column.header, name),
        lambda column: name.strip("[]#") in (str(column.index + 1), letters(column.index)),
    )
    return next((column for test in tests for column in columns if test(column)), None)


def _is_meaning(meaning: str, expected: Expected) -> bool:
    name, unit = split_meaning(meaning)
    if name in expected.fields:
        return not unit or is_unit_of(name, unit, expected.terms)
    if load_in_header(meaning, expected.prefix):
        return True
    return not meaning or ("quantity" in expected.fields and size_in(meaning) is not None)


def assign_fields(
    columns: Sequence[Column],
    sample: Sequence[Row],
    chosen: Mapping[int, str],
    expected: Expected,
    report: Report,
) -> list[Column]:
    """`sample` holds the first rows. A header that is only a column's letter says nothing."""
    return _Assignment(columns, sample, expected, report).run(chosen)


class _Assignment:
    def __init__(
        self, columns: Sequence[Column], sample: Sequence[Row], expected: Expected, report: Report
    ) -> None:
        self.columns, self.sample = list(columns), sample
        self.expected, self.report = expected, report
        self.taken: dict[str, int] = {}
        self.chosen: Mapping[int, str] = {}
        named = [c for c in columns if c.written and not c.header.startswith(OWN_PREFIXES)]
        self.free = [column.index for column in named[:_MOST_COLUMNS]]

    def run(self, chosen: Mapping[int, str]) -> list[Column]:
        fields, self.chosen = self.expected.fields, chosen
        for index, meaning in chosen.items():
            self._choose(index, meaning)
        for index in list(self.free):
            header, values = self.columns[index].written, self._values(index)
            amounts = not values or any(is_number(each) or means_nothing(each) for each in values)
            if amounts and (load := load_in_header(header, self.expected.prefix)):
                self._take_load(index, *load)
        for index in list(self.free) if "quantity" in fields else ():
            header = self.columns[index].header
            named = fields_named([header], fields, least=EXACT) - {"quantity"}
            if (size := size_in(header)) and not named:
                self._choose(index, size.text)
        # The id and the name come last, since they are judged beside the positions.
        last = [name for name in ("id", "name") if name in fields]
        self._assign({name: self._matches(name) for name in fields if name not in last})
        self._settle_window()
        self._position_by_values()
        self._house_number(if_lacking=True)
        for name in last:
            self._assign({name: self._ids() if name == "id" else self._matches(name)})
        self._house_number(if_lacking=False)
        return self.columns

    def _choose(self, index: int, meaning: str) -> None:
        column, (name, unit) = self.columns[index], split_meaning(meaning)
        if name in self.expected.fields:
            match = Match(EXACT, 0, unit or self._unit_in(column.written, name))
            self._take(f"{name}{ADDED}{index}" if name in self.taken else name, index, match)
            return
        if load := load_in_header(meaning, self.expected.prefix):
            self._take_load(index, load[0], load[1] or load_unit(split_header(column.written)[1]))
        elif size := size_in(meaning):
            self.columns[index] = replace(column, field=f"count {index}", unit="", size=size)
        if index in self.free:
            self.free.remove(index)

    def _take_load(self, index: int, name: str, unit: str) -> None:
        name = f"{self.expected.prefix}: {spelled_load(name, self.expected.loads)}"
        if twin := next((each for each in self.taken if load_key(each) == load_key(name)), None):
            headers = " and ".join(
                quoted(self.columns[at].header) for at in (self.taken[twin], index)
            )
            self.report.fault(
                f"Both {headers} are the {name}. Remove one, or give it another name."
            )
        self._take(name, index, Match(EXACT, 0, unit))

    def _unit_in(self, header: str, name: str) -> str:
        term = self.expected.terms[name]
        if (found := term.match(header)) is not None:
            return found.unit
        units = [u for word in header_words(header) if (u := header_unit(word)) in term.units]
        in_words = units[-1] if units and len(header) > 1 else ""
        return in_words or split_header(header)[1]

    def _take(self, name: str, index: int, match: Match) -> None:
        column = self.columns[index]
        unit = match.unit or column.unit
        self.columns[index] = replace(column, field=name, unit=unit, guessed=match.score < EXACT)
        self.taken[name] = index
        if index in self.free:
            self.free.remove(index)

    def _values(self, index: int) -> list[str]:
        return [cell for row in self.sample if (cell := row.cell(index))]

    def _matches(self, name: str) -> dict[int, Match]:
        term, found = self.expected.terms[name], {}
        for index in self.free:
            header = self.columns[index].written
            if (match := term.match(header)) is None:
                continue
            values = self._values(index)
            whole = split_header(header)[0]
            trusted = whole == folded(name) or (whole in term.ranks and not term.checked)
            trusted |= match.score == EXACT and not term.checked
            trusted &= not (term.strict and any(not means_nothing(each) for each in values))
            if term.strict:
                values = [each for each in values if not means_nothing(each)]
            counter = name in ("vehicle", "count") and values[1:] and self._counts_rows(index)
            if name == "count" and not trusted and _numbers_vehicles(header, bool(counter)):
                continue
            if name == "end" and not self._holds_ends(index):
                continue
            if counter and name == "vehicle":  # a plate says more
                found[index] = match._replace(score=min(match.score, WEAK + 1))
            elif name == "role" and not trusted:
                if "isdepot" in whole or any(map(looks_like_depot, values)):
                    found[index] = match
            elif (
                trusted
                or term.fits is None
                or 2 * sum(bool(term.fits(value)) for value in values) >= max(len(values), 1)
            ):
                found[index] = match
        if name in ("weight", "capacity") and any(m.unit in KILOGRAMS for m in found.values()):
            # Litres serve as the weight only where there is no other.
            return {at: m for at, m in found.items() if header_unit(m.unit) not in CUBIC_METRES}
        return found

    def _holds_ends(self, index: int) -> bool:
        """Whether an "end" is a place and no time. 14 may be a depot, and 16,30 a position."""
        depots, terms = self.expected.depots, self.expected.terms
        others = [(self.columns[at].written, self._values(at)) for at in self.free if at != index]
        open_shift = not any(terms["until"].match(header) for header, _ in others) and any(
            terms["from"].match(header) and folded(header) != "from"
            for header, values in others
            if not all(depot_named(value, depots) for value in values)
        )

        def is_place(text: str) -> bool:
            if not (is_time(text) or readings(text)):
                return not means_nothing(text)
            either = depot_named(text, depots) or re.fullmatch(r"[\d.]+,[\d.]+", text)
            return bool(either) and not open_shift

        values = self._values(index)
        return 2 * sum(map(is_place, values)) >= sum(not means_nothing(each) for each in values)

    def _assign(self, candidates: Mapping[str, Mapping[int, Match]]) -> None:
        """The surest match first, whatever its field."""
        order = sorted(
            (-match.score, at, match.rank, index, name)
            for at, (name, matches) in enumerate(candidates.items())
            for index, match in matches.items()
        )
        settled = []
        for *_, index, name in order:
            if name not in self.taken and index in self.free:
                twins = [i for i in candidates[name] if i in self.free and self._pairs(name, i)]
                index = twins[0] if twins else index
                self._take(name, index, candidates[name][index])
                settled += [] if twins else [name]
        for name in settled:
            self._ask_if_close(name, candidates[name])

    def _pairs(self, name: str, index: int) -> bool:
        """Whether this is the "drop lon" that goes with a "drop lat"."""
        if (partner := self.taken.get(_PARTNERS.get(name, ""))) is None:
            return False
        own, other = (header_words(self.columns[at].header) for at in (index, partner))
        return len(own) == len(other) > 1 and sum(map(str.__ne__, own, other)) == 1

    def _ask_if_close(self, name: str, matches: Mapping[int, Match]) -> None:
        index = self.taken[name]
        best, values = matches[index], self._meant(index, name)
        rivals = [
            other
            for other, match in matches.items()
            if other in self.free
            and (_is_close(best, match) or (name == "id" and self._names_customers(other, match)))
            and self._meant(other, name) not in ([], values)
        ]
        if not rivals or name in _HARMLESS:
            return
        if name == "id" and self.expected.customer is None and best.score < WEAK:
            return  # either tells the rows apart
        close = [self.columns[at] for at in sorted((index, *rivals))]
        headers = " and ".join(quoted(column.header) for column in close)
        said = f"{'Both' if len(close) == 2 else 'All of'} {headers} could be the {name}. "
        blocking = name not in self.expected.idle
        if not blocking:
            said += f"{quoted(self.columns[index].header)} was read. "
        self.report.ask(
            which_column(name, close, blocking=blocking),
            said + "Remove one, or choose with " + setting(self.report.columns_by, name) + ".",
        )

    def _names_customers(self, index: int, match: Match) -> bool:
        """Whether its header speaks of a customer, and all its cells are known ids."""
        customer, values = self.expected.customer, self._values(index)
        known = customer is not None and all(customer(value) == value for value in values)
        return known and match.score >= WEAK and not self._counts_rows(index)

    def _meant(self, index: int, name: str) -> list[str]:
        customer = self.expected.customer if name == "id" else None
        return [(customer and customer(value)) or value for value in self._values(index)]

    def _settle_window(self) -> None:
        """Its two ends are told best by each other."""
        taken, columns = self.taken, self.columns
        ready = columns[taken["ready"]] if "ready" in taken else None
        if ready and ready.guessed and "until" in taken and "from" not in taken:
            # As in Solomon's files, where "ready time" and "due date" are the window.
            self._take("from", taken.pop("ready"), Match(QUALIFIED, 0, ready.unit))
        after = taken.get("from", -2) + 1
        if "until" not in taken and after in self.free and folded(columns[after].header) == "a":
            self._take("until", after, Match(QUALIFIED, 0, ""))  # De and À
        if len(alone := [taken[end] for end in ("from", "until") if end in taken]) == 1:
            column = columns[alone[0]]
            values = self._values(column.index)
            if 2 * sum(map(_is_span, values)) > len(values) and column.index not in self.chosen:
                if "window" not in taken and "window" in self.expected.fields:
                    taken.pop(column.field)
                    self._take("window", column.index, Match(QUALIFIED, 0, column.unit))
                return
            vague = folded(column.header) in _VAGUE and column.index not in self.chosen
            if vague and all(value.isdigit() for value in self._values(column.index)):
                columns[column.index] = replace(column, field="")

    def _position_by_values(self) -> None:
        """Whatever its header says, a column of pairs of degrees is the position."""
        if "lat,lon" in self.expected.fields and self.taken.keys().isdisjoint(POSITIONS):
            pairs = [
                index
                for index in self.free
                if (values := self._values(index)) and all(map(_DEGREES.fullmatch, values))
            ]
            if len(pairs) == 1:
                self._take("lat,lon", pairs[0], Match(LOOSE, 0, ""))
            elif self._sizes_are_degrees():
                for size, axis in (("width", "lat"), ("length", "lon")):
                    self._take(axis, self.taken.pop(size), Match(QUALIFIED, 0, ""))

    def _sizes_are_degrees(self) -> bool:
        """Breite and Länge, like their Dutch twins, also mean latitude and longitude."""
        sizes = [self.taken[name] for name in ("width", "length") if name in self.taken]
        if len(sizes) < 2 or folded(self.columns[sizes[0]].header) not in ("breite", "breedte"):
            return False
        values = [value for index in sizes for value in self._values(index)]
        fine = sum(bool(re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", value)) for value in values)
        return 2 * fine > len(values) and self.chosen.keys().isdisjoint(sizes)

    def _house_number(self, if_lacking: bool) -> None:
        """A "number" beside streets that have none is no id, unless it is the first column."""
        street = self.taken.get("street", self.taken.get("address") if if_lacking else None)
        if street is None or "house number" in self.taken:
            return
        values = self._values(street)
        if if_lacking and 2 * sum(any(map(str.isdigit, each)) for each in values) >= len(values):
            return
        for index in (street + 1, street - 1) if "street" in self.taken else (street + 1,):
            is_free = index in self.free and (index > 0 or not if_lacking)
            header = "".join(header_words(self.columns[index].header)) if is_free else ""
            if header in ("no", "nr", "number", "numero", "num") and not self._counts_rows(index):
                self._take("house number", index, Match(QUALIFIED, 0, ""))
                return

    def _ids(self) -> dict[int, Match]:
        terms, found = self.expected.terms, {}
        for index in self.free:
            header = self.columns[index].written
            match = terms["id"].match(header)
            is_name = (terms["name"].match(header) or Match(0, 0, "")).score >= WEAK
            score = match.score if match else 0
            if self.expected.customer is None:
                score = self._as_new_id(index, score, is_name)
            else:
                score = self._as_known_id(index, score, is_name, self.expected.customer)
            if score >= 30:
                found[index] = Match(score, match.rank if match else 0, "")
        return found

    def _as_new_id(self, index: int, score: int, is_name: bool) -> int:
        values, depot = self._values(index), self.expected.depot
        if score == WEAK and self.taken.get("street") == index - 1 and not self._counts_rows(index):
            return 0
        if score == WEAK and self._counts_rows(index):
            score = 50
        if score and (is_name or score < EXACT) and self._names_two_places(index):  # a chain
            score = 30
        has_depot = depot in values if depot else "depot" in map(str.casefold, values)
        if has_depot and score:
            return score + 40 * bool(depot or not is_name)
        distinct = len(set(values)) == len(values)
        return LOOSE + 40 * bool(depot) if has_depot and distinct and not is_name else score

    def _as_known_id(
        self, index: int, score: int, is_name: bool, customer: Callable[[str], str | None]
    ) -> int:
        values = self._values(index)
        known = sum(customer(value) is not None for value in values)
        if self._counts_rows(index) and score >= WEAK:
            score -= 30 if score == WEAK else 15
        if not score and is_name:
            score = 35
        if not score:
            return 50 if values and known == len(values) and len(set(values)) > 1 else 0
        if 2 * known >= len(values) > 0:
            return score + 25
        return score if known else max(score - 25, 30)

    def _counts_rows(self, index: int) -> bool:
        values = [value.removesuffix(".") for value in self._values(index)]
        return any(values == [str(n + first) for n in range(len(values))] for first in (0, 1))

    def _names_two_places(self, index: int) -> bool:
        axes = [self.taken[name] for name in ("lat", "x", "lat,lon") if name in self.taken]
        seen: dict[str, str] = {}
        return any(
            seen.setdefault(row.cell(index), at) != at
            for row in self.sample
            if axes and (at := row.cell(axes[0]))
        )


def _is_span(text: str) -> bool:
    return (
        bool(is_window(text))
        and re.search(r"\d.*[-–].*\d", text) is not None
        and not has_date(text)
    )


def _numbers_vehicles(header: str, counts_rows: bool) -> bool:
    """Whether "number" is that of one vehicle, and not how many there are."""
    words = header_words(header)
    return words[-1] in ("number", "no", "num") and (counts_rows or len(words) > 1)


def _is_close(best: Match, other: Match) -> bool:
    if best.score == other.score >= WEAK and best.rank != other.rank:
        return False  # the better of two whole headers
    return best.score - other.score <= CLOSE
