"""Whether a file's own ids still mean the customers that they meant in the last version."""

from collections.abc import Mapping
from dataclasses import replace

from engine.errors import setting
from engine.model import Fleet, Instance, Matrix, Point, listed
from store.formats.options import FileOptions
from store.formats.readers.identity.known import Known
from store.formats.readers.identity.matching import ELSEWHERE, Particulars, names_agree
from store.formats.report import Answer, Question, Report
from store.text import counted

_MANY = 3
_ADVICE = "Say which ids count with " + setting("ids") + "."
_ANSWERS = (
    Answer("Each customer keeps its old id, whatever the file says", options={"ids": "match"}),
    Answer("The file's ids are right: past orders and routes go by id", options={"ids": "file"}),
)


def with_lasting_ids(instance: Instance, options: FileOptions, report: Report) -> Instance:
    """Past orders, probabilities and standing routes go by id, so ids must not change hands."""
    if options.last is None or options.ids == "file":
        return instance
    places = [Particulars.of(place) for place in instance.places]
    known = Known(options, places, instance.geographic)
    were = {places[at].id: was.id for at, was in known.same.items()}
    shared = [place for place in places if place.id in known.by_id]
    owners = set(were.values())
    unsettled = [place for place in shared if were.get(place.id) != place.id]
    handed = [place.id for place in unsettled if place.id in were or place.id in owners]
    changed = [p.id for p in unsettled if p.id in were or p.id in owners or _is_stranger(p, known)]
    if changed and changed[0] == instance.depot.id == options.last.depot.id and were:
        _check_depot(instance, were, report)
    if options.ids == "match":
        return _matched(instance, were, set(changed), known, options.last, report)
    if changed:
        is_many = len(handed) >= _MANY or len(changed) > max(1, len(shared) / 2)
        _ask_of_changed(instance, options, changed, report, blocking=is_many)
    elif renamed := [f"{old} is now {new}" for new, old in sorted(were.items()) if new != old]:
        said = f"Some customers have another id than before: {listed(renamed, 3)}."
        report.ask(
            Question(f"{said} Which ids count?", "ids", _ANSWERS, blocking=False),
            f"{said} Their past orders and standing routes do not follow. " + _ADVICE,
        )
    report.check()
    return instance


def _is_stranger(place: Particulars, known: Known) -> bool:
    """Whether it has only its id in common with the place that had that. One may move, though."""
    was = known.by_id[place.id]
    if place.name and was.name and names_agree(place.name, was.name):
        return False
    if place.position is None or was.position is None:
        return bool(place.name and was.name) and "" != place.address != was.address != ""
    swapped = Point(place.position.y, place.position.x)
    metres = (known.ground.metres(at, was.position) or 0 for at in (place.position, swapped))
    return min(metres) > ELSEWHERE


def _check_depot(instance: Instance, were: Mapping[str, str], report: Report) -> None:
    """The last version's depot is found by its id, which may now be a shop's."""
    id_ = instance.depot.id
    if moved := [new for new, old in were.items() if old == id_]:
        said = f"The depot had the id {id_}, but its row now has {moved[0]}. Give "
        report.refuse(said + setting("depot", moved[0]) + ".")


def _ask_of_changed(
    instance: Instance, options: FileOptions, changed: list[str], report: Report, blocking: bool
) -> None:
    assert options.last is not None
    before = {each.id: each for each in (*options.former.customers, *options.last.places)}
    was, now = before[changed[0]], instance.sites[changed[0]]
    example = f"{now.id} lies elsewhere"
    if was.name and now.name and was.name != now.name:
        example = f"{now.id} was {was.name}, and is now {now.name}"
    ids = "1 id stands" if len(changed) == 1 else f"{len(changed):,} ids stand"
    said = (
        f"{ids} for another customer than before: {example}. "
        "Past orders, probabilities and standing routes would pass to the wrong ones."
    )
    report.ask(
        Question(f"{said} Which ids count?", "ids", _ANSWERS, blocking),
        f"{said} " + _ADVICE + " A list of other customers needs another name.",
    )


def _matched(
    instance: Instance,
    were: Mapping[str, str],
    changed: set[str],
    known: Known,
    last: Instance,
    report: Report,
) -> Instance:
    fresh = known.new_numbers(instance.nodes)
    ids = {
        id_: were.get(id_) or (next(fresh) if id_ in changed or _is_retired(id_, known) else id_)
        for id_ in instance.nodes
    }
    others = [f"{new} is {old}" for new, old in ids.items() if new != old]
    if not others:
        return instance
    report.warn(
        f"The ids of {counted(len(others), 'place')} are not the file's: {listed(others, 3)}. "
        "Files of orders must use milkrun's ids, or names."
    )
    return _renamed(instance, ids, keep_fleet=instance.fleet == last.fleet)


def _is_retired(id_: str, known: Known) -> bool:
    return known.was_used(id_) and id_ not in known.by_id


def _renamed(instance: Instance, ids: Mapping[str, str], keep_fleet: bool) -> Instance:
    def renamed(marked: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(ids.get(id_, id_) for id_ in marked)

    def matrix(old: Matrix) -> Matrix:
        """Without the spare places whose ids are now taken."""
        taken = set(ids.values())
        rows = [row for row, id_ in enumerate(old.ids) if id_ in ids or id_ not in taken]
        names = tuple(ids.get(old.ids[row], old.ids[row]) for row in rows)
        return Matrix(names, old.values[rows][:, rows])

    fleet, roads = instance.fleet, instance.roads
    if not keep_fleet:
        fleet = Fleet.of(
            replace(
                each,
                depot=ids.get(each.depot, ""),
                end=ids.get(each.end, each.end) if isinstance(each.end, str) else each.end,
            )
            for each in fleet.types
        )
    depot, *more_depots = (replace(each, id=ids[each.id]) for each in instance.depots)
    return replace(
        instance,
        depot=depot,
        more_depots=tuple(more_depots),
        customers=tuple(replace(each, id=ids[each.id]) for each in instance.customers),
        fleet=fleet,
        matrix=instance.matrix and matrix(instance.matrix),
        durations=instance.durations and matrix(instance.durations),
        roads=roads
        and replace(
            roads, estimated=renamed(roads.estimated), unreachable=renamed(roads.unreachable)
        ),
        other_roads=tuple(
            it.changed(matrix, renamed(it.unreachable)) for it in instance.other_roads
        ),
    )
