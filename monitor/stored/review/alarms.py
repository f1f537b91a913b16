"""The alarms that a file would have raised at a bed."""

import math
from collections.abc import Sequence

from dsp.arrhythmia.watch import Found
from dsp.beat import Beat
from dsp.beats.quality import Second
from monitor.bed.alarms.bed_alarms import BedAlarms
from monitor.bed.beats import BeatFinder
from monitor.common.events import AlarmEvent
from monitor.settings.model import Settings

# After so long without data, further seconds change no alarm.
_SETTLED_S = 200


class FileAlarms:
    """The pipeline gives the same, but keeps its beats to itself and takes far longer."""

    def __init__(
        self, bed: str, settings: Settings, finder: BeatFinder, wave_causes: dict[int, Found]
    ) -> None:
        """`wave_causes` are ST's and QT's by the second. They must come before their beats."""
        self._wave_causes = wave_causes
        self._alarms = BedAlarms(bed, settings.alarms, exercise=False)
        self._finder = finder
        self._seconds: dict[int, tuple[Second, bool]] = {}
        self._next_t = 1
        self._missing_s = 0

    def see(self, beats: Sequence[Beat]) -> list[AlarmEvent]:
        """Call with whatever the finder returns, each time."""
        finder = self._finder
        calibrated = bool(finder.layout and finder.layout.calibrated)
        self._seconds |= {
            s.end_t: (s, calibrated) for s in finder.seconds if s.end_t >= self._next_t
        }
        self._alarms.add(beats)
        events: list[AlarmEvent] = []
        last_t = math.floor(finder.settled_t)
        while (t := self._next_t) <= last_t:
            known = self._seconds.pop(t, None)
            second, calibrated = known or (Second(t, t, "missing"), False)
            events += self._alarms.see(second, calibrated=calibrated)
            if t in self._wave_causes:
                self._alarms.waves.causes = self._wave_causes.pop(t)
            self._missing_s = 0 if known else self._missing_s + 1
            self._next_t += 1
            if self._missing_s > _SETTLED_S:
                self._next_t = max(self._next_t, min([last_t + 1, *self._seconds]) - 1)
        return events
