"""Keeps a device's stream going through dropped links, for as long as it takes."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncGenerator, Callable
from dataclasses import dataclass, replace
from typing import Protocol

from drivers.clock import host_now
from drivers.stream import Chunk, LinkState, SourceError, Status
from drivers.timeline import Timeline

logger = logging.getLogger(__name__)

_BACK_OFF_S = (0.25, 0.5, 1.0, 2.0, 4.0, 5.0)
# A connection that lasted this long starts the back-off afresh.
_STEADY_S = 10.0
_WATCH_S = 0.2
_CANCEL_AGAIN_S = 2.0


class LinkError(SourceError):
    """A failure of the link that another try may mend."""


class UnfitError(SourceError):
    """The device has never given usable data and never will, though time may have begun to run."""


class Outbox:
    """Chunks on their way from a link to the monitor."""

    def __init__(self) -> None:
        self.timeline = Timeline(self._put)
        self.ever_connected = False
        self.measured_fs_hz: float | None = None
        """Goes into each status, so that it outlasts whatever else happens to the link."""
        self._chunks: deque[Chunk] = deque()
        self._status: Status | None = None
        self._filled = asyncio.Event()
        self._taken = asyncio.Event()
        self._closed = False

    def report(self, status: Status) -> None:
        """Pass on a status, unless it is no news."""
        self.ever_connected |= status.state == "connected"
        status = replace(status, measured_fs_hz=self.measured_fs_hz)
        if status != self._status:
            self._status = status
            self._put(status)

    async def taken(self) -> None:
        """A link waits for this before it decodes more, which bounds the queue."""
        while self._chunks:
            self._taken.clear()
            await self._taken.wait()

    def close(self) -> None:
        self._closed = True
        self._filled.set()

    async def get(self) -> Chunk | None:
        """None once it is closed and empty."""
        while not self._chunks:
            if self._closed:
                return None
            self._taken.set()
            self._filled.clear()
            await self._filled.wait()
        return self._chunks.popleft()

    def _put(self, chunk: Chunk) -> None:
        self._chunks.append(chunk)
        self._filled.set()


class Link(Protocol):
    """The way to one device. It lasts as long as the stream, through many connections."""

    async def run(self) -> None:
        """Connect and fill the outbox until that fails, releasing the device on every way out.

        Raises
        ------
        LinkError
            If another try may help.
        SourceError
            If only the user can. That ends a stream which has not begun.
        """


@dataclass(frozen=True, slots=True)
class DeviceSource:
    """A `Source` that reconnects with back-off, and yields gaps while nothing arrives."""

    bed: str
    make_link: Callable[[Outbox], Link]
    first_tries: int = 1
    """Tries at the first connection before its failure goes to the user."""
    is_device: bool = True

    async def chunks(self) -> AsyncGenerator[Chunk, None]:
        outbox = Outbox()
        connection = asyncio.create_task(self._stay_connected(outbox))
        connection.add_done_callback(lambda _: outbox.close())
        watch = asyncio.create_task(_watch_for_silence(outbox))
        try:
            while (chunk := await outbox.get()) is not None:
                yield chunk
            connection.result()
        finally:
            await cancel_and_wait(connection, watch)

    async def _stay_connected(self, outbox: Outbox) -> None:
        link = self.make_link(outbox)
        outbox.report(Status("connecting"))
        failures = 0
        while True:
            tried_at = host_now()
            try:
                await link.run()
            except UnfitError:
                raise
            except SourceError as error:
                logger.debug("the link of %s failed", self.bed, exc_info=True)
                may_mend = outbox.ever_connected or failures + 1 < self.first_tries
                if not (outbox.timeline.begun or (isinstance(error, LinkError) and may_mend)):
                    raise
                state: LinkState = "reconnecting" if outbox.ever_connected else "connecting"
                outbox.timeline.interrupt("link lost")
                outbox.report(Status(state, str(error)))
            if outbox.ever_connected and host_now() - tried_at > _STEADY_S:
                failures = 0
            await asyncio.sleep(_BACK_OFF_S[min(failures, len(_BACK_OFF_S) - 1)])
            await outbox.taken()
            failures += 1


async def cancel_and_wait(*tasks: asyncio.Task[None]) -> None:
    """The cancellation is repeated, as a library's `wait_for` can swallow one in Python 3.11."""

    async def insist() -> None:
        while not all(task.done() for task in tasks):
            await asyncio.wait(tasks, timeout=_CANCEL_AGAIN_S)
            for task in tasks:
                task.cancel()

    for task in tasks:
        task.cancel()
    await finish(asyncio.create_task(insist()), *tasks)


async def finish(*tasks: asyncio.Task[None]) -> None:
    """Let the tasks release their devices, even if the caller is cancelled meanwhile."""
    ended = asyncio.gather(*tasks, return_exceptions=True)
    cancelled = None
    while not ended.done():
        try:
            await asyncio.shield(ended)
        except asyncio.CancelledError as error:
            cancelled = error
    if cancelled:
        raise cancelled


async def _watch_for_silence(outbox: Outbox) -> None:
    # After a stall of this loop data may be waiting unread, so one look is not enough.
    overdue_since_t = None
    while True:
        await asyncio.sleep(_WATCH_S)
        await outbox.taken()
        timeline, now_at = outbox.timeline, host_now()
        if not timeline.overdue(now_at):
            overdue_since_t = None
            continue
        if overdue_since_t == timeline.t:
            timeline.pass_time(now_at)
        overdue_since_t = timeline.t
