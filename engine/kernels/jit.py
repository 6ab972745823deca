"""Decorators that compile kernels with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from engine.kernels.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a callee once more for each literal argument, unless it is passed through this.
plain_int = cast(Callable[[int], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, and it releases the GIL."""
    return _compile(function, cache=True, nogil=True)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call; calling it from Python crashes.

    It must not allocate or return arrays. In return, passing it a group of arrays needs no
    reference counting, and it has no Python wrapper, which takes most of the time to compile.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Like `inner`, and always merged into its caller: for the steps of the hottest loops."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    # Numba reads the folder while decorating; other users of Numba in this process keep theirs.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder())
    try:
        decorate = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = previous
