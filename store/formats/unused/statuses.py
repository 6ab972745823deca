"""Columns that say that a row is not to be planned: cancelled orders, vehicles that are out."""

import re
from collections.abc import Callable, Container, Sequence

from engine.errors import setting
from engine.model import listed
from store.formats.parsing.columns import Column, header_words
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.vocabulary import ADDRESS_PARTS, POSITIONS, fields_named
from store.formats.report import Answer, quoted
from store.formats.unused.columns import Candidate, Unused, any_word, header_says
from store.formats.values.words import yes_or_no

_MOST_STATUSES = 30
_STATUS = any_word(r"\w*status state stage etat statut estado situacao stato zustand")
_OTHER_STATUS = any_word("payment invoice billing credit previous last gps tracker card newsletter")
_OFF = (
    r"cancell?(ed|ation)? canc cancelad[oa] anulad[oa] annulee? annullat[oa] geannuleerd storniert "
    r"storno void(ed)? deleted geloscht rejected inactive inaktiv inactif inactivo inativo disabled"
)
_CANCELLED = any_word(_OFF)
_OUT = any_word(
    rf"{_OFF} unavailable not_available out_of_(service|order) off_road (in_)?(repair|maintenance) "
    r"(in_)?workshop in_shop werkstatt broken defect defekt sold retired"
)
_ON = any_word(
    r"available availability active enabled in_service aktiv verfugbar disponible activo"
)
_READY = any_word("ok ready idle free operational")
_NOT_DUE = any_word(
    r"(on_)?hold blocked gesperrt closed draft quote delivered completed? done shipped returned "
    r"failed geliefert livree? entregado entregue"
)
_NO_CUSTOMER = any_word(
    r"refill reload fuel(_station)? charg(er|ing)(_station)? parking garage satellite break"
)
_OF_A_PLACE = ("id", "name", "role", *POSITIONS, *ADDRESS_PARTS)


def _is(words: re.Pattern[str], text: str) -> bool:
    return words.fullmatch(" ".join(header_words(text))) is not None


def _rules_out(column: Column, off: re.Pattern[str]) -> Callable[[str], bool]:
    """Under a header such as "cancelled" yes does, and under "active" no."""
    answer = True if header_says(column, off) else False if header_says(column, _ON) else None

    def test(text: str) -> bool:
        begins = off.match(" ".join(header_words(text))) is not None
        return begins or (answer is not None and yes_or_no(text) is answer)

    return test


def _judge(unused: Unused, field: str, off: re.Pattern[str], follows: str) -> None:
    for each in unused:
        ruled_out = [*filter(_rules_out(each.column, off), each.values[:_MOST_STATUSES])]
        if not ruled_out or len(each.values) > _MOST_STATUSES or field in unused.table.by_field:
            continue
        header = " ".join(header_words(each.header)).removeprefix("is ")
        is_status = each.says(_STATUS) and not each.says(_OTHER_STATUS)
        if is_status or _is(_ON, header) or _is(off, header):
            unused.take(each.column, field)
        else:
            answer = Answer("Such rows are to be left out", {each.header: field})
            unused.doubt([each.column], quoted(ruled_out[0]), follows, [answer])


def _leave_out(table: HeadedTable, column: Column, rows: Sequence[Row], names: list[str]) -> None:
    said = f"Left out as {quoted(rows[0].cell(column.index))} or the like: {listed(names)}."
    if table.report.columns_by == "column":
        said += " To keep all rows, give " + setting("ignore") + " for this column."
    table.report.warn(said, column=column.header)


def available_vehicles(unused: Unused) -> list[Row]:
    table = unused.table
    _judge(unused, "available", _OUT, "those vehicles are planned too")
    _warn_of_unknown_statuses(unused)
    if (column := table.by_field.get("available")) is None:
        return list(unused.rows)
    is_out = _rules_out(column, _OUT)
    out = [r for r in unused.rows if is_out(text := r.cell(column.index)) or _says_no(column, text)]
    if out:
        names = [table.text(row, "vehicle") or f"row {row.number}" for row in out]
        _leave_out(table, column, out, names)
    return [row for row in unused.rows if row not in out]


