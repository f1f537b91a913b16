"""Compiles a kernel and all that it calls as one piece of machine code.

Left to itself, numba wraps every callee for Python, optimises it and makes machine code of it, and
then does the last two again in each caller above it. Here a callee stays as LLVM's intermediate
code until the kernel that Python called is complete.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _WholeLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        # A callee's name is unique only in the process that compiled it, so none may be shared.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        state.library = _CalleeLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()


class WholeCompiler(Compiler):  # type: ignore[misc]
    """For a kernel that Python calls."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _WholeLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class Callee(CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels see it. Python cannot call it."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(function, {}, options, _CalleeCompiler)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # Each constant is a type of its own to numba. Only an inlined kernel has a use for that.
        if not self.targetoptions["forceinline"]:
            arguments = tuple(types.unliteral(argument) for argument in arguments)
        return super().get_call_template(arguments, keywords)

    def add_overload(self, result: Any) -> None:
        # The entry point serves only as the key under which callers find the code.
        key = object()
        self.targetctx.insert_user_function(key, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=key)
