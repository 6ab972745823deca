"""What is asked, and the two or more settings that it compares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

from engine.errors import InputError, setting
from engine.evaluation.screening import why_impossible
from engine.geography.roads import without_roads
from engine.model import Fleet, Instance, listed
from engine.model.other_fleet import adds_types, lapsed_bans, renaming
from engine.options import Options
from engine.serial import Data, fleet_from_data, fleet_to_data, options_from_data, options_to_data
from engine.standing.week.recorded import RecordedDay
from engine.standing.what_if import changes
from engine.standing.what_if.changes import Setting
from store.days.history import past_orders
from store.days.standing import standing_plan
from store.formats.report import BadValue, naming
from store.formats.values.numbers import typed_decimal
from store.instances.editing import changes_roads
from store.project.file import Project
from store.roads import with_roads
from store.text import capitalized

DEFAULT_DAYS, MOST_DAYS, MOST_GROWTH = 60, 1_000, 10.0
_ITERATIONS_AN_ORDER = 10_000  # of a mean day, for the plans of a whole week


@dataclass(frozen=True, kw_only=True)
class Question:
    """The changes add up. With `each`, every vehicle in turn is left out on top of them."""

    fleet: Fleet | None = None  # in the instance's units
    fleet_name: str = "another fleet"
    fleet_warnings: tuple[str, ...] = ()  # from reading it
    without: tuple[str, ...] = ()
    growth: float = 0.0
    each: bool = False
    days: int = DEFAULT_DAYS  # the latest recorded ones
    seconds: float | None = None  # for each side's standing plans; or else
    iterations: int | None = None  # which by default follow from the orders
    seed: int = 0

    def __post_init__(self) -> None:
        if not (self.fleet or self.without or self.growth or self.each):
            cures = setting("without") + ", " + setting("growth") + ", " + setting("fleet")
            raise InputError(
                "Say what would be different: " + cures + " or " + setting("each") + "."
            )
        if not 1 <= self.days <= MOST_DAYS:
            raise InputError(f"Days must be from 1 to {MOST_DAYS:,}, not {self.days}.")
        if self.seconds is not None and self.iterations is not None:
            raise InputError("Choose one of --seconds and --iterations.")
        self.limited(Options(), ())  # which checks them

    def limited(self, options: Options, days: Sequence[RecordedDay]) -> Options:
        """Counted work is the same for both sides, however busy the machine is."""
        options = replace(options, seed=self.seed, threads=1, iterations=self.iterations)
        if self.seconds is not None:
            return replace(options, seconds=self.seconds)
        usual = round(_ITERATIONS_AN_ORDER * fmean([len(day.orders) for day in days] or [1]))
        return replace(options, iterations=self.iterations or usual)


def parse_growth(text: str, what: str) -> float:
    """Such as 10%, -5% or 0.1."""
    bare = text.strip().removesuffix("%").strip()
    with naming(what, text):
        value = float(typed_decimal(bare.removeprefix("+")))
        if bare != text.strip():
            value /= 100
        elif abs(value) >= 1:
            raise BadValue(f"needs its percent sign, as in {bare}%")
        if not -1 < value <= MOST_GROWTH:
            raise BadValue(f"must be above -100%, and {MOST_GROWTH:,.0%} at most")
    return value


@dataclass(frozen=True)
class Variant:
    """One way in which things could be. The first of a what-if is how they are."""

    title: str
    without: tuple[str, ...] | None = None  # ids; None for no change at all
    vehicle: str = ""  # the one whose turn it is, as people know it


@dataclass(frozen=True)
class Inputs:
    """All that is settled when a question is asked."""

    variants: tuple[Variant, ...]
    fleet: Fleet | None
    fleet_warnings: tuple[str, ...]
    growth: float
    days: int
    options: Options
    mark: tuple[int, ...]  # of the history

    def to_data(self) -> Data:
        return {
            "variants": [[v.title, v.without, v.vehicle] for v in self.variants],
            "fleet": self.fleet and fleet_to_data(self.fleet),
            "fleet_warnings": self.fleet_warnings,
            "growth": self.growth,
            "days": self.days,
            "options": options_to_data(self.options),
            "mark": self.mark,
        }

    @classmethod
    def from_data(cls, data: Data) -> "Inputs":
        variants = (
            Variant(title, without if without is None else tuple(without), vehicle)
            for title, without, vehicle in data["variants"]
        )
        return cls(
            tuple(variants),
            data["fleet"] and fleet_from_data(data["fleet"]),
            tuple(data["fleet_warnings"]),
            data["growth"],
            data["days"],
            options_from_data(data["options"]),
            tuple(data["mark"]),
        )


def recorded(project: Project, instance: Instance, days: int, mark: Sequence[int]) -> Setting:
    past = past_orders(project, instance.name, instance, days, mark)
    ordered = ((date, changes.as_ordered(instance, orders)) for date, orders in reversed(past))
    own = tuple(RecordedDay(date, orders) for date, orders in ordered if orders)
    if not own:
        raise InputError(
            f"No days of {instance.name} are recorded. Commit a day, or import past orders."
        )
    return Setting(instance, own)


def usual_options(project: Project, name: str, configured: Options) -> Options:
    """With the loading rules of the standing plan, if there is one."""
    rules = plan.standing.rules if (plan := standing_plan(project, name)) else configured.rules
    return Options(rotate=rules.rotate, lifo=rules.lifo, max_stops=rules.max_stops)


def changed(now: Setting, fleet: Fleet | None, growth: float) -> tuple[Setting, list[str]]:
    """With warnings. Vehicles of another size or end get their roads, which can take a while."""
    found, warnings, last = now, list[str](), now.instance
    if fleet is not None:
        if last.roads is not None and changes_roads(last, last.fleet.types, fleet.types):
            found = replace(now, instance=without_roads(last)).with_fleet(fleet)
            instance, warnings = with_roads(found.instance, last.roads, last)
            found = replace(found, instance=instance)
        else:
            found = now.with_fleet(fleet)
        if adds_types(last.fleet, fleet):
            lapsed = lapsed_bans(last.customers, renaming(last.fleet, fleet))
            warnings += [f"{said} A vehicle with another name may serve them." for said in lapsed]
    return found.grown(growth) if growth else found, warnings


def variants_of(question: Question, instance: Instance) -> tuple[str, tuple[Variant, ...]]:
    """The title of the whole, and what it compares."""
    draft = Setting(instance, ())
    if question.fleet is not None:
        draft = replace(draft, instance=without_roads(instance) if instance.roads else instance)
        draft = draft.with_fleet(question.fleet)
    fleet = draft.instance.fleet
    ids = changes.vehicles_named(draft.instance, question.without)
    draft.without(*ids)  # which refuses what cannot be

    def label(id_: str) -> str:
        return changes.vehicle_label(fleet.type_of(id_) or fleet.types[0], id_)

    title = partial(_title, question)
    if not question.each:
        own = title(listed([*map(label, ids)], 5))
        return own, (Variant("As things are"), Variant(own, ids))
    if ids:
        raise InputError("Choose one of " + setting("each") + " and " + setting("without") + ".")
    if not (turns := changes.distinct_vehicles(draft.instance)) or fleet.vehicles == 1:
        raise InputError(
            "The fleet has only one vehicle."
            if turns
            else "The fleet has as many vehicles as are needed. Give their number first."
        )
    each = (Variant(title(label(id_)), (id_,), label(id_)) for id_ in turns)
    return title("each vehicle in turn"), (Variant("As things are"), *each)


def _title(question: Question, without: str) -> str:
    growth = f"{abs(100 * question.growth):.4g}% {'more' if question.growth > 0 else 'fewer'} goods"
    parts = [
        question.fleet and f"with {question.fleet_name}",
        without and f"without {without}",
        question.growth and f"with {growth}",
    ]
    words = ", ".join(str(part) for part in parts if part)
    return capitalized(words)


def beyond_any_vehicle(side: Setting, now: Setting, options: Options) -> list[str]:
    """Why some orders are unserved however empty the day is, if that is the change's doing."""

    def reasons(own: Setting) -> dict[str, str]:
        orders = {order for day in own.days for order in day.orders}
        found = ((o.customer, why_impossible(own.instance, o, options.rules)) for o in orders)
        return dict(sorted((customer, reason) for customer, reason in found if reason))

    known = reasons(now)
    if side.instance.split or not (new := [r for c, r in reasons(side).items() if c not in known]):
        return []
    more = f" Like that, orders of {len(new) - 1:,} more customers fit no vehicle."
    return [new[0] + (more if len(new) > 1 else "")]
