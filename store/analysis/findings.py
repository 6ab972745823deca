"""The study's outcome: its table, means by class, p and size, and the paper's claims about time."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from itertools import pairwise
from statistics import fmean

from engine.plan import Seconds
from store.analysis.timings import TIME_COLUMNS
from store.runs import Run, Status
from store.text.tabular import Column, Table

_CHANCE = 0.05


@dataclass(frozen=True)
class Result:
    run: int
    method: str
    instance: str
    customers: int
    item_class: int
    p: float
    seconds: Seconds
    expected_length: float
    vehicles: int
    within_fleet: bool
    proven_routes: int

    @property
    def proven(self) -> bool:
        """Whether every route's order is proven best. It says nothing about the clusters."""
        return self.proven_routes == self.vehicles


class Verdict(StrEnum):
    HELD = "held"
    UNCLEAR = "unclear"  # the means agree, but no more runs do than chance would give
    FAILED = "did not hold"
    UNTESTED = "not tested"


@dataclass(frozen=True)
class Claim:
    claim: str
    verdict: Verdict
    evidence: str


def results(runs: Sequence[Run], classes: Mapping[str, int]) -> list[Result]:
    """The runs that were done, by method, size, class and p."""
    found = [
        Result(
            run=run.id,
            method=run.method,
            instance=run.instance,
            customers=run.customers,
            item_class=classes[run.instance],
            p=round(run.p, 6),
            seconds=run.seconds,
            expected_length=run.expected_length or 0.0,
            vehicles=run.vehicles_used or 0,
            within_fleet=bool(run.within_fleet),
            proven_routes=run.proven_routes or 0,
        )
        for run in runs
        if run.status is Status.DONE and run.seconds is not None and run.instance in classes
    ]
    return sorted(found, key=lambda r: (r.method, r.customers, r.item_class, r.instance, r.p))


def study_table(found: Sequence[Result]) -> Table:
    columns = (
        Column("run", "Run", "d"),
        Column("method", "Method"),
        Column("instance", "Instance"),
        Column("customers", "n", "d"),
        Column("class", "Class", "d"),
        Column("p", "p", "g"),
        *TIME_COLUMNS,
        Column("expected_length", "Expected", ",.1f"),
        Column("vehicles_used", "Routes", "d"),
        Column("proven_routes", "Proven", "d"),
        Column("within_fleet", "In fleet"),
    )
    rows = [
        (
            *(r.run, r.method, r.instance, r.customers, r.item_class, r.p, *_times(r)),
            *(r.expected_length, r.vehicles, r.proven_routes, r.within_fleet),
        )
        for r in found
    ]
    return Table(columns, rows)


def means_tables(found: Sequence[Result]) -> dict[str, Table]:
    return {
        "class": _means(found, Column("class", "Class", "d"), lambda r: r.item_class),
        "p": _means(found, Column("p", "p", "g"), lambda r: r.p),
        "customers": _means(found, Column("customers", "Customers", "d"), lambda r: r.customers),
    }


def _means(found: Sequence[Result], first: Column, key: Callable[[Result], float]) -> Table:
    columns = (
        *(first, Column("runs", "Runs", "d"), *TIME_COLUMNS),
        Column("expected_length", "Expected", ",.1f"),
        Column("proven_share", "Routes proven", ".1%"),
    )
    rows = [
        (
            *(value, len(group), *map(fmean, zip(*map(_times, group), strict=True))),
            fmean(r.expected_length for r in group),
            sum(r.proven_routes for r in group) / max(1, sum(r.vehicles for r in group)),
        )
        for value, group in _grouped(found, key).items()
    ]
    return Table(columns, rows)


def summary(found: Sequence[Result]) -> str:
    totals = [r.seconds.total for r in found]
    return (
        f"{len(found):,} runs. T_tot ran from {min(totals):.4f} s to {max(totals):.4f} s. "
        f"{sum(r.proven_routes for r in found):,} of {sum(r.vehicles for r in found):,} routes "
        f"have a proven order, and {sum(r.proven for r in found):,} runs have all of theirs. "
        f"{sum(not r.within_fleet for r in found):,} plans need more vehicles than the fleet has."
    )


def claims(found: Sequence[Result]) -> list[Claim]:
    """A claim holds when the means agree with it, and so do more runs than chance would give."""
    return [_clustering_dominates(found), _clustering_grows(found), _low_p_is_slower(found)]


