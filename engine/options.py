"""How to solve: the method, its budget and the loading rules."""

import math
from dataclasses import dataclass
from enum import StrEnum

from engine.errors import InputError

MAX_THREADS = 64
MAX_RISK = 0.5


class _AutoRisk(float):
    def __str__(self) -> str:
        return "auto"


# Whichever risk serves steady days best. As a limit it is 1, since any route may be overbooked.
AUTO_RISK: float = _AutoRisk(1)


class Method(StrEnum):
    PAPER = "paper"
    SWEEP = "sweep"
    SEARCH = "search"


@dataclass(frozen=True, slots=True)
class Rules:
    """What makes a load valid, besides weight and floor."""

    rotate: bool = True  # False overrides every item's own permission
    lifo: bool = False
    max_stops: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    method: Method = Method.SEARCH
    seconds: float = 10.0
    iterations: int | None = None  # replaces `seconds` for `search`
    seed: int = 0
    threads: int = 1
    rotate: bool = True
    lifo: bool = False
    max_stops: int | None = None
    risk: float = 0.0

    def __post_init__(self) -> None:
        if self.method not in list(Method):
            raise InputError(f"The method must be {', '.join(Method)}; not {self.method}.")
        object.__setattr__(self, "method", Method(self.method))
        if not (math.isfinite(self.seconds) and self.seconds > 0):
            raise InputError(f"--seconds must be above 0, not {self.seconds}.")
        for flag, value in (("--iterations", self.iterations), ("--max-stops", self.max_stops)):
            if value is not None and not 1 <= value < 2**62:
                raise InputError(f"{flag} must be from 1 to 10^18, not {value}.")
        if not 0 <= self.seed < 2**62:
            raise InputError(f"--seed must be from 0 to 10^18, not {self.seed}.")
        if not 1 <= self.threads <= MAX_THREADS:
            raise InputError(f"--threads must be from 1 to {MAX_THREADS}, not {self.threads}.")
        if str(self.risk) == "auto":
            object.__setattr__(self, "risk", AUTO_RISK)
        elif not 0 <= self.risk <= MAX_RISK:
            raise InputError(f"--risk must be from 0 to {MAX_RISK}, not {self.risk}.")
        for flag, used in (("--lifo", self.lifo), ("--risk", self.risk > 0)):
            if used and self.method is not Method.SEARCH:
                raise InputError(f"Method {self.method} cannot do {flag}. Use --method search.")

    @property
    def auto_risk(self) -> bool:
        return isinstance(self.risk, _AutoRisk)

    @property
    def counts_iterations(self) -> bool:
        """Whether `iterations` is the limit, and not `seconds`."""
        return self.method is Method.SEARCH and self.iterations is not None

    @property
    def rules(self) -> Rules:
        return Rules(self.rotate, self.lifo, self.max_stops)
