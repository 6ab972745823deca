"""Checking that the file holds what its entries say, and nothing else."""

import json
import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import NamedTuple

from engine.errors import InputError
from engine.model import listed
from store.errors import explained
from store.project.chain import GENESIS
from store.project.connection import copy_pages, faults
from store.project.digest import Values, digest, record_key, row_digests, stored_rows
from store.project.file import Project
from store.project.tables import SEALED
from store.project.triggers import triggers
from store.text import capitalized, counted

SHORTEST_HEAD = 16

_NOUNS = {
    "instance_version": "instance version",
    "scenario_version": "scenario version",
    "plan": "the plan of run",
    "instance_setting": "setting",
    "history": "order history",
}


@dataclass(frozen=True, slots=True)
class Verdict:
    entries: int
    records: int
    head: str  # the newest entry's hash, which vouches for everything before it
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    earlier_entry: int | None  # the entry that has the earlier head

    @property
    def ok(self) -> bool:
        return not self.problems

    @property
    def summary(self) -> str:
        if not self.ok:
            return f"The project fails its check: {counted(len(self.problems), 'problem')}."
        entries = counted(self.entries, "entry", "entries")
        earlier = f" The earlier head is entry {self.earlier_entry}." if self.earlier_entry else ""
        return f"Intact: {entries} and {counted(self.records, 'record')} agree.{earlier}"

    def lines(self, most_problems: int) -> list[str]:
        """The head hash of a project that fails vouches for nothing, so it is left out."""
        rest = len(self.problems) - most_problems
        return [
            *self.problems[:most_problems],
            *([f"There are {rest:,} more."] if rest > 0 else []),
            self.summary,
            *([f"Head hash: {self.head}"] if self.ok else []),
        ]


def verdict_to_data(verdict: Verdict) -> dict[str, object]:
    return {"ok": verdict.ok} | asdict(verdict)


class _Seal(NamedTuple):
    digest: str
    entry: int
    origin: str  # the summary of that entry


def verify(
    project: Project,
    earlier_head: str | None = None,
    on_progress: Callable[[float], None] = lambda fraction: None,
) -> Verdict:
    """Check a private copy, so that nobody has to wait for the file meanwhile."""
    if earlier_head is not None:
        earlier_head = earlier_head.strip().lower()
        if not re.fullmatch(f"[0-9a-f]{{{SHORTEST_HEAD},64}}", earlier_head):
            raise InputError(
                f"A head hash has 64 letters, 0-9 and a-f. Give at least its first {SHORTEST_HEAD}."
            )
    with explained(project.path), closing(sqlite3.connect("")) as copy:
        copy_pages(project.readable_path(), copy)
        copy.text_factory = lambda data: data.decode(errors="replace")
        return _Check(copy, earlier_head).run(on_progress)


