"""Positions for the places of a file that have only an address."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from engine.errors import InputError, setting
from engine.model import Customer, Depot, Metric, Point, listed
from store.addresses.matches import UNCONFIRMED, Candidate, Confidence, Located, Match
from store.addresses.words import spelled
from store.formats.contents import Contents
from store.formats.options import FileOptions
from store.formats.report import Answer, Question, Report
from store.formats.values.positions import to_position
from store.maps.addresses import finder_of
from store.maps.folder import list_maps, load_map
from store.text import clean, counted

_MOST_NAMED = 200
_LEAVE_OUT = Answer("Leave them out", options={"skip_unknown": True})


@dataclass(frozen=True)
class Lookup:
    label: str  # of the place
    address: str
    match: Match
    row: int = 0


@dataclass(frozen=True, kw_only=True)
class Review(Question):
    """Addresses that somebody must look at. The answer gives the option `corrections`."""

    lookups: Sequence[Lookup]
    map_name: str
    depot: Point | None
    corrections: Mapping[str, Located]  # that have been made already

    def look_up(self, typed: str) -> Match:
        """A position, or another way to write an address."""
        map_ = load_map(self.map_name)
        try:
            at = to_position(typed, "lat,lon")
        except InputError:
            return finder_of(map_).find(typed, self.depot)
        given, swapped = (
            Candidate(f"{p.y:.6f}, {p.x:.6f}", p, True) for p in (at, Point(at.y, at.x))
        )
        if map_.covers(at):
            return Match(Confidence.DOUBTFUL, (given,), "Enter takes this position.")
        if map_.covers(swapped.position):
            said = "That lies on the map only with latitude and longitude swapped."
            return Match(Confidence.DOUBTFUL, (swapped, given), said)
        return Match(Confidence.NONE, (given,), f"That lies outside the map {map_.name}.")


def review_of(
    lookups: Sequence[Lookup], depot: Point | None, options: FileOptions, *others: Answer
) -> Review:
    """`others` are answers for all that remain."""
    verb = "needs" if len(lookups) == 1 else "need"
    text = f"{counted(len(lookups), 'address', 'addresses')} {verb} a look."
    return Review(
        text,
        "accept-doubtful",
        others,
        lookups=lookups,
        map_name=options.map_name,
        depot=depot,
        corrections=options.corrections,
    )


def is_address(text: str) -> bool:
    """Rather than an id or a position."""
    for pair in ("lat,lon", "x,y"):
        with suppress(InputError):
            return not to_position(text, pair)
    words = spelled(text).split()
    return len(words) > 1 and any(word.isalpha() and len(word) > 2 for word in words)


def map_advice() -> str:
    if names := [each.name for each in list_maps()]:
        return "To look addresses up, give " + setting("map") + f". There is {listed(names)}."
    return "To look addresses up, add a map with " + setting("map-add") + "."


def expect_addresses(contents: Contents, options: FileOptions) -> FileOptions:
    """Before the depots are settled. What was given as the depot's id may be its address."""
    has_matrix = contents.matrix is not None or options.matrix
    if not options.map_name or (has_matrix and not options.map):
        return options
    places = contents.places
    if not any(each.position for each in places) and any(each.address for each in places):
        contents.geographic = True
        if contents.metric is Metric.EUCLIDEAN:
            contents.metric = Metric.GREAT_CIRCLE
    told = (options.depot or "").strip()
    is_id = told.casefold() in map(str.casefold, contents.rows)
    if contents.geographic and options.depot_at is None and not is_id and is_address(told):
        return replace(options, depot=None, depot_at=told)
    return options


def locate_places(contents: Contents, options: FileOptions, report: Report) -> None:
    """One that is not found is a fault, and leaves `contents.places` as any faulty row does."""
    if not (options.map_name and contents.geographic):
        return
    known = [*options.former.customers, *(options.last.places if options.last else ())]
    known = known if options.last and options.last.geographic else []
    wanting = [each for each in contents.places if each.position is None and each.address]
    main = next((each for each in contents.places if each.id in contents.depots[:1]), None)
    found = {}
    with report.catching():  # the map may be missing on this machine
        found = locate(wanting, contents.rows, main, known, options, report)
    lost = {each.id for each in wanting} - found.keys()
    contents.places = [found.get(each.id, each) for each in contents.places if each.id not in lost]


