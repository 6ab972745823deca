"""The search's dials."""

from typing import NamedTuple


class Settings(NamedTuple):
    removed: float = 10.0  # stops a move removes, on average
    longest_string: float = 10.0
    split: float = 0.5
    split_end: float = 0.1
    blink: float = 0.01
    first_effort: float = 16.0
    effort_growth: float = 2.0
    patience: float = 2.0
    patience_growth: float = 2.0
    most_failures: float = 10.0
    rounds: float = 4.0
    fill: float = 1.0
    price_step: float = 0.05
    hot: float = 1.5
    cold: float = 0.05
    blend: float = 0.0
    cycle: float = 20_000.0
    meetings: float = 20.0
    first_meeting: float = 0.5
    soft: float = 0.5
