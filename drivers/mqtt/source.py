"""The source `mqtt://HOST:PORT/BED`: the raw stream of another machine."""

import asyncio
import contextlib
import dataclasses
import logging
import math
import secrets
import time
from collections.abc import AsyncGenerator
from urllib.parse import unquote

from drivers.address import Address
from drivers.device_options import DeviceOptions
from drivers.mqtt.broker import Broker, broker_at
from drivers.mqtt.connection import Connection, Message, converse
from drivers.mqtt.splicer import LOST, Splicer
from drivers.mqtt.topics import SAMPLES, WAVEFORM, MalformedError, check_bed, topic_of
from drivers.mqtt.waveform import Origin, Packet, unpack
from drivers.reconnect import DeviceSource, Outbox
from drivers.stream import Chunk, Motion, SourceError, Status

logger = logging.getLogger(__name__)

_FIRST_TRIES = 4
# Longer than a gateway waits for its device, so that the gateway's own gaps come first.
_PATIENCE_S = 4.0
_TAKE_OVER_S = 2.0
_RIVAL_FORGOTTEN_S = 10.0
_UNHEARD_S = 10.0
_ORIGINS = {"simulated": "Simulated signal, not a patient.", "replay": "A replay, not a patient."}


def open_remote(address: Address, devices: DeviceOptions) -> "RemoteSource":
    address.allow_only()
    authority, _, level = address.target.removeprefix("//").partition("/")
    if not address.target.startswith("//") or not level:
        raise SourceError(f"Name the broker and the bed, as in {address.scheme}://HOST:PORT/BED.")
    broker, remote_bed = (
        broker_at(f"{address.scheme}://{authority}", devices.broker),
        unquote(level),
    )
    check_bed(remote_bed)
    return RemoteSource(address.bed or remote_bed, remote_bed, broker)


@dataclasses.dataclass
class RemoteSource:
    """It ends with the sender's file or simulation. For a device it waits as long as it takes."""

    bed: str
    remote_bed: str
    broker: Broker
    origin: Origin = "live"
    """As the sender last gave it."""
    is_device: bool = True

    async def chunks(self) -> AsyncGenerator[Chunk, None]:
        device = DeviceSource(self.bed, lambda outbox: RemoteLink(self, outbox), _FIRST_TRIES)
        async with contextlib.aclosing(device.chunks()) as chunks:
            async for chunk in chunks:
                if isinstance(chunk, Status) and chunk.state == "ended":
                    return
                yield chunk


class RemoteLink:
    """Follows one sender at a time, since two may be at different patients."""

    def __init__(self, source: RemoteSource, outbox: Outbox) -> None:
        self._source = source
        self._outbox = outbox
        self._splicer = Splicer(outbox.timeline)
        self._latest: Packet | None = None
        self._heard_at = self._rival_at = -math.inf
        self._contested = False
        self._device = Status("connected")
        self._dropped = 0
        outbox.timeline.patience_s = _PATIENCE_S

    async def run(self) -> None:
        identifier = f"hrvmon{secrets.token_hex(8)}"
        await converse(self._source.broker, self._listen, self._receive, identifier=identifier)

    def accept(self, packet: Packet, now_at: float) -> None:
        latest = self._latest
        if latest and packet.run != latest.run:
            if not latest.last and now_at - self._heard_at < _TAKE_OVER_S:
                self._rival_at = now_at
                return
            self._splicer.start_anew()
            self._rival_at, self._device = -math.inf, Status("connected")
        elif latest and packet.sequence <= latest.sequence:
            return
        elif latest and packet.sequence > latest.sequence + 1:
            self._outbox.timeline.interrupt(LOST)
        self._latest, self._heard_at, self._source.origin = packet, now_at, packet.origin
        self._contested = now_at - self._rival_at < _RIVAL_FORGOTTEN_S
        for chunk in packet.chunks:
            if isinstance(chunk, Status):
                self._device = chunk
                continue
            self._report()
            if isinstance(chunk, Motion):
                self._outbox.timeline.emit(chunk)
            else:
                self._splicer.add(chunk, packet, now_at)
        self._report()
        if packet.last and packet.origin != "live":
            self._outbox.report(Status("ended"))

    async def _listen(self, connection: Connection) -> None:
        bed, began_at = self._source.remote_bed, time.monotonic()
        await connection.subscribe((topic_of(bed, kind), 0) for kind in (SAMPLES, WAVEFORM))
        if self._heard_at < began_at:
            self._outbox.report(Status("connected", f"Waiting for the samples of {bed}."))
        while True:
            await asyncio.sleep(1)
            if time.monotonic() - max(self._heard_at, began_at) > _UNHEARD_S:
                detail = f"No samples of {bed} reach the broker; check its gateway and its name."
                self._outbox.report(Status("connected", detail, problem=True))

    def _receive(self, message: Message) -> None:
        try:
            packet = unpack(message.payload)
        except MalformedError as error:
            self._dropped += 1
            # The count is told at 1, 2, 4 and so on, so that a flood does not fill the log.
            if self._dropped.bit_count() == 1:
                text = "%s: malformed or oversized messages dropped: %d (the last: %.100r)."
                logger.warning(text, self._source.bed, self._dropped, str(error))
            return
        if not packet.relayed and not message.retain:
            self.accept(packet, time.monotonic())

    def _report(self) -> None:
        device = self._device
        detail, problem = _ORIGINS.get(self._source.origin), device.problem or self._contested
        if self._contested:
            detail = f"Two machines send samples as {self._source.remote_bed}; this is the first."
        elif device.problem:
            detail = "The device has a problem; the machine at the bed says which."
        self._outbox.report(dataclasses.replace(device, detail=detail, problem=problem))
