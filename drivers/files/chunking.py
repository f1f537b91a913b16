"""From the samples, beats or intervals of a file to chunks in stream time."""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from drivers.files.common import UnreadableError
from drivers.stream import EcgChunk, EcgLayout, FloatArray, Gap, IntervalChunk

BLOCK_S = 30.0
BEATS_PER_BLOCK = 256
MAX_GAP_S = 86_400.0
"""A longer leap of a file's clock is taken for a fault, not for time that passed."""
_ARRIVAL_DELAY_S = 5.0
_LOST = "an interval is missing from the file"


def ecg_chunks(
    samples_mv: FloatArray, first: int, layout: EcgLayout, start_t: float = 0.0
) -> Iterator[EcgChunk]:
    """Evenly spaced samples, of which the first is sample number `first` after `start_t`."""
    size = round(BLOCK_S * layout.fs_hz)
    for start in range(0, len(samples_mv), size):
        rows = np.ascontiguousarray(samples_mv[start : start + size])
        index = np.arange(first + start, first + start + len(rows))
        yield EcgChunk(start_t + index / layout.fs_hz, rows, layout)


def annotated_intervals(beats: Iterable[tuple[int, str]], fs_hz: float) -> Iterator[IntervalChunk]:
    """The intervals between beats given as sample number and label."""
    samples: list[int] = []
    labels: list[str] = []

    def chunk() -> IntervalChunk:
        at = np.array(samples)
        if np.diff(at).max() > MAX_GAP_S * fs_hz:
            raise UnreadableError("two of its beats are over a day apart, so its times are wrong")
        return IntervalChunk(at[1:] / fs_hz, np.diff(at) * 1000 / fs_hz, np.array(labels[1:]))

    for sample, label in beats:
        if samples and sample <= samples[-1]:
            continue  # The same beat marked on another lead.
        samples.append(sample)
        labels.append(label)
        if len(samples) > BEATS_PER_BLOCK:
            yield chunk()
            del samples[:-1], labels[:-1]
    if len(samples) > 1:
        yield chunk()


def timed_intervals(
    rr_ms: FloatArray, gaps_s: FloatArray, is_lost: NDArray[np.bool_]
) -> Iterator[IntervalChunk | Gap]:
    """Time intervals by their sum, and by any gap before each. One that is lost becomes a gap."""
    t = np.cumsum(rr_ms + 1000 * np.nan_to_num(gaps_s)) / 1000
    is_break = ~np.isnan(gaps_s) | is_lost | np.r_[False, is_lost[:-1]]
    reached_t = 0.0
    for start, stop in itertools.pairwise(sorted({0, *np.flatnonzero(is_break).tolist(), len(t)})):
        if is_lost[start]:
            continue
        if is_break[start]:
            is_timed = gaps_s[start] > 0 or (start and is_lost[start - 1])
            end_t = max(float(t[start] - rr_ms[start] / 1000), reached_t) if is_timed else reached_t
            yield Gap(reached_t, end_t, "no intervals in the file" if is_timed else _LOST)
        for first in range(start, stop, BEATS_PER_BLOCK):
            rows = slice(first, min(first + BEATS_PER_BLOCK, stop))
            yield IntervalChunk(t[rows].copy(), rr_ms[rows].copy())
        reached_t = float(t[stop - 1])


def summed_intervals(
    intervals: Iterable[tuple[float, float | None]],
) -> Iterator[IntervalChunk | Gap]:
    """Time intervals by their sum. Each comes in ms, NaN if lost, with any stamp it has in s.

    Apps stamp an interval on arrival, some seconds late, so only a longer lag proves a gap.
    """
    t = sum_ms = 0.0
    stamp_at_zero: float | None = None
    block: list[tuple[float, float]] = []

    def flush() -> Iterator[IntervalChunk]:
        if block:
            yield IntervalChunk(*np.array(block).T.copy())
            block.clear()

    for rr_ms, stamp_s in intervals:
        if math.isnan(rr_ms):
            yield from flush()
            yield Gap(t, t, _LOST)
            continue
        if stamp_s is not None:
            zero = stamp_s - t - rr_ms / 1000
            lag_s = 0.0 if stamp_at_zero is None else zero - stamp_at_zero
            if lag_s > _ARRIVAL_DELAY_S:
                lost_s = lag_s if lag_s <= MAX_GAP_S else 0.0
                yield from flush()
                yield Gap(t, (sum_ms + 1000 * lost_s) / 1000, "no intervals in the file")
                sum_ms += 1000 * lost_s
                zero -= lost_s
            # Following the lag slowly keeps the drift between two clocks from passing for a gap.
            steady = stamp_at_zero is not None and abs(lag_s) <= _ARRIVAL_DELAY_S
            stamp_at_zero = zero - 0.99 * lag_s if steady else zero
        sum_ms += rr_ms
        t = sum_ms / 1000
        block.append((t, rr_ms))
        if len(block) == BEATS_PER_BLOCK:
            yield from flush()
    yield from flush()
