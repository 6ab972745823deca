"""What a day's orders may say, but probably do not mean."""

from dataclasses import replace
from itertools import groupby

from engine.geography.roads import without_roads
from engine.model import (
    MAX_CUSTOMERS,
    Customer,
    Instance,
    Order,
    listed,
)
from store.formats.parsing.customer_rows import (
    Entry,
)
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.other_fields import is_another_address
from store.formats.parsing.vocabulary import VOLUMES
from store.formats.readers.identity.regulars import Regulars
from store.formats.readers.plausibility import (
    far_places,
    loads_without_capacity,
    unlimited_weight,
)
from store.formats.report import Report, quoted


def warn_of_slips(
    entries: dict[str, Entry],
    orders: list[Customer],
    instance: Instance,
    regulars: Regulars,
    table: HeadedTable,
) -> None:
    customers = [next(own) for _, own in groupby(orders, key=lambda order: order.id)]
    _warn_of_positions(entries, customers, instance, table.report)
    one_offs = [each for each in customers if each.id not in instance.by_id]
    for id_, doubt in regulars.doubts(one_offs).items():
        table.report.warn(doubt, entries[id_].row.number)
    _warn_of_counts(entries, customers, instance, table)
    _warn_of_blanks(entries, instance, table.report)
    _warn_of_unweighed_orders(entries, orders, table.report)
    _warn_of_other_fields(entries, instance, table)
    _warn_of_amounts(entries, orders, instance, table)
    _warn_of_names(entries, instance, table)


def _warn_of_positions(
    entries: dict[str, Entry], customers: list[Customer], instance: Instance, report: Report
) -> None:
    if moved := [c.id for c in customers if entries[c.id].position not in (None, c.position)]:
        report.warn(f"These keep their usual position, not the one given: {listed(moved)}.")
    elsewhere = [
        f"{order.id} ({order.address})"
        for order in customers
        if (usual := instance.by_id.get(order.id)) and entries[order.id].position is None
        if usual.address and is_another_address(order.address, usual.address)
    ]
    if elsewhere:
        report.warn(
            f"These have another address, but are driven to their usual position: "
            f"{listed(elsewhere, 3)}. Another place needs an id of its own."
        )
    one_offs = {c.id: replace(c, items=()) for c in customers if c.id not in instance.by_id}
    if one_offs and len(instance.customers) + len(one_offs) <= MAX_CUSTOMERS:
        today = replace(
            without_roads(instance), customers=(*instance.customers, *one_offs.values())
        )
        for id_, warning in far_places(today, one_offs):
            report.warn(warning, entries[id_].row.number)


def _warn_of_counts(
    entries: dict[str, Entry], customers: list[Customer], instance: Instance, table: HeadedTable
) -> None:
    counted = [c for c in customers if (e := entries[c.id]).unsized is not None and not e.items]
    sized = [c.id for c in counted if c.items and entries[c.id].unsized]
    usual = {id_ for id_ in sized if entries[id_].unsized == len(instance.by_id[id_].items)}
    if other := [id_ for id_ in sized if id_ not in usual]:
        said = f"A quantity without a size counts the customer's usual item: {listed(other, 3)}."
        table.report.warn(said)
    if unweighed := [id_ for id_ in sized if "weight" not in entries[id_].amounts]:
        table.report.warn(f"These keep their usual weight, as none is given: {listed(unweighed)}.")
    zero = {id_ for id_, entry in entries.items() if entry.unsized == 0 or entry.items == []}
    if none := [c.id for c in customers if c.id in zero and not c.items]:
        table.report.warn(f"These have the quantity 0, but are still visited: {listed(none)}.")


