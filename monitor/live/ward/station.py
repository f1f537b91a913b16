"""Every bed that publishes to a broker, as the updates that a local bed would give."""

import asyncio
import logging
import secrets
import threading
import time
from typing import NamedTuple

from drivers.mqtt.broker import broker_at
from drivers.mqtt.connection import Connection, Message, RefusedError, converse, retry_delay_s
from drivers.mqtt.topics import WAVEFORM, MalformedError, every_bed
from drivers.origin import Origin
from drivers.stream import SourceError
from monitor.common.events import IndicesEvent, Update
from monitor.live.mailbox import Mailbox
from monitor.live.ward.curves import with_curves
from monitor.live.ward.parsing import MODELS
from monitor.live.ward.roster import Roster
from monitor.live.ward.service import Service
from monitor.live.warm_up import warm_up
from monitor.settings.model import Settings

logger = logging.getLogger(__name__)

# About a minute of one bed.
_UPDATES_PER_BED = 600
_WATCH_S = 0.25


class BrokerLink(NamedTuple):
    address: str
    """With no secret in it."""
    connected: bool
    detail: str | None
    """One sentence on why there is no connection."""
    dropped: int
    """Malformed or oversized messages."""
    refused: tuple[str, ...] = ()
    """The beds that are sending, but that there is no room for."""


class Station(Service):
    """Subscribe, then `start`. It runs until `stop`, or until the broker refuses it at first."""

    def __init__(self, url: str, settings: Settings) -> None:
        super().__init__("station", has_screen=True)
        self._broker = broker_at(url, settings.mqtt.options())
        self.link = BrokerLink(self._broker.address, False, None, 0)
        self._settings = settings
        self._roster = Roster(settings.mqtt.max_beds)
        self._mailboxes: list[Mailbox] = []
        self._ever_connected = False
        self._wants_curves = False
        self._watched: str | None = None
        self._compiler: threading.Thread | None = None

    def subscribe(self, *, curves: bool = False) -> Mailbox:
        """A mailbox for every update. It is closed when the station ends."""
        self._wants_curves |= curves
        self._mailboxes.append(Mailbox(_UPDATES_PER_BED * self._settings.mqtt.max_beds))
        return self._mailboxes[-1]

    def watch(self, bed: str | None) -> None:
        """Name the bed whose full view is open, so that its indices come with curves."""
        if bed is not None and self._wants_curves and not self._compiler:
            # No alarm may wait for numba.
            compiler = threading.Thread(target=warm_up, args=(self._settings,), daemon=True)
            compiler.start()
            self._compiler = compiler
        self._watched = bed

    def origin(self, bed: str) -> Origin:
        known = self._roster.beds.get(bed)
        return known.origin if known else "live"

    async def _work(self) -> None:
        identifier = f"hrvmon{secrets.token_hex(8)}"
        try:
            while True:
                try:
                    await converse(self._broker, self._listen, self._receive, identifier=identifier)
                except SourceError as error:
                    self.link = self.link._replace(connected=False, detail=str(error), refused=())
                    if isinstance(error, RefusedError) and not self._ever_connected:
                        raise
                    await asyncio.sleep(retry_delay_s(error))
        finally:
            self.link = self.link._replace(connected=False)
            for mailbox in self._mailboxes:
                mailbox.close()

    async def _listen(self, connection: Connection) -> None:
        await connection.subscribe((every_bed(kind), 1) for kind in (*MODELS, WAVEFORM))
        self.link = self.link._replace(connected=True, detail=None)
        self._ever_connected, since_at = True, time.monotonic()
        while True:
            await asyncio.sleep(_WATCH_S)
            for bed in self._roster.beds.values():
                self._publish(bed.watch_for_silence(time.monotonic(), since_at))
            self.link = self.link._replace(refused=self._roster.refused(time.monotonic()))

    def _receive(self, message: Message) -> None:
        # An empty message is how a retained one is removed.
        if not message.payload:
            return
        try:
            self._publish(self._roster.see(message, time.monotonic()))
        except MalformedError as error:
            logger.debug("dropped a message on %r: %r", message.topic, error)
            self.link = self.link._replace(dropped=self.link.dropped + 1)

    def _publish(self, updates: list[Update]) -> None:
        for update in updates:
            if update.bed == self._watched and self._compiler and not self._compiler.is_alive():
                self._add_curves(update)
            for mailbox in self._mailboxes:
                mailbox.put(update)

    def _add_curves(self, update: Update) -> None:
        for place, event in enumerate(update.events):
            if isinstance(event, IndicesEvent):
                bed, parameters = self._roster.beds[update.bed], self._settings.indices.parameters()
                try:
                    update.events[place] = with_curves(event, bed.beats, bed.phase_t, parameters)
                except Exception:
                    # The ward's alarms matter more than one bed's plots.
                    logger.debug("no curves for %s", update.bed, exc_info=True)
