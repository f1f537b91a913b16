"""Keeps the last minute of a stream's beats, for their average and for the breathing."""

from collections import deque
from typing import NamedTuple

import numpy as np

from dsp.beat import Beat, Rhythm
from dsp.hrv.methods import breathing
from dsp.hrv.series import BoolArray, FloatArray
from dsp.waves.averaging import BEFORE, FEWEST_BEATS, LENGTH, OFFSETS_MS, Waves, average, cut_beats
from dsp.waves.delineation import Delineation, delineate

SPAN_S = 30.0
_BEFORE_S, _AFTER_S = 0.05 - OFFSETS_MS[0] / 1000, 0.05 + OFFSETS_MS[-1] / 1000
_FURTHEST_KNOT_S, _STALE_S = 3.0, 10.0
_EARLY = 0.8
# QT takes about two minutes to follow most of a change in rate.
_QT_LAG_S = 50.0
_QRS = slice(BEFORE - 15, BEFORE + 18)
_LEAST_QRS_MV = 1e-3


class Averaged(NamedTuple):
    mv: Waves
    """A row a lead, at the times of `OFFSETS_MS`."""
    beats_mv: Waves
    weights: Waves
    """By beat and lead. A lead with too few beats has none."""
    found: Delineation
    rr_ms: float
    lagged_rr_ms: float
    """The interval to which QT has had time to adapt."""
    rhythm: Rhythm
    is_cut_short: bool
    """Nearly every beat has an early one in its T wave."""


class _Cut(NamedTuple):
    t: float
    mv: Waves
    signs: FloatArray
    """What breathing changes."""
    next_ms: float
    lagged_rr_ms: float
    rhythm: Rhythm


