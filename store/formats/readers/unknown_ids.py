"""Which customer a cell stands for, and which one an unknown id may have meant."""

import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches

from engine.model import Instance, listed
from store.formats.matrices.ids import unique
from store.formats.report import MOST_SHOWN, Answer, Question, Report, quoted

_MOST = 3

Finder = Callable[[str], str | None]


def customer_finder(instance: Instance) -> Finder:
    """Gives the id for an id, for one that a spreadsheet wrote as 12.0, and for a whole name."""

    def plain(text: str) -> str:
        return re.sub(r"^(\d+)[.,]0+$", r"\1", text)

    numbers = unique([(plain(id_), id_) for id_ in instance.nodes])
    names = unique([(place.name.casefold(), place.id) for place in instance.places])

    def find(text: str) -> str | None:
        if text in instance.nodes:
            return str(text)
        return numbers.get(plain(text)) or names.get(text.casefold())

    return find


def near_matches(id_: str, instance: Instance) -> list[str]:
    """Ids of customers with a like id or name, best first."""
    wanted = _loose(id_[:100])
    by_word: dict[str, list[str]] = {}
    for customer in instance.customers:
        for word in {_loose(customer.id), _loose(customer.name)} - {""}:
            by_word.setdefault(word, []).append(customer.id)
    if wanted in by_word:
        return by_word[wanted][:_MOST]
    words = get_close_matches(wanted, by_word, _MOST, cutoff=0.5 if len(wanted) < 3 else 0.6)
    words += [word for word in by_word if len(wanted) > 3 and wanted in word]
    return list(dict.fromkeys(match for word in words for match in by_word[word]))[:_MOST]


def _loose(text: str) -> str:
    """Spreadsheets drop leading zeros, and people do not mind case."""
    return text.casefold().replace(" ", "").lstrip("0") or text


def unknown_id(id_: str, instance: Instance, *, suggest: bool = True) -> str:
    matches = near_matches(id_, instance) if suggest else []
    labels = " or ".join(instance.by_id[match].label for match in matches)
    if len(matches) > 1 and all(
        instance.by_id[m].name.casefold() == id_.casefold() for m in matches
    ):
        ids = " or ".join(matches)
        return f"Several customers are called {quoted(id_)}. Write the id, such as {ids}."
    return f"There is no customer {quoted(id_)}." + (f" Did you mean {labels}?" if labels else "")


def report_unknown(
    id_: str, instance: Instance, report: Report, row: int, column: str = ""
) -> None:
    """Looking for near matches is slow, so it is done only for the faults that will be shown."""
    report.fault(unknown_id(id_, instance, suggest=len(report.faults) < MOST_SHOWN), row, column)


def settle_unknown_orders(
    rows: Mapping[str, int], instance: Instance, report: Report, *, skip: bool, column: str = ""
) -> None:
    """`rows` has the row of each unknown id. One of them need not hold up all other orders."""
    if not rows:
        return
    if skip:
        report.warn(f"These are no customers, so they get no delivery: {listed(list(rows), 100)}.")
        return
    first, *others = rows
    said = f"{len(rows):,} ids are no customers." if others else unknown_id(first, instance)
    answer = Answer(f"Leave out {listed(list(rows), 5)}", options={"skip_unknown": True})
    report.questions.append(Question(said, "skip-unknown", [answer]))
    for id_, row in rows.items():
        report_unknown(id_, instance, report, row, column)
