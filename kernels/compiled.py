"""The decorators that compile kernels and cache them on disk."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import config
from numba.core.registry import CPUDispatcher

from kernels.cache import KernelCache
from kernels.linking import Callee, WholeCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Python calls this, and another kernel is given its `Callee`."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, {}, options, WholeCompiler)
        self._cache = KernelCache(function)

    def add_overload(self, result: Any) -> None:
        # A callee that prints would hang without its environment.
        for environment in result._find_referenced_environments():
            result.codegen.set_env(environment.env_name, environment)
        super().add_overload(result)

    @functools.cached_property
    def _callee(self) -> Callee:
        return Callee(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_


def _compile(
    function: Function, *, reorders: bool = False, allocates: bool = True, inline: bool = False
) -> Function:
    if config.DISABLE_JIT:
        return function
    # Every option is stated, as one that is left out is inherited from the first caller.
    options = {
        "nopython": True,
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"reassoc", "contract", "nsz"} if reorders else False,
        "forceinline": inline,
        "no_cfunc_wrapper": True,
        "_nrt": allocates,
    }
    return cast(Function, _Kernel(function, options))


def kernel(function: Function) -> Function:
    """Compile with exact floating-point order. A kernel calls only its own folder and this one."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """Compile with sums reordered for SIMD. NaN and infinity keep their meaning."""
    return _compile(function, reorders=True)


def lean_kernel(function: Function) -> Function:
    """For a kernel that allocates nothing. It does not count references, which is slow."""
    return _compile(function, allocates=False)


def inlined(function: Function) -> Function:
    """For a lean kernel that is too small to be worth a call."""
    return _compile(function, allocates=False, inline=True)
