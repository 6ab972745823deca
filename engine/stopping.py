"""Giving up work that is of no use unless it is finished, such as a matrix or a plan's check.

Each loop that grows with the instance passes a `checkpoint`, which does nothing outside
`giving_up`. What is given up leaves no result, so a replay need not know where that happened.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from engine.errors import StoppedError

_T = TypeVar("_T")
_CONDITIONS: ContextVar[tuple[Callable[[], bool], ...]] = ContextVar("conditions", default=())


@contextmanager
def giving_up(when: Callable[[], bool]) -> Iterator[None]:
    """Meanwhile, in this thread, a checkpoint raises `StoppedError` once `when` says so."""
    token = _CONDITIONS.set((*_CONDITIONS.get(), when))
    try:
        yield
    finally:
        _CONDITIONS.reset(token)


def checkpoint() -> None:
    for condition in _CONDITIONS.get():
        if condition():
            raise StoppedError


def with_checkpoints(items: Iterable[_T]) -> Iterator[_T]:
    for item in items:
        checkpoint()
        yield item
