"""Which dangerous rhythms each second shows. docs/reference/alarms.md has the rules in words."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from dsp.arrhythmia.artefact import HookUp, Steps, was_clear_before
from dsp.arrhythmia.ectopy import Ectopy
from dsp.arrhythmia.history import LeadHistory
from dsp.arrhythmia.patterns import Pattern
from dsp.arrhythmia.rate import fast_bpm, slow_bpm
from dsp.arrhythmia.standstill import Standstill
from dsp.arrhythmia.strides import StrideWatch
from dsp.arrhythmia.ventricular import Circumstances, Finding, overruled, ventricular_rhythm
from dsp.beat import Beat
from dsp.beats.quality import LeadBeat, LeadSecond, Second

Found = dict[str, str | None]
"""The names of rhythms, each with its figure."""
_WAVES_S, _WAVES_MV = 5, 0.1


class Limits(NamedTuple):
    asystole_s: float
    pause_s: float
    bradycardia_bpm: float
    tachycardia_bpm: float
    extreme_bradycardia_bpm: float
    extreme_tachycardia_bpm: float
    vt_bpm: float
    svt_bpm: float
    ectopy_per_min: int
    paced: bool


class ArrhythmiaWatch:
    def __init__(self, *, exercise: bool) -> None:
        self._exercise = exercise
        self.believes_rate = True
        """Whether the latest second's rate is that of a heart."""
        self._ectopy = Ectopy()
        self._hook_up = HookUp()
        self._steps = Steps()
        self.forget_heart()

    @property
    def ventricular_per_min(self) -> int:
        return self._ectopy.ventricular_per_min

    @property
    def ended_patterns(self) -> list[Pattern]:
        return self._ectopy.ended

    def forget_heart(self) -> None:
        self._leads: list[LeadHistory] = []
        self._standstill = Standstill()
        self._strides = StrideWatch()
        self._has_ecg = False
        self._ventricular: Finding | None = None

    @property
    def has_waves(self) -> bool:
        """Some lead has lately shown more than a fibrillation that has died away."""
        return any(
            statistics.median(second.size_mv for second in lead.last_seconds(_WAVES_S)) > _WAVES_MV
            for lead in self._leads
        )

    def see_steps(self, t: float, cadence_per_min: float | None) -> None:
        self._steps.add(t, cadence_per_min)

    def see(
        self,
        second: Second,
        beats: Sequence[Beat],
        limits: Limits,
        bpm: float | None,
        *,
        calibrated: bool,
    ) -> Found:
        """The rhythms present in a second. `beats` are the second's own."""
        self._remember(second, beats)
        end_t, own_beats = second.end_t, beats if second.leads else ()
        patterns = self._ectopy.see(end_t, own_beats, limits.vt_bpm, limits.svt_bpm)
        if not second.leads:
            self._ventricular, self.believes_rate = None, True
            return self._of_rate(end_t, limits)
        self._hook_up.see(end_t, self._leads, calibrated=calibrated)
        cadence, waking = self._steps.cadence_per_min(end_t), end_t <= self._hook_up.waking_until_t
        moving = self._exercise or cadence is not None
        circumstances = Circumstances(moving, waking, cadence, limits.paced)
        still_s = self._still_s(end_t, calibrated=calibrated)
        ventricular = self._ventricular = ventricular_rhythm(
            end_t, self._leads, limits.vt_bpm, self._ventricular, circumstances
        )
        self._hook_up.is_over |= ventricular is not None
        lead = self._leads[second.lead or 0]
        is_of_heart = self._strides.believes(end_t, bpm, lead) if moving else True
        self.believes_rate = bool(ventricular) or (is_of_heart and not waking)
        if ventricular and ventricular.name == "vf":
            return {"vf": None}
        if still_s >= limits.asystole_s:
            # Ventricular waves too small to hold a beat are a fine fibrillation.
            return {"vf" if ventricular and self.has_waves else "asystole": None}
        if ventricular and not ventricular.bpm:
            return {"vt": None}
        found: Found = {"vt": f"{ventricular.bpm:.0f} bpm"} if ventricular else {}
        if still_s >= limits.pause_s:
            found["pause"] = f"over {limits.pause_s:g} s"
        if not self.believes_rate:
            return found
        believed = [each for each in patterns if self._is_believed(each, lead, moving=moving)]
        return found | self._of_ectopy(believed, limits) | self._of_rate(end_t, limits)

    def _still_s(self, end_t: int, *, calibrated: bool) -> float:
        still_s = self._standstill.longest_s(end_t, self._leads, calibrated=calibrated)
        # Whoever is about to exercise has a heartbeat, so a silent line is not yet on them.
        is_unworn = self._exercise and not self._hook_up.is_over
        return 0.0 if is_unworn or self._hook_up.was_jolted(end_t) else still_s

    def _is_believed(self, pattern: Pattern, lead: LeadHistory, *, moving: bool) -> bool:
        if moving and not was_clear_before(lead, pattern.t) and lead.beats[0].t < pattern.t:
            return False
        if pattern.name not in ("nsvt", "vt") or len(self._leads) == 1:
            return True
        # The lead in use may have changed since the run began.
        for each in self._leads:
            beats = each.beats_between(pattern.t - 0.1, pattern.end_t + 0.1)
            run = [beat for beat in beats if beat.label == "V"]
            if len(run) > 1 and not overruled(run, each, self._leads):
                return True
        return False

    def _of_ectopy(self, patterns: list[Pattern], limits: Limits) -> Found:
        found: Found = {}
        if self.ventricular_per_min > limits.ectopy_per_min:
            found["frequent_ectopy"] = f"over {limits.ectopy_per_min} a minute"
        for pattern in patterns:
            if pattern.name in ("vt", "nsvt"):
                # A longer run that has ended with no `vt` was too doubtful for that.
                found["nsvt"] = f"{pattern.beats} beats at {pattern.bpm:.0f} bpm"
            elif pattern.name in ("svt", "ventricular_rhythm"):
                found[pattern.name] = f"{pattern.bpm:.0f} bpm"
            elif pattern.name != "slow_run":
                found[pattern.name] = None
        return found

    def _of_rate(self, end_t: int, limits: Limits) -> Found:
        found: Found = {}
        since_t = self._hook_up.waking_until_t if self._has_ecg else -math.inf
        if bpm := slow_bpm(end_t, self._leads, limits.bradycardia_bpm):
            found["bradycardia"] = f"under {limits.bradycardia_bpm:g} bpm"
            if bpm < limits.extreme_bradycardia_bpm:
                found["extreme_bradycardia"] = f"under {limits.extreme_bradycardia_bpm:g} bpm"
        elif bpm := fast_bpm(end_t, self._leads, limits.tachycardia_bpm, since_t):
            found["tachycardia"] = f"{bpm:.0f} bpm"
            if bpm > limits.extreme_tachycardia_bpm:
                found["extreme_tachycardia"] = found["tachycardia"]
        return found

    def _remember(self, second: Second, beats: Sequence[Beat]) -> None:
        leads = second.leads or (_as_lead(second, beats),)
        if self._has_ecg and not second.leads and second.quality == "missing":
            # The usual size of the QRS must outlast a gap, or P waves would pass for it.
            leads *= len(self._leads)
        elif len(leads) != len(self._leads) or bool(second.leads) != self._has_ecg:
            self._leads, self._has_ecg = [LeadHistory() for _ in leads], bool(second.leads)
        if not self._has_ecg and any(beat.rr_ms is None for beat in beats):
            self._leads[0].beats.clear()  # a strap's lost packet hides whole beats
        for i, lead in enumerate(leads):
            self._leads[i].add(lead)


def _as_lead(second: Second, beats: Sequence[Beat]) -> LeadSecond:
    """Intervals alone, or no data, in the form of a lead that has no waveform."""
    seen = [LeadBeat(beat.t, beat.label, beat.rr_ms, beat.trusted) for beat in beats]
    return LeadSecond(second.quality, 0.0, 0.0, 0.0, 0.0, seen)
