"""The position of one place that was typed into a form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from engine.errors import InputError, setting
from engine.model import Customer, Depot, Instance, Point
from store.addresses.matches import Candidate, Confidence, Located, Match
from store.formats.options import FileOptions
from store.formats.parsing.other_fields import is_another_address
from store.formats.readers.identity.matching import SAME_SITE, Ground
from store.formats.readers.locating import Lookup, Review, locate, review_of
from store.formats.report import FileFaults, Report
from store.instances.corrections import with_map
from store.maps.addresses import finder_of, map_for
from store.maps.folder import find_map
from store.project.file import Project

Place = TypeVar("Place", Customer, Depot)

_MOVED = "The address has changed, but the position has not."


def placed(
    project: Project, seen: Instance, new: Place, old: Place | None, chosen: Mapping[str, Located]
) -> Place:
    """Where the map is not sure, this raises `FileFaults` with a `Review` for its question.

    `chosen` is the answer to that.
    """
    if old and new.position != old.position and _note(new) == _note(old):
        new = _at(new, new.position, "")  # the note was about the old position
    has_own_matrix = seen.matrix is not None and seen.roads is None
    if not (seen.geographic and new.address) or has_own_matrix:
        return new
    options = with_map(project, seen.name, FileOptions(corrections=chosen))
    options = replace(options, map=map_for(seen, options.map_name))
    if new.position is None:
        return looked_up(new, options, seen)
    if old is None or new.position != old.position or new.address == old.address:
        return new
    if new.address in chosen:
        return _at(new, *chosen[new.address])
    _check_move(new, new.position, old.address, options, seen)
    return new


def looked_up(place: Place, options: FileOptions, seen: Instance | None = None) -> Place:
    """With the position of its address. Raises as `placed` does."""
    if not options.map_name:
        said = "Latitude must be filled in: no map has this area. Add one with "
        raise InputError(said + setting("map-add") + ".")
    wanted, report = Customer(place.id, name=place.name, address=place.address), Report("")
    depot, known = (seen.depot, seen.places) if seen else (None, ())
    # Whoever blanks a position wants it looked up afresh.
    others = [each for each in known if each.id != place.id]
    found = locate([wanted], {}, depot, others, options, report)
    for review in report.questions:
        assert isinstance(review, Review)
        raise _asking(review)
    return _at(place, found[place.id].position, found[place.id].position_note)


def _check_move(place: Place, at: Point, was: str, options: FileOptions, seen: Instance) -> None:
    """A customer who has moved must not be driven to the old door."""
    if (map_ := find_map(options.map_name)) is None:
        return
    match: Match = finder_of(map_).find(place.address, seen.depot.position)
    if match.best is None:
        is_in_doubt = bool(was) and is_another_address(place.address, was)
    else:
        metres = Ground(seen.depots, geographic=True).metres(match.best.position, at)
        is_in_doubt = (metres or 0) > SAME_SITE
    if is_in_doubt:
        candidates = (*match.candidates, Candidate("Where it was", at, is_house=True))
        confidence = Confidence.DOUBTFUL if match.best else Confidence.NONE
        doubt = Match(confidence, candidates, f"{_MOVED} {match.reason}".rstrip())
        lookup = Lookup(place.name or place.id, place.address, doubt)
        raise _asking(review_of([lookup], seen.depot.position, options))


def _note(place: Customer | Depot) -> str:
    return place.position_note if isinstance(place, Customer) else ""


def _at(place: Place, position: Point | None, note: str) -> Place:
    if isinstance(place, Customer):
        return replace(place, position=position, position_note=note)
    return replace(place, position=position)


def _asking(review: Review) -> FileFaults:
    error = FileFaults(f"Address: {review.lookups[0].match.reason}")
    error.questions = (review,)
    return error
