"""Keeps the code that Python generates for classes from one start to the next, as .pyc files do.

Data classes, named tuples and quoted annotations are made by compiling text, some 2,400 pieces for
the console and its libraries. That took a sixth of every start. Each piece is found by its whole
text, so a stale one is never used; a Python that makes them otherwise is just as slow as before.
"""

import collections
import dataclasses
import marshal
import typing
from types import CodeType
from typing import Any

from engine.kernels.cache import read_entry, write_entry

_ENTRY = "generated-code"  # the folder is of one version of Python

_kept: dict[tuple[str, str], CodeType] = {}
_used: dict[tuple[str, str], CodeType] = {}


def _compile(text: str, name: str, mode: str) -> CodeType:
    code = _used[text, mode] = _kept.get((text, mode)) or compile(text, name, mode)
    return code


def _exec(text: str, *scopes: Any) -> None:
    exec(_compile(text, "<string>", "exec"), *scopes)


def _eval(text: str, *scopes: Any) -> Any:
    return eval(_compile(text, "<string>", "eval"), *scopes)


_STAND_INS = (
    (dataclasses, "exec", _exec),
    (collections, "eval", _eval),
    (typing, "compile", _compile),
)


def reuse_generated_code() -> None:
    """Until `keep_generated_code`, these three modules find our function before the built-in."""
    if content := read_entry(_ENTRY):
        _kept.update(marshal.loads(content))
    for module, name, function in _STAND_INS:
        setattr(module, name, function)


def keep_generated_code() -> None:
    for module, name, _ in _STAND_INS:
        vars(module).pop(name, None)
    if (used := _used.copy()).keys() - _kept.keys():
        write_entry(_ENTRY, marshal.dumps(used))
    _kept.clear()
    _used.clear()
