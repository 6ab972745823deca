"""Optimises a kernel, and makes its machine code, once.

Numba does both for every function with all its callees linked in, and so repeats a callee's work at
each level above it. Here a function that only kernels call stays LLVM code until a kernel links it.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.untyped_passes import FixupArgs

from engine.kernels.indexing import UnsignedIndexCompiler
from engine.kernels.references import GroupsByReference


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        self._finalized = True


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        """The linker drops what nothing calls yet, so each function must follow all its callers."""
        callees_first: dict[Any, None] = {}

        def visit(library: Any) -> None:
            if library not in callees_first:
                for callee in library._linking_libraries * isinstance(library, _CalleeLibrary):
                    visit(callee)
                callees_first[library] = None

        for library in self._linking_libraries:
            visit(library)
        self._linking_libraries: list[Any] = list(reversed(callees_first))
        super().finalize()


class KernelCompiler(UnsignedIndexCompiler):
    def define_pipelines(self) -> Any:
        [pipeline] = super().define_pipelines()
        pipeline.add_pass_after(GroupsByReference, FixupArgs)
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class CalleeCompiler(UnsignedIndexCompiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        # Numba finds a callee by its entry point: any built-in method that is no other's will do.
        entry = object().__sizeof__
        result.target_context.insert_user_function(entry, result.fndesc, [result.library])
        return result._replace(entry_point=entry)