def _warn_of_unknown_statuses(unused: Unused) -> None:
    """No list has every word for a vehicle that cannot be sent."""
    table, taken = unused.table, unused.table.by_field.get("available")
    statuses = [
        each.column for each in unused if each.says(_STATUS) and not each.says(_OTHER_STATUS)
    ]
    for column in [taken] if taken else statuses:
        values, is_out = unused.values(column)[:_MOST_STATUSES], _rules_out(column, _OUT)
        unknown = [
            quoted(text)
            for text in values
            if not (is_out(text) or _is(_ON, text) or _is(_READY, text)) and yes_or_no(text) is None
        ]
        if unknown and len(values) > 1:
            table.doubted.add(column.index)
            said = f"Vehicles that say {listed(unknown, 5)} are planned like the others. "
            table.report.warn(f"{said}If they cannot be sent, remove them.", column=column.header)


def _says_no(column: Column, text: str) -> bool:
    return yes_or_no(text) is False and not header_says(column, _OUT)


def live_orders(unused: Unused, kept: Container[str] = (), *, past: bool = False) -> list[Row]:
    """Without cancelled lines, unless their id is `kept`. Each row has its id by now."""
    table = unused.table
    _judge(unused, "status", _CANCELLED, "those rows count as orders too")
    if not past:
        _warn_of_orders_not_due(unused)
    if (column := table.by_field.get("status")) is None:
        return list(unused.rows)
    off = set(filter(_rules_out(column, _CANCELLED), unused.values(column)))
    if not off:
        return list(unused.rows)
    dropped: dict[int, Row] = {}
    is_off = False
    for row in unused.rows:
        if row.cell(column.index) or row.number not in table.continued:
            is_off = row.cell(column.index) in off
        if is_off and table.text(row, "id") not in kept:
            dropped[row.number] = row
    if dropped:
        names = [f"{table.text(row, 'id')} in row {number}" for number, row in dropped.items()]
        _leave_out(table, column, list(dropped.values()), names)
    live = {table.text(row, "id") for row in unused.rows if row.number not in dropped}
    return [
        _place_only(row, table) if row.number in dropped else row
        for row in unused.rows
        if row.number not in dropped or (table.text(row, "id") in live and not past)
    ]


def _place_only(row: Row, table: HeadedTable) -> Row:
    """A customer's other lines may rely on this one for the position."""
    cells = [row.cell(c.index) if c.field in _OF_A_PLACE else "" for c in table.columns]
    return Row(row.number, cells)


def _warn_of_orders_not_due(unused: Unused) -> None:
    """An export of past deliveries has nothing but such rows, and is meant as it is."""
    status = unused.table.by_field.get("status")
    taken = [Candidate(status, unused.values(status))] if status else []
    for each in (*taken, *(each for each in unused if each.says(_STATUS))):
        done = [text for text in each.values[:_MOST_STATUSES] if _is(_NOT_DUE, text)]
        others = [t for t in each.values if t not in done and not _is(_CANCELLED, t)]
        if done and others:
            unused.table.doubted.add(each.column.index)
            said = f"Rows that say {quoted(done[0])} are planned like the others. If they are not "
            unused.table.report.warn(said + "due, remove them.", column=each.header)


def customers_by_role(unused: Unused, depots: Container[str]) -> list[Row]:
    """Without the rows whose type says that they are no stop, and which order nothing."""
    table, rows = unused.table, list(unused.rows)
    typed = [each.column for each in unused if fields_named([each.header], ["role"])]
    goods = (*table.dimensions, *table.counts, "item weight", "length")
    for column in filter(None, (table.by_field.get("role"), *typed)):
        roles = unused.values(column)[:_MOST_STATUSES]
        others = {text for text in roles if _is(_NO_CUSTOMER, text)}
        out = {
            row.number: row
            for row in rows
            if row.cell(column.index) in others and table.text(row, "id") not in depots
            if not any(re.search("[1-9]", table.text(row, field)) for field in goods)
        }
        if out:
            table.doubted.add(column.index)
            ids, role = (
                [table.text(r, "id") for r in out.values()],
                min(out.values()).cell(column.index),
            )
            said = f"Left out, as {quoted(role)} is no kind of customer: {listed(ids)}. "
            table.report.warn(said + "To visit them, write customer there.", column=column.header)
            rows = [row for row in rows if row.number not in out]
    return rows
