"""Keeps a kernel's machine code on disk, in the folder that numba would choose.

numba's own cache misses a change in a callee, imports the whole compiler in order to load, and
has an index that two processes can put out of step with its files.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


@functools.cache
def _sources_digest(folder: Path) -> bytes:
    """Of all that a kernel in the folder may call."""
    sources = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    return _digest(b"".join(source.read_bytes() for source in sources))


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each signature, which is replaced whole. A file that does not fit is a miss."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # Now, as the sources may be upgraded beneath a running program.
        self._sources = _sources_digest(Path(function.__code__.co_filename).parent)

    @functools.cached_property
    def _store(self) -> Any:
        try:
            return CompileResultCacheImpl(self._function)
        except RuntimeError:  # no folder can be written
            return None

    def _path(self, signature: Any, context: Any) -> Path:
        versions = numba.__version__, sys.implementation.cache_tag, numba.config.BOUNDSCHECK
        key = _digest(repr((signature, context.codegen().magic_tuple(), versions)).encode())
        name = f"{self._function.__module__}.{self._function.__name__}.{key.hex()[:16]}.nbc"
        return Path(self._store.locator.get_cache_path(), name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self._store is None:
            return None
        try:
            content = self._path(signature, context).read_bytes()
        except OSError:
            return None
        seal, code = content[: len(self._sources)], content[len(self._sources) :]
        if seal != _digest(self._sources + code):
            return None
        rtsys.initialize(context)
        return self._store.rebuild(context, pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._store is None or not self._store.check_cachable(result):
            return
        # Loading imports the module of each callee, and numba's own would bring SciPy with them.
        *parts, environments = self._store.reduce(result)
        ours = [each for each in environments if not each.globals["__name__"].startswith("numba.")]
        code = serialize.dumps((*parts, ours))
        path = self._path(signature, result.target_context)
        draft = path.with_suffix(f".{os.urandom(4).hex()}")
        try:
            draft.write_bytes(_digest(self._sources + code) + code)
            draft.replace(path)
        except OSError:  # a full disk, or on Windows another process that is reading it
            with contextlib.suppress(OSError):
                draft.unlink()