def _clustering_dominates(found: Sequence[Result]) -> Claim:
    share = sum(r.seconds.cluster for r in found) / (sum(r.seconds.total for r in found) or 1)
    wins = sum(r.seconds.cluster > r.seconds.route for r in found)
    return Claim(
        "Clustering takes most of the time",
        _verdict(share > 0.5, wins, len(found)),
        f"T_clust is {share:.1%} of all time, and above T_rout in {wins} of {len(found)} runs.",
    )


def _clustering_grows(found: Sequence[Result]) -> Claim:
    claim = "Clustering time grows with the class"
    by_class = _grouped(found, lambda r: r.item_class)
    low, high = min(by_class), max(by_class)
    # A size counts once: its runs at five p time the same clustering.
    before, after = (_mean_by_size(by_class[item_class]) for item_class in (low, high))
    sizes = before.keys() & after.keys()
    if low == high or not sizes:
        return Claim(claim, Verdict.UNTESTED, "It takes one size in two classes or more.")
    means = [fmean(r.seconds.cluster for r in group) for group in by_class.values()]
    wins = sum(after[size] > before[size] for size in sizes)
    return Claim(
        claim,
        _verdict(all(one < other for one, other in pairwise(means)), wins, len(sizes)),
        f"Mean T_clust is {', '.join(map(_milliseconds, means))} ms for classes "
        f"{', '.join(map(str, by_class))}. Class {high} takes longer than class {low} "
        f"at {wins} of {len(sizes)} sizes.",
    )


def _mean_by_size(found: Sequence[Result]) -> dict[float, float]:
    groups = _grouped(found, lambda r: r.customers)
    return {size: fmean(r.seconds.cluster for r in group) for size, group in groups.items()}


def _low_p_is_slower(found: Sequence[Result]) -> Claim:
    claim = "Low p is slower"
    by_p = _grouped(found, lambda r: r.p)
    low, high = min(by_p), max(by_p)
    at_low, at_high = ({r.instance: r.seconds.total for r in by_p[p]} for p in (low, high))
    files = at_low.keys() & at_high.keys()
    if low == high or not files:
        return Claim(claim, Verdict.UNTESTED, "It takes one file at two values of p or more.")
    slow, fast = (fmean(times[file] for file in files) for times in (at_low, at_high))
    wins = sum(at_low[file] > at_high[file] for file in files)
    return Claim(
        claim,
        _verdict(slow > fast, wins, len(files)),
        f"Mean T_tot is {_milliseconds(slow)} ms at p = {low:g} and {_milliseconds(fast)} ms at "
        f"p = {high:g}. The lower p takes longer on {wins} of {len(files)} files.",
    )


def _verdict(means_agree: bool, wins: int, trials: int) -> Verdict:
    """By a one-sided sign test."""
    if 0.5**trials >= _CHANCE:  # even a clean sweep could be chance
        return Verdict.UNTESTED
    if not means_agree:
        return Verdict.FAILED
    tail = sum(math.comb(trials, count) for count in range(wins, trials + 1)) / 2**trials
    return Verdict.HELD if tail < _CHANCE else Verdict.UNCLEAR


def _grouped(found: Sequence[Result], key: Callable[[Result], float]) -> dict[float, list[Result]]:
    groups = defaultdict(list)
    for result in found:
        groups[key(result)].append(result)
    return dict(sorted(groups.items()))


def _times(result: Result) -> tuple[float, float, float]:
    return result.seconds.cluster, result.seconds.route, result.seconds.total


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.2f}"


def markdown(found: Sequence[Result]) -> str:
    """The outcome as a section of a page."""
    verdicts = Table(
        (Column("claim", "The paper's claim"), Column("verdict", "Here"), Column("why", "Figures")),
        [(claim.claim, claim.verdict, claim.evidence) for claim in claims(found)],
    )
    parts = [f"### Method `{found[0].method}`", summary(found), verdicts.markdown()]
    for by, table in means_tables(found).items():
        parts += [f"Means by {by}:", table.markdown()]
    return "\n\n".join(parts)


def study_to_data(found: Sequence[Result]) -> dict[str, object]:
    return {
        "method": found[0].method,
        "runs": study_table(found).records(),
        "means": {by: table.records() for by, table in means_tables(found).items()},
        "claims": [asdict(claim) for claim in claims(found)],
    }
