"""An ECG with gaps and a wandering clock, laid on the even grid that EDF and WFDB require."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drivers.stream import Chunk, EcgChunk, EcgLayout, FloatArray, Gap
from monitor.errors import InputError

# Within this share of the nominal rate, an hour is off by under 4 ms.
_NOMINAL_ENOUGH = 1e-6
_FILL_ROWS = 1 << 16


@dataclass(frozen=True)
class Grid:
    """No sample is resampled: each takes the next free row, and after a gap the row of its time."""

    layout: EcgLayout
    fs_hz: float
    """The device's mean true rate."""
    low_mv: FloatArray
    high_mv: FloatArray
    gaps: list[Gap]
    knot_t: FloatArray
    knot_rows: NDArray[np.int64]
    """The rows of each chunk's first and last samples, whose times are in `knot_t`."""

    @property
    def size(self) -> int:
        return int(self.knot_rows[-1]) + 1

    def rows_at(self, t: FloatArray) -> FloatArray:
        """The fractional row of each stream time."""
        outside_s = t - t.clip(self.knot_t[0], self.knot_t[-1])
        rows: FloatArray = np.interp(t, self.knot_t, self.knot_rows) + outside_s * self.fs_hz
        return rows.clip(0)

    def samples(self, chunks: Iterable[Chunk]) -> Iterator[FloatArray]:
        """Every row in mV, NaN in the gaps. A recording that has grown is cut where it ended."""
        row = 0
        for (first, last), chunk in zip(self.knot_rows.reshape(-1, 2), _ecg(chunks), strict=False):
            for start in range(row, first, _FILL_ROWS):
                yield np.full((min(_FILL_ROWS, first - start), len(self.low_mv)), np.nan)
            row = last + 1
            yield chunk.samples_mv[: row - first]


def _ecg(chunks: Iterable[Chunk]) -> Iterator[EcgChunk]:
    return (chunk for chunk in chunks if isinstance(chunk, EcgChunk) and len(chunk.t))


def survey(chunks: Iterable[Chunk]) -> Grid | None:
    """Read a stream once, to learn its rate, range and gaps. None if it holds no ECG."""
    layout: EcgLayout | None = None
    spans: list[tuple[float, float, int, bool]] = []
    gaps: list[Gap] = []
    low = high = np.array(np.nan)
    after_gap = True
    for chunk in chunks:
        if isinstance(chunk, Gap):
            t = gaps.pop().t if after_gap and gaps else chunk.t
            gaps.append(Gap(t, chunk.end_t, chunk.reason))
            after_gap = True
        elif isinstance(chunk, EcgChunk) and len(chunk.t):
            layout = layout or chunk.layout
            if chunk.layout != layout:
                raise InputError(
                    f"The leads, rate or gain change at {chunk.t[0]:.0f} s, which one EDF or WFDB "
                    "file cannot hold; export the beats as .csv instead."
                )
            spans.append((chunk.t[0], chunk.t[-1], len(chunk.t), after_gap))
            low = np.fmin(low, np.fmin.reduce(chunk.samples_mv))
            high = np.fmax(high, np.fmax.reduce(chunk.samples_mv))
            after_gap = False
    if layout is None:
        return None

    covered_s = sum(last - first for first, last, _, _ in spans)
    fs_hz = sum(count - 1 for _, _, count, _ in spans) / covered_s if covered_s else layout.fs_hz
    fs_hz = layout.fs_hz if abs(fs_hz / layout.fs_hz - 1) < _NOMINAL_ENOUGH else round(fs_hz, 6)
    rows = [-1]
    for first_t, _, count, is_new_run in spans:
        first = max(rows[-1] + 1, round(first_t * fs_hz) if is_new_run else 0)
        rows += [first, first + count - 1]
    knot_t = np.array([span[:2] for span in spans]).ravel()
    return Grid(
        layout,
        float(fs_hz),
        np.nan_to_num(low),
        np.nan_to_num(high),
        gaps,
        knot_t,
        np.array(rows[1:]),
    )
