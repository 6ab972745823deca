"""A grid: one run for each instance, scenario, method, risk level and seed."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import TypeVar

from engine.errors import InputError
from engine.model import listed
from engine.options import Method, Options
from store.formats.numbers import parse_probability
from store.instances import load_instance
from store.jobs.pool import tend
from store.jobs.queue import MAX_GRID, RunRequest, queue_runs, refuse_large_grid
from store.project import Project
from store.runs import Run
from store.scenarios import get_scenario

DEFAULT_P = (0.1, 0.3, 0.5, 0.7, 0.9)

Value = TypeVar("Value")
_Chances = tuple[float | None, str | None]  # a p, or a scenario's name


@dataclass(frozen=True, kw_only=True)
class GridRequest:
    """An empty axis takes its value from `options`; no p and no scenario means as imported."""

    instances: Sequence[str]
    p_values: Sequence[float] = ()
    scenarios: Sequence[str] = ()
    methods: Sequence[Method] = ()
    risks: Sequence[float] = ()
    seeds: Sequence[int] = ()
    options: Options = field(default_factory=Options)
    version: int | None = None
    start_run: int | None = None
    note: str = ""


def launch(project: Project, grid: GridRequest) -> list[Run]:
    """Queue all of the grid's runs or none, and start workers for them."""
    runs = queue_runs(project, run_requests(grid), name=listed(_once(grid.instances), 3))
    tend(project)
    return runs


def gaps(project: Project, grid: GridRequest) -> list[str]:
    """A warning for each scenario that has no probability for some of the customers."""
    warnings = []
    for instance, name in product(_once(grid.instances), _once(grid.scenarios)):
        scenario = get_scenario(project, instance, name)
        if warning := scenario.warning(load_instance(project, instance, grid.version)):
            warnings.append(warning)
    return warnings


def run_count(grid: GridRequest, method: Method | None = None) -> int:
    instances, chances, options, seeds = _axes(grid)
    kinds = sum(method in (None, one.method) for one in options)
    return len(instances) * len(chances) * kinds * len(seeds)


def run_requests(grid: GridRequest) -> list[RunRequest]:
    if not grid.instances:
        raise InputError("Choose at least one instance.")
    refuse_large_grid(run_count(grid))
    return [
        RunRequest(
            instance,
            replace(options, seed=seed),
            p=p,
            scenario=scenario,
            version=grid.version,
            start_run=grid.start_run,
            note=grid.note,
        )
        for instance, (p, scenario), options, seed in product(*_axes(grid))
    ]


def _axes(grid: GridRequest) -> tuple[list[str], list[_Chances], list[Options], list[int]]:
    chances: list[_Chances] = [(p, None) for p in _once(grid.p_values)]
    chances += [(None, name) for name in _once(grid.scenarios)]
    seeds = _once(grid.seeds) or [grid.options.seed]
    return _once(grid.instances), chances or [(None, None)], _methods_and_risks(grid), seeds


def _methods_and_risks(grid: GridRequest) -> list[Options]:
    """Only `search` overbooks, so the other methods beside it run once, without risk."""
    methods = _once(grid.methods) or [grid.options.method]
    beside_search = [0.0] if Method.SEARCH in methods else _once(grid.risks) or [0.0]
    risks = _once(grid.risks) or [grid.options.risk]
    return [
        replace(grid.options, method=method, risk=risk)
        for method in methods
        for risk in (risks if method is Method.SEARCH else beside_search)
    ]


def _once(values: Sequence[Value]) -> list[Value]:
    return list(dict.fromkeys(values))


def _each(text: str | None, parse: Callable[[str], Value], what: str) -> list[Value]:
    if text is None:
        return []
    if not (words := re.findall(r"[^,;\s]+", re.sub(r"\s+%", "%", text))):
        raise InputError(f"{what} needs a value.")
    return [parse(word) for word in words]


def parse_shares(text: str | None, what: str) -> list[float]:
    """Probabilities or risk levels, such as `0.1,0.5` or `10% 50%`."""
    if text and "." not in text and re.search(r"\b0,\d+(?!\d|\s*%)", text):
        raise InputError(
            f"{what}: write decimals with a point, as in 0.5, and lists as in 0,0.5,1.0."
        )
    return _each(text, lambda word: parse_probability(word, what), what)


def parse_methods(text: str | None, what: str) -> list[Method]:
    def method(word: str) -> Method:
        if word.lower() not in list(Method):
            raise InputError(f"{what} must be {', '.join(Method)}; not {word}.")
        return Method(word.lower())

    return _each(text, method, what)


def parse_whole_numbers(text: str | None, what: str) -> list[int]:
    """Seeds or runs, such as `1,2,7` or `1-5`."""

    def span(word: str) -> range:
        ends = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", word)
        numbers = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not numbers:
            raise InputError(f"{what} takes whole numbers, as in 3 or 1,2,7 or 1-5; not {word}.")
        if len(numbers) > MAX_GRID:
            raise InputError(f"{what}: {word} spans more than {MAX_GRID:,} numbers.")
        return numbers

    return [number for numbers in _each(text, span, what) for number in numbers]
