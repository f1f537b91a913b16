"""What every serial protocol provides."""

from dataclasses import dataclass
from typing import Protocol

from drivers.serial_port.port import Port
from drivers.stream import ButtonPress, EcgLayout, FloatArray, Motion


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """Consecutive samples."""

    samples_mv: FloatArray
    layout: EcgLayout
    lost: int = 0
    """The fewest samples that can be missing before these."""
    resynced: bool = False
    """Whether the stream was out of step before these, so that more may be missing."""
    news: tuple[Motion | ButtonPress, ...] = ()
    """What else the recorder told, as of the end of these samples."""
    battery_pct: int | None = None


class Decoder(Protocol):
    """Takes bytes in pieces of any size, and keeps only a bounded number of them."""

    @property
    def modulus(self) -> int:
        """A loss is known only up to a multiple of this many samples."""

    def feed(self, data: bytes) -> list[Run]: ...

    def flush(self) -> list[Run]:
        """The line has paused: give up samples that were waiting for what follows them."""


class Recorder(Protocol):
    """One kind of recorder, set up as the user asked."""

    @property
    def fs_hz(self) -> float: ...

    @property
    def stop_command(self) -> bytes: ...

    def decoder(self) -> Decoder: ...

    async def start(self, port: Port) -> str | None:
        """Make it stream. Return its name for itself, if it gives one."""
