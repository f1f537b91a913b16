"""From a stored stream to its beats, cleaned as asked."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from drivers.stream import Chunk, EcgChunk, Gap, IntervalChunk
from dsp.hrv.record import BeatTable
from dsp.intervals.percent20 import percent20
from monitor.analysis.presets import Cleaning
from monitor.bed.beats import BeatFinder


class Reading(NamedTuple):
    beats: BeatTable
    n_intervals: int
    """As the file gives them or the detector finds them, before any is split or merged."""


def read_beats(chunks: Iterable[Chunk], clean: Cleaning) -> Reading:
    """With `auto`, the beats are the very ones that the monitor would give."""
    finder = BeatFinder()
    parts: list[BeatTable] = []
    n_intervals = 0
    in_interval_run = False
    for chunk in chunks:
        if isinstance(chunk, IntervalChunk) and len(chunk.t):
            n_intervals += len(chunk.t)
            if not in_interval_run:
                n_intervals += _append(parts, BeatTable.from_beats(finder.finish()))
            if clean == "auto":
                parts.append(BeatTable.from_beats(finder.feed(chunk)))
            else:
                parts.append(_as_read(chunk, starts_run=not in_interval_run))
            in_interval_run = True
        elif isinstance(chunk, EcgChunk | Gap):
            if in_interval_run:
                parts.append(BeatTable.from_beats(finder.finish()))
            n_intervals += _append(parts, BeatTable.from_beats(finder.feed(chunk)))
            in_interval_run = False
    detected = _append(parts, BeatTable.from_beats(finder.finish()))
    n_intervals += 0 if in_interval_run else detected
    beats = BeatTable(*(np.concatenate(column) for column in zip(*parts, strict=True)))
    return Reading(beats if clean == "auto" else _ignore_labels(beats, clean), n_intervals)


def _append(parts: list[BeatTable], part: BeatTable) -> int:
    parts.append(part)
    return int(part.has_interval.sum())


def _as_read(chunk: IntervalChunk, *, starts_run: bool) -> BeatTable:
    t, rr_ms = chunk.t, chunk.rr_ms
    if starts_run:
        t, rr_ms = np.insert(t, 0, t[0] - rr_ms[0] / 1000), np.insert(rr_ms, 0, np.nan)
    return BeatTable(t, rr_ms, ~np.isnan(rr_ms), np.zeros(len(t), np.bool_))


def _ignore_labels(beats: BeatTable, clean: Cleaning) -> BeatTable:
    measured = beats.has_interval
    kept = measured.copy()
    if clean == "percent20":
        raw = beats._replace(is_nn=measured).series()
        kept[measured] = percent20(raw.nn_ms, raw.joined)
    return beats._replace(is_nn=kept, corrected=measured & ~kept)
