"""OSRM's server for one size of vehicle, which runs only while milkrun asks it."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager

from engine.model import VehicleSize
from store.maps.folder import Map
from store.maps.graphs import graph_for
from store.maps.programs import osrm_programs
from store.maps.work import POLL_SECONDS, Child, ProgramFailed, Work, running

MOST_POINTS = 700  # each side of a table
_LOOPBACK = "127.0.0.1"
_READY = "waiting for requests"
_TRIES = 3
_PATIENCE_SECONDS = 300  # a large map on a network drive
_OPTIONS = (
    *("--algorithm", "MLD", "--mmap=1", "--threads", "1", "--ip", _LOOPBACK),
    *("--max-table-size", str(MOST_POINTS)),
)


@contextmanager
def router(map_: Map, size: VehicleSize, work: Work) -> Iterator[str]:
    """Yields its address. `work` is that of building the roads for a size that is new."""
    programs = osrm_programs(work)
    graph = graph_for(map_, size, programs, work)
    for _ in range(_TRIES):  # another program may take the port first
        port = _free_port()
        command = [str(programs.folder / "osrm-routed"), *_OPTIONS, f"--port={port}", str(graph)]
        with running(command, {"DISABLE_ACCESS_LOGGING": "1"}) as child:
            if _came_up(child, work):
                yield f"http://{_LOOPBACK}:{port}"
                return
            failure = child.failure()
    raise ProgramFailed(
        f"The map {map_.name} cannot be used; add it again if it is damaged. {failure}",
        "No roads from the map",
    )


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((_LOOPBACK, 0))
        return int(probe.getsockname()[1])


def _came_up(child: Child, work: Work) -> bool:
    """By its own word, so that positions never go to whoever else has the port."""
    end = time.monotonic() + _PATIENCE_SECONDS
    while child.process.poll() is None and time.monotonic() < end:
        if _READY in child.printed():
            return True
        work.report(1)
        time.sleep(POLL_SECONDS)
    return False
