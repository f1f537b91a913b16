"""From a stored stream to its beats, cleaned as asked."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from drivers.stream import Chunk, EcgChunk, Gap, IntervalChunk, Status
from dsp.beat import Beat, apply_revisions
from dsp.hrv.beat_table import BeatTable
from dsp.hrv.long_measures import Breathing
from dsp.intervals.percent20 import percent20
from dsp.rhythm.tracker import RhythmTracker
from monitor.bed.beats import BeatFinder
from monitor.bed.pacing import Pacing
from monitor.settings.presets import Cleaning
from monitor.stored.analysis.waves import StoredWaves, WaveCourse

Edit = Callable[[list[Beat]], list[Beat]]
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
    edit: Edit = list,
    listener: Listener | None = None,
    pacing: Pacing | None = None,
    waves: StoredWaves | None = None,
) -> Reading:
    """With `auto`, the beats are those that the monitor would give, or that the file labels."""
    listeners = [each for each in (waves and waves.hear, listener) if each]
    chunks = waves.watch(chunks) if waves else chunks
    found, runs, detail = _follow(chunks, BeatFinder(pacing), listeners)
    found_t = np.array([beat.t for beat in found])
    detected = np.ones(len(found), np.bool_)
    as_read: list[Beat] = []
    end = 0
    for run in runs:
        # After a gap of no length, a run starts at the last beat of the one before.
        bounds_t = _start_t(run) - _SAME_S, run.t[-1] + _SAME_S
        first, end = np.maximum(np.searchsorted(found_t, bounds_t), end)
        detected[first:end] = False
        if run.labels is not None:
            as_read += RhythmTracker().feed(_labelled(run, run.labels))
        elif clean == "auto":
            as_read += found[first:end]
        else:
            as_read += _uncleaned(run, found[first:end])
    from_ecg = [found[i] for i in np.flatnonzero(detected)]
    n_intervals = sum(len(run.t) for run in runs) + sum(b.rr_ms is not None for b in from_ecg)
    beats = BeatTable.from_beats(edit(sorted(from_ecg + as_read, key=lambda beat: beat.t)))
    return Reading(beats if clean == "auto" else _ignore_labels(beats, clean), n_intervals, detail)


def _follow(
    chunks: Iterable[Chunk], finder: BeatFinder, listeners: list[Listener]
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
            if chunk.labels is None:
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


def _first_beat(run: IntervalChunk) -> Beat:
    return Beat(_start_t(run), _start_t(run), "N", None, False)


def _labelled(run: IntervalChunk, labels: NDArray[np.str_]) -> list[Beat]:
    """Annotations leave out the beats that noise hid, so an interval may span several."""
    around = sliding_window_view(np.pad(run.rr_ms, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    sinus = labels == "N"
    between_sinus = sinus & np.append(True, sinus[:-1])
    trusted = (run.rr_ms >= _NN_RANGE_MS[0]) & (run.rr_ms <= _NN_RANGE_MS[1])
    missed = between_sinus & (run.rr_ms > _MISSED_BEAT * np.median(around, axis=1))
    is_nn = between_sinus & trusted & ~missed
    columns = run.t, run.t, labels, run.rr_ms, is_nn, between_sinus & ~is_nn, trusted
    return [_first_beat(run), *map(Beat, *(column.tolist() for column in columns))]


def _uncleaned(run: IntervalChunk, cleaned: list[Beat]) -> list[Beat]:
    """Each interval as it was read, with the rhythm that the cleaned beats have there."""
    rhythms = [beat.rhythm for beat in cleaned] + ["sinus"]
    places = np.searchsorted([beat.t for beat in cleaned], run.t - _SAME_S).tolist()
    rows = zip(run.t.tolist(), run.rr_ms.tolist(), places, strict=True)
    beats = (Beat(t, t, "N", rr_ms, True, rhythm=rhythms[place]) for t, rr_ms, place in rows)
    return [_first_beat(run), *beats]


def _ignore_labels(beats: BeatTable, clean: Cleaning) -> BeatTable:
    measured = beats.has_interval
    kept = measured.copy()
    if clean == "percent20":
        raw = beats._replace(is_nn=measured).series()
        kept[measured] = percent20(raw.nn_ms, raw.joined)
    return beats._replace(
        is_nn=kept, corrected=measured & ~kept, nn_chance=np.full(len(kept), np.nan)
    )