def locate(
    places: Sequence[Customer],
    rows: Mapping[str, int],
    depot: Customer | Depot | None,
    known: Sequence[Customer | Depot],
    options: FileOptions,
    report: Report,
    *,
    optional: bool = False,
) -> dict[str, Customer]:
    """By id, with their positions. `known` places keep theirs for as long as their address stays.

    A doubtful one is among them with the best guess, though it is a fault unless accepted.
    `optional` places are left out instead, on request.
    """
    if not places:
        return {}
    settled = _settled(places, known, options)
    lookups, near = dict[str, Lookup](), depot.position if depot else None
    if rest := [each for each in places if each.id not in settled]:
        near = settled[depot.id].position if depot and depot.id in settled else near
        lookups, near = _looked_up(rest, rows, depot, near, options.map_name)
        said = f"{counted(len(rest), 'address', 'addresses')} looked up on {options.map_name}"
        report.detected.append(said)
    if optional and options.skip_unknown:
        taken = {Confidence.SURE, *[Confidence.DOUBTFUL] * options.accept_doubtful}
        lookups = {id_: each for id_, each in lookups.items() if each.match.confidence in taken}
    for id_, each in lookups.items():
        if best := each.match.best:
            is_sure = each.match.confidence is Confidence.SURE
            settled[id_] = best.located if is_sure else best.guessed
    _report([e for e in lookups.values() if e.match.reason], near, optional, options, report)
    return {
        each.id: replace(each, position=at.position, position_note=at.note)
        for each in places
        if (at := settled.get(each.id))
    }


def _settled(
    places: Sequence[Customer], known: Sequence[Customer | Depot], options: FileOptions
) -> dict[str, Located]:
    """A position that was given or edited goes before an older correction, and before the map."""
    fresh = {spelled(address): at for address, at in options.corrections.items()}
    earlier: dict[str, dict[str, Located]] = {}
    for each in known:
        note = each.position_note if isinstance(each, Customer) else ""
        if each.position and each.address and UNCONFIRMED not in note:
            earlier.setdefault(spelled(each.address), {})[each.id] = Located(each.position, note)
    settled = {}
    for place in places:
        key = spelled(place.address)
        there = earlier.get(key, {})
        # An address that is no more than a town says nothing of another customer's position.
        is_shared = len(set(there.values())) == 1 and any(map(str.isdigit, key))
        last = there.get(place.id) or (next(iter(there.values())) if is_shared else None)
        if at := fresh.get(key) or last or options.usual_corrections.get(key):
            settled[place.id] = at
    return settled


def _looked_up(
    places: Sequence[Customer],
    rows: Mapping[str, int],
    depot: Customer | Depot | None,
    near: Point | None,
    map_name: str,
) -> tuple[dict[str, Lookup], Point | None]:
    """Also gives the depot's position, if it is known by then."""
    finder = finder_of(load_map(map_name))
    if depot and near is None and (own := finder.find(depot.address)).confidence is Confidence.SURE:
        near = own.candidates[0].position
    matches = finder.find_all([each.address for each in places], near)
    return {
        each.id: Lookup(each.name or each.id, each.address, match, rows.get(each.id, 0))
        for each, match in zip(places, matches, strict=True)
    }, near


def _report(
    unsure: list[Lookup], near: Point | None, optional: bool, options: FileOptions, report: Report
) -> None:
    doubtful = [each for each in unsure if each.match.best]
    if options.accept_doubtful:
        unsure = [each for each in unsure if not each.match.best]
        for each in doubtful:
            report.warn(f"{_finding(each)} It was taken.", each.row)
    if not unsure:
        return
    review = review_of(unsure, near, options, *[_LEAVE_OUT] * optional)
    report.questions.append(review)
    if options.can_review:
        report.fault(f"{review.text[:-1]}: {listed([each.label for each in unsure], 3)}.")
        return
    for each in unsure[:_MOST_NAMED]:
        report.fault(_finding(each), each.row)
    advice = f"{review.text} Correct the text, or give lat and lon."
    if doubtful and not options.accept_doubtful:
        advice += f" To take the best guess for the {len(doubtful):,} doubtful, use "
        advice += setting("accept-doubtful") + "."
    if optional:
        advice += " To leave them out, use " + setting("skip-unknown") + "."
    report.fault(advice)


def _finding(lookup: Lookup) -> str:
    match, whose = lookup.match, f'"{clean(lookup.address[:120])}" of {clean(lookup.label[:80])}'
    if match.best is None:
        return f"The address {whose} was not found. {match.reason}"
    return f"The address {whose} is doubtful. {match.reason} The best guess is {match.best.label}."
