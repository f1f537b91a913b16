"""`hrvmon forward`: sends samples on for other machines to analyse, and needs no numba."""

import asyncio
import contextlib
import logging
from collections.abc import Sequence

from drivers.chunks import Signal, span
from drivers.mqtt.broker import Broker
from drivers.mqtt.connection import RefusedError
from drivers.reconnect import cancel_and_wait, finish
from drivers.stream import Source, SourceError, Status
from monitor.common.events import Event, StatusEvent, Update
from monitor.live.limit import until
from monitor.live.ward.outgoing import Outgoing
from monitor.live.ward.service import Service
from monitor.live.ward.uplink import Uplink

logger = logging.getLogger(__name__)

_TICK_S = 0.05


class Gateway(Service):
    """It ends when all sources have ended, on `stop`, or if the broker refuses it at first."""

    def __init__(
        self,
        sources: Sequence[Source],
        broker: Broker,
        *,
        duration_s: float | None = None,
        lossless: bool = False,
    ) -> None:
        """With `lossless`, files wait for the broker."""
        super().__init__("gateway")
        self._sources = sources
        self._broker = broker
        self._duration_s = duration_s
        self._lossless = lossless

    async def _work(self) -> None:
        async with asyncio.TaskGroup() as beds:
            for source in self._sources:
                beds.create_task(self._forward(source))

    async def _forward(self, source: Source) -> None:
        outgoing = Outgoing(source.bed, source, gateway=True)
        lossless, failed = self._lossless and not source.is_device, False

        def tell(sentence: str, _problem: bool) -> None:
            if not isinstance(uplink.failure, RefusedError) or uplink.ever_connected:
                logger.warning("%s: %s", source.bed, sentence)
            elif not self._stopping.is_set():
                self.failures.append(uplink.failure)
                self.stop()

        async def tick() -> None:
            while True:
                uplink.tick(lossless=lossless)
                await asyncio.sleep(_TICK_S)

        uplink = Uplink(self._broker, outgoing, tell)
        sending, ticking = asyncio.create_task(uplink.run()), asyncio.create_task(tick())
        try:
            await self._pump(source, uplink, lossless)
        except SourceError as error:
            self.failures.append(error)
            failed = True
        finally:
            outgoing.finish(problem=failed)
            try:
                await finish(sending)
            finally:
                await cancel_and_wait(ticking)
        sending.result()

    async def _pump(self, source: Source, uplink: Uplink, lossless: bool) -> None:
        bed, outgoing, limit_t = source.bed, uplink.outgoing, self._duration_s
        async with contextlib.aclosing(source.chunks()) as chunks:
            async for whole in chunks:
                chunk, reached = (whole, False) if limit_t is None else until(whole, limit_t)
                events: list[Event] = []
                if isinstance(chunk, Status):
                    events = [StatusEvent.of(bed, outgoing.t, chunk)]
                    logger.warning("%s: %s. %s", bed, chunk.state, chunk.detail or "")
                elif isinstance(chunk, Signal):
                    outgoing.t = round(span(chunk)[1], 6)
                outgoing.add(Update(bed, chunk, events))
                if reached:
                    return
                while lossless and (outgoing.backlog or not uplink.connected):
                    await asyncio.sleep(_TICK_S / 10)
                    uplink.tick(lossless=True)
                if lossless:
                    outgoing.flush()
