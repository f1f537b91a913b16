"""`--mqtt URL`: a session's output to the broker, on a thread of its own."""

import asyncio
import functools
import logging
import time

from drivers.loop import run_in_selector_loop
from drivers.mqtt.broker import Broker
from drivers.mqtt.connection import RefusedError
from monitor.common.errors import RunError
from monitor.live.session import Session
from monitor.live.ward.outgoing import Outgoing
from monitor.live.ward.uplink import Uplink

logger = logging.getLogger(__name__)

_POLL_S = 0.02
_RESTART_S = 1.0


def start_publishing(session: Session, broker: Broker, *, lossless: bool) -> None:
    """Publish the beds of a session that has yet to start.

    With `lossless`, files wait for a slow broker, though not for an absent one.
    """
    publisher = _Publisher(session, broker, lossless)
    session.add_worker("publishing", publisher.mailbox, publisher.keep_running)


class _Publisher:
    def __init__(self, session: Session, broker: Broker, lossless: bool) -> None:
        self.mailbox = session.subscribe()
        self._session = session
        self._broker = broker
        self._lossless = lossless and not any(s.is_device for s in session.sources.values())
        self._uplinks: dict[str, Uplink] = {}
        self._running: set[Uplink] = set()
        self._logged: str | None = None

    def keep_running(self) -> None:
        """A fault in the network's libraries must not take the beds off the station for good."""
        while True:
            try:
                return run_in_selector_loop(self._run())
            except* OSError:
                logger.debug("publishing failed, and starts again", exc_info=True)
                if self.mailbox.finished:
                    raise
            time.sleep(_RESTART_S)

    async def _run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            interrupted, self._running = self._running, set()
            for uplink in interrupted:
                tasks.create_task(self._serve(self._connect(uplink.outgoing)))
            while self._running or not self.mailbox.finished:
                if not (self._lossless and any(map(_is_busy, self._running))):
                    self._take_updates(tasks)
                for uplink in self._running:
                    uplink.tick(lossless=self._lossless)
                await asyncio.sleep(_POLL_S)
        self._account()

    def _take_updates(self, tasks: asyncio.TaskGroup) -> None:
        for update in self.mailbox.take():
            if update.bed not in self._uplinks:
                tasks.create_task(self._serve(self._open(update.bed)))
            self._uplinks[update.bed].outgoing.add(update)
        for uplink in self._running:
            if self.mailbox.finished:
                uplink.outgoing.finish()
            elif self._lossless:
                uplink.outgoing.flush()

    def _open(self, bed: str) -> Uplink:
        """Only now, as a session may have hundreds of files that wait their turn."""
        return self._connect(Outgoing(bed, self._session.sources[bed], gateway=False))

    def _connect(self, outgoing: Outgoing) -> Uplink:
        uplink = Uplink(self._broker, outgoing, functools.partial(self._tell, outgoing))
        self._uplinks[outgoing.bed] = uplink
        self._running.add(uplink)
        return uplink

    async def _serve(self, uplink: Uplink) -> None:
        await uplink.run()
        self._running.remove(uplink)

    def _tell(self, outgoing: Outgoing, sentence: str, problem: bool) -> None:
        if not outgoing.end:
            self._session.report(outgoing.bed, sentence, problem=problem)
        if sentence != self._logged:
            self._logged = sentence
            logger.warning("%s", sentence)

    def _account(self) -> None:
        """An absent broker is no failure of the monitor, but a refusal is the user's to mend."""
        uplinks, address = self._uplinks.values(), self._broker.address
        if any(isinstance(u.failure, RefusedError) and not u.ever_connected for u in uplinks):
            self._session.failures.append(RunError(f"Nothing was published to {address}."))
        elif count := sum(len(uplink.outgoing.alarms.waiting) for uplink in uplinks):
            logger.warning("Alarm events that never reached %s: %d.", address, count)


def _is_busy(uplink: Uplink) -> bool:
    return uplink.failure is None and uplink.outgoing.backlog > 0
