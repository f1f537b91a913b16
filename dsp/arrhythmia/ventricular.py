"""Ventricular tachycardia, from beats and waveform, and fibrillation, from the waveform alone."""

from collections.abc import Sequence

from dsp.arrhythmia.history import LeadHistory, contradicted
from dsp.beats.quality import LeadBeat

_RUN = 5
# Of being ventricular: for the run as a whole, and for each beat in it.
_RUN_CHANCE, _BEAT_CHANCE = 0.65, 0.25
_SURE_CHANCE = 0.85
_SUPPORT_CHANCE = 0.3
_WAVEFORM_S, _WAVEFORM_CHANCE, _LASTING_CHANCE = 3, 0.75, 0.35
# The waveform's verdict covers this long.
_STRETCH_S = 3


def waveform_rhythm(end_t: int, leads: Sequence[LeadHistory], ongoing: str | None) -> str | None:
    """`vf`, `vt` or None. Less is needed to keep an `ongoing` rhythm than to raise one."""
    for lead in leads:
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
        beats = list(lead.beats)[-_RUN - len(lead.seconds[-1].beats) - 2 :]
        for last in range(len(beats) - 1, _RUN - 2, -1):
            run = beats[last - _RUN + 1 : last + 1]
            if run[-1].t <= end_t - 2:
                break
            bpm = 60 * (_RUN - 1) / (run[-1].t - run[0].t)
            if (
                bpm > limit_bpm
                and _ventricular(run, lead, leads)
                and (
                    _beyond_doubt(run, leads) or not contradicted(lead, leads, run[0].t, run[-1].t)
                )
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
    # A beat that was hard to make out does not break a run from within.
    breaks = (
        chance < _BEAT_CHANCE and (beat.trusted or beat in (run[0], run[-1]))
        for beat, chance in zip(run, chances, strict=True)
    )
    if any(breaks) or own < _RUN_CHANCE:
        return False
    support = max(second.tachycardia + second.fibrillation for second in lead.last_seconds(2))
    return support > _SUPPORT_CHANCE or sum(beat.trusted for beat in run) >= _RUN - 1


def _beyond_doubt(run: Sequence[LeadBeat], leads: Sequence[LeadHistory]) -> bool:
    """Plainly ventricular here, and no artefact, as another lead has the very same beats."""
    sure = sum(beat.ventricular for beat in run) / _RUN > _SURE_CHANCE
    return sure and sum(all(lead.beats_near(beat.t) for beat in run) for lead in leads) > 1
