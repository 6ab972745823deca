"""What an annealer has learned: which sets of stops can be loaded.

A load is not kept. The packer is deterministic, so its seed and stops are written in the book, and
the page number serves as a receipt. A receipt also covers every subset of its stops.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.kernels.jit import inline
from engine.kernels.problem import Ints
from engine.packing.skyline import Records
from engine.search.state import State

NEVER = 2**16 - 1  # as a number of wishes
KINDS = 82

ENTRY = np.dtype(
    [
        ("key", np.int64),
        ("receipt", np.int32),  # UNCHECKED: no load so far
        ("failures", np.int16),
        ("wishes", np.uint16),  # still needed before it is tried again
    ],
    align=True,
)


ODDS = np.dtype([("tried", np.int64), ("found", np.int64), ("hope", np.float64)], align=True)


class Memory(NamedTuple):
    loads: Records  # an open-addressed hash table, with a power of two as its size
    odds: Records  # of new loads, by kind: how full they are
    book: Ints  # pages: the seed, how many stops, the stops


@inline
def slot_of(table: Records, key: int) -> int:
    """Where the key is, or the free slot where it belongs."""
    slot = key & (len(table) - 1)
    while table[slot].key != key and table[slot].key != 0:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inline
def entry_for(state: State, memory: Memory, key: int) -> Any:
    """The key's entry, made if it is new."""
    entry = memory.loads[slot_of(memory.loads, key)]
    state.status[0].entries += entry.key == 0
    entry.key = key
    return entry


@inline
def write_page(state: State, memory: Memory, seed: int, nodes: Ints) -> int:
    page = state.status[0].written
    memory.book[page], memory.book[page + 1] = seed, len(nodes)
    for index in range(len(nodes)):
        memory.book[page + 2 + index] = nodes[index]
    state.status[0].written += len(nodes) + 2
    return page  # type: ignore[no-any-return]


def read_page(memory: Memory, page: int) -> tuple[int, list[int]]:
    seed, count = memory.book[page : page + 2].tolist()
    return seed, memory.book[page + 2 : page + 2 + count].tolist()


def is_full(state: State, memory: Memory) -> bool:
    """True early enough that the move under way cannot overrun a table."""
    status = state.status[0]
    entries, written = status["entries"], status["written"]
    return bool(2 * entries > len(memory.loads) or 2 * written > len(memory.book))


is_full_in_kernel = inline(is_full)
