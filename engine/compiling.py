"""Compiling the kernels ahead of their use: before a solve, on request, or in the background.

Importing this module does not load Numba.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from engine.kernels.cache import cache_folder, is_kept, remove_unused_kernels, sources_digest
from engine.kernels.variants import PLAIN, Variant, walks_compiled
from engine.model import Instance
from engine.options import Method
from engine.progress import OnProgress, Progress, Stage

_POLL_SECONDS = 0.2
_BACKGROUND_NICENESS = 5


class _Part(NamedTuple):
    """The kernels that `load_kernels(*arguments)` of a module compiles."""

    functions: int  # about how many, for the progress
    module: str
    arguments: tuple[object, ...] = ()
    after: str | None = None  # shares functions with that part, so is best left to its process


# The most wanted first.
_PARTS = {
    "packer": _Part(23, "engine.packing.packer"),
    "search": _Part(38, "engine.search.driver", (PLAIN,), after="packer"),
    "ordering": _Part(11, "engine.sequencing.order"),
    "search-risk": _Part(19, "engine.search.driver", (Variant(risk=True),), after="packer"),
    "search-fleet": _Part(50, "engine.search.driver", (Variant(fleet=True),), after="packer"),
    "punctual": _Part(2, "engine.search.punctual_order", after="search-fleet"),
    "search-risk-fleet": _Part(
        19, "engine.search.driver", (Variant(True, True),), after="search-fleet"
    ),
    "risk-check": _Part(2, "engine.given.planning", after="packer"),
    "walk": _Part(2, "engine.search.compiled_walk", after="search-fleet"),
    "sweep": _Part(5, "engine.search.paper.sweep", (Method.SWEEP,)),
    "paper": _Part(7, "engine.search.paper.sweep", (Method.PAPER,)),
}
# These share the least code with the others, and take about as long.
_FOR_A_SECOND_CORE = ("ordering", "search-fleet", "punctual", "search-risk-fleet")
_loaded: set[str] = set()


def _parts_of(method: Method, variants: Sequence[Variant]) -> list[str]:
    if method is not Method.SEARCH:
        return ["packer", method.value, "ordering"]
    searches = dict.fromkeys(map(_search, variants or [PLAIN]))
    return ["packer", *searches, *["punctual"] * ("search-fleet" in searches), "ordering"]


def _search(variant: Variant) -> str:
    return "-".join([Method.SEARCH, *compress(variant._fields, variant)])


def is_compiled(method: Method | None = None, *variants: Variant) -> bool:
    """Whether the method, or else every one, can start without the one-time compilation."""
    return all(map(_is_ready, _PARTS if method is None else _parts_of(method, variants)))


def warm_up(method: Method, on_progress: OnProgress | None = None, *variants: Variant) -> None:
    """Compile or load the method's kernels, so that no run's time is spent on that."""
    _load(_parts_of(method, variants), on_progress)


def warm_day_search(variant: Variant, proofs: bool, on_progress: OnProgress | None = None) -> None:
    """After `warm_dispatch`. Without `proofs`, the search leaves the stops in its own order."""
    _load(_parts_of(Method.SEARCH, [variant]) if proofs else [_search(variant)], on_progress)


def warm_packer(on_progress: OnProgress | None = None) -> None:
    """The same for the packer alone."""
    _load(["packer"], on_progress)


def warm_dispatch(instance: Instance, on_progress: OnProgress | None = None) -> None:
    """The same for keeping and changing a day's routes."""
    needed = {"packer": instance.uses("floor"), "walk": walks_compiled(instance)}
    _load([part for part in needed if needed[part]], on_progress)


def warm_risk_check(on_progress: OnProgress | None = None) -> None:
    """The same for measuring given routes."""
    _load(["packer", "risk-check"], on_progress)


def compile_all(on_progress: OnProgress | None = None) -> None:
    """Loading each kernel also finds and replaces the damaged ones."""
    _load(list(_PARTS), on_progress)


def compile_in_background() -> bool:
    """Start compiling what is missing, unless that is under way. Returns whether it now is."""
    if is_compiled() or not _may_start_processes():
        return False
    return _is_held("background") or _start_process()


