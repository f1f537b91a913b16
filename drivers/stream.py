"""What every source yields.

`t` is seconds since the start of the stream on the device's clock. It never goes back, and
wherever data is missing the source says so with a `Gap`.
"""

from collections.abc import AsyncGenerator, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
LinkState = Literal["connecting", "connected", "reconnecting", "ended", "offline"]


class SourceError(Exception):
    """A source cannot be used. The message is one sentence that tells the user why."""


@dataclass(frozen=True, slots=True)
class EcgLayout:
    """What stays the same from one ECG chunk to the next."""

    fs_hz: float
    """The nominal rate. The true one is in the chunks' times."""
    lead_names: tuple[str, ...]
    calibrated: bool = True
    """False where the gain is unknown, so that the samples are only proportional to mV."""
    step_mv: tuple[float, ...] | None = None
    """Each lead's converter step, where every sample is exactly an integer times that step."""
    high_pass_hz: float | None = None
    """The corner of the device's own filter, where it is known."""


@dataclass(frozen=True, slots=True, eq=False)
class EcgChunk:
    """Consecutive samples that continue the chunk before, unless a `Gap` lies between."""

    t: FloatArray
    """The time of each sample."""
    samples_mv: FloatArray
    """A row a sample and a column a lead; NaN where a lead has no value."""
    layout: EcgLayout


@dataclass(frozen=True, slots=True, eq=False)
class IntervalChunk:
    """Consecutive intervals that continue the chunk before, unless a `Gap` lies between."""

    t: FloatArray
    """The time of the beat that ends each interval."""
    rr_ms: FloatArray
    labels: NDArray[np.str_] | None = None
    """From an annotation file, the class of the beat that ends each interval: N, S, V, F or Q."""


@dataclass(frozen=True, slots=True)
class Gap:
    """No data from `t` to `end_t`. A long outage comes as a run of gaps, so that time moves on.

    A gap, which may be of no length, also separates chunks of different kinds or layouts.
    """

    t: float
    end_t: float
    reason: str


@dataclass(frozen=True, slots=True)
class Status:
    """News of the link, as of the stream time reached so far."""

    state: LinkState
    detail: str | None = None
    """One sentence for the user."""
    battery_pct: int | None = None
    device: str | None = None
    """Maker and model."""
    problem: bool = False
    """The detail tells of something that needs the user's attention."""
    measured_fs_hz: float | None = None
    """The rate at which samples come, in every status while it is not the rate that times them."""


@dataclass(frozen=True, slots=True)
class Motion:
    """What an accelerometer says of the wearer, as of the stream time reached so far."""

    level_g: float
    cadence_per_min: float | None
    """Steps a minute; None unless the wearer walks or runs."""


@dataclass(frozen=True, slots=True)
class ButtonPress:
    """The wearer pressed the device's event button, as of the stream time reached so far."""


Chunk = EcgChunk | IntervalChunk | Gap | Status | Motion | ButtonPress


class Source(Protocol):
    """A stream that the monitor can follow."""

    @property
    def bed(self) -> str: ...

    @property
    def is_device(self) -> bool:
        """A device cannot be made to wait, and is always recorded."""

    def chunks(self) -> AsyncGenerator[Chunk, None]:
        """Yield chunks until the stream ends, and release the device when closed or cancelled.

        The monitor itself reports the state `ended`.

        Raises
        ------
        SourceError
            If the stream cannot begin.
        """


class StoredStream(Protocol):
    """A stream that exists ahead of time, as in a file or the simulator."""

    @property
    def name(self) -> str:
        """The default name of its bed."""

    @property
    def duration_s(self) -> float | None:
        """None where the stream is endless or its length is not known before reading."""

    @property
    def start_time(self) -> datetime | None:
        """The clock time at `t` = 0, where it is known."""

    def blocks(self) -> Iterator[Chunk]:
        """Yield the stream from its start, in bounded memory."""
