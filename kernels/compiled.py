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
    sources = *folder.glob("*.py"), *Path(__file__).parent.glob("*.py")
    newest = max(source.stat().st_mtime for source in sources)
    for index in folder.glob("__pycache__/*.nbi"):
        with contextlib.suppress(OSError):
            if index.stat().st_mtime < newest:
                index.unlink()


def _compile(
    function: Function, *, reorders: bool = False, allocates: bool = True, inline: bool = False
) -> Function:
    _drop_stale_cache(Path(function.__code__.co_filename).parent)
    # Every option is stated, as one that is left out is inherited from the first caller.
    jit = numba.njit(
        cache=True,
        nogil=True,
        error_model="numpy",
        fastmath={"reassoc", "contract", "nsz"} if reorders else False,
        forceinline=inline,
        _nrt=allocates,
    )
    return cast(Function, jit(function))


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
