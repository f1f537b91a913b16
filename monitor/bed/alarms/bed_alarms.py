"""Raises and clears one bed's alarms."""

from collections import deque
from collections.abc import Iterable

from dsp.arrhythmia.watch import ArrhythmiaWatch, Found, Limits
from dsp.beat import Beat
from dsp.beats.quality import Second
from dsp.heart_rate import HeartRate
from monitor.bed.alarms.setup import SWITCHES
from monitor.bed.alarms.technical import SignalWatch
from monitor.bed.alarms.wave_watch import WaveWatch
from monitor.common.alarm_catalogue import ALARMS, WRONG_RATE
from monitor.common.events import AlarmEvent, PatternEvent
from monitor.settings.alarms import AlarmLimits, AlarmSettings

# An alarm outlasts its cause by this long, so that a rate near a limit does not make it flicker.
_HOLD_S = {"asystole": 2, "no_heart_rate": 2, "stuck": 12, "frequent_ectopy": 30}
# What is over in a moment must stay long enough to be read.
_HOLD_S |= dict.fromkeys(("nsvt", "svt", "r_on_t", "couplet"), 15)
_HOLD_WITH_RATE_S = {"signal_lost": 1, "lead_off": 1, "stuck": 1}
_USUAL_HOLD_S = 5
_SLOW = "bradycardia", "extreme_bradycardia"
_FAST = "tachycardia", "extreme_tachycardia"
_RUNS = "nsvt", "ventricular_rhythm", "svt"
_ECTOPY = "frequent_ectopy", "r_on_t", "couplet", "bigeminy", "trigeminy"
# The first makes the others redundant.
_REPLACES = {
    "asystole": ("pause", *_SLOW),
    "vf": ("vt", *_FAST, *_SLOW, *_RUNS, *_ECTOPY, "pause", "af", "noise"),
    "signal_lost": ("af", *_ECTOPY, "noise"),
    "stuck": ("af", "bradycardia", "tachycardia"),
    "lead_off": ("af", *_ECTOPY, "noise"),
    "vt": (*_FAST, *_RUNS, "noise"),
    "no_heart_rate": ("noise",),
}
# Each stands until an organised rhythm is seen, or another of them takes its place.
_ARRESTS = frozenset({"asystole", "vf", "vt"})
_NO_RATE_S = 10
_EXPLAIN_NO_RATE = _ARRESTS | {*_SLOW, "pause", "signal_lost", "lead_off", "stuck"}
_BATTERY_HYSTERESIS_PCT = 5
_AF_STALE_S = 15


class BedAlarms:
    def __init__(self, bed: str, settings: AlarmSettings, *, exercise: bool) -> None:
        self._bed = bed
        self._exercise = exercise
        self._low_battery_pct = settings.low_battery_pct
        self.limits = settings.limits_for(bed, exercise=exercise)
        self._battery_low = False
        self._mistimed = False
        self._last_t = 0.0
        self._begin()

    def _begin(self) -> None:
        self._rhythm = ArrhythmiaWatch(exercise=self._exercise)
        self._signal = SignalWatch()
        self._heart_rate = HeartRate()
        self.waves = WaveWatch()
        self.hr_bpm: float | None = None
        """At the latest second. There is none during an arrest."""
        self.ventricular_per_min: int | None = None
        self.patterns: list[PatternEvent] = []
        """Those that ended in the latest second."""
        self._rateless_s = 0
        self._waiting: deque[Beat] = deque()
        self._last_beat: Beat | None = None
        self._present_t: dict[str, int] = {}
        """The last second in which each active alarm had its cause."""

    @property
    def limits(self) -> AlarmLimits:
        return self._limits

    @limits.setter
    def limits(self, limits: AlarmLimits) -> None:
        self._limits = limits
        self._off = {name for name in SWITCHES if not getattr(limits, name)}
        self._rules = Limits(*(getattr(limits, key) for key in Limits._fields))

    @property
    def arrest(self) -> bool:
        """Asystole or ventricular fibrillation, in which no rate or index means anything."""
        return "asystole" in self._present_t or "vf" in self._present_t

    @property
    def is_stuck(self) -> bool:
        return "stuck" in self._present_t

    def add(self, beats: Iterable[Beat]) -> None:
        """They count once their second is seen."""
        self._waiting += beats

    def see(
        self, second: Second, *, calibrated: bool, others: Found | None = None
    ) -> list[AlarmEvent]:
        """Call for every second in turn, after adding its beats. `others` are further causes."""
        beats = []
        while self._waiting and self._waiting[0].t <= second.end_t:
            self._last_beat = self._waiting.popleft()
            beats.append(self._last_beat)
            self._heart_rate.add(self._last_beat)
        rhythm, bpm = self._rhythm, self._heart_rate.bpm(second.end_t)
        causes = rhythm.see(second, beats, self._rules, bpm, calibrated=calibrated)
        if "vf" in self._present_t and "asystole" in causes and calibrated and rhythm.has_waves:
            # A fine fibrillation can still be shocked, so it keeps its name.
            del causes["asystole"]
        causes |= self._signal.see(second) | self.waves.causes | (others or {})
        last = self._last_beat
        if last and last.rhythm == "af" and second.end_t - last.t < _AF_STALE_S:
            causes["af"] = None
        bpm = bpm if rhythm.believes_rate and "stuck" not in causes else None
        rateless_s = self._rateless_s + 1
        self._rateless_s = 0 if bpm else rateless_s
        events = self._change(second, causes) if causes or self._present_t or not bpm else []
        self.hr_bpm, self._rateless_s = (
            (None, rateless_s) if self.arrest else (bpm, self._rateless_s)
        )
        is_counted = self.hr_bpm and second.leads
        self.ventricular_per_min = rhythm.ventricular_per_min if is_counted else None
        self.patterns = [
            PatternEvent(self._bed, each.t, each.end_t, each.name, each.beats)
            for each in rhythm.ended_patterns
        ]
        return events

    def see_steps(self, t: float, cadence_per_min: float | None) -> None:
        self._rhythm.see_steps(t, cadence_per_min)

    def forget_heart(self) -> None:
        self._rhythm.forget_heart()

    def stand_down(self, t: float) -> list[AlarmEvent]:
        """Clear the alarms of the heart and the signal. The next second may come much later."""
        events = [self._event(t, name, False, None) for name in ALARMS if name in self._present_t]
        self._begin()
        return events

    def _change(self, second: Second, causes: dict[str, str | None]) -> list[AlarmEvent]:
        # A signal that is back needs a few beats for a rate, and its alarm covers that wait.
        holds_s = _HOLD_S if self._rateless_s else _HOLD_S | _HOLD_WITH_RATE_S
        active = set(causes) | {
            name
            for name, present_t in self._present_t.items()
            if second.end_t - present_t < holds_s.get(name, _USUAL_HOLD_S)
        }
        active -= self._off
        if not self._heart_rate.is_organised(second.end_t):
            active |= self._unended_arrests(causes)
        if active & _EXPLAIN_NO_RATE:
            active.discard("no_heart_rate")
        elif self._rateless_s >= _NO_RATE_S:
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
