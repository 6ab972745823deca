"""Unused columns of dates: orders of several days, and a second date in past orders."""

from datetime import date

from engine.model import listed
from store.formats.parsing.columns import Column
from store.formats.parsing.vocabulary import fields_named
from store.formats.report import Answer, quoted
from store.formats.unused.columns import Candidate, Unused, any_word, header_says
from store.formats.values.dates import readings

_DELIVERY = any_word(r"deliver\w* liefer\w* livraison entrega consegna lever\w* bezorg\w*")
_PLACING = any_word(r"order\w* placed bestel\w* auftrag\w* commande pedido ordine")
_RECORD = any_word(
    r"created? updated? modified timestamp since birth\w* expiry invoice payment due"
)


def _dates(unused: Unused) -> list[Candidate]:
    def is_dated(each: Candidate) -> bool:
        is_named = fields_named([each.header], ["date"]) or each.says(_DELIVERY)
        sample = each.values[:20]
        return all(readings(text) and (is_named or not text.isdigit()) for text in sample)

    return [each for each in unused if is_dated(each)]


def _day(text: str) -> object:
    """The same for two times on one date."""
    return frozenset(readings(text).items()) or text


def _days(texts: list[str]) -> list[str]:
    return list({_day(text): text for text in texts if text}.values())


def _telling(unused: Unused) -> list[Candidate]:
    """Orders for one day may well have been placed on several."""
    dates = [each for each in _dates(unused) if not each.says(_RECORD)]
    return [each for each in dates if each.says(_DELIVERY)] or dates


def warn_of_added_dates(unused: Unused) -> None:
    """In a customer table, the rows of one id make one order."""
    table = unused.table
    for each in _telling(unused):
        by_id: dict[str, list[str]] = {}
        for row in unused.rows:
            by_id.setdefault(table.text(row, "id"), []).append(row.cell(each.column.index))
        several = ((id_, _days(texts)) for id_, texts in by_id.items() if len(set(texts)) > 1)
        if found := next(((id_, days) for id_, days in several if len(days) > 1), None):
            holds = f"several dates, as for {found[0]}: {listed(found[1], 3)}"
            follows = (
                "a customer's rows of all dates were added up to one order. Keep those of one "
                "day, and import the others as past orders"
            )
            unused.doubt([each.column], holds, follows)
            return


def warn_of_other_days(unused: Unused, day: date | None) -> None:
    for each in _telling(unused):
        if len(days := _days(list(each.values))) > 1:
            holds = f"{len(days)} different dates: {listed(days, 3)}"
            unused.doubt([each.column], holds, "every row was taken for this day")
        elif day and day not in readings(days[0]).values() and _is_of_delivery(each):
            holds = f"another date than {day}: {days[0]}"
            unused.doubt([each.column], holds, "check that these are the orders of this day")


def _is_of_delivery(column: Candidate) -> bool:
    return column.says(_DELIVERY) or not column.says(_PLACING)


def settle_date(unused: Unused) -> None:
    """Past orders count on the day of their delivery."""
    table = unused.table
    read = table.by_field["date"]
    if unused.is_chosen(read) or header_says(read, _DELIVERY):
        return
    for each in _telling(unused):
        if not _differ_in_day(each.column, read, unused):
            continue
        is_whole = all(row.cell(each.column.index) for row in unused.rows if row.cell(read.index))
        other, taken = each.column, read
        if each.says(_DELIVERY) and is_whole:
            table.drop("date")
            unused.take(each.column, "date")
            other, taken = read, each.column
        answer = Answer("The date that counts", {other.header: "date"})
        holds = f"what could be the date, such as {quoted(other.example)}"
        unused.doubt([other], holds, f"orders are dated by {quoted(taken.header)}", [answer])
        return


def _differ_in_day(one: Column, other: Column, unused: Unused) -> bool:
    pairs = {(row.cell(one.index), row.cell(other.index)) for row in unused.rows}
    return any(first and first != second and _day(first) != _day(second) for first, second in pairs)
