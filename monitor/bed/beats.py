"""Beats from any stream: the one path that the monitor, `analyze` and `export` share."""

import math

import numpy as np

from drivers.stream import Chunk, EcgChunk, EcgLayout, Gap, IntervalChunk, SourceError
from dsp.beat import REVISABLE_BEATS, Beat, Revision, apply_revisions
from dsp.beats.detector import BeatDetector
from dsp.beats.quality import STUCK, Quality, Second
from dsp.intervals.cleaner import IntervalCleaner
from dsp.rhythm.tracker import RhythmTracker
from monitor.bed.pacing import Pacing
from monitor.bed.stuck import Repeats

# Further than this from where the last chunk leads one to expect it, a chunk follows a gap.
_CONTINUITY_S = 0.05
_BREAK_S, _BRIDGED_S = 0.04, 0.7
_LONGEST_INTERVAL_S = 4.0


class Settling:
    """Holds a finder's beats back until no revision can change them."""

    def __init__(self, finder: "BeatFinder") -> None:
        self._finder = finder
        self.held: list[Beat] = []

    def see(self, beats: list[Beat]) -> list[Beat]:
        """Call with whatever the finder returns, each time. At the end, take `held` too."""
        self.held += beats
        apply_revisions(self.held, self._finder.revisions)
        settled = self.held[:-REVISABLE_BEATS]
        del self.held[:-REVISABLE_BEATS]
        return settled


