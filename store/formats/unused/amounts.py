"""Unused columns that bear on amounts: their units, a second weight, a limit of a vehicle."""

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

from engine.errors import setting
from store.formats.parsing.cell_kinds import is_number
from store.formats.parsing.columns import Column, header_unit, header_words, split_header
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.terms import EXACT, INEXACT_UNITS
from store.formats.parsing.vocabulary import CUSTOMER_TERMS, fields_named
from store.formats.report import Answer, BadValue, Question, quoted
from store.formats.unused.columns import Unused, any_word, header_says
from store.formats.values.numbers import typed_decimal
from store.formats.values.units import CUBIC_METRES, KILOGRAMS, METRES

# The field of a column of units: those units, and the fields that they may be for.
_UNITS = {
    "weight unit": (KILOGRAMS, ("weight", "item weight", "capacity")),
    "volume unit": (CUBIC_METRES, ("volume", "item volume")),
    "size unit": (METRES, ("width", "length")),
}
_UNIT = any_word(r"units? uom um me measure \w*einheit unite unidad unidade unita eenheid")
_PRODUCT = any_word(
    r"products? articles? artikel\w* sku material produit producto produto articolo"
)
_WHOLE = any_word(r"total gesamt\w* line order sum")
_PART = any_word(r"net netto\w* tare tara volumetric dim chargeable")
_PACKED = any_word(r"gross brutto\w* brut bruto lordo")
_NO_LOAD = any_word(r"max maximum min limit fuel tank engine battery co price cost rate per")
_GROSS = any_word(
    r"gvwr? gvm gcwr? gtw mam mtm mma ptac pbt zgg z_gg gross \w*gesamt(gewicht|masse) "
    r"kerb curb unladen leergewicht tare"
)
_PAYLOAD = any_word(r"payload capacity load cargo nutzlast")
_EMPTY = any_word(r"kerb curb unladen leergewicht tare")
_TANK = any_word("fuel tank engine battery")
_LIMIT = any_word(r"max maximum limit capacity cap payload range")


def judge_units(unused: Unused) -> None:
    has = unused.table.by_field
    for field, (units, amounts) in _UNITS.items():
        amount = next((has[name] for name in amounts if name in has), None)
        for each in unused if amount else ():
            assert amount is not None
            known = [header_unit(text) in units for text in each.values[:50]]
            tons = field == "weight unit" and any(
                t.casefold() in INEXACT_UNITS for t in each.values
            )
            follows = each.column.index == amount.index + 1
            # G and T may as well be classes of customers.
            telling = each.says(_UNIT) or any(len(text) > 1 for text in each.values)
            if field in unused.table.by_field or not (any(known) or tons):
                continue
            if not (telling or (follows and each.holds(str.islower))):
                continue
            if not (each.says(_UNIT) or all(known)):
                continue
            of_quantity = _follows_a_quantity(each.column, unused)
            if amount.unit and (of_quantity or {*map(header_unit, each.values)} == {amount.unit}):
                continue
            if all(known) and not (amount.unit or of_quantity):
                unused.take(each.column, field)
                continue
            answer = Answer(f"The unit of {amount.header}", {each.header: field})
            shown = ", ".join(each.values[:3])
            alike = f"every {amount.field} is read in {amount.unit or 'one and the same unit'}"
            unused.doubt([each.column], f"units such as {shown}", alike, [answer])


def _follows_a_quantity(column: Column, unused: Unused) -> bool:
    before = unused.table.columns[max(column.index - 1, 0)]
    return before.field in ("", "quantity") and bool(fields_named([before.header], ["quantity"]))


def take_volume(unused: Unused) -> None:
    """Whatever else its header says, a column in litres or cubic metres is a volume."""
    found = [
        (each.column, unit)
        for each in unused
        if (unit := header_unit(split_header(each.column.written)[1])) and unit in CUBIC_METRES
        if each.holds(is_number) and each.says(_PAYLOAD) and not each.says(_TANK)
    ]
    if len(found) == 1 and not unused.table.by_field.keys() & {"volume", "item volume"}:
        unused.take(found[0][0], "volume", found[0][1])


def judge_weights(unused: Unused) -> None:
    weight = unused.table.by_field.get("weight")
    if weight is None or (not unused.is_chosen(weight) and _settle_item_weight(weight, unused)):
        return
    if header_says(weight, _PACKED):  # which holds any other
        return
    for each in unused:
        found = CUSTOMER_TERMS["weight"].match(each.column.written)
        if found is None or not each.holds(is_number) or not unused.differ(each.column, weight):
            continue
        if each.says(_PART) or each.says(_NO_LOAD) or each.says(_PRODUCT):
            continue
        if "no" in header_words(each.header) or (found.unit and found.unit not in KILOGRAMS):
            continue
        answers = [
            Answer(
                f"The weight, in place of {weight.header}",
                {each.header: "weight", weight.header: ""},
            ),
            Answer(
                f"More weight: add it to {weight.header}",
                dict.fromkeys((each.header, weight.header), "weight"),
            ),
        ]
        holds = f"what could be the weight, such as {quoted(each.values[0])}"
        unused.doubt([each.column], holds, f"only {quoted(weight.header)} is loaded", answers)


