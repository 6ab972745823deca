"""VRPLIB solutions. They count customers from 1 in the instance's order, without the depot."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from engine.model import Instance
from engine.plan import Plan
from store.formats.lines import Line, Values, split_lines
from store.formats.numbers import as_count
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.source import open_source

_LINE = re.compile(r"(route) ?#? ?\d+ ?:(.*)|(cost) ?:?(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Solution:
    routes: tuple[tuple[str, ...], ...]
    cost: float | None


def read_solution(path: Path, instance: Instance, options: FileOptions = NO_OPTIONS) -> Solution:
    source = open_source(path, options)
    source.report.row_word = "line"
    values = Values([], options.decimal, source.report)
    customer = partial(as_count, least=1, most=len(instance.customers))
    routes, cost = [], None
    for number, words in split_lines(source.text):
        match = _LINE.fullmatch(" ".join(words))
        if match and match[1]:
            line = Line(number, match[2].split())
            nodes = [values.read(line, at, "customer", customer) for at in range(len(line.words))]
            routes.append(tuple(instance.places[node].id for node in nodes if node))
        elif match:
            cost = values.read(Line(number, match[4].split()), 0, "cost", float)
    if not routes:
        source.report.fault('There is no line such as "Route #1: 3 1 2".')
    source.report.check()
    return Solution(tuple(routes), cost)


def solution_text(instance: Instance, plan: Plan) -> str:
    lines = [
        f"Route #{number}: {' '.join(str(instance.nodes[stop]) for stop in route.stops)}"
        for number, route in enumerate(plan.routes, 1)
    ]
    cost = f"{plan.expected_length:.6f}".rstrip("0").rstrip(".")
    return "\n".join([*lines, f"Cost {cost}", ""])
