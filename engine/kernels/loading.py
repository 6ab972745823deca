"""Loads a stored kernel with no more than it takes to call it.

Numba would first import all that it can compile, and then parse the kernel's LLVM code, which only
serves to compile another kernel that calls this one. The two would be most of the loading.
"""

import pickle
from functools import cache, partial
from typing import Any

import llvmlite.binding as llvm
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys


def loaded(stored: bytes, context: Any) -> Any:
    """From what `CompileResult._reduce` gave."""
    (name, kind, (machine_code, bitcode)), description, *rest = pickle.loads(stored)
    rtsys.initialize(context)
    if b"_numba_hashsecret" in machine_code:  # the only symbols that come with those imports
        context.refresh()
    # Numba learns a kernel's entry from the LLVM code, and would otherwise take it for missing.
    context.codegen()._engine._defined_symbols.add(description.llvm_cpython_wrapper_name)
    library = (name, kind, (machine_code, llvm.parse_assembly("").as_bitcode()))
    result = CompileResult._rebuild(context, library, description, *rest)
    result.library._get_module_for_linking = cache(partial(llvm.parse_bitcode, bitcode))
    return result
