"""The life of a connection to a serial recorder."""

import asyncio
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from drivers.address import Address
from drivers.clock import host_now
from drivers.device_options import DeviceOptions
from drivers.reconnect import DeviceSource, LinkError, Outbox, finish
from drivers.serial_port.bitalino import Bitalino
from drivers.serial_port.catalogue import protocol_defaults
from drivers.serial_port.clock import SampleClock
from drivers.serial_port.cyton import DONGLE_FS_HZ, Cyton
from drivers.serial_port.decoder import Recorder
from drivers.serial_port.described import DescribedRecorder
from drivers.serial_port.faros import Faros
from drivers.serial_port.olimex import Olimex
from drivers.serial_port.port import Port, lasting_name
from drivers.serial_port.rate import RateMeter
from drivers.serial_port.request import Request, read_request
from drivers.serial_port.text import TextRecorder
from drivers.stream import Source, SourceError, Status

_PAUSE_S = 0.2
_NOTICE_S = 4.0
# Opening the port again mends a dead network link, and restarts a board that lost its power.
_GIVE_UP_S = 12.0
# Less than this may be a greeting or a glitch at power-up.
_LEAST_GARBAGE_BYTES = 300
_PLENTY_OF_GARBAGE_BYTES = 16384

_BUILT_IN: dict[str, Callable[[Request], Recorder]] = {
    "cyton": Cyton,
    "olimex": Olimex,
    "bitalino": Bitalino,
    "text": TextRecorder,
    "faros": Faros,
}


def open_recorder(address: Address, devices: DeviceOptions | None = None) -> Source:
    """The source `serial:PORT?protocol=NAME`."""
    port_name, protocols = address.target.strip(), protocol_defaults(devices)
    if not port_name:
        raise SourceError("Name the port, as in serial:COM3?protocol=olimex; see `hrvmon scan`.")
    protocol = address.choice("protocol", None, list(protocols))
    if protocol is None:
        raise SourceError(f"Add ?protocol= to {port_name}, with one of {', '.join(protocols)}.")
    accelerometer = devices is None or devices.accelerometer
    request = read_request(address, protocols[protocol], accelerometer=accelerometer)
    recorder: Recorder
    if devices and protocol in devices.layouts:
        recorder = DescribedRecorder(devices.layouts[protocol], request)
    else:
        recorder = _BUILT_IN[protocol](request)
    title = protocols[protocol].title
    return DeviceSource(
        address.bed or re.split(r"[/\\]", port_name.partition("?")[0].rstrip("/"))[-1] or "serial",
        lambda outbox: _RecorderLink(outbox, port_name, request.baud, protocol, title, recorder),
    )


@dataclass
class _RecorderLink:
    outbox: Outbox
    port_name: str
    baud: int
    protocol: str
    device: str
    recorder: Recorder
    rate: RateMeter = field(init=False)
    battery_pct: int | None = None

    def __post_init__(self) -> None:
        self.rate = RateMeter(self.recorder.fs_hz)
        # Only altered firmware sends another rate, so the meter must first bear that out.
        if isinstance(self.recorder, Cyton) and self.recorder.fs_hz != DONGLE_FS_HZ:
            self.rate.wrong_hz = self.outbox.measured_fs_hz = DONGLE_FS_HZ

    async def run(self) -> None:
        port = Port(self.port_name, self.baud)
        try:
            await port.open()
            self.port_name = lasting_name(self.port_name)
            port.farewell = self.recorder.stop_command
            self.device = await self.recorder.start(port) or self.device
            self._report(None)
            await self._follow(port)
        finally:
            await finish(asyncio.create_task(port.close()))

    async def _follow(self, port: Port) -> None:
        decoder, timeline = self.recorder.decoder(), self.outbox.timeline
        clock = SampleClock(timeline, self.recorder.fs_hz, decoder.modulus, self.rate)
        decoded_at = host_now()
        garbage_bytes, garbage_since_at = 0, decoded_at
        troubled = False
        while True:
            data, arrived_at = await port.read()
            now_at = host_now()
            runs = decoder.feed(data) if data else []
            if not data and (port.failed or now_at - arrived_at > _PAUSE_S):
                runs = decoder.flush()
            if runs:
                clock.place(runs, arrived_at)
                decoded_at, garbage_bytes = now_at, 0
                has_news = troubled or runs[-1].battery_pct != self.battery_pct
                self.battery_pct = runs[-1].battery_pct
                if has_news or self.rate.wrong_hz != self.outbox.measured_fs_hz:
                    self.outbox.measured_fs_hz, troubled = self.rate.wrong_hz, False
                    self._report(None)
                await self.outbox.taken()
                continue

            port.check()
            garbage_since_at = garbage_since_at if garbage_bytes else now_at
            garbage_bytes += len(data)
            if garbage_bytes >= _LEAST_GARBAGE_BYTES:
                troubled |= self._complain_of_garbage(
                    garbage_bytes, now_at - garbage_since_at, arrived_at - garbage_since_at
                )
            else:
                troubled |= self._complain_of_silence(now_at - decoded_at)

    def _complain_of_garbage(self, count: int, for_s: float, lasted_s: float) -> bool:
        if for_s < _NOTICE_S and count < _PLENTY_OF_GARBAGE_BYTES:
            return False
        detail = (
            f"Data comes from {self.port_name} but never syncs as {self.protocol} at {self.baud} "
            "baud: check the baud rate (baud=) and the protocol (protocol=)."
        )
        # A long greeting may be followed by a wait for someone to press the start button.
        if (for_s if self.outbox.timeline.begun else lasted_s) > _GIVE_UP_S:
            raise SourceError(detail)
        self._report(detail)
        return True

    def _complain_of_silence(self, for_s: float) -> bool:
        if for_s < _NOTICE_S:
            return False
        detail = f"No data comes from {self.port_name}: check the recorder's power and cable."
        if for_s > _GIVE_UP_S and (self.outbox.timeline.begun or self.recorder.stop_command):
            raise LinkError(detail)
        self._report(detail)
        return True

    def _rate_warning(self, measured_hz: float) -> str:
        return (
            f"The measured rate is {measured_hz:.0f} Hz, not the stated {self.recorder.fs_hz:g} "
            "Hz, so heart rate and intervals are wrong: set fs= to the recorder's true rate."
        )

    def _report(self, detail: str | None) -> None:
        if detail is None and self.rate.wrong_hz:
            detail = self._rate_warning(self.rate.wrong_hz)
        self.outbox.report(Status("connected", detail, self.battery_pct, self.device, bool(detail)))
