"""Names a kernel by what it is built from: its code, its callees', their constants and its types.

Paths, line numbers, comments and the Python code around a kernel do not count.
"""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

_SIMPLE = {int, float, bool, str, type(None)}


def fingerprint(*parts: object) -> str:
    lines, waiting, seen = list[str](), list[object]([parts]), set[object]()
    while waiting:
        lines += _describe(waiting.pop(), waiting, seen)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:20]


def _describe(value: Any, waiting: list[object], seen: set[object]) -> Iterator[str]:
    """The value itself. What it holds is described next."""
    inside: list[object] = []
    if type(value) in _SIMPLE:  # most are, and asking for Numba's classes is slow
        yield repr(value)
    elif isinstance(value, Dispatcher):
        inside = [sorted(value.targetoptions.items()), value.py_func]
    elif isinstance(value, FunctionType):
        yield f"{value.__module__}.{value.__qualname__}"
        if value not in seen and not value.__module__.startswith(("numba", "numpy")):
            seen.add(value)
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            inside = [value.__code__, value.__defaults__, cells, _globals(value)]
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()} {value.co_argcount} {value.co_names} {value.co_varnames}"
        inside = [value.co_consts]
    elif isinstance(value, numba.types.BaseNamedTuple):
        inside = [value.instance_class, value.types]
    elif isinstance(value, type):
        yield f"{value.__module__}.{value.__qualname__} {getattr(value, '_fields', '')}"
        inside = list(getattr(value, "__members__", {}).values())
    elif isinstance(value, tuple | list):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        inside = list(value)
    elif isinstance(value, frozenset):
        inside = sorted(value, key=repr)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    else:
        yield value.__name__ if isinstance(value, ModuleType) else repr(value)
    waiting += reversed(inside)


def _globals(function: FunctionType) -> list[object]:
    """Numba freezes these into the code, also when they are reached through one of our modules."""
    names = _names(function.__code__)
    found = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [m for m in found if isinstance(m, ModuleType) and m.__name__.startswith("engine")]
    return found + [vars(m)[name] for m in modules for name in names if name in vars(m)]


def _names(code: CodeType) -> list[str]:
    nested = (part for part in code.co_consts if isinstance(part, CodeType))
    return [*code.co_names, *(name for part in nested for name in _names(part))]
