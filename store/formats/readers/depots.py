"""Which places are depots, and those that are no row of the file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.errors import setting
from engine.fields import DEPOT_FIELDS
from engine.model import Customer, Depot, listed
from store.formats.contents import Contents
from store.formats.options import FileOptions
from store.formats.parsing.cell_kinds import DEPOT_WORDS
from store.formats.parsing.columns import header_words
from store.formats.parsing.customer_rows import GOODS_AT_DEPOT
from store.formats.readers.locating import is_address, map_advice
from store.formats.report import Answer, Question, Report, quoted
from store.formats.values.positions import parse_position

DEPOT = "depot"


def depot_rows(contents: Contents, options: FileOptions) -> list[str]:
    """The ids of the depots among the file's places, the main one first."""
    rows, told = contents.rows, (options.depot or "").strip()
    own = [id_ for id_ in contents.depots if id_ in rows]
    if own and not told:
        return own
    if told in rows or len(alike := _alike(told or DEPOT, contents)) == 1:
        first = told if told in rows else alike[0]
        return list(dict.fromkeys([first, *(own if len(own) > 1 else ())]))
    if told or alike or options.depot_at:
        return []
    usual = [depot.id for depot in options.last.depots] if options.last else []
    return [id_ for id_ in usual if id_ in rows]


def _alike(wanted: str, contents: Contents) -> list[str]:
    return [id_ for id_ in contents.rows if id_.casefold() == wanted.casefold()]


def settle_depots(contents: Contents, options: FileOptions, report: Report) -> None:
    """Afterwards `contents.depots` lists them all, and each is one of the places."""
    found, last = depot_rows(contents, options), options.last
    wanted = (options.depot or "").strip() or DEPOT
    if not found and (alike := _alike(wanted, contents)):
        report.fault(f"The depot could be {' or '.join(alike)}. Give " + setting("depot") + ".")
    elif options.depot_at is not None:
        typed = _named_positions(options.depot_at, contents, report)
        typed = typed or {next(iter(found), wanted): options.depot_at}
        found = list(dict.fromkeys([*found, *typed]))
        for id_, position in reversed(typed.items()):
            _place_depot(id_, position, contents, options, report)
    elif not found and not options.depot and last and _can_keep(last.depots, contents, options):
        found = [depot.id for depot in last.depots]
        _add(last.depots, contents)
        report.detected.append("depot of the last version")
    elif not found and options.matrix and not any(place.position for place in contents.places):
        found = [wanted]  # it may be in the matrix alone
        _add([Depot(wanted)], contents)
    elif not found:
        ask_for_depot(contents, options, report)
    contents.depots = found


def _named_positions(text: str, contents: Contents, report: Report) -> dict[str, str]:
    """Of "North=52,5; South=51,5". A position may have a semicolon of its own."""
    if "=" not in text:
        return {}
    named: dict[str, str] = {}
    for part in re.split(r";(?=[^;=]*=)", text.strip("; ")):
        name, _, position = (each.strip() for each in part.partition("="))
        id_ = name if name in contents.rows else next(iter(_alike(name, contents)), name)
        if not name or not position or id_ in named:
            said = "Give each depot once, as NAME=POSITION, with " + setting("depot-at")
            report.fault(said + f". It has {quoted(part.strip())}.")
        else:
            named[id_] = position
    return named


def _can_keep(depots: Sequence[Depot], contents: Contents, options: FileOptions) -> bool:
    if options.last is None or not _has_positions(contents, options):
        return True
    return options.last.geographic == contents.geographic and all(d.position for d in depots)


def _has_positions(contents: Contents, options: FileOptions) -> bool:
    """Or addresses that will be looked up."""
    looks_up = options.map_name and contents.geographic
    return any(place.position or (looks_up and place.address) for place in contents.places)


def _place_depot(
    id_: str, typed: str, contents: Contents, options: FileOptions, report: Report
) -> None:
    position, address = None, ""
    if not is_address(typed) or (not contents.geographic and _has_positions(contents, options)):
        with report.catching():
            position = parse_position(typed, contents.geographic, "The depot's position")
    elif options.map_name:
        address = " ".join(typed.split())
    elif contents.geographic:  # else the customers lack positions too, which says the same
        report.fault(f"The depot {quoted(typed)} is no position. " + map_advice())
    if id_ not in contents.rows:
        _add([Depot(id_, position, address=address)], contents)
        return
    for at, place in enumerate(contents.places):
        if place.id == id_ and (position or address):
            if place.position not in (None, position):
                said = f"{id_} has a position here, but " + setting("depot-at") + " goes before it."
                report.warn(said, contents.rows[id_])
            contents.places[at] = replace(
                place, position=position, address=address or place.address
            )


def _add(depots: Sequence[Depot], contents: Contents) -> None:
    contents.places[:0] = [Customer(**_of_a_depot(depot)) for depot in depots]
    contents.rows = dict.fromkeys((depot.id for depot in depots), 0) | contents.rows


def ask_for_depot(contents: Contents, options: FileOptions, report: Report) -> None:
    known = contents.matrix or _has_positions(contents, options)
    if contents.places and not (known or options.matrix):
        return  # the positions are missing, which comes first
    places = [place for place in contents.places if contents.rows[place.id]]
    likely = [p for p in places if DEPOT_WORDS.search(" ".join(header_words(f"{p.id} {p.name}")))]
    empty = [place for place in places if not has_goods(place)]
    likely += empty[:3] if len(empty) < len(places) else []
    answers = [
        Answer(f"It is {place.label}", options={"depot": place.id})
        for place in list(dict.fromkeys([*likely, *places[:1]]))[:4]
    ]
    position = setting("depot-at", "LAT,LON" if contents.geographic else "X,Y")
    what = "position"
    if options.map_name and contents.geographic:
        what, position = "address or position", setting("depot-at")
    if options.depot:
        said = setting("depot") + f" is {quoted(options.depot)}, but the ids are "
        said += f"{listed(list(contents.rows))}. If it is no row, give its {what} with " + position
    else:
        said = f'No row has the id "depot". Give the depot\'s {what} with ' + position
        said += ". If it is a row, give its id with " + setting("depot")
    report.ask(Question("Where is the depot?", "depot-at", answers), said + ".")


def has_goods(place: Customer) -> bool:
    return bool(place.weight or place.volume or place.amounts or place.items or place.pickup)


def as_depot(place: Customer, contents: Contents, report: Report) -> Depot:
    if has_goods(place):
        report.warn(f"{place.id} {GOODS_AT_DEPOT}", contents.rows[place.id])
    return Depot(**_of_a_depot(place))


def _of_a_depot(place: Customer | Depot) -> dict[str, Any]:
    return {field.name: getattr(place, field.name) for field in DEPOT_FIELDS}
