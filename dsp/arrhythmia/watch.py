"""Which dangerous rhythms each second shows. docs/alarms.md has the rules in words."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from dsp.arrhythmia.history import LeadHistory
from dsp.arrhythmia.rate import fast_bpm, slow_bpm
from dsp.arrhythmia.standstill import Standstill
from dsp.arrhythmia.ventricular import racing_bpm, waveform_rhythm
from dsp.beat import Beat
from dsp.beats.quality import LeadBeat, LeadSecond, Second


@dataclass(frozen=True)
class Limits:
    asystole_s: float
    pause_s: float
    bradycardia_bpm: float
    tachycardia_bpm: float
    vt_bpm: float
    ectopy_per_min: int


class ArrhythmiaWatch:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._leads: list[LeadHistory] = []
        self._standstill = Standstill()
        self._ectopic_t: deque[float] = deque()
        self._has_ecg = False
        self._waveform: str | None = None

    def see(
        self, second: Second, beats: Sequence[Beat], *, calibrated: bool
    ) -> dict[str, str | None]:
        """The rhythms present in a second, each with its figure. `beats` are the second's own."""
        self._remember(second, beats)
        limits, leads, end_t = self._limits, self._leads, second.end_t
        found: dict[str, str | None] = {}
        if second.leads:
            still_s = self._standstill.longest_s(end_t, leads, calibrated=calibrated)
            self._waveform = waveform_rhythm(end_t, leads, self._waveform)
            if self._waveform == "vf":
                return {"vf": None}
            if still_s >= limits.asystole_s:
                return {"asystole": None}
            if still_s >= limits.pause_s:
                found["pause"] = f"over {limits.pause_s:g} s"
            if bpm := racing_bpm(end_t, leads, limits.vt_bpm):
                found["vt"] = f"{bpm:.0f} bpm"
            elif self._waveform:
                return {"vt": None}
            if len(self._ectopic_t) > limits.ectopy_per_min:
                found["frequent_ectopy"] = f"over {limits.ectopy_per_min} a minute"
        if slow_bpm(end_t, leads, limits.bradycardia_bpm):
            found["bradycardia"] = f"under {limits.bradycardia_bpm:g} bpm"
        elif bpm := fast_bpm(end_t, leads, limits.tachycardia_bpm):
            found["tachycardia"] = f"{bpm:.0f} bpm"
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
        for beat in beats:
            if beat.label == "V" and beat.trusted:
                self._ectopic_t.append(beat.t)
        while self._ectopic_t and self._ectopic_t[0] <= second.end_t - 60:
            self._ectopic_t.popleft()


def _as_lead(second: Second, beats: Sequence[Beat]) -> LeadSecond:
    """Intervals alone, or no data, in the form of a lead that has no waveform."""
    seen = [LeadBeat(beat.t, beat.label, beat.rr_ms, beat.trusted) for beat in beats]
    return LeadSecond(second.quality, 0.0, 0.0, 0.0, 0.0, seen)