class WaveTracker:
    """Give it samples and beats as they come. What it says of a time rests on nothing later."""

    def __init__(self) -> None:
        self._fs_hz = 0.0
        self._samples: deque[tuple[FloatArray, FloatArray]] = deque()
        self._beats: list[Beat] = []
        """Those not yet cut."""
        self._cuts: deque[_Cut] = deque()
        self._nn: deque[Beat] = deque()
        self._lagged_rr_ms = self._lagged_s = self._lagged_t = 0.0

    def add_samples(self, t: FloatArray, samples_mv: FloatArray, fs_hz: float) -> None:
        """Always of the same leads."""
        self._fs_hz = fs_hz
        self._samples.append((t, samples_mv))

    def add_beats(self, beats: list[Beat]) -> None:
        self._beats += beats
        self._nn += (beat for beat in beats if beat.is_nn)

    def advance(self, t: float) -> None:
        """Call every few seconds, once all beats up to `t` are in, and then ask."""
        beats = [beat for beat in self._beats if beat.t <= t]
        done = sum(beat.t < t - _AFTER_S for beat in beats[:-2])
        done = max(done, sum(beat.t < t - _FURTHEST_KNOT_S for beat in beats))
        self._cut(beats, done)
        del self._beats[:done]
        kept_t = min(beats[done].t if beats[done:] else t, t) - _BEFORE_S
        while self._samples and self._samples[0][0][-1] < kept_t:
            self._samples.popleft()
        for recent in self._cuts, self._nn:
            while recent and recent[0].t < t - breathing.SPAN_S:
                recent.popleft()

    def averaged(self, t: float) -> Averaged | None:
        """None if too few clean beats of the usual kind came lately."""
        cuts = [cut for cut in self._cuts if cut.t > t - SPAN_S]
        if len(cuts) < FEWEST_BEATS or cuts[-1].t < t - _STALE_S:
            return None
        rhythm = cuts[-1].rhythm
        cuts = [cut for cut in cuts if (cut.rhythm == "paced") == (rhythm == "paced")]
        lagged_rr_ms = sum(cut.lagged_rr_ms for cut in cuts) / len(cuts)
        usual_ms = sorted(cut.next_ms for cut in cuts)[len(cuts) * 3 // 4]
        whole = [cut for cut in cuts if cut.next_ms > _EARLY * max(usual_ms, 0.9 * lagged_rr_ms)]
        is_cut_short = len(whole) < FEWEST_BEATS
        cuts = cuts if is_cut_short else whole
        beats_mv = np.array([cut.mv for cut in cuts])
        mv, weights = average(beats_mv)
        has_beat: BoolArray = np.ptp(mv[:, _QRS], axis=1) > _LEAST_QRS_MV
        if not has_beat.any():
            return None
        rr_ms = sorted(cut.next_ms for cut in cuts)[len(cuts) // 2]
        found = delineate(mv[has_beat], rr_ms)
        weights *= has_beat
        return Averaged(mv, beats_mv, weights, found, rr_ms, lagged_rr_ms, rhythm, is_cut_short)

    def breaths_per_min(self, t: float) -> float | None:
        nn = np.array([(beat.t, beat.rr_ms) for beat in self._nn if beat.t <= t]).reshape(-1, 2)
        of_shape = None
        if self._cuts:
            beats_t, signs = [cut.t for cut in self._cuts], [cut.signs for cut in self._cuts]
            of_shape = breathing.Series(np.array(beats_t), np.array(signs).T)
        return breathing.breaths_per_min(t, of_shape, breathing.Series(nn[:, 0], nn[:, 1:].T))

    def _cut(self, beats: list[Beat], count: int) -> None:
        chosen = []
        for i, beat in enumerate(beats[:count]):
            self._follow_rate(beat)
            later = next((each for each in beats[i + 1 : i + 3] if _is_usual(each)), None)
            if later and later.t - beat.t < _FURTHEST_KNOT_S and _is_usual(beat):
                chosen.append(
                    (beat.t, later.t, 1000 * (beats[i + 1].t - beat.t), self._lagged_rr_ms, i)
                )
        if not (chosen and self._samples):
            return
        beats_t, later_t, *_ = np.array(chosen).T
        t, samples_mv = self._between(beats_t[0] - _BEFORE_S, later_t.max() + _AFTER_S)
        if len(t) < LENGTH:
            return
        mv, levels_mv = cut_beats(t, samples_mv, self._fs_hz, beats_t, later_t)
        qrs = mv[:, :, _QRS]
        signs = np.concatenate([np.ptp(qrs, axis=2), qrs.sum(2), levels_mv], 1)
        is_known = np.isfinite(signs).any(1).tolist()
        self._cuts += (
            _Cut(beat_t, mv[row], signs[row], next_ms, lagged_ms, beats[i].rhythm)
            for row, (beat_t, _, next_ms, lagged_ms, i) in enumerate(chosen)
            if is_known[row]
        )

    def _between(self, start_t: float, end_t: float) -> tuple[FloatArray, FloatArray]:
        pieces = [each for each in self._samples if each[0][0] <= end_t and each[0][-1] >= start_t]
        if not pieces:
            return np.zeros(0), np.zeros(0)
        for end in 0, -1:
            t, mv = pieces[end]
            rows = slice(t.searchsorted(start_t), t.searchsorted(end_t, "right"))
            pieces[end] = t[rows], mv[rows]
        return np.concatenate([t for t, _ in pieces]), np.concatenate([mv for _, mv in pieces])

    def _follow_rate(self, beat: Beat) -> None:
        if beat.rr_ms and beat.trusted and beat.rr_ms < 1000 * _FURTHEST_KNOT_S:
            if beat.t - self._lagged_t > _QT_LAG_S:
                self._lagged_rr_ms = self._lagged_s = 0.0
            self._lagged_t = beat.t
            # Each interval counts for about a second, so that a pause undoes its early beat.
            step_s = (self._lagged_rr_ms or beat.rr_ms) / 1000
            self._lagged_s = min(self._lagged_s + step_s, _QT_LAG_S)
            self._lagged_rr_ms += (beat.rr_ms - self._lagged_rr_ms) * step_s / self._lagged_s


def _is_usual(beat: Beat) -> bool:
    return beat.trusted and beat.label in ("NQ" if beat.rhythm == "paced" else "N")
