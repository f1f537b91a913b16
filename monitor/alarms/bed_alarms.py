"""Raises and clears one bed's alarms."""

from collections import deque
from collections.abc import Iterable

from dsp.arrhythmia.watch import ArrhythmiaWatch, Limits
from dsp.beat import Beat
from dsp.beats.quality import Second
from dsp.heart_rate import HeartRate
from monitor.alarms.catalogue import ALARMS, WRONG_RATE
from monitor.alarms.technical import SignalWatch
from monitor.events import AlarmEvent
from monitor.settings.alarms import AlarmLimits

# An alarm outlasts its cause by this long, so that a rate near a limit does not make it flicker.
_HOLD_S = {"asystole": 2, "no_heart_rate": 2, "frequent_ectopy": 30}
_HOLD_WITH_RATE_S = {"signal_lost": 1, "lead_off": 1}
_USUAL_HOLD_S = 5
# The first makes the others redundant.
_REPLACES = {
    "asystole": ("pause", "bradycardia"),
    "vf": ("vt", "tachycardia", "bradycardia", "pause", "af", "frequent_ectopy", "noise"),
    "signal_lost": ("af", "frequent_ectopy", "noise"),
    "lead_off": ("af", "frequent_ectopy", "noise"),
    "vt": ("tachycardia", "noise"),
    "no_heart_rate": ("noise",),
}
# Each stands until an organised rhythm is seen, or another of them takes its place.
_ARRESTS = frozenset({"asystole", "vf", "vt"})
_NO_RATE_S = 10
_EXPLAIN_NO_RATE = _ARRESTS | {"bradycardia", "pause", "signal_lost", "lead_off"}
_BATTERY_HYSTERESIS_PCT = 5
_AF_STALE_S = 15


class BedAlarms:
    def __init__(self, bed: str, limits: AlarmLimits, low_battery_pct: int) -> None:
        self._bed = bed
        self._alarm_on_af = limits.af
        self._low_battery_pct = low_battery_pct
        self._rhythm = ArrhythmiaWatch(Limits(**limits.model_dump(exclude={"af"})))
        self._signal = SignalWatch()
        self._heart_rate = HeartRate()
        self.hr_bpm: float | None = None
        """At the latest second. There is none during an arrest."""
        self._rate_t = 0
        self._waiting: deque[Beat] = deque()
        self._last_beat: Beat | None = None
        self._present_t: dict[str, int] = {}
        """The last second in which each active alarm had its cause."""
        self._battery_low = False
        self._mistimed = False
        self._last_t = 0.0

    @property
    def arrest(self) -> bool:
        """Asystole or ventricular fibrillation, in which no rate or index means anything."""
        return "asystole" in self._present_t or "vf" in self._present_t

    def add(self, beats: Iterable[Beat]) -> None:
        """They count once their second is seen."""
        self._waiting += beats

    def see(self, second: Second, *, calibrated: bool) -> list[AlarmEvent]:
        """Call for every second in turn, after adding its beats."""
        beats = []
        while self._waiting and self._waiting[0].t <= second.end_t:
            self._last_beat = self._waiting.popleft()
            beats.append(self._last_beat)
            self._heart_rate.add(self._last_beat)
        causes = self._rhythm.see(second, beats, calibrated=calibrated)
        causes |= self._signal.see(second)
        last = self._last_beat
        in_af = last and last.rhythm == "af" and second.end_t - last.t < _AF_STALE_S
        if in_af and self._alarm_on_af:
            causes["af"] = None
        bpm = self._heart_rate.bpm(second.end_t)
        self._rate_t = second.end_t if bpm else self._rate_t
        events = self._change(second, causes) if causes or self._present_t or not bpm else []
        self.hr_bpm = None if self.arrest else bpm
        return events

    def _change(self, second: Second, causes: dict[str, str | None]) -> list[AlarmEvent]:
        # A signal that is back needs a few beats for a rate, and its alarm covers that wait.
        holds_s = _HOLD_S | _HOLD_WITH_RATE_S if self._rate_t == second.end_t else _HOLD_S
        active = set(causes) | {
            name
            for name, present_t in self._present_t.items()
            if second.end_t - present_t < holds_s.get(name, _USUAL_HOLD_S)
        }
        if not self._heart_rate.is_organised(second.end_t):
            active |= self._unended_arrests(causes)
        if active & _EXPLAIN_NO_RATE:
            active.discard("no_heart_rate")
        elif second.end_t - self._rate_t >= _NO_RATE_S:
            causes["no_heart_rate"] = "check the patient, then the electrodes"
            active.add("no_heart_rate")
        active -= {replaced for name in active for replaced in _REPLACES.get(name, ())}
        changed = active ^ set(self._present_t)
        self._present_t = {
            name: second.end_t if name in causes else self._present_t[name] for name in active
        }
        return [
            self._event(second.seen_t, name, name in active, causes.get(name))
            for name in ALARMS
            if name in changed
        ]

    def _unended_arrests(self, causes: dict[str, str | None]) -> set[str]:
        standing = self._present_t.keys() & _ARRESTS
        if "asystole" in causes:
            return set()
        return standing - {"asystole"} if causes.keys() & _ARRESTS else standing

    def see_battery(self, t: float, battery_pct: int) -> list[AlarmEvent]:
        limit_pct = self._low_battery_pct + _BATTERY_HYSTERESIS_PCT * self._battery_low
        if (battery_pct <= limit_pct) == self._battery_low:
            return []
        self._battery_low = not self._battery_low
        return [self._event(t, "low_battery", self._battery_low, f"{battery_pct}%")]

    def see_sample_rate(self, t: float, measured_fs_hz: float | None) -> list[AlarmEvent]:
        """`measured_fs_hz` is None while the rate is not known to be wrong."""
        if (measured_fs_hz is not None) == self._mistimed:
            return []
        self._mistimed = not self._mistimed
        detail = f"{measured_fs_hz or 0:.0f} Hz measured: count the pulse; restart with the true fs"
        return [self._event(t, WRONG_RATE, self._mistimed, detail)]

    def _event(self, t: float, name: str, active: bool, detail: str | None) -> AlarmEvent:
        self._last_t = max(self._last_t, t)
        priority = ALARMS[name].priority
        return AlarmEvent(
            self._bed, self._last_t, name, active, priority, detail if active else None
        )
