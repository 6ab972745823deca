"""Settings of Python and of libraries, which spare a command's start needless work."""

import gc
import os

# New objects between two searches for garbage. Imports and large tables make many that live to the
# end, and hardly any cycles. Most commands have ended before the first search is due.
_UNTIL_THE_FIRST, _BETWEEN_SEARCHES = 1_000_000, 100_000


def prepare() -> None:
    gc.set_threshold(_UNTIL_THE_FIRST)
    gc.callbacks.append(collect_as_usual)
    # NumPy's threads spin as they start, and its work here is too small to share out.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # To find none, it would read the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def collect_as_usual(*_: object) -> None:
    """Also for the console, which one long search would stall."""
    if collect_as_usual in gc.callbacks:
        gc.callbacks.remove(collect_as_usual)
        gc.set_threshold(_BETWEEN_SEARCHES)
