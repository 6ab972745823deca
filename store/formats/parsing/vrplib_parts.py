"""A VRPLIB file as its keywords and sections."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeVar

from engine.model import MAX_CUSTOMERS
from store.formats.options import DecimalMark
from store.formats.parsing.number_lines import Line, Values, split_lines
from store.formats.report import Report

T = TypeVar("T")

_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:?\s*(.*)")
# These need no colon after them.
_KNOWN = {"NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME"}
_KNOWN |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
_REMARKS = {"NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}


@dataclass
class Parts:
    """It notes what is asked for, so that the rest can be named as unused."""

    values: Values
    _keywords: dict[str, Line]  # each with the words of its value; the sections' names too
    _sections: dict[str, list[Line]]
    _used: set[str] = field(default_factory=lambda: set(_REMARKS))

    @property
    def report(self) -> Report:
        return self.values.report

    @property
    def unused(self) -> list[str]:
        return [name for name in self._keywords if name not in self._used]

    def has(self, name: str) -> bool:
        """As a keyword or as a section."""
        return name in self._keywords or f"{name}_SECTION" in self._keywords

    def line(self, keyword: str) -> Line | None:
        self._used.add(keyword)
        return self._keywords.get(keyword)

    def word(self, keyword: str) -> str:
        line = self.line(keyword)
        return line.words[0].upper() if line and line.words else ""

    def number(self, keyword: str, rule: Callable[[Decimal], T]) -> T | None:
        if (line := self.line(keyword)) is None:
            return None
        self.values.check_length(line, 1, remark=True)
        return self.values.read(line, 0, keyword, rule)

    def section(self, name: str) -> list[Line]:
        self._used.add(f"{name}_SECTION")
        return self._sections.get(f"{name}_SECTION", [])

    def rows(
        self, name: str, ids: Collection[str], what: str, words: int | None = None
    ) -> dict[str, Line]:
        """A section's lines by the node or vehicle, one of `ids`, that each is about."""
        lines = self.values.by_node(self.section(name), words, what)
        for id_ in [id_ for id_ in lines if id_ not in ids]:
            self.report.fault(f"There is no {what} {id_}.", lines.pop(id_).number)
        return lines

    def column(
        self, name: str, ids: Collection[str], what: str, rule: Callable[[Decimal], T]
    ) -> dict[str, T]:
        """A value for each of `ids`: from the section, or else the keyword's, which is for all."""
        usual, lines = self.number(name, rule), self.rows(name, ids, what, 2)
        found = {} if usual is None else dict.fromkeys(ids, usual)
        for id_, line in lines.items():
            if (value := self.values.read(line, 1, name.lower(), rule)) is not None:
                found[id_] = value
        return found


def split_parts(text: str, mark: DecimalMark | None, report: Report) -> Parts:
    keywords: dict[str, Line] = {}
    sections: dict[str, list[Line]] = {}
    name = ""
    for line in split_lines(text):
        said = "" if line.numeric else " ".join(line.words)
        match = _KEYWORD.match(said)
        keyword = match[1].upper() if match else ""
        if keyword == "EOF":
            break
        is_section = keyword.endswith("_SECTION")
        known = is_section or keyword in _KNOWN or keyword.startswith("VEHICLES_")
        if match and (known or ":" in said):
            if keyword in keywords and known and keyword != "COMMENT":
                report.fault(f"{keyword} is given twice.", line.number)
            keywords[keyword] = line = Line(line.number, match[2].split())
            name = keyword if is_section else ""
            if is_section:
                sections[name] = [line] if line.words else []
        elif name:
            sections[name].append(line)
            if name != "EDGE_WEIGHT_SECTION":
                of_vehicles = name.startswith(("VEHICLES", "CAPACITY"))
                what = "vehicles" if of_vehicles else "customers and depots"
                report.limit(len(sections[name]) - 1, MAX_CUSTOMERS, what)
    sample = [Line(n, words[:100]) for lines in sections.values() for n, words in lines[:2000]]
    return Parts(Values(sample, mark, report), keywords, sections)
