"""Asystole and pauses: how long a connected heart has shown no beat on any lead."""

import math
from collections.abc import Sequence

from dsp.arrhythmia.history import LeadHistory
from dsp.beats.quality import LeadBeat, LeadSecond

# A lead with a tiny QRS cannot tell it from a P wave, so the largest lead sets a floor.
_OTHER_LEAD_SHARE = 0.05
_QUIET_SHARE = 0.4
# In a noisy lead, a deflection under this proves nothing.
_LEAST_BEAT_MV = 0.03
# A lead's first second may be its settling, not the heart's silence.
_SETTLING_S = 1
# A beat so early in its second has begun in the one before.
_ONSET_S = 0.1
# Later in a second, the other lead may show the same beat in the next.
_WELL_BEFORE_END = 0.85
# With so many quiet seconds, the time without a beat may hold a share of artefact.
_BROKEN_QUIET_S, _BROKEN_OF_S, _BROKEN_SHARE = 3, 8, 0.6


class Standstill:
    def __init__(self) -> None:
        self._alive_t = -math.inf

    def longest_s(self, end_t: int, leads: Sequence[LeadHistory], *, calibrated: bool) -> float:
        """The longest stillness that goes on, or has ended, in the second up to `end_t`.

        It counts only while some lead is connected and quiet. Noise on every lead hides the
        heart, and is a technical alarm.
        """
        floor_mv = _LEAST_BEAT_MV if calibrated else 0.0
        proofs_t = _proofs_t(leads, floor_mv)
        until_t = proofs_t[0] if proofs_t else end_t
        beatless_s = until_t - self._alive_t
        if proofs_t:
            self._alive_t = proofs_t[-1]
        if beatless_s < 2:
            return 0.0
        # The seconds that hold the beats at both ends are not quiet, but the stillness is in them.
        skips = [0] if not proofs_t else [1, 2] if until_t - (end_t - 1) < _ONSET_S else [1]
        longest_s = 0.0
        for lead in leads:
            quiet = [_is_quiet(lead, second, floor_mv) for second in reversed(lead.seconds)]
            seen_s = 0.0
            for skipped in skips:
                if on_end_s := [*quiet[skipped:], False].index(False):
                    seen_s = max(seen_s, on_end_s + until_t - (end_t - skipped) + 1.5)
            in_all_s = sum(quiet[: math.ceil(min(end_t - until_t + beatless_s, _BROKEN_OF_S))])
            if in_all_s >= _BROKEN_QUIET_S:
                seen_s = max(seen_s, in_all_s / _BROKEN_SHARE)
            longest_s = max(longest_s, min(seen_s, lead.in_view_s - _SETTLING_S))
        return min(beatless_s, longest_s)


def _proofs_t(leads: Sequence[LeadHistory], floor_mv: float) -> list[float]:
    """The times of the latest second's beats that prove the heart alive, in order."""
    least_mv = 0.0
    for lead in leads:
        if lead.in_view_s and _OTHER_LEAD_SHARE * lead.size_mv > least_mv:
            least_mv = _OTHER_LEAD_SHARE * lead.size_mv
    proofs_t = []
    for lead in leads:
        second = lead.seconds[-1]
        for beat in second.beats:
            large = beat.size_mv > floor_mv or second.quality == "good"
            large = large and (beat.size_mv > least_mv or lead.is_beating) and lead.is_qrs(beat)
            if large and (beat.trusted or beat.sure or not _is_belied(beat, lead, leads)):
                proofs_t.append(beat.t)
    proofs_t.sort()
    return proofs_t


def _is_belied(beat: LeadBeat, lead: LeadHistory, leads: Sequence[LeadHistory]) -> bool:
    """A lead with a larger QRS lay still meanwhile."""
    return any(
        other.size_mv > lead.size_mv
        and _is_quiet(other, other.seconds[-1], 0.0)
        and not other.beats_near(beat.t)
        and beat.t % 1 < _WELL_BEFORE_END
        for other in leads
    )


def _is_quiet(lead: LeadHistory, second: LeadSecond, floor_mv: float) -> bool:
    is_small = second.size_mv <= max(_QUIET_SHARE * lead.size_mv, floor_mv)
    return second.quality == "flat" or (is_small and second.quality != "missing")