class BeatFinder:
    """Sends ECG to the detector and intervals to the cleaner, and ends their runs at gaps."""

    def __init__(self, pacing: Pacing | None = None) -> None:
        """Only a bed has `pacing`, and can so tell a stuck source from a pacemaker."""
        self._pacing = pacing
        self._intervals, self._beats = Repeats(), Repeats()
        self.now_t = 0.0
        """The stream time that the data has reached."""
        self.qrs_t: list[float] = []
        """QRS complexes first seen in the latest chunk."""
        self.seconds: list[Second] = []
        """What the latest chunk showed of whole seconds. Those with no data are left out."""
        self.revisions: list[Revision] = []
        """Second verdicts on earlier beats that the latest chunk brought."""
        self.layout: EcgLayout | None = None
        """Of the latest ECG."""
        self._detector: BeatDetector | None = None
        self._quality: Quality = "good"
        """Of the latest interval."""
        self._sample_t = 0.0
        self._bridged = 0
        """Missing samples passed on since the last real one, which was at `_sample_t`."""
        self._cleaner = IntervalCleaner()
        self._rhythm = RhythmTracker()
        self._running: BeatDetector | IntervalCleaner | None = None

    @property
    def settled_t(self) -> float:
        """Every beat up to this time has been returned."""
        return min(self._running.settled_t, self.now_t) if self._running else self.now_t

    def feed(self, chunk: Chunk) -> list[Beat]:
        self.qrs_t, self.seconds, self.revisions = [], [], []
        if isinstance(chunk, EcgChunk) and len(chunk.t):
            return self._feed_ecg(chunk)
        if isinstance(chunk, IntervalChunk) and len(chunk.t):
            return self._feed_intervals(chunk)
        if isinstance(chunk, Gap):
            beats = self._bridge(chunk.end_t)
            if self._running is self._cleaner or chunk.end_t - self._sample_t > _BRIDGED_S:
                beats += self._end_run()
            self.now_t = max(self.now_t, chunk.end_t)
            return beats
        return []

    def finish(self, end_t: float | None = None) -> list[Beat]:
        """Decide the beats that still wait. `end_t` is where the stream was cut, if it was."""
        self.qrs_t, self.seconds, self.revisions = [], [], []
        if end_t is not None:
            if self._running is self._cleaner:
                self._cover(self.now_t, end_t)
            self.now_t = end_t
        return self._end_run()

    def forget(self) -> list[Beat]:
        """Decide the beats that still wait, and drop all that was learnt of this heart."""
        beats = self.finish()
        self._detector, self._cleaner, self._rhythm = None, IntervalCleaner(), RhythmTracker()
        return beats

    def _end_run(self) -> list[Beat]:
        running, self._running = self._running, None
        if isinstance(running, BeatDetector):
            return self._collect(running, running.flush())
        return self._cleaned(running.flush()) if running else []

    def _bridge(self, end_t: float) -> list[Beat]:
        """Pass the start of a gap on as missing samples, so that a lost frame blinds no longer."""
        if not isinstance(self._running, BeatDetector) or self.layout is None:
            return []
        fs_hz = self.layout.fs_hz
        count = max(round(min(end_t - self._sample_t, _BRIDGED_S) * fs_hz) - 1, 0)
        # Samples that take no time make even the shortest gap one that no interval spans.
        steps = np.r_[np.zeros(math.ceil(_BREAK_S * fs_hz)), 1 : count + 1]
        t = self._sample_t + steps[self._bridged :] / fs_hz
        self._bridged += len(t)
        missing = np.full((len(t), len(self.layout.lead_names)), np.nan)
        return self._collect(self._running, self._running.feed(t, missing))

    def _feed_ecg(self, chunk: EcgChunk) -> list[Beat]:
        beats = []
        layout = chunk.layout
        if self._detector is None or layout != self.layout:
            try:
                self._detector = BeatDetector(layout.fs_hz, len(layout.lead_names))
            except ValueError as error:
                raise SourceError(str(error)) from None
        if self._running is not self._detector or chunk.t[0] > self.now_t + _CONTINUITY_S:
            beats = self._end_run()
        self._running, self.layout = self._detector, layout
        self._sample_t, self._bridged = float(chunk.t[-1]), 0
        self.now_t = round(self._sample_t + 1 / layout.fs_hz, 6)
        return beats + self._collect(self._detector, self._detector.feed(chunk.t, chunk.samples_mv))

    def _collect(self, detector: BeatDetector, beats: list[Beat]) -> list[Beat]:
        self.qrs_t += detector.take_sightings()
        self.seconds += detector.take_seconds()
        return self._tracked(beats, detector.take_revisions())

    def _cleaned(self, beats: list[Beat]) -> list[Beat]:
        if self._pacing:
            beats = [self._doubted(beat) for beat in beats]
        return self._tracked(beats, self._cleaner.take_revisions())

    def _doubted(self, beat: Beat) -> Beat:
        self._beats.add(beat.rr_ms or 0.0)
        if self._beats.is_suspect and self._may_stick(beat.t):
            return beat._replace(is_nn=False, trusted=not self._beats.is_stuck)
        return beat

    def _may_stick(self, t: float) -> bool:
        return self._pacing is not None and not self._pacing.holds_at(t)

    def _tracked(self, beats: list[Beat], revisions: list[Revision]) -> list[Beat]:
        pacing, beats = self._pacing, self._rhythm.feed(beats)
        if revisions:
            self.revisions += (r for r in revisions if not (pacing and pacing.holds_at(r.t)))
        return pacing.marked(beats) if pacing else beats

    def _feed_intervals(self, chunk: IntervalChunk) -> list[Beat]:
        beats = self._end_run() if self._running is not self._cleaner else []
        self._running = self._cleaner
        for t, rr_ms in zip(chunk.t.tolist(), chunk.rr_ms.tolist(), strict=True):
            self._intervals.add(rr_ms)
            self._quality = STUCK if self._intervals.is_stuck and self._may_stick(t) else "good"
            self._cover(max(self.now_t, t - rr_ms / 1000), t)
            self.now_t = t
        return beats + self._cleaned(self._cleaner.feed(chunk.t, chunk.rr_ms))

    def _cover(self, start_t: float, end_t: float) -> None:
        """The seconds that end within an interval have a signal, unless it is a dropout."""
        if end_t - start_t < _LONGEST_INTERVAL_S:
            ends_t = range(math.floor(start_t) + 1, math.floor(end_t) + 1)
            self.seconds += (Second(t, t, self._quality) for t in ends_t)
