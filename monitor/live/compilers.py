"""Has other processes compile kernels into the cache, for this one to load.

numba compiles one kernel at a time in a process, and keeps Python's lock for most of that.
"""

import contextlib
import gc
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any

from numba.core import event

logger = logging.getLogger(__name__)

Work = Callable[[], object]
"""Calls kernels, has no other effect, and can be pickled."""

_PULSE_S = 0.2
# The compiler makes millions of objects that last, and the usual 700 has them searched too often.
_OBJECTS_PER_COLLECTION = 200_000


class _NotCached(BaseException):
    """Not an `Exception`, which the work might catch."""


class _Refusal(event.Listener):  # type: ignore[misc]
    """Stops the thread that made it from compiling."""

    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def on_start(self, _: Any) -> None:
        if threading.current_thread() is self._thread:
            raise _NotCached

    def on_end(self, _: Any) -> None:
        pass


def run_compiled(works: Iterable[Work]) -> None:
    """Do each work. One whose kernels are not cached is first done in a process of its own."""
    waiting = [work for work in works if not _ran_from_cache(work)]
    for work, child in [(work, _start_child(work)) for work in waiting]:
        if child:
            _wait_for(child)
        # If the child failed, or no folder can hold the cache, this compiles.
        work()


def _ran_from_cache(work: Work) -> bool:
    try:
        with event.install_listener("numba:compile", _Refusal()):
            work()
    except _NotCached:
        return False
    return True


def _start_child(work: Work) -> "subprocess.Popen[bytes] | None":
    # multiprocessing would run the user's script again, wherever it cannot fork.
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        logger.debug("no compiler could be started", exc_info=True)
        return None
    assert child.stdin
    with contextlib.suppress(OSError), child.stdin:
        pickle.dump(work, child.stdin)
    return child


def _wait_for(child: "subprocess.Popen[bytes]") -> None:
    assert child.stdout
    with child.stdout:
        child.stdout.read()
    if child.wait():
        logger.debug("a compiler ended with status %d", child.returncode)


def _end_with_parent() -> None:
    """Writing to the pipe fails once the parent has gone, however it went."""
    with contextlib.suppress(OSError):
        while True:
            os.write(sys.stdout.fileno(), b".")
            time.sleep(_PULSE_S)
    os._exit(1)


def _serve() -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    pickle.load(sys.stdin.buffer)()
    # Taking the interpreter down in order would keep the parent waiting.
    os._exit(0)


if __name__ == "__main__":
    _serve()
