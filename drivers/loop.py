"""The event loop in which every driver can run."""

import asyncio
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import Any

_CONNECTING_AT_ONCE = 128


def run_in_selector_loop(work: Coroutine[Any, Any, None]) -> None:
    """As `asyncio.run`, whose loop on Windows lacks the `add_reader` that aiomqtt needs."""
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        # Each try to connect blocks a thread, and beds must not queue for a host that is down.
        runner.get_loop().set_default_executor(ThreadPoolExecutor(_CONNECTING_AT_ONCE))
        runner.run(work)