def background_progress() -> float | None:
    """How far the background compilation has got, or None if there is none."""
    return _fraction(list(_PARTS)) if not is_compiled() and _is_held("background") else None


def _load(parts: Sequence[str], on_progress: OnProgress | None, alone: bool = False) -> None:
    if _loaded.issuperset(parts):
        return

    def report() -> None:
        if on_progress is not None:
            on_progress(Progress(Stage.COMPILING, _fraction(parts)))

    def compiled_one(part: str) -> None:
        nonlocal alone
        if not alone:  # only now is it certain that the cache lacks something
            alone = True
            _share_work([other for other in parts if other != part])
        with suppress(OSError), _file(part, "steps").open("ab") as steps:
            steps.write(b".")
        report()

    while waiting := [part for part in parts if part not in _loaded]:
        due = (part for part in waiting if not _must_wait(part, waiting))
        if not any(_try_to_load(part, compiled_one) for part in due):
            report()
            time.sleep(_POLL_SECONDS)


def _must_wait(part: str, waiting: Sequence[str]) -> bool:
    before = _PARTS[part].after
    if before is None or _is_ready(part):
        return False
    return before in waiting or (not _is_ready(before) and _is_held(before))


def _try_to_load(part: str, compiled_one: Callable[[str], None]) -> bool:
    """False while another process compiles it."""
    was_ready = _is_ready(part)
    with nullcontext(True) if was_ready else _holding(part) as ours:
        if not ours:
            return False
        from engine.kernels.jit import after_each_function

        with after_each_function(lambda: compiled_one(part)):
            import_module(_PARTS[part].module).load_kernels(*_PARTS[part].arguments)
        if not was_ready:
            with suppress(OSError):
                _file(part, "ready").touch()
            remove_unused_kernels()
    _loaded.add(part)
    return True


def _share_work(parts: Sequence[str]) -> None:
    free = [part for part in parts if not (_is_ready(part) or _is_held(part))]
    others = [part for part in _FOR_A_SECOND_CORE if part in free]
    if others == free:  # leave some to this process, which has compiled their callees
        del others[1:]
    if others and (os.cpu_count() or 1) > 1 and _may_start_processes():
        _start_process(*others)


def _may_start_processes() -> bool:
    return os.environ.get("MILKRUN_BACKGROUND") != "0" and is_kept()


def _start_process(*parts: str) -> bool:
    """It outlives the caller, so that no work is lost. Whatever it fails at is done when needed."""
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __spec__.name, *parts],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            env=os.environ | {"MILKRUN_CACHE": str(cache_folder().parent)},
            start_new_session=True,
        )
    except OSError:
        return False
    threading.Thread(target=process.wait, daemon=True).start()
    return True


def _file(part: str, kind: str) -> Path:
    return cache_folder() / f"{part}-{sources_digest()}.{kind}"


def _is_ready(part: str) -> bool:
    return _file(part, "ready").exists()


def _fraction(parts: Sequence[str]) -> float:
    """Every process counts in the cache's folder, so one that waits can tell too."""
    done = 0
    for part in parts:
        with suppress(OSError):
            steps = sys.maxsize if _is_ready(part) else _file(part, "steps").stat().st_size
            done += min(steps, _PARTS[part].functions)
    return min(0.99, done / sum(_PARTS[part].functions for part in parts))


@contextmanager
def _holding(name: str, seconds: float = 0) -> Iterator[bool]:
    """Whether the lock was free. Where there are no locks, work is only done twice."""
    from filelock import FileLock, Timeout

    lock = FileLock(_file(name, "lock"))
    free = True
    try:
        lock.acquire(seconds)
    except Timeout:
        free = False
    except (OSError, NotImplementedError):
        pass
    try:
        yield free
    finally:
        lock.release()


def _is_held(name: str) -> bool:
    with _holding(name) as free:
        return not free


def _main(parts: Sequence[str]) -> None:
    if parts:
        _load(parts, None, alone=True)
        return
    with _holding("background", seconds=1) as ours:  # `_is_held` takes it for a moment
        if ours:
            os.nice(_BACKGROUND_NICENESS)
            compile_all()


if __name__ == "__main__":
    _main(sys.argv[1:])
