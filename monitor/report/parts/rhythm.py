"""What a Holter report counts: rates, ectopic beats, runs, pauses and fibrillation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from drivers.stream import EcgChunk, IntervalChunk, StoredStream
from dsp.arrhythmia.patterns import Patterns
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.series import BoolArray
from monitor.report.parts.episodes import Episode, with_alarms
from monitor.settings.alarms import AlarmLimits
from monitor.stored.edits.changes import Edit
from monitor.stored.review.entries import Entry
from monitor.stored.review.trends import Trend, beat_rates

Signal = Literal["ecg", "annotations", "intervals"]
"""What the beats were taken from."""

_LONGEST_HOLE_S = 60.0
_LEAST_FOR_RHYTHM_S = 30.0


@dataclass(frozen=True)
class Rhythm:
    """Beats on a signal that was too unclear to believe are counted nowhere."""

    beats: BeatTable
    signal: Signal
    limits: AlarmLimits
    entries: Sequence[Entry] | None = None
    """With the alarms; None where none could be raised."""
    edits: Sequence[Edit] = ()

    def within(self, span: Span) -> "Rhythm":
        """Of the beats alone. Take a stretch's episodes from the whole."""
        return Rhythm(self.beats.within(span), self.signal, self.limits)

    @property
    def has_labels(self) -> bool:
        """Timing alone does not tell where a beat arose."""
        return self.signal != "intervals"

    @cached_property
    def counted(self) -> BoolArray:
        return self.beats.trusted | (self.signal == "annotations")

    @cached_property
    def _measured(self) -> BoolArray:
        """The intervals that are surely those between two heartbeats."""
        return self.beats.trusted & self.beats.has_interval & ~self.beats.corrected

    @property
    def n_beats(self) -> int:
        return int(self.counted.sum())

    @property
    def analysed_s(self) -> float:
        """The time in intervals between counted beats."""
        return float(np.nansum(self.beats.rr_ms[self.beats.trusted])) / 1000

    @property
    def mean_bpm(self) -> float | None:
        rr_ms = self.beats.rr_ms[self._measured]
        return 60000 / float(rr_ms.mean()) if len(rr_ms) else None

    @cached_property
    def rates(self) -> Trend:
        return beat_rates(self.beats.t, self.beats.rr_ms, self._measured)

    def labelled(self, label: str) -> BoolArray:
        return np.asarray(self.counted & (self.beats.label == label))

    def count(self, label: str) -> int:
        return int(self.labelled(label).sum())

    def groups(self, label: str) -> list[Episode]:
        """Two or more such beats in a row. None reaches across a gap."""
        t = self.beats.t
        firsts, lasts = _unbroken(self.labelled(label), self.beats.has_interval)
        return [
            Episode(label, Span(float(t[first]), float(t[last])), int(last - first + 1))
            for first, last in zip(firsts[lasts > firsts], lasts[lasts > firsts], strict=True)
        ]

    def episodes(self, *names: str) -> list[Episode]:
        return [each for each in self._episodes if each.name in names]

    @cached_property
    def _episodes(self) -> list[Episode]:
        found = [*self._patterns(), *self._pauses()]
        found += (Episode("af", span, 0) for span in self.fibrillation)
        return with_alarms(found, self.entries or (), self.edits)

    def _patterns(self) -> list[Episode]:
        if not self.has_labels:
            return []
        beats, patterns, ended = self.beats, Patterns(self.limits.vt_bpm, self.limits.svt_bpm), []
        columns = beats.t, beats.label, np.nan_to_num(beats.rr_ms), self.counted, beats.is_af
        for t, label, rr_ms, trusted, in_af in zip(*(c.tolist() for c in columns), strict=True):
            ended += patterns.add(t, label, rr_ms, trusted=trusted, in_af=in_af)
        return [Episode(p.name, Span(p.t, p.end_t), p.beats) for p in ended + patterns.finish()]

    def _pauses(self) -> list[Episode]:
        """Without an ECG they may as well be beats that were missed."""
        t, rr_s = self.beats.t, self.beats.rr_ms / 1000
        rows = np.flatnonzero(self.counted & (rr_s >= self.limits.pause_s))
        return [Episode("pause", Span(float(t[i] - rr_s[i]), float(t[i])), 2) for i in rows]

    @cached_property
    def fibrillation(self) -> list[Span]:
        """An episode ends where the beats stop for long, as nothing is known of that time."""
        t = self.beats.t
        firsts, lasts = _unbroken(self.beats.is_af, np.diff(t, prepend=-np.inf) < _LONGEST_HOLE_S)
        return [Span(float(t[a]), float(t[b])) for a, b in zip(firsts, lasts, strict=True)]

    @property
    def af_pct(self) -> float | None:
        """None where there are too few beats to say that there was none."""
        coverage = self.beats.coverage()
        is_known = coverage.af_s or coverage.beating_s >= _LEAST_FOR_RHYTHM_S
        return 100 * coverage.af_s / coverage.beating_s if is_known else None

    @property
    def paced_pct(self) -> float | None:
        coverage = self.beats.coverage()
        return 100 * coverage.paced_s / coverage.beating_s if coverage.beating_s else None


def signal_of(stored: StoredStream, until_t: float) -> Signal:
    """An ECG anywhere up to that time makes it one."""
    for chunk in stored.blocks():
        if isinstance(chunk, EcgChunk):
            return "ecg"
        if isinstance(chunk, IntervalChunk) and len(chunk.t):
            if chunk.labels is not None:
                return "annotations"
            if chunk.t[-1] > until_t:
                break
    return "intervals"


def length_s(span: Span) -> float:
    return span.end_t - span.start_t


def _unbroken(chosen: BoolArray, joined: BoolArray) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first and the last row of each series of chosen rows, each joined to the one before."""
    continues = np.append(chosen[1:] & chosen[:-1] & joined[1:], False)[: len(chosen)]
    return np.flatnonzero(chosen & ~np.roll(continues, 1)), np.flatnonzero(chosen & ~continues)
