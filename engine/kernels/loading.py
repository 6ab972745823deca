"""Loads a stored kernel with no more than it takes to call it.

Numba would first import all that it can compile, compile its own runtime, and parse the kernel's
LLVM code. Those only serve to compile other kernels, and would be most of the loading.
"""

import pickle
from functools import cache, partial
from typing import Any

import llvmlite.binding as llvm
from numba.core.compiler import CompileResult
from numba.core.runtime import _nrt_python


def loaded(stored: bytes, context: Any) -> Any:
    """From what `CompileResult._reduce` gave."""
    (name, kind, (machine_code, bitcode)), description, *rest = pickle.loads(stored)
    _name_runtime_functions()
    if b"_numba_hashsecret" in machine_code:  # the only symbols that come with those imports
        context.refresh()
    # Numba learns a kernel's entry from the LLVM code, and would otherwise take it for missing.
    context.codegen()._engine._defined_symbols.add(description.llvm_cpython_wrapper_name)
    library = (name, kind, (machine_code, llvm.parse_assembly("").as_bitcode()))
    result = CompileResult._rebuild(context, library, description, *rest)
    result.library._get_module_for_linking = cache(partial(llvm.parse_bitcode, bitcode))
    return result


@cache
def _name_runtime_functions() -> None:
    """Those that are written in C. A kernel has its own copy of the others."""
    for name, address in _nrt_python.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
