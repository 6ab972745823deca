"""Solving one run, away from the database: here in a thread, or on a cluster."""

import threading
from collections.abc import Callable
from typing import Protocol

from engine.compiling import is_compiled, warm_up
from engine.errors import MilkrunError, StoppedError
from engine.given.planning import plan_of_routes
from engine.kernels.variants import Variant, variants_for
from engine.options import Method
from engine.plan import Plan, Trace
from engine.progress import OnProgress, Progress, Stage
from engine.solve import solve
from store.jobs.ending import Ending
from store.jobs.machine import host, worker_limit
from store.runs import RunInputs, Status

# Called from any thread. An `Ending` comes last; with the status `QUEUED` it hands the run back.
Report = Callable[[Progress | Ending], None]


class Solver(Protocol):
    pool: str  # workers of one pool share its cores
    at_once: int  # the most runs that it takes
    patience: float  # seconds that a single run waits before a grid run gives way

    def cores(self) -> int:
        """How many there are now. Raises `MilkrunError` once the solver is lost."""

    def start(self, inputs: RunInputs, report: Report) -> Callable[[], None]:
        """Begin to solve, and return the function that asks it to stop."""


class LocalSolver:
    at_once = 1
    patience = 0.5

    def __init__(self) -> None:
        self.pool = host()
        self._cores = worker_limit() or 1
        self._turn = threading.Lock()  # a run that gave way may need a moment to stop

    def cores(self) -> int:
        return self._cores

    def start(self, inputs: RunInputs, report: Report) -> Callable[[], None]:
        stop = threading.Event()

        def work() -> None:
            if not is_compiled(inputs.options.method, *_variants(inputs)):
                report(Progress(Stage.COMPILING))
            with self._turn:
                if not stop.is_set():
                    report(solve_to_end(inputs, report, stop.is_set))
                else:
                    report(Ending(Status.CANCELLED))

        threading.Thread(target=work, daemon=True).start()
        return stop.set


def _variants(inputs: RunInputs) -> list[Variant]:
    return variants_for(inputs.instance, inputs.probabilities, inputs.options)


def solve_inputs(
    inputs: RunInputs,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
    replay: Trace | None = None,
) -> Plan:
    if inputs.given is not None:
        instance, chances = inputs.instance, inputs.probabilities
        return plan_of_routes(
            instance, chances, inputs.options, inputs.given, inputs.start, on_progress
        )
    if inputs.brief is not None:
        from engine.standing.week.planner import plan_weekdays

        return plan_weekdays(
            inputs.instance,
            inputs.probabilities,
            inputs.options,
            inputs.brief,
            on_progress=on_progress,
            should_stop=should_stop,
            replay=replay,
        )
    return solve(
        inputs.instance,
        inputs.probabilities,
        inputs.options,
        start=inputs.start,
        on_progress=on_progress,
        should_stop=should_stop,
        replay=replay,
        history=inputs.history,
        may_give_up=True,
    )


def solve_to_end(
    inputs: RunInputs, on_progress: OnProgress, should_stop: Callable[[], bool]
) -> Ending:
    """Whatever goes wrong fails this run alone."""
    try:
        method = inputs.options.method
        warm_up(method, on_progress, *_variants(inputs))
        on_progress(Progress(Stage.SEARCHING if method is Method.SEARCH else Stage.CLUSTERING))
        return Ending(Status.DONE, solve_inputs(inputs, on_progress, should_stop))
    except StoppedError:
        return Ending(Status.CANCELLED)
    except Exception as error:
        return failure(error)


def failure(error: BaseException) -> Ending:
    cause = error.message if isinstance(error, MilkrunError) else f"{type(error).__name__}: {error}"
    return Ending(Status.FAILED, error=cause)
