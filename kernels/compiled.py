"""The decorators that compile kernels and cache them on disk."""

import contextlib
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _drop_stale_cache(folder: Path) -> None:
    # numba checks only a kernel's own file, but the machine code includes its callees'.
    newest = max(source.stat().st_mtime for source in folder.glob("*.py"))
    for index in folder.glob("__pycache__/*.nbi"):
        with contextlib.suppress(OSError):
            if index.stat().st_mtime < newest:
                index.unlink()


def _compile(function: Function, fastmath: set[str] | bool) -> Function:
    _drop_stale_cache(Path(function.__code__.co_filename).parent)
    jit = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=fastmath)
    return cast(Function, jit(function))


def kernel(function: Function) -> Function:
    """Compile with exact floating-point order. A kernel calls only kernels of its own folder."""
    return _compile(function, fastmath=False)


def vector_kernel(function: Function) -> Function:
    """Compile with sums reordered for SIMD. NaN and infinity keep their meaning."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})
