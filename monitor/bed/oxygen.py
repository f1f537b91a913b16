"""A bed's SpO₂: which of an oximeter's readings are believed, and the alarms that follow."""

import math
from collections import deque
from collections.abc import Iterable

from drivers.oximetry import Oximetry
from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from monitor.common.events import OximetryEvent

_FRESH_S = 4.0
# An oximeter averages its pulse over some seconds, and so lags the ECG.
_RATES_S, _PULSE_SHARE, _PULSE_BPM = 15, 0.15, 10.0
_LOW_S, _LOST_S, _LOW_OUTLASTS_S = 10, 15, 60
Timed = tuple[float, Oximetry]


def recorded_oximetry(stored: StoredStream | None) -> Iterable[Timed]:
    events = stored.events(OximetryEvent.type) if isinstance(stored, Recording) else ()
    return ((e["t"], Oximetry(e["spo2_pct"], e["pulse_bpm"], e["reason"])) for e in events)


class Oxygen:
    def __init__(self, bed: str, recorded: Iterable[Timed] = ()) -> None:
        self.causes: dict[str, str | None] = {}
        self._bed = bed
        self._recorded = iter(recorded)
        self._waiting: deque[Timed] = deque(maxlen=1000)
        self._latest: Timed | None = None
        self._rates_bpm: deque[float | None] = deque(maxlen=_RATES_S)
        self._low_s = self._lost_s = 0

    def hear(self, t: float, reading: Oximetry) -> None:
        """Only the last of each second is kept."""
        if self._waiting and math.ceil(self._waiting[-1][0]) == math.ceil(t):
            self._waiting.pop()
        self._waiting.append((t, reading))

    def rest(self) -> None:
        """For a second of standby."""
        self.causes, self._low_s, self._lost_s = {}, 0, 0

    def judge(self, t: int, hr_bpm: float | None, limit_pct: float) -> OximetryEvent | None:
        """Call for each second in turn. None while the bed has no oximeter."""
        while self._waiting or self._read_on():
            if self._waiting[0][0] > t:
                break
            self._latest = self._waiting.popleft()
        if self._latest is None:
            return None
        self._rates_bpm.append(hr_bpm)
        heard_t, (spo2_pct, pulse_bpm, reason) = self._latest
        if t - heard_t > _FRESH_S:
            pulse_bpm, reason = None, reason or "the oximeter is silent"
        elif not reason and hr_bpm and pulse_bpm and self._disagrees(pulse_bpm):
            reason = "its pulse disagrees with the heart rate"
        spo2_pct = None if reason else spo2_pct
        self._watch(spo2_pct, reason, limit_pct)
        return OximetryEvent(self._bed, float(t), spo2_pct, pulse_bpm, reason)

    def _read_on(self) -> bool:
        if timed := next(self._recorded, None):
            self._waiting.append(timed)
        return timed is not None

    def _disagrees(self, pulse_bpm: float) -> bool:
        margin_bpm = max(_PULSE_BPM, _PULSE_SHARE * pulse_bpm)
        return all(abs(pulse_bpm - bpm) > margin_bpm for bpm in self._rates_bpm if bpm)

    def _watch(self, spo2_pct: float | None, reason: str | None, limit_pct: float) -> None:
        """A low value that is lost from sight has not got better."""
        self._lost_s = self._lost_s + 1 if spo2_pct is None else 0
        if spo2_pct is not None:
            self._low_s = self._low_s + 1 if spo2_pct < limit_pct else 0
        elif self._lost_s > _LOW_OUTLASTS_S:
            self._low_s = 0
        self.causes = {"no_spo2": reason} if self._lost_s >= _LOST_S else {}
        if self._low_s >= _LOW_S:
            self.causes["low_spo2"] = f"under {limit_pct:g}%"
