"""The event loop in which every driver can run."""

import asyncio
import os
import select
import sys
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVarTuple

_CONNECTING_AT_ONCE = 128
Arguments = TypeVarTuple("Arguments")


class _Loop(asyncio.SelectorEventLoop):
    """aiomqtt adds a socket one turn late. If it has closed by then, Windows would end the loop."""

    def add_reader(self, fd: Any, callback: Callable[[*Arguments], Any], *args: *Arguments) -> None:
        if _is_open(fd):
            super().add_reader(fd, callback, *args)

    def add_writer(self, fd: Any, callback: Callable[[*Arguments], Any], *args: *Arguments) -> None:
        if _is_open(fd):
            super().add_writer(fd, callback, *args)


def _is_open(fd: Any) -> bool:
    number = fd if isinstance(fd, int) else fd.fileno()
    try:
        if sys.platform == "win32":
            select.select([number], [], [], 0)
        else:
            os.fstat(number)
    except (OSError, ValueError):
        return False
    return True


def run_in_selector_loop(work: Coroutine[Any, Any, None]) -> None:
    """As `asyncio.run`, whose loop on Windows lacks the `add_reader` that aiomqtt needs."""
    with asyncio.Runner(loop_factory=_Loop) as runner:
        # Each try to connect blocks a thread, and beds must not queue for a host that is down.
        runner.get_loop().set_default_executor(ThreadPoolExecutor(_CONNECTING_AT_ONCE))
        runner.run(work)
