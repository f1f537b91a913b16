"""Work in an asyncio loop on a thread of its own, which starts and stops as a session does."""

import abc
import asyncio
import logging
import threading

from drivers.loop import run_in_selector_loop
from drivers.stream import SourceError
from monitor.common.errors import RunError
from monitor.live.vigil import kept_awake

logger = logging.getLogger(__name__)

_STOP_POLL_S = 0.1


class Service(abc.ABC):
    def __init__(self, name: str, *, has_screen: bool = False) -> None:
        self.failures: list[Exception] = []
        self._name = name
        self._has_screen = has_screen
        self._stopping = threading.Event()
        self._done = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, name=self._name, daemon=True).start()

    def stop(self) -> None:
        """Safe from any thread or signal handler, and more than once."""
        if not self._stopping.is_set():
            self._stopping.set()

    def wait(self, timeout_s: float | None = None) -> bool:
        return self._done.wait(timeout_s)

    @abc.abstractmethod
    async def _work(self) -> None:
        """It is cancelled, once, on `stop`."""

    def _run(self) -> None:
        try:
            with kept_awake(lambda: None, screen_too=self._has_screen):
                run_in_selector_loop(self._work_until_stopped())
        except SourceError as error:
            self.failures.append(error)
        except Exception as error:
            logger.debug("the %s failed", self._name, exc_info=True)
            self.failures.append(RunError(f"The {self._name} failed: {error!r}"))
        finally:
            self._done.set()

    async def _work_until_stopped(self) -> None:
        work = asyncio.create_task(self._work())
        while not work.done():
            await asyncio.wait([work], timeout=_STOP_POLL_S)
            if self._stopping.is_set() and not work.cancelling():
                work.cancel()
        if not work.cancelled():
            work.result()
