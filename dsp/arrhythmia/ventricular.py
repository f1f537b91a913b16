"""Ventricular tachycardia, from beats and waveform, and fibrillation, from the waveform alone."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dsp.arrhythmia.artefact import contradicted, keeps_step, marches_through, was_clear_before
from dsp.arrhythmia.history import LeadHistory
from dsp.arrhythmia.patterns import SHORTEST_VT as _RUN
from dsp.beats.quality import LeadBeat

# Of being ventricular: for the run as a whole, and for each beat in it.
_RUN_CHANCE, _BEAT_CHANCE, _LEAPING_BEAT_CHANCE = 0.65, 0.25, 0.12
_SURE_CHANCE, _PLAIN_CHANCE, _LEAP = 0.85, 0.1, 0.78
_SUPPORT_CHANCE, _GOES_ON_CHANCE = 0.3, 0.3
_WAVEFORM_S, _WAVEFORM_CHANCE, _LASTING_CHANCE = 3, 0.75, 0.35
_LIKELY_CHANCE, _WAKING_S = 0.5, 6
_CERTAIN_CHANCE, _CERTAIN_S, _OVERRIDING_S = 0.9, 4, 8


class Circumstances(NamedTuple):
    """What makes an artefact more likely, or a sign of one less telling."""

    moving: bool = False
    waking: bool = False
    cadence_per_min: float | None = None
    paced: bool = False


class Finding(NamedTuple):
    name: str
    bpm: float | None = None


def ventricular_rhythm(
    end_t: int,
    leads: Sequence[LeadHistory],
    limit_bpm: float,
    ongoing: Finding | None,
    circumstances: Circumstances,
) -> Finding | None:
    """`vf`, `vt` or None. Less is needed to keep an `ongoing` rhythm than to raise one."""
    found = None
    for lead in leads:
        if lead.ordinary_s >= _WAVEFORM_S and not ongoing and lead.suspect_t < end_t - 3:
            continue
        waveform = _waveform_rhythm(end_t, lead, leads, ongoing, circumstances)
        if waveform == "vf":
            return Finding("vf")
        if bpm := _racing_bpm(end_t, lead, leads, limit_bpm, ongoing, circumstances):
            found = found if found and found.bpm else Finding("vt", bpm)
        elif waveform:
            found = found or Finding("vt")
    return found


def _waveform_rhythm(
    end_t: int,
    lead: LeadHistory,
    leads: Sequence[LeadHistory],
    ongoing: Finding | None,
    circumstances: Circumstances,
) -> str | None:
    if lead.waveform_chance(_WAVEFORM_S) < (_LASTING_CHANCE if ongoing else _WAVEFORM_CHANCE):
        return None
    if contradicted(lead, leads, end_t - _WAVEFORM_S, end_t):
        return None
    if not ongoing:
        is_suspect = circumstances.moving or circumstances.waking
        if is_suspect and not _is_certain(lead, circumstances):
            return None
        # A pacemaker's spikes march through a true fibrillation.
        marches = not circumstances.paced and marches_through(leads, end_t)
        if marches and lead.waveform_chance(_OVERRIDING_S) <= _CERTAIN_CHANCE:
            return None
    seconds = lead.last_seconds(_WAVEFORM_S)
    beats = sum(beat.trusted for second in seconds for beat in second.beats)
    fibrillates = sum(second.fibrillation - second.tachycardia for second in seconds) > 0
    if (fibrillates or (ongoing and ongoing.name == "vf")) and beats < _RUN:
        return "vf"
    # Where the beats can be made out, their rate decides.
    return "vt" if beats < _RUN - 1 else None


def _is_certain(lead: LeadHistory, circumstances: Circumstances) -> bool:
    """So that no sign of an artefact can do more than delay an alarm."""
    seconds = _OVERRIDING_S if circumstances.cadence_per_min else _CERTAIN_S
    seconds = max(seconds, _WAKING_S * circumstances.waking)
    return lead.waveform_chance(seconds) > _CERTAIN_CHANCE


def _racing_bpm(
    end_t: int,
    lead: LeadHistory,
    leads: Sequence[LeadHistory],
    limit_bpm: float,
    ongoing: Finding | None,
    circumstances: Circumstances,
) -> float | None:
    """The rate of a run of five or more ventricular beats over the limit, if there is one now."""
    for run in _runs(end_t, lead):
        bpm = 60 * (len(run) - 1) / (run[-1].t - run[0].t)
        if bpm <= limit_bpm:
            continue
        # The longer a run lasts, the more its beats pass for the patient's usual ones.
        is_certain = _is_certain(lead, circumstances) and _mean_chance(run) > _GOES_ON_CHANCE
        if is_certain or (ongoing and _goes_on(run, lead)):
            is_found = True
        elif circumstances.waking or keeps_step(bpm, circumstances.cadence_per_min):
            is_found = False
        else:
            is_clear = not circumstances.moving or was_clear_before(lead, run[0].t)
            is_found = is_clear and _ventricular(run, lead, leads)
        if is_found and not overruled(run, lead, leads):
            return bpm
    return None


def _runs(end_t: int, lead: LeadHistory) -> Iterator[list[LeadBeat]]:
    """Each five beats that ended lately. Four will do if the waveform says that one was missed."""
    beats = list(lead.beats)
    for end in range(len(beats), _RUN - 1, -1):
        if beats[end - 1].t <= end_t - 2:
            return
        yield beats[end - _RUN : end]
        if not beats[end - _RUN + 1].trusted and lead.waveform_chance(1) > _LIKELY_CHANCE:
            yield beats[end - _RUN + 1 : end]


def _goes_on(run: Sequence[LeadBeat], lead: LeadHistory) -> bool:
    chance = min(_mean_chance(run), _mean_chance(run[-2:]))
    return chance > _GOES_ON_CHANCE or lead.waveform_chance(1) > _WAVEFORM_CHANCE


def _mean_chance(beats: Sequence[LeadBeat]) -> float:
    return sum(beat.ventricular for beat in beats) / len(beats)


def _ventricular(run: Sequence[LeadBeat], lead: LeadHistory, leads: Sequence[LeadHistory]) -> bool:
    if _mean_chance(run) < _LIKELY_CHANCE:
        return False
    # A beat can look ordinary, or be obscured, from one side and not from another.
    views = [[seen for other in leads for seen in other.beats_near(beat.t)] for beat in run]
    chances = [max(seen.ventricular for seen in view) for view in views]
    least = _LEAPING_BEAT_CHANCE if _leaps(run, lead) else _BEAT_CHANCE
    if min(chances) < least or sum(chances) / len(run) < _RUN_CHANCE:
        return False
    support = max(second.tachycardia + second.fibrillation for second in lead.last_seconds(2))
    trusted = sum(any(seen.trusted for seen in view) for view in views)
    return support > _SUPPORT_CHANCE or trusted >= _RUN - 1


def _leaps(run: Sequence[LeadBeat], lead: LeadHistory) -> bool:
    return 1000 * (run[-1].t - run[0].t) / (len(run) - 1) < _LEAP * lead.sinus_rr_ms


def _is_plain(beat: LeadBeat) -> bool:
    return beat.label == "N" and beat.ventricular < _PLAIN_CHANCE


def overruled(run: Sequence[LeadBeat], lead: LeadHistory, leads: Sequence[LeadHistory]) -> bool:
    """Whether the other leads explain a run away."""
    start_t, end_t = run[0].t, run[-1].t
    others = [other for other in leads if other is not lead]
    if not all(beat.trusted for beat in run):
        for other in others:
            beats = other.beats_between(start_t - 0.1, end_t + 0.1)
            plain = any(map(_is_plain, beats))
            if plain and len(beats) > 1 and all(beat.trusted for beat in beats):
                return True
    # The very same beats on another lead are no artefact, though they may look narrow there.
    # A bundle branch block that comes with the rate looks the same, but the rate does not leap.
    sure = _mean_chance(run) > _SURE_CHANCE
    for other in others if sure and _leaps(run, lead) else ():
        twins = [other.beats_near(beat.t) for beat in run]
        if all(twins) and not all(_is_plain(twin) for twin, *_ in twins):
            return False
    return contradicted(lead, leads, start_t, end_t)
