"""Decorators that compile kernels with Numba."""

import dis
import gc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import config, event, serialize
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from engine.kernels import indexing, linking, references
from engine.kernels.cache import cache_folder, read_entry, write_entry
from engine.kernels.fingerprint import fingerprint
from engine.kernels.loading import loaded

Function = TypeVar("Function", bound=Callable[..., Any])

# A whole number that Numba does not take for a constant.
plain_int = cast(Callable[[int], int], np.int64)

_CALLEE = {"_nrt": False, "no_cpython_wrapper": True}
_COMPILER = [Path(str(module.__file__)).read_bytes() for module in (indexing, linking, references)]
_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]
_twins: dict[object, object] = {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, and it releases the GIL."""
    return _compile(function, _Kernel, linking.KernelCompiler, nogil=True)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call.

    It must not allocate or return arrays. In return, passing it an array needs no reference
    counting, and it has no Python wrapper, which takes most of the time to compile.
    """
    # Unless told, Numba would merge it into every caller that is `inline` itself.
    return _compile(function, _Callee, linking.CalleeCompiler, **_CALLEE, forceinline=False)


def inline(function: Function) -> Function:
    """Like `inner`, and always merged into its caller: for the steps of the hottest loops."""
    return _compile(function, _Callee, linking.CalleeCompiler, **_CALLEE, forceinline=True)


def compiled(function: Function, how: Callable[[Function], Function] = inline) -> Function:
    """The kernels' twin of a plain function. The plain functions that it calls get twins too."""
    if function not in _twins:
        names = dict(function.__globals__)
        for name in _callees(function):
            names[name] = compiled(function.__globals__[name])
        twin = FunctionType(function.__code__, names, None, function.__defaults__)
        _twins[function] = how(cast(Function, twin))
    return cast(Function, _twins[function])


def _callees(function: Callable[..., Any]) -> list[str]:
    """The names of the plain functions of the engine that it calls."""
    code = function.__code__  # read directly, since `dis` is slow and `co_names` has attributes too
    steps = zip(code.co_code[0::2], code.co_code[1::2], strict=True)
    names = (code.co_names[index >> 1] for step, index in steps if step == _LOAD_GLOBAL)
    return [
        name
        for name in names
        if isinstance(callee := function.__globals__.get(name), FunctionType)
        and callee.__module__.startswith("engine.")
    ]


@contextmanager
def after_each_function(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever one of our functions has been compiled, and not just loaded."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            pass

        def on_end(self, ended: Any) -> None:
            if isinstance(ended.data["dispatcher"], _Callee | _Kernel):
                notify()

    with event.install_listener("numba:compile", Listener()):
        yield


def _compile(function: Function, kind: type, compiler: type, **options: bool) -> Function:
    if config.DISABLE_JIT:
        return function
    shared = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, kind(function, targetoptions=shared | options, pipeline_class=compiler))


class _Callee(CPUDispatcher):  # type: ignore[misc]
    def __call__(self, *_: object, **__: object) -> None:
        raise TypeError(f"Only kernels can call {self.__name__}.")

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile the function once more for each constant that it is called with."""
        plain = {name: unliteral(kind) for name, kind in keywords.items()}
        return super().get_call_template(tuple(map(unliteral, arguments)), plain)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def compile(self, signature: Any) -> Any:
        """Of the processes that need a kernel at once, one compiles it and the others wait."""
        if (known := self.overloads.get(tuple(signature))) is not None:
            return known.entry_point
        target = self.targetctx.codegen().magic_tuple(), config.BOUNDSCHECK, int(config.OPT)
        name = f"{self.__name__}-{fingerprint(self, tuple(signature), target, _COMPILER)}"
        with global_compiler_lock, ExitStack() as held:
            if (stored := read_entry(name)) is None:
                from filelock import FileLock

                if gc.isenabled():  # the compiler makes millions of objects, and keeps most
                    gc.disable()
                    held.callback(gc.enable)
                with suppress(OSError, NotImplementedError):  # then the work is only done twice
                    held.enter_context(FileLock(cache_folder() / f"{name}.lock"))
                stored = read_entry(name)
            self._cache = _Entry(name, stored)
            return super().compile(signature)

    def _compilation_chain_init_hook(self) -> None:
        """Numba would search every installed package for extensions, which no kernel uses."""


class _Entry(NullCache):  # type: ignore[misc]
    def __init__(self, name: str, stored: bytes | None) -> None:
        self._name, self._stored = name, stored

    def load_overload(self, _: object, context: Any) -> Any:
        stored, self._stored = self._stored, None
        return None if stored is None else loaded(stored, context)

    def save_overload(self, _: object, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # which are addresses in this process
            write_entry(self._name, serialize.dumps(result._reduce()))
