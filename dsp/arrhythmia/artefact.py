"""Reasons to take what looks like a ventricular rhythm for an artefact."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import pairwise

from dsp.arrhythmia.history import LeadHistory
from dsp.beats.waking import JOLT_S, PLAIN_BEATS, WAKING_S, is_silent

_CALM_CHANCE, _CALM_SPAN_S = 0.3, 2.4
_MARCHING_S, _IN_STEP, _FEWEST_MARCHING = 3.6, 0.1, 3
_BEFORE_ONSET, _SURE_BEFORE_ONSET, _ONSET_S = 5, 3, 1.5
_HEART_S, _SETTLING_S, _JOLT_MV, _LONG_OFF_S = 5, 8, 1.0, 10
_REPORTS, _STEPS_S, _WITH_STEPS = 16, 3.0, 0.05


def contradicted(
    lead: LeadHistory,
    leads: Sequence[LeadHistory],
    start_t: float,
    end_t: float,
    most_beats: float = math.inf,
) -> bool:
    """Another lead shows ordinary beats going on meanwhile, so this one shows an artefact."""
    for other in leads:
        beats = other.beats_between(min(start_t - 0.1, end_t - _CALM_SPAN_S), end_t + 0.1)
        if (
            other is not lead
            and 2 <= len(beats) <= most_beats
            and beats[-1].t > start_t
            and all(beat.trusted for beat in beats)
            and sum(beat.ventricular for beat in beats) / len(beats) < _CALM_CHANCE
            and sum(beat.label in "NQS" for beat in beats) / len(beats) > 0.5
        ):
            return True
    return False


def marches_through(leads: Sequence[LeadHistory], end_t: float) -> bool:
    """On some lead, sinus beats keep their pace through the last seconds, however obscured."""
    for lead in leads:
        rr_s = lead.clear_rr_ms / 1000
        beats = lead.beats_between(end_t - _MARCHING_S, end_t)
        sinus_t = [b.t for b in beats if b.label == "N" and b.ventricular < _CALM_CHANCE]
        if not rr_s or len(sinus_t) < max(_FEWEST_MARCHING, 0.7 * _MARCHING_S / rr_s - 0.5):
            continue
        # One may be buried.
        steps = [(later - earlier) / rr_s for earlier, later in pairwise(sinus_t)]
        on_time = all(min(abs(step - 1), abs(step - 2)) < _IN_STEP for step in steps)
        if on_time and end_t - sinus_t[-1] < 2 * rr_s:
            return True
    return False


def was_clear_before(lead: LeadHistory, onset_t: float) -> bool:
    """A ventricle breaks in on beats that were plain to see. Strides swell and bury them first."""
    beats = [beat for beat in lead.beats if beat.t < onset_t][-_BEFORE_ONSET:]
    sure_t = [beat.t for beat in beats if beat.sure and beat.trusted and beat.label != "V"]
    return len(sure_t) >= _SURE_BEFORE_ONSET and onset_t - sure_t[-1] < _ONSET_S


class HookUp:
    """The time until a heart is seen, at first or after the electrodes were long off."""

    def __init__(self) -> None:
        self.is_over = False
        self._off_s = 0
        self._silent_t = self._jolt_t = self._off_t = -math.inf

    def see(self, end_t: int, leads: Sequence[LeadHistory], *, calibrated: bool) -> None:
        seconds = [lead.seconds[-1] for lead in leads]
        is_off = all(second.quality == "missing" for second in seconds)
        self._off_s = self._off_s + 1 if is_off else 0
        if self._off_s >= _LONG_OFF_S:
            self.is_over, self._off_t = False, end_t
        if self.is_over:
            return
        if all(
            lead.seconds[-1].quality == "missing" or is_silent(lead.last_seconds(JOLT_S))
            for lead in leads
        ):
            self._silent_t = end_t
        if calibrated and any(s.size_mv > _JOLT_MV and not s.beats for s in seconds):
            self._jolt_t = end_t
        self.is_over = any(_shows_heart(lead, self._off_t) for lead in leads)

    @property
    def waking_until_t(self) -> float:
        """The line had just come to life, and an amplifier that settles can ring like a heart."""
        return -math.inf if self.is_over else self._silent_t + WAKING_S

    def was_jolted(self, end_t: int) -> bool:
        """An amplifier is deaf for some seconds after that."""
        return not self.is_over and end_t - self._jolt_t <= _SETTLING_S


def _shows_heart(lead: LeadHistory, since_t: float) -> bool:
    seconds, beats = lead.last_seconds(_HEART_S), list(lead.beats)[-PLAIN_BEATS:]
    is_plain = (
        sum(beat.sure and beat.label == "N" and beat.t > since_t for beat in beats) == PLAIN_BEATS
    )
    return is_plain or (
        lead.ordinary_s >= _HEART_S
        and all(second.quality == "good" for second in seconds)
        and sum(beat.trusted for second in seconds for beat in second.beats) > 1
    )


class Steps:
    """What a strap's accelerometer says."""

    def __init__(self) -> None:
        self._reports: deque[tuple[float, float | None]] = deque(maxlen=_REPORTS)

    def add(self, t: float, cadence_per_min: float | None) -> None:
        self._reports.append((t, cadence_per_min))

    def cadence_per_min(self, t: float) -> float | None:
        """Reports come sooner than the seconds that they belong to."""
        recent = (cadence for at, cadence in reversed(self._reports) if t - _STEPS_S < at <= t)
        return next(recent, None) if self._reports else None


def keeps_step(bpm: float, cadence_per_min: float | None) -> bool:
    return cadence_per_min is not None and abs(bpm / cadence_per_min - 1) < _WITH_STEPS
