"""Phrases that several screens use for instances, runs and simulations."""

from collections.abc import Collection

from engine.model import Instance
from engine.progress import Progress, Stage
from store.formats.road_source import source_name
from store.instances.limits import limits_in_words
from store.runs import Run, Status
from store.text import counted
from tui.text import COMPILING, dotted, percent, progress_bar

NO_INSTANCE = ("No instance yet", "Press 2, then import a file or load the demo.")
BARRING = (
    "Barring names them under each stop's not vehicles, here and for every later stop that they "
    "cannot reach. A stop is left as it is if no vehicle would remain for it."
)
BAR_CELLS = 27


def fleet_facts(instance: Instance) -> str:
    fleet, depots = instance.fleet, len(instance.depots)
    count = counted(fleet.vehicles, "vehicle") if fleet.vehicles else "vehicles"
    facts = [f"{count} of {len(fleet.types)} types"]
    if len(fleet.types) == 1:
        limits = limits_in_words(fleet.types[0], instance)
        facts = [f"{count} of {limits[0]}" if limits else count]
        facts.append(f"floor {fleet.floor.label}" if fleet.floor else "no floor")
    return dotted(
        counted(len(instance.customers), "customer"), *facts, f"{depots} depots" * (depots > 1)
    )


def driving_times(instance: Instance) -> str:
    """Where they come from, if there are any."""
    if instance.durations is not None:
        roads = instance.roads
        source = "a table" if not roads else source_name(roads) if roads.map else "the road server"
        return f"driving times from {source}"
    unit = f"{instance.distance_unit}/h" if instance.distance_unit else "an hour"
    return "" if instance.speed is None else f"speed {instance.speed:g} {unit}"


def chance(p: float) -> str:
    """A probability that is not 0 or 1 never shows as one."""
    return percent(p, 1) if p in (0, 1) or 0.001 <= p <= 0.999 else f"{p * 100:.6g}%"


def orders_a_day(probabilities: Collection[float]) -> str:
    return f"{sum(probabilities):,.1f} of {counted(len(probabilities), 'customer')} a day"


def simulating(progress: Progress | None) -> str:
    if progress is not None and progress.stage is Stage.COMPILING:
        return COMPILING
    return f"Simulating {progress_bar(progress.fraction if progress else 0, BAR_CELLS)}"


def vehicles(used: int, available: int | None) -> str:
    return str(used) if available is None else f"{used} of {available}"


def progress(run: Run) -> str:
    """The status, with how far a running run has got."""
    if run.status is not Status.RUNNING:
        return run.status.value
    if run.cancelling:
        return "cancelling"
    return "compiling" if run.stage == "compiling" else f"running {percent(run.fraction)}"