def _settle_item_weight(weight: Column, unused: Unused) -> bool:
    """Beside a quantity, it may be the weight of one item. True if it was taken for that."""
    table = unused.table
    counts = (c.column for c in unused if fields_named([c.header], ["quantity"], least=EXACT))
    quantity = table.by_field.get("quantity") or next(counts, None)
    if quantity is None or table.added or header_says(weight, _WHOLE):
        return False
    amounts = unused.values(quantity)
    if not all(map(is_number, amounts)) or set(amounts) <= {"0", "1"}:
        return False
    is_named = header_says(weight, _PRODUCT)
    products = (each.column for each in unused if each.says(_PRODUCT))
    if not (is_named or any(_weighs_alike(each, weight, quantity, unused) for each in products)):
        return False
    answers = [
        Answer(f"One item: multiply it by {quantity.header}", {weight.header: "item weight"}),
        Answer("The whole row", {weight.header: "weight"}),
    ]
    if is_named:
        unused.take(weight, "item weight")
        unused.take(quantity, "quantity")
        said = f"This was read as the item weight, and multiplied by {quoted(quantity.header)}. "
        said += "If it is that of the whole row, name it with " + setting("column", "weight")
    else:
        said = "Each product has the same weight whatever its quantity, but that was taken for the "
        said += "whole row's. If it is one item's, name it with " + setting("column", "item weight")
    question = Question(f"What is {quoted(weight.header)} the weight of?", "column", answers, False)
    table.report.ask(question, said + ".", column=weight.header)
    return is_named


def _weighs_alike(product: Column, weight: Column, quantity: Column, unused: Unused) -> bool:
    def distinct(*columns: Column) -> int:
        rows = (row for row in unused.rows if row.cell(product.index) and row.cell(weight.index))
        return len({tuple(row.cell(column.index) for column in columns) for row in rows})

    return distinct(product) == distinct(product, weight) < distinct(product, quantity)


def ask_for_payload(table: HeadedTable, gross: Column, others: list[str]) -> None:
    answers = [Answer(header, {header: "capacity"}) for header in others]
    answers.append(Answer(f"{gross.header} after all", {gross.header: "capacity"}))
    table.report.ask(
        Question("Which column holds the payload?", "column", answers),
        "This includes the vehicle's own weight, so it is no payload. Add a column payload, or "
        "name the one that holds it with " + setting(table.report.columns_by, "capacity") + ".",
        column=gross.header,
    )


def judge_limits(unused: Unused) -> None:
    """Of a fleet table."""
    table = unused.table
    capacity = table.by_field.get("capacity")
    if capacity and _is_gross(capacity) and not unused.is_chosen(capacity):
        others = [each for each in unused if each.holds(is_number) and not _is_gross(each.column)]
        ask_for_payload(table, capacity, [each.header for each in others])
        return
    if capacity and (gross := table.by_field.get("gross weight")):
        _compare_with_gross(capacity, gross, unused)
    for each in unused:
        if not each.holds(is_number):
            continue
        if capacity and _is_gross(each.column) and not each.says(_EMPTY):
            _compare_with_gross(capacity, each.column, unused)
        elif each.says(_LIMIT) and not (each.says(_TANK) or _is_gross(each.column)):
            holds = f"limits such as {quoted(each.values[0])}"
            unused.doubt([each.column], holds, "a plan may exceed them")


def _is_gross(column: Column) -> bool:
    return header_says(column, _GROSS) and not header_says(column, _PAYLOAD)


def _compare_with_gross(capacity: Column, gross: Column, unused: Unused) -> None:
    own, other = (KILOGRAMS.get(_unit_of(column)) for column in (capacity, gross))
    ratio = own / other if own and other else Decimal(1)
    for row in unused.rows:
        with suppress(BadValue):
            payload, whole = (typed_decimal(row.cell(c.index)) for c in (capacity, gross))
            if whole <= payload * ratio < 10 * whole:
                said = f"The payload {payload} leaves nothing of {quoted(gross.header)}, {whole}, "
                said += "for the vehicle itself. Give only what it may carry."
                unused.table.report.warn(said, row.number, capacity.header)
                return


def _unit_of(column: Column) -> str:
    units: Iterable[str | None] = map(header_unit, header_words(column.written))
    return next((unit for unit in units if unit and unit in KILOGRAMS), column.unit)
