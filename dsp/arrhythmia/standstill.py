"""Asystole and pauses: how long a connected heart has shown no beat on any lead."""

import math
from collections.abc import Sequence

from dsp.arrhythmia.history import LeadHistory

# A lead with a tiny QRS cannot tell it from a P wave, so the largest lead sets a floor.
_OTHER_LEAD_SHARE = 0.05
_QUIET_SHARE = 0.4
# In a noisy lead, a deflection under this proves nothing.
_LEAST_BEAT_MV = 0.03
# A lead's first second may be its settling, not the heart's silence.
_SETTLING_S = 1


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
        skipped = 1 if proofs_t else 0
        longest_s = 0.0
        for lead in leads:
            quiet_s = _quiet_s(lead, skipped, floor_mv)
            if quiet_s:
                edges_s = until_t - (end_t - skipped) + 1.5
                longest_s = max(longest_s, min(quiet_s + edges_s, lead.in_view_s - _SETTLING_S))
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
            if large and (beat.size_mv > least_mv or lead.is_beating) and lead.is_qrs(beat):
                proofs_t.append(beat.t)
    proofs_t.sort()
    return proofs_t


def _quiet_s(lead: LeadHistory, skipped: int, floor_mv: float) -> int:
    """How many seconds on end the lead has been quiet, before its last `skipped`."""
    most_mv = max(_QUIET_SHARE * lead.size_mv, floor_mv)
    count = 0
    for second in list(reversed(lead.seconds))[skipped:]:
        if second.quality == "missing" or (second.size_mv > most_mv and second.quality != "flat"):
            break
        count += 1
    return count
