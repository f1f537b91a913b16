"""From a stored stream to its beats, cleaned as asked."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from drivers.stream import Chunk, EcgChunk, Gap, IntervalChunk, Status
from dsp.beat import Beat, apply_revisions
from dsp.beat_rows import BeatRows, as_rows, joined, rows_at
from dsp.hrv.beat_table import BeatTable
from dsp.hrv.long_measures import Breathing
from dsp.intervals.cleaner import IntervalCleaner
from dsp.intervals.percent20 import percent20
from dsp.rhythm.tracker import RhythmTracker
from monitor.bed.beats import BeatFinder
from monitor.bed.pacing import Pacing
from monitor.settings.presets import Cleaning
from monitor.stored.analysis.waves import StoredWaves, WaveCourse

Edit = Callable[[BeatRows], BeatRows]
Listener = Callable[[BeatFinder, list[Beat]], None]
"""Hears what the finder returns, each time."""

_NN_RANGE_MS = 200.0, 3000.0
_NEIGHBOURS = 5
_MISSED_BEAT = 1.75
"""Times the median of an interval's neighbours."""
_SAME_S = 1e-6


class Reading(NamedTuple):
    beats: BeatTable
    n_intervals: int
    """As the file gives them or the detector finds them, before any is split or merged."""
    detail: str | None
    """What the reader took the file to be."""
    waves: WaveCourse | None = None
    breathing: Breathing | None = None

    def with_waves(self, waves: WaveCourse | None) -> "Reading":
        if waves is None:
            return self
        rates = zip(waves.t.tolist(), waves.values["breaths_per_min"].tolist(), strict=True)
        return self._replace(waves=waves, breathing=[(t, each) for t, each in rates if each > 0])


def read_beats(
    chunks: Iterable[Chunk],
    clean: Cleaning,
    edit: Edit | None = None,
    listener: Listener | None = None,
    pacing: Pacing | None = None,
    waves: StoredWaves | None = None,
    *,
    needs_rhythm: bool = True,
) -> Reading:
    """With `auto`, the beats are those that the monitor would give, or that the file labels.

    Without `needs_rhythm`, intervals that are not to be cleaned are not judged at all.
    """
    # Where nobody follows them beat by beat, a run of intervals is cleaned whole.
    in_bulk = listener is None and pacing is None
    listeners = [each for each in (waves and waves.hear, listener) if each]
    chunks = waves.watch(chunks) if waves else chunks
    beats, runs, detail = _follow(chunks, BeatFinder(pacing), listeners, in_bulk=in_bulk)
    found = as_rows(beats)
    found_t, detected = found["t"].copy(), np.ones(len(found), np.bool_)
    cleaner, tracker = IntervalCleaner(), RhythmTracker()
    is_judged = clean == "auto" or needs_rhythm or len(runs) > 1
    parts, end = [], 0
    for run in runs:
        # After a gap of no length, a run starts at the last beat of the one before.
        bounds_t = _start_t(run) - _SAME_S, run.t[-1] + _SAME_S
        first, end = np.maximum(np.searchsorted(found_t, bounds_t), end)
        detected[first:end], cleaned = False, found[first:end]
        if run.labels is not None:
            parts.append(_labelled(run, run.labels))
            continue
        if in_bulk and is_judged:
            cleaned = joined([cleaner.feed_rows(run.t, run.rr_ms), cleaner.flush_rows()])
            tracker.mark(cleaned)
            cleaner.revise(cleaned)
        parts.append(cleaned if clean == "auto" else _uncleaned(run, cleaned))
    from_ecg = found[detected]
    n_intervals = sum(len(run.t) for run in runs) + int((~np.isnan(from_ecg["rr_ms"])).sum())
    rows = joined([from_ecg, *parts] if len(from_ecg) else parts)
    if (np.diff(rows["t"]) < 0).any():
        rows = rows[np.argsort(rows["t"], kind="stable")]
    table = BeatTable.from_rows(edit(rows) if edit else rows)
    return Reading(table if clean == "auto" else _ignore_labels(table, clean), n_intervals, detail)


def _follow(
    chunks: Iterable[Chunk], finder: BeatFinder, listeners: list[Listener], *, in_bulk: bool
) -> tuple[list[Beat], list[IntervalChunk], str | None]:
    """The monitor's beats where the file has no labels, and each unbroken run of intervals."""
    found: list[Beat] = []
    runs: list[list[IntervalChunk]] = [[]]
    detail = None

    def keep(beats: list[Beat]) -> None:
        found.extend(beats)
        apply_revisions(found, finder.revisions)
        for listener in listeners:
            listener(finder, beats)

    for chunk in chunks:
        if isinstance(chunk, Status):
            detail = chunk.detail if chunk.problem else detail or chunk.detail
        elif isinstance(chunk, IntervalChunk) and len(chunk.t):
            runs[-1].append(chunk)
            if chunk.labels is None and not in_bulk:
                keep(finder.feed(chunk))
        elif isinstance(chunk, EcgChunk | Gap):
            if runs[-1]:
                runs.append([])
            keep(finder.feed(chunk))
    keep(finder.finish())
    return found, [_joined(run) for run in runs if run], detail


def _joined(run: list[IntervalChunk]) -> IntervalChunk:
    labels = [chunk.labels for chunk in run if chunk.labels is not None]
    return IntervalChunk(
        np.concatenate([chunk.t for chunk in run]),
        np.concatenate([chunk.rr_ms for chunk in run]),
        np.concatenate(labels) if labels else None,
    )


def _start_t(run: IntervalChunk) -> float:
    return float(run.t[0] - run.rr_ms[0] / 1000)


def _as_read(run: IntervalChunk) -> BeatRows:
    """With the beat at which the first interval begins."""
    return rows_at(np.append(_start_t(run), run.t), np.append(np.nan, run.rr_ms))


def _labelled(run: IntervalChunk, labels: NDArray[np.str_]) -> BeatRows:
    """Annotations leave out the beats that noise hid, so an interval may span several."""
    around = sliding_window_view(np.pad(run.rr_ms, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    sinus = labels == "N"
    between_sinus = sinus & np.append(True, sinus[:-1])
    trusted = (run.rr_ms >= _NN_RANGE_MS[0]) & (run.rr_ms <= _NN_RANGE_MS[1])
    missed = between_sinus & (run.rr_ms > _MISSED_BEAT * np.median(around, axis=1))
    is_nn = between_sinus & trusted & ~missed
    rows = _as_read(run)
    rows["label"][1:], rows["trusted"][1:] = labels, trusted
    rows["is_nn"][1:], rows["corrected"][1:] = is_nn, between_sinus & ~is_nn
    RhythmTracker().mark(rows)
    return rows


def _uncleaned(run: IntervalChunk, cleaned: BeatRows) -> BeatRows:
    """Each interval as it was read, with the rhythm that the cleaned beats have there."""
    rows = _as_read(run)
    rows["is_nn"][1:] = True
    if len(cleaned):
        places = cleaned["t"].searchsorted(run.t - _SAME_S)
        rows["rhythm"][1:] = np.append(cleaned["rhythm"], "sinus")[places]
    return rows


def _ignore_labels(beats: BeatTable, clean: Cleaning) -> BeatTable:
    measured = beats.has_interval
    kept = measured.copy()
    if clean == "percent20":
        raw = beats._replace(is_nn=measured).series()
        kept[measured] = percent20(raw.nn_ms, raw.joined)
    return beats._replace(
        is_nn=kept, corrected=measured & ~kept, nn_chance=np.full(len(kept), np.nan)
    )
