"""The source `lsl:NAME`: an ECG or intervals that another program streams."""

import asyncio
import dataclasses
from collections.abc import AsyncGenerator
from concurrent.futures import ThreadPoolExecutor

from drivers.address import Address
from drivers.clock import host_now
from drivers.device_options import DeviceOptions
from drivers.device_text import printable
from drivers.files.common import UnreadableError
from drivers.lsl.description import MS_PER_UNIT, Description, content_of
from drivers.lsl.inlet import Inlet
from drivers.lsl.library import load_pylsl
from drivers.lsl.tracks import Track, track_for
from drivers.origin import Origin
from drivers.reconnect import DeviceSource, LinkError, Outbox
from drivers.simulator import simulation
from drivers.stream import Chunk, SourceError, Status

_FIRST_TRIES = 3
# A pulled cable closes no connection, so a silent stream is looked for afresh.
_SILENCE_S = 10.0
_ORIGINS: dict[str, Origin] = {"simulated": "simulated", "replay": "replay"}
_NOT_LIVE = {
    "simulated": " Simulated signal, not a patient.",
    "replay": " A replay, not a patient.",
}


def open_stream(address: Address, devices: DeviceOptions) -> "LslSource":
    address.allow_only("column", "unit", "id")
    address.choice("unit", None, list(MS_PER_UNIT))
    if not printable(address.target):
        raise SourceError("Name the LSL stream, as in lsl:NAME.")
    load_pylsl()
    return LslSource(address.bed or printable(address.target), address)


@dataclasses.dataclass
class LslSource:
    bed: str
    address: Address
    origin: Origin = "live"
    """Otherwise only where another hrvmon says so."""
    is_device: bool = True

    def chunks(self) -> AsyncGenerator[Chunk, None]:
        return DeviceSource(self.bed, lambda outbox: _Link(self, outbox), _FIRST_TRIES).chunks()


class _Link:
    def __init__(self, source: LslSource, outbox: Outbox) -> None:
        self._source = source
        self._name = source.address.target
        self._outbox = outbox

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        inlet = Inlet(self._name, self._source.address.options.get("id"))
        # One thread, so that the inlet is closed only after the call that a cancellation left.
        thread = ThreadPoolExecutor(1, "lsl")
        try:
            track, status = self._accept(await loop.run_in_executor(thread, inlet.find))
            await loop.run_in_executor(thread, inlet.subscribe)
            self._outbox.report(status)
            await self._follow(inlet, thread, track)
        finally:
            thread.submit(inlet.close)
            thread.shutdown(wait=False)

    def _accept(self, description: Description) -> tuple[Track, Status]:
        try:
            content = content_of(description, self._source.address)
        except UnreadableError as error:
            end = "" if str(error).endswith((".", "?")) else "."
            raise SourceError(f"Cannot use the LSL stream {self._name!r}: {error}{end}") from error
        origin = _ORIGINS.get(description.origin, "live")
        if self._outbox.ever_connected and origin != self._source.origin:
            # A patient's signal shares its recording and its label with no other kind.
            raise SourceError(
                f"The LSL stream {self._name!r} was {self._source.origin} and is now {origin}; "
                "start again to follow it."
            )
        self._source.origin = origin
        device = simulation.DEVICE if origin == "simulated" else description.device or None
        status = Status("connected", content.detail + _NOT_LIVE.get(origin, ""), device=device)
        return track_for(content, self._outbox.timeline), status

    async def _follow(self, inlet: Inlet, thread: ThreadPoolExecutor, track: Track) -> None:
        loop, timeline = asyncio.get_running_loop(), self._outbox.timeline
        connected_at = heard_at = host_now()
        try:
            while True:
                values, stamps_s = await loop.run_in_executor(thread, inlet.pull)
                now_at = host_now()
                track.feed(values, stamps_s, now_at)
                if len(values):
                    heard_at = now_at
                elif now_at - heard_at > _SILENCE_S:
                    raise LinkError(
                        f"The LSL stream {self._name!r} sends nothing; check its device."
                    )
                if now_at - connected_at > timeline.patience_s:
                    timeline.begin(connected_at)
                await self._outbox.taken()
        except LinkError:
            track.flush(host_now())
            raise