class _Check:
    def __init__(self, connection: sqlite3.Connection, earlier_head: str | None) -> None:
        self.connection, self.earlier_head = connection, earlier_head
        self.seals: dict[str, _Seal] = {}
        self.head = GENESIS
        self.entries = self.records = 0
        self.earlier_entry = 0 if earlier_head and GENESIS.startswith(earlier_head) else None

    def run(self, on_progress: Callable[[float], None]) -> Verdict:
        steps = {"the file": self._structure(), "the audit history": self._chain()}
        steps |= {f"table {table}": self._table(table) for table in SEALED}
        steps |= {"the records": self._removed(), "the queue": self._queue()}
        steps |= {"the triggers": self._foreign_triggers()}
        problems: list[str] = []
        for number, (what, step) in enumerate(steps.items()):
            on_progress(number / len(steps))
            try:
                problems += step
            except (sqlite3.DatabaseError, KeyError) as error:
                problems.append(f"{what} cannot be read ({error})")
        sentences = tuple(f"{capitalized(text)}." for text in problems)
        warnings = tuple(self._missing_triggers())
        return Verdict(
            self.entries, self.records, self.head, sentences, warnings, self.earlier_entry
        )

    def _structure(self) -> Iterator[str]:
        for fault in faults(self.connection, thorough=True):
            yield f"the file is damaged: {fault}"

    def _chain(self) -> Iterator[str]:
        last = 0
        for entry in stored_rows(self.connection, "entry"):
            number, stored = entry["id"], str(entry.pop("hash"))
            if number > last + 1:
                yield _gone(last + 1, number - 1)
            if digest(entry) != stored:
                yield f"entry {number} was altered"
            elif number == last + 1 and entry["previous"] != self.head:
                yield f"entry {number} does not follow from entry {last}: one of them was replaced"
            yield from self._take_seals(entry)
            if self.earlier_head and stored.startswith(self.earlier_head):
                self.earlier_entry = number
            last, self.head, self.entries = number, stored, self.entries + 1
        counter = "SELECT seq FROM sqlite_sequence WHERE name = 'entry'"
        for (highest,) in self.connection.execute(counter):
            if isinstance(highest, int) and highest > last:
                yield _gone(last + 1, highest)
        if self.earlier_head and self.earlier_entry is None:
            yield (
                f"no entry has the hash {self.earlier_head}: the history was rewritten or cut "
                "short, or the hash is of another project"
            )

    def _take_seals(self, entry: Values) -> Iterator[str]:
        try:
            digests = dict(json.loads(entry["digests"]))
        except (ValueError, TypeError):
            return  # the entry's hash has told of it
        for key, value in digests.items():
            earlier = self.seals.get(key := str(key))
            if earlier is not None and earlier.digest != value and key.count(":") == 1:
                yield f"{_named(key, earlier)} was removed, and its number used again"
            self.seals[key] = _Seal(value, entry["id"], str(entry["summary"]))

    def _table(self, table: str) -> Iterator[str]:
        for values in stored_rows(self.connection, table):
            self.records += 1
            digests = row_digests(table, values)
            seals = {key: self.seals.pop(key, None) for key in digests}
            if seals[main := record_key(table, values["id"])] is None:
                yield f"{_named(main)} has no entry: it was added, or its entry was removed"
                continue
            for key, seal in seals.items():
                if seal is None or seal.digest != digests[key]:
                    yield f"{_named(key, seal)} was altered"

    def _removed(self) -> Iterator[str]:
        for key, seal in self.seals.items():
            if key.count(":") == 1:
                yield f"{_named(key, seal)} was removed"
            elif key.rpartition(":")[0] not in self.seals:  # a renaming was undone
                yield f"{_named(key, seal)} was altered"

    def _queue(self) -> Iterator[str]:
        for (run_id,) in self.connection.execute(
            "SELECT run.id FROM run LEFT JOIN job USING (id) "
            "WHERE (job.id IS NOT NULL) != (status IN ('queued', 'running'))"
        ):
            yield f"the status of run {run_id} does not agree with the queue"

    def _missing_triggers(self) -> Iterator[str]:
        found = dict(self.connection.execute("SELECT name, sql FROM sqlite_master"))
        if missing := [name for name, made in triggers().items() if found.get(name) != made]:
            yield f"Triggers that guard the records were removed or changed: {listed(missing, 3)}."

    def _foreign_triggers(self) -> Iterator[str]:
        """One could alter a record as it is written, before its digest is taken."""
        ours = triggers()
        query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"
        for name, made in self.connection.execute(query):
            if ours.get(name) != made:
                yield f"trigger {name} is not milkrun's, and could alter what is stored"


def _gone(first: int, last: int) -> str:
    if first == last:
        return f"entry {first} was removed"
    return f"every entry from {first} to {last} was removed"


def _named(key: str, seal: _Seal | None = None) -> str:
    table, _, rest = key.partition(":")
    number, _, part = rest.partition(":")
    name = f"{_NOUNS.get(table, table)} {number}"
    if part:
        name = f"the {'archive mark' if part == 'archived' else part} of {name}"
    return name + (f" (entry {seal.entry}: {seal.origin})" if seal else "")