def _warn_of_blanks(entries: dict[str, Entry], instance: Instance, report: Report) -> None:
    """An order form lists everyone, and leaves blank or at 0 those who want nothing."""
    regular = [entry for entry in entries.values() if entry.id in instance.by_id]
    blank = [e.id for e in regular if not e.amounts and e.items is None and e.unsized is None]
    if 0 < len(blank) < len(regular):
        report.warn(f"These have no goods beside them, so they get the usual: {listed(blank)}.")
    weightless = [
        e.id
        for e in regular
        if e.amounts.get("weight") == 0 and instance.by_id[e.id].weight
        if not e.amounts.get("pickup")
    ]
    if weightless:
        report.warn(f"These have the weight 0, but are still visited: {listed(weightless)}.")


def _warn_of_unweighed_orders(
    entries: dict[str, Entry], orders: list[Customer], report: Report
) -> None:
    """The usual weight does not stand in where another order of the customer has one."""
    blank = [
        order.number
        for order in orders
        if isinstance(order, Order) and not order.weight and "weight" in entries[order.id].amounts
        if (own := entries[order.id].orders.get(order.number))
        if own.delivers and "weight" not in own.amounts
    ]
    if blank:
        report.warn(f"These orders have no weight beside them, so they weigh 0: {listed(blank)}.")


def _warn_of_other_fields(
    entries: dict[str, Entry], instance: Instance, table: HeadedTable
) -> None:
    given = table.idle & table.by_field.keys() - set(VOLUMES)
    if given and not instance.timed:
        said = f"The instance has no driving times, so {listed(sorted(given))} will not be obeyed."
        table.report.warn(f"{said} Give it a speed.")


def _warn_of_amounts(
    entries: dict[str, Entry], customers: list[Customer], instance: Instance, table: HeadedTable
) -> None:
    """An order that changes in one dimension has hardly stayed the same in the others."""
    report, dimensions = table.report, instance.dimensions
    for name, said in loads_without_capacity(instance.fleet, customers).items():
        report.warn(f"{said} Give a vehicle of the fleet one for {name}, or remove the column.")
    weighed = [each for each in customers if "weight" in entries[each.id].amounts]
    if not instance.uses("weight") and (doubt := unlimited_weight(instance.fleet, weighed)):
        report.warn(doubt)
    changed = [
        usual
        for entry in entries.values()
        if (usual := instance.by_id.get(entry.id))
        if any(entry.amounts.get(d.name, d.amount(usual)) != d.amount(usual) for d in dimensions)
    ]
    for dimension in dimensions:
        name = dimension.name
        if name == "weight" or not any(map(dimension.capacity, instance.fleet.types)):
            continue
        blank = {id_: None for id_, entry in entries.items() if name not in entry.amounts}
        if not dimension.collects:
            blank = {id_: None for id_ in blank if entries[id_].delivers}
        kept = [usual.id for usual in changed if usual.id in blank and dimension.amount(usual)]
        if kept and len(blank) == len(entries):
            what = f"amounts of {name}" if dimension.is_further else f"{name}s"
            report.warn(f"No {what} are given, so all keep their usual {name}.")
        elif kept:
            report.warn(f"These keep their usual {name}, as none is given: {listed(kept)}.")
        new = [id_ for id_ in blank if id_ not in instance.by_id]
        if new and not dimension.collects:
            report.warn(f"These one-off stops have no {name}, so it counts as 0: {listed(new)}.")


def _warn_of_names(entries: dict[str, Entry], instance: Instance, table: HeadedTable) -> None:
    """Another customer's name shows that a column of row numbers was taken for the ids."""
    ids_by_name = {customer.name.casefold(): customer.id for customer in instance.customers}
    for entry in entries.values():
        name, usual = entry.name.casefold(), instance.by_id.get(entry.id)
        if name and usual and name != usual.name.casefold() and name in ids_by_name:
            said = f"{quoted(entry.name)} is customer {ids_by_name[name]}, but by its id this row"
            header = table.by_field["id"].header
            table.report.warn(
                f"{said} is for {usual.label}. Check the id.", entry.row.number, header
            )
