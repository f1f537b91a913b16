"""Beats from any stream: the one path that the monitor, `analyze` and `export` share."""

import math

from drivers.stream import Chunk, EcgChunk, EcgLayout, Gap, IntervalChunk, SourceError
from dsp.beat import Beat
from dsp.beats.detector import FS_RANGE_HZ, BeatDetector
from dsp.beats.quality import Quality
from dsp.intervals.cleaner import IntervalCleaner
from dsp.rhythm.tracker import RhythmTracker

# Further than this from where the last chunk leads one to expect it, a chunk follows a gap.
_CONTINUITY_S = 0.05


class BeatFinder:
    """Sends ECG to the detector and intervals to the cleaner, and ends their runs at gaps."""

    def __init__(self) -> None:
        self.now_t = 0.0
        """The stream time that the data has reached."""
        self.qrs_t: list[float] = []
        """QRS complexes first seen in the latest chunk."""
        self._detector: BeatDetector | None = None
        self._layout: EcgLayout | None = None
        self._cleaner = IntervalCleaner()
        self._rhythm = RhythmTracker()
        self._running: BeatDetector | IntervalCleaner | None = None
        self._seconds: dict[int, tuple[Quality, str | None]] = {}

    @property
    def settled_t(self) -> float:
        """Every beat up to this time has been returned."""
        return min(self._running.settled_t, self.now_t) if self._running else self.now_t

    def feed(self, chunk: Chunk) -> list[Beat]:
        self.qrs_t = []
        if isinstance(chunk, EcgChunk) and len(chunk.t):
            return self._feed_ecg(chunk)
        if isinstance(chunk, IntervalChunk) and len(chunk.t):
            return self._feed_intervals(chunk)
        if isinstance(chunk, Gap):
            beats = self.finish()
            self.now_t = max(self.now_t, chunk.end_t)
            return beats
        return []

    def finish(self) -> list[Beat]:
        """Decide the beats that still wait for their successors."""
        running, self._running = self._running, None
        if isinstance(running, BeatDetector):
            return self._collect(running, running.flush())
        return self._rhythm.feed(running.flush()) if running else []

    def take_second(self, second: int) -> tuple[Quality, str | None]:
        """The quality of the settled second that ends at `second`, and the lead in use."""
        return self._seconds.pop(second, ("missing", None))

    def _feed_ecg(self, chunk: EcgChunk) -> list[Beat]:
        beats = []
        layout = chunk.layout
        if self._detector is None or layout != self._layout:
            if not FS_RANGE_HZ[0] <= layout.fs_hz <= FS_RANGE_HZ[1]:
                raise SourceError(
                    f"Beats cannot be timed in an ECG of {layout.fs_hz:g} Hz; the rate must be "
                    f"from {FS_RANGE_HZ[0]:g} to {FS_RANGE_HZ[1]:g} Hz."
                )
            self._detector = BeatDetector(layout.fs_hz, len(layout.lead_names))
        if self._running is not self._detector or chunk.t[0] > self.now_t + _CONTINUITY_S:
            beats = self.finish()
        self._running, self._layout = self._detector, layout
        self.now_t = round(float(chunk.t[-1]) + 1 / layout.fs_hz, 6)
        return beats + self._collect(self._detector, self._detector.feed(chunk.t, chunk.samples_mv))

    def _collect(self, detector: BeatDetector, beats: list[Beat]) -> list[Beat]:
        names = self._layout.lead_names if self._layout else ()
        self.qrs_t += detector.take_sightings()
        for second in detector.take_seconds():
            self._seconds[second.end_t] = second.quality, names[second.lead]
        return self._rhythm.feed(beats)

    def _feed_intervals(self, chunk: IntervalChunk) -> list[Beat]:
        beats = self.finish() if self._running is not self._cleaner else []
        self._running = self._cleaner
        start_t = max(self.now_t, float(chunk.t[0] - chunk.rr_ms[0] / 1000))
        self.now_t = float(chunk.t[-1])
        for second in range(math.floor(start_t) + 1, math.floor(self.now_t) + 1):
            self._seconds[second] = "good", None
        return beats + self._rhythm.feed(self._cleaner.feed(chunk.t, chunk.rr_ms))
