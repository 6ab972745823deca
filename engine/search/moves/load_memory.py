"""What an annealer has learned: which sets of stops can be loaded.

A load is not kept. The packer is deterministic, so its seed and stops are written in the seed log,
and their place there serves as the load's certificate. It also covers every subset of those stops.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.kernels.jit import inline
from engine.kernels.problem import Ints
from engine.packing.skyline import Records
from engine.search.moves.state import State

NEVER = 2**16 - 1  # as a countdown
KINDS = 82

ENTRY = np.dtype(
    [
        ("key", np.int64),
        ("certificate", np.int32),  # UNCHECKED: no load so far
        ("failures", np.int16),
        ("countdown", np.uint16),  # moves that must ask for it before it is tried again
    ],
    align=True,
)

SUCCESS_RATE = np.dtype([("tried", np.int64), ("found", np.int64), ("try_chance", np.float64)])


class LoadMemory(NamedTuple):
    loads: Records  # an open-addressed hash table, with a power of two as its size
    rates: Records  # of new loads, by kind: how full they are
    seed_log: Ints  # for each load: the seed, how many stops, the stops


@inline
def slot_of(table: Records, key: int) -> int:
    """Where the key is, or the free slot where it belongs."""
    slot = key & (len(table) - 1)
    while table[slot].key != key and table[slot].key != 0:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inline
def entry_for(state: State, memory: LoadMemory, key: int) -> Any:
    """The key's entry, made if it is new."""
    entry = memory.loads[slot_of(memory.loads, key)]
    state.status[0].entries += entry.key == 0
    entry.key = key
    return entry


@inline
def log_seed(state: State, memory: LoadMemory, seed: int, nodes: Ints) -> int:
    start = state.status[0].written
    memory.seed_log[start], memory.seed_log[start + 1] = seed, len(nodes)
    for index in range(len(nodes)):
        memory.seed_log[start + 2 + index] = nodes[index]
    state.status[0].written += len(nodes) + 2
    return start  # type: ignore[no-any-return]


def logged_seed(memory: LoadMemory, certificate: int) -> tuple[int, list[int]]:
    seed, count = memory.seed_log[certificate : certificate + 2].tolist()
    return seed, memory.seed_log[certificate + 2 : certificate + 2 + count].tolist()


def is_full(state: State, memory: LoadMemory) -> bool:
    """True early enough that the move under way cannot overrun a table."""
    status = state.status[0]
    entries, written = status["entries"], status["written"]
    return bool(2 * entries > len(memory.loads) or 2 * written > len(memory.seed_log))


is_full_in_kernel = inline(is_full)
