"""Whether the rate of someone who moves is that of the heart, and not of the strides."""

import statistics

from dsp.arrhythmia.history import LeadHistory

_BEATS, _SWOLLEN, _ALIKE = 8, 3.0, 1.35
_SECONDS, _MOST_NOISY_S, _FEWEST_SURE = 8, 3, 3
_LEAP, _REMEMBERED_S = 0.2, 20


class StrideWatch:
    """Eight sure sinus beats of like size put right whatever it has learnt."""

    def __init__(self) -> None:
        self._sizes_mv: dict[LeadHistory, float] = {}
        self._bpm, self._bpm_t = 0.0, 0

    def believes(self, end_t: int, bpm: float | None, lead: LeadHistory) -> bool:
        """Call each second, with the lead that gave the rate."""
        beats = list(lead.beats)[-_BEATS:]
        sizes_mv = [beat.size_mv for beat in beats] or [0.0]
        size_mv = statistics.median(sizes_mv)
        is_plain = len(beats) == _BEATS and all(beat.sure and beat.label == "N" for beat in beats)
        if is_plain and max(sizes_mv) < _ALIKE * min(sizes_mv):
            self._sizes_mv[lead] = size_mv
        is_swollen = size_mv > _SWOLLEN * self._sizes_mv.get(lead, size_mv)
        if bpm is None or is_swollen:
            return not is_swollen
        # An unclear signal can bear a rate out, but cannot change it.
        noisy_s = sum(second.quality == "noisy" for second in lead.last_seconds(_SECONDS))
        is_clear = noisy_s <= _MOST_NOISY_S or sum(beat.sure for beat in beats) >= _FEWEST_SURE
        goes_on = end_t - self._bpm_t <= _REMEMBERED_S and abs(bpm - self._bpm) < _LEAP * self._bpm
        if is_clear or goes_on:
            self._bpm, self._bpm_t = bpm if is_clear else (3 * self._bpm + bpm) / 4, end_t
        return is_clear or goes_on
