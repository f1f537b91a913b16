"""Ventricular tachycardia, from beats and waveform, and fibrillation, from the waveform alone."""

from collections.abc import Sequence

from dsp.arrhythmia.history import LeadHistory, contradicted
from dsp.beats.quality import LeadBeat

_RUN = 5
# Of being ventricular: for the run as a whole, and for each beat in it.
_RUN_CHANCE, _BEAT_CHANCE = 0.65, 0.25
_SURE_CHANCE, _PLAIN_CHANCE, _LEAP = 0.85, 0.1, 0.78
_SUPPORT_CHANCE = 0.3
_WAVEFORM_S, _WAVEFORM_CHANCE, _LASTING_CHANCE = 3, 0.75, 0.35
# The waveform's verdict covers this long.
_STRETCH_S = 3


def waveform_rhythm(end_t: int, leads: Sequence[LeadHistory], ongoing: str | None) -> str | None:
    """`vf`, `vt` or None. Less is needed to keep an `ongoing` rhythm than to raise one."""
    for lead in leads:
        if lead.ordinary_s >= _WAVEFORM_S:
            continue
        seconds = lead.last_seconds(_WAVEFORM_S)
        fibrillation = sum(second.fibrillation for second in seconds) / _WAVEFORM_S
        tachycardia = sum(second.tachycardia for second in seconds) / _WAVEFORM_S
        if fibrillation + tachycardia < (_LASTING_CHANCE if ongoing else _WAVEFORM_CHANCE):
            continue
        if contradicted(lead, leads, end_t - _STRETCH_S, end_t):
            continue
        beats = sum(beat.trusted for second in seconds for beat in second.beats)
        if (fibrillation > tachycardia or ongoing == "vf") and beats < _RUN:
            return "vf"
        # Where the beats can be made out, they decide.
        if beats < _RUN - 1:
            return "vt"
    return None


def racing_bpm(end_t: int, leads: Sequence[LeadHistory], limit_bpm: float) -> float | None:
    """The rate of a run of five or more ventricular beats over the limit, if there is one now."""
    for lead in leads:
        if lead.suspect_t < end_t - 2 - 60 * _RUN / limit_bpm:
            continue
        beats = list(lead.beats)[-_RUN - len(lead.seconds[-1].beats) - 2 :]
        for last in range(len(beats) - 1, _RUN - 2, -1):
            run = beats[last - _RUN + 1 : last + 1]
            if run[-1].t <= end_t - 2:
                break
            bpm = 60 * (_RUN - 1) / (run[-1].t - run[0].t)
            if (
                bpm > limit_bpm
                and _ventricular(run, lead, leads)
                and not _overruled(run, lead, leads)
            ):
                return bpm
    return None


def _ventricular(run: Sequence[LeadBeat], lead: LeadHistory, leads: Sequence[LeadHistory]) -> bool:
    # A beat can look ordinary from one side and not from another.
    chances = [
        max(seen.ventricular for other in leads for seen in other.beats_near(beat.t))
        for beat in run
    ]
    own = sum(beat.ventricular for beat in run) / _RUN
    if min(chances) < _BEAT_CHANCE or own < _RUN_CHANCE:
        return False
    support = max(second.tachycardia + second.fibrillation for second in lead.last_seconds(2))
    return support > _SUPPORT_CHANCE or sum(beat.trusted for beat in run) >= _RUN - 1


def _overruled(run: Sequence[LeadBeat], lead: LeadHistory, leads: Sequence[LeadHistory]) -> bool:
    """Whether the other leads explain a run away."""
    start_t, end_t = run[0].t, run[-1].t
    others = [other for other in leads if other is not lead]
    if not all(beat.trusted for beat in run):
        for other in others:
            beats = other.beats_between(start_t - 0.1, end_t + 0.1)
            plain = any(beat.label == "N" and beat.ventricular < _PLAIN_CHANCE for beat in beats)
            if plain and len(beats) > 1 and all(beat.trusted for beat in beats):
                return True
    # The very same beats on another lead are no artefact, though they may look narrow there.
    # A bundle branch block that comes with the rate looks the same, but the rate does not leap.
    sure = sum(beat.ventricular for beat in run) / _RUN > _SURE_CHANCE
    leaps = 1000 * (end_t - start_t) / (_RUN - 1) < _LEAP * lead.sinus_rr_ms
    if sure and leaps and any(all(other.beats_near(beat.t) for beat in run) for other in others):
        return False
    return contradicted(lead, leads, start_t, end_t)
