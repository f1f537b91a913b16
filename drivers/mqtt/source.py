"""The source `mqtt://HOST:PORT/BED`: the raw stream of another machine."""

import asyncio
import contextlib
import dataclasses
import math
import secrets
from collections.abc import AsyncGenerator
from urllib.parse import unquote

from drivers.address import Address
from drivers.clock import host_now
from drivers.device_options import DeviceOptions
from drivers.mqtt.broker import Broker, broker_at
from drivers.mqtt.connection import Connection, converse
from drivers.mqtt.inbox import Inbox
from drivers.mqtt.splicer import LOST, Splicer
from drivers.mqtt.topics import SAMPLES, WAVEFORM, check_bed, topic_of
from drivers.mqtt.waveform import Packet
from drivers.origin import Origin
from drivers.reconnect import DeviceSource, Outbox
from drivers.simulator import simulation
from drivers.stream import ButtonPress, Chunk, Motion, SourceError, Status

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
    """As the sender gives it."""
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
        self._inbox = Inbox(source.bed)
        outbox.timeline.patience_s = _PATIENCE_S

    async def run(self) -> None:
        identifier = f"hrvmon{secrets.token_hex(8)}"
        await converse(self._source.broker, self._listen, self._inbox.put, identifier=identifier)

    def accept(self, packet: Packet, now_at: float) -> None:
        latest = self._latest
        if latest is None:
            if packet.sequence == 0:
                self._splicer.keep_times()
        elif packet.run != latest.run:
            if not latest.last and now_at - self._heard_at < _TAKE_OVER_S:
                self._rival_at = now_at
                return
            if packet.origin != latest.origin:
                self._turn_away(latest.origin)
                return
            self._splicer.start_anew()
            self._rival_at, self._device = -math.inf, Status("connected")
        elif packet.sequence <= latest.sequence:
            return
        elif packet.sequence > latest.sequence + 1:
            self._outbox.timeline.interrupt(LOST)
        self._latest, self._heard_at, self._source.origin = packet, now_at, packet.origin
        self._contested = now_at - self._rival_at < _RIVAL_FORGOTTEN_S
        for chunk in packet.chunks:
            if isinstance(chunk, Status):
                self._device, self._outbox.measured_fs_hz = chunk, chunk.measured_fs_hz
                continue
            self._report()
            if isinstance(chunk, Motion | ButtonPress):
                self._outbox.timeline.emit(chunk)
            else:
                self._splicer.add(chunk, packet.origin, now_at)
        self._report()
        if packet.last and packet.origin != "live":
            self._outbox.report(Status("ended"))

    async def _listen(self, connection: Connection) -> None:
        bed = self._source.remote_bed
        await connection.subscribe((topic_of(bed, kind), 0) for kind in (SAMPLES, WAVEFORM))
        self._outbox.report(Status("connected", f"Waiting for the samples of {bed}."))
        while True:
            try:
                async with asyncio.timeout(_UNHEARD_S):
                    while (packet := await self._inbox.get()).relayed:
                        pass
            except TimeoutError:
                detail = f"No samples of {bed} reach the broker; check its gateway and its name."
                self._outbox.report(Status("connected", detail, problem=True))
            else:
                self.accept(packet, host_now())
                await self._outbox.taken()

    def _turn_away(self, followed: Origin) -> None:
        """A patient's signal shares its recording and its label with no other kind."""
        if followed == "live":
            detail = f"What now comes as {self._source.remote_bed} is not a patient's signal."
            self._outbox.report(Status("connected", detail, problem=True))
        else:
            self._outbox.report(Status("ended"))

    def _report(self) -> None:
        device = self._device
        detail, problem = _ORIGINS.get(self._source.origin), device.problem or self._contested
        if self._contested:
            detail = f"Two machines send samples as {self._source.remote_bed}; this is the first."
        elif device.problem:
            detail = "The device has a problem; the machine at the bed says which."
        name = simulation.DEVICE if self._source.origin == "simulated" else None
        self._outbox.report(Status(device.state, detail, device.battery_pct, name, problem))
