"""An ECG with gaps and a wandering clock, laid on the even grid that EDF and WFDB require."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.stream import Chunk, EcgChunk, EcgLayout, FloatArray, Gap

# Within this share of the nominal rate, an hour is off by under 4 ms.
_NOMINAL_ENOUGH = 1e-6
_FILL_ROWS = 1 << 16


@dataclass(frozen=True)
class Grid:
    """No sample is resampled: each takes the next free row, and after a gap the row of its time."""

    layout: EcgLayout
    start_t: float
    """The stream time of the first row."""
    end_t: float
    """Where the next grid begins."""
    numbers: frozenset[int]
    """Which of the stream's ECG chunks it holds."""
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

    def covers(self, t: float) -> bool:
        return (t >= self.start_t or not self.start_t) and t < self.end_t

    def rows_at(self, t: FloatArray) -> FloatArray:
        """The fractional row of each stream time."""
        outside_s = t - t.clip(self.knot_t[0], self.knot_t[-1])
        rows: FloatArray = np.interp(t, self.knot_t, self.knot_rows) + outside_s * self.fs_hz
        return rows.clip(0)

    def samples(self, chunks: Iterable[Chunk]) -> Iterator[FloatArray]:
        """Every row in mV, NaN in the gaps. A recording that has grown is cut where it ended."""
        row = 0
        own = (chunk for number, chunk in enumerate(_ecg(chunks)) if number in self.numbers)
        for (first, last), chunk in zip(self.knot_rows.reshape(-1, 2), own, strict=False):
            for start in range(row, first, _FILL_ROWS):
                yield np.full((min(_FILL_ROWS, first - start), len(self.low_mv)), np.nan)
            row = last + 1
            yield chunk.samples_mv[: row - first]


def _ecg(chunks: Iterable[Chunk]) -> Iterator[EcgChunk]:
    return (chunk for chunk in chunks if isinstance(chunk, EcgChunk) and len(chunk.t))


class _Piece(NamedTuple):
    number: int
    layout: EcgLayout
    first_t: float
    last_t: float
    size: int
    low_mv: FloatArray
    high_mv: FloatArray
    after_gap: bool

    @property
    def is_blank(self) -> bool:
        return bool(np.isnan(self.low_mv).all())


def survey(chunks: Iterable[Chunk]) -> list[Grid]:
    """Read a stream once. It has a grid for each stretch of the same leads, rate and gain."""
    pieces: list[_Piece] = []
    gaps: list[Gap] = []
    after_gap = True
    for chunk in chunks:
        if isinstance(chunk, Gap):
            t = gaps.pop().t if after_gap and gaps else chunk.t
            gaps.append(Gap(t, chunk.end_t, chunk.reason))
            after_gap = True
        elif isinstance(chunk, EcgChunk) and len(chunk.t):
            t_range = float(chunk.t[0]), float(chunk.t[-1])
            mv_range = np.fmin.reduce(chunk.samples_mv), np.fmax.reduce(chunk.samples_mv)
            pieces.append(
                _Piece(len(pieces), chunk.layout, *t_range, len(chunk.t), *mv_range, after_gap)
            )
            after_gap = False
    # A recorder whose electrodes are off cannot yet tell its gain, and that is no change.
    groups = _by_layout(pieces)
    if any(filled := [not all(piece.is_blank for piece in group) for group in groups]):
        blank = [group for group, is_filled in zip(groups, filled, strict=True) if not is_filled]
        gaps += (Gap(group[0].first_t, group[-1].last_t, "no values") for group in blank)
        groups = _by_layout(itertools.chain(*itertools.compress(groups, filled)))
    starts_t = [0.0, *(group[0].first_t for group in groups[1:]), math.inf]
    return [_grid(group, gaps, *starts_t[i : i + 2]) for i, group in enumerate(groups)]


def _by_layout(pieces: Iterable[_Piece]) -> list[list[_Piece]]:
    return [list(group) for _, group in itertools.groupby(pieces, lambda piece: piece.layout)]


def _grid(pieces: list[_Piece], gaps: list[Gap], start_t: float, end_t: float) -> Grid:
    layout = pieces[0].layout
    covered_s = sum(piece.last_t - piece.first_t for piece in pieces)
    fs_hz = sum(piece.size - 1 for piece in pieces) / covered_s if covered_s else layout.fs_hz
    fs_hz = layout.fs_hz if abs(fs_hz / layout.fs_hz - 1) < _NOMINAL_ENOUGH else round(fs_hz, 6)
    rows, number = [-1], -2
    for piece in pieces:
        is_new_run = piece.after_gap or piece.number != number + 1
        first = max(rows[-1] + 1, round((piece.first_t - start_t) * fs_hz) if is_new_run else 0)
        rows += [first, first + piece.size - 1]
        number = piece.number
    return Grid(
        layout,
        start_t,
        end_t,
        frozenset(piece.number for piece in pieces),
        float(fs_hz),
        np.nan_to_num(np.fmin.reduce([piece.low_mv for piece in pieces])),
        np.nan_to_num(np.fmax.reduce([piece.high_mv for piece in pieces])),
        [gap for gap in gaps if start_t <= gap.t < end_t],
        np.array([(piece.first_t, piece.last_t) for piece in pieces]).ravel(),
        np.array(rows[1:]),
    )
