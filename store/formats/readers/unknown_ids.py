"""Telling a user which customer an unknown id may have meant."""

from difflib import get_close_matches

from engine.model import Instance
from store.formats.report import MOST_SHOWN, Report, quoted

_MOST = 3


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
    return f"There is no customer {quoted(id_)}." + (f" Did you mean {labels}?" if labels else "")


def report_unknown(
    id_: str, instance: Instance, report: Report, row: int, column: str = ""
) -> None:
    """Looking for near matches is slow, so it is done only for the faults that will be shown."""
    report.fault(unknown_id(id_, instance, suggest=len(report.faults) < MOST_SHOWN), row, column)
