"""Carries one bed's chunks from its source through its pipeline."""

import asyncio
import contextlib
import dataclasses
import math
from collections import deque
from collections.abc import Awaitable, Callable
from typing import Protocol

from drivers.chunks import Signal
from drivers.reconnect import UnfitError
from drivers.stream import ButtonPress, Chunk, Gap, Source, SourceError, Status
from monitor.bed.leads import keep_lead
from monitor.bed.pipeline import Pipeline
from monitor.bed.standby import NOT_WATCHED
from monitor.common.alarm_catalogue import ALARMS
from monitor.common.events import AlarmEvent, MarkerEvent, Update
from monitor.live.limit import until
from monitor.live.vigil import Vigil
from monitor.live.warm_up import Preparation

_MISSING = "no_device"
_BUTTON_TEXT = "Button on the device"
_RETRY_S = 3.0
# An outage that was watched comes a second at a time.
_WATCHED_GAP_S = 3.0


class Outputs(Protocol):
    def __call__(self, update: Update, *, recorders: bool = True, others: bool = True) -> None: ...


@dataclasses.dataclass
class Follower:
    bed: str
    source: Source
    pipeline: Pipeline
    lead: str | None
    preparation: Preparation
    vigil: Vigil
    publish: Outputs
    outputs_caught_up: Callable[[], Awaitable[None]]
    is_missing: bool = False
    """Its device has never been found, and is being tried again."""
    has_signal: bool = False
    problem: str | None = None
    """Why it is missing."""

    async def run(self, duration_s: float | None, may_wait: Callable[[], bool]) -> float | None:
        """Return the duration if that ended the stream. `may_wait` allows another try."""
        while True:
            try:
                return await self._pump(duration_s)
            except SourceError as error:
                is_final = self.has_signal or isinstance(error, UnfitError)
                if is_final or not (self.source.is_device and may_wait()):
                    raise
                self._note_missing(str(error))
                retry_at = asyncio.get_running_loop().time() + _RETRY_S
                while asyncio.get_running_loop().time() < retry_at:
                    await asyncio.sleep(0.1)
                    if not may_wait():
                        raise

    async def _pump(self, duration_s: float | None) -> float | None:
        source, preparation = self.source, self.preparation
        while not (source.is_device or preparation.is_done):
            await asyncio.sleep(0.02)
        # A device cannot wait for the compiler, so its samples do, but not for their recording.
        held: deque[Chunk] = deque()
        try:
            async with contextlib.aclosing(source.chunks()) as chunks:
                async for whole in chunks:
                    chunk, reached = until(whole, duration_s or math.inf)
                    if chunk is not None:
                        self._take(chunk, held)
                    if reached:
                        return duration_s
                    if not source.is_device:
                        await self.outputs_caught_up()
        except asyncio.CancelledError:
            if not preparation.is_done:
                held.clear()
            raise
        finally:
            self._release(held)
        return None

    def _take(self, chunk: Chunk, held: deque[Chunk]) -> None:
        if self.is_missing and isinstance(chunk, Status) and chunk.state == "connecting":
            return
        if self.lead is not None:
            chunk = keep_lead(chunk, self.lead)
        stood_still = self.source.is_device and self.vigil.look()
        if stood_still and isinstance(chunk, Gap) and chunk.end_t - chunk.t > _WATCHED_GAP_S:
            chunk = Gap(chunk.t, chunk.end_t, NOT_WATCHED)
        if isinstance(chunk, Signal):
            self.has_signal = True
            self._set_missing(False, None)
        if self.preparation.is_done or (isinstance(chunk, Status) and not held):
            self._release(held)
            self.publish(self._feed(chunk))
        else:
            if not isinstance(chunk, ButtonPress):
                self.publish(Update(self.bed, chunk, []), others=False)
            held.append(chunk)

    def _feed(self, chunk: Chunk) -> Update:
        if isinstance(chunk, ButtonPress):
            # Outputs get the event alone, so that none of them can mark the press twice.
            marker = MarkerEvent(self.bed, self.pipeline.now_t, _BUTTON_TEXT)
            return Update(self.bed, None, [marker])
        return self.pipeline.feed(chunk)

    def _release(self, held: deque[Chunk]) -> None:
        while held:
            update = self._feed(held.popleft())
            self.publish(update, recorders=False)
            self.publish(dataclasses.replace(update, chunk=None), others=False)

    def _note_missing(self, sentence: str) -> None:
        if sentence != self.problem:
            self.problem = sentence
            self.publish(self.pipeline.feed(Status("connecting", sentence, problem=True)))
        self._set_missing(True, "it is tried again every few seconds")

    def _set_missing(self, active: bool, detail: str | None) -> None:
        if active != self.is_missing:
            self.is_missing, priority = active, ALARMS[_MISSING].priority
            alarm = AlarmEvent(self.bed, self.pipeline.now_t, _MISSING, active, priority, detail)
            self.publish(Update(self.bed, None, [alarm]))
