"""The last half minute of one lead."""

import math
from collections import deque

from dsp.beats.quality import LeadBeat, LeadSecond

_SECONDS, _BEATS = 30, 40
_SAME_BEAT_S = 0.12
_QRS_SHARE, _SAME_STEEPNESS = 0.3, 1.15
_SIZE_MEMORY = 1 / 12
_ORDINARY_CHANCE = 0.3
# So many sure complexes in a row, of like size, overrule the size that was remembered.
_CONVINCING, _LIKE_SIZE, _LONGEST_RR_S = 3, 1.8, 3.5


class LeadHistory:
    def __init__(self) -> None:
        self.seconds: deque[LeadSecond] = deque(maxlen=_SECONDS)
        self.beats: deque[LeadBeat] = deque(maxlen=_BEATS)
        self.size_mv = 0.0
        """The usual size of its beats; 0 until one is trusted."""
        self.sinus_rr_ms = 0.0
        self.clear_rr_ms = 0.0
        """The same, but only of sinus beats in an ordinary waveform."""
        self._steepness = 0.0
        self._sure_run = 0
        self.in_view_s = 0
        """How long the signal has been there without a break."""
        self.suspect_t = -math.inf
        """Of the last beat that is more likely ventricular than not."""
        self.ordinary_s = 0
        """How long the waveform has given no sign of a ventricular rhythm."""

    def add(self, second: LeadSecond) -> None:
        self.seconds.append(second)
        self.in_view_s = 0 if second.quality == "missing" else self.in_view_s + 1
        ordinary = second.tachycardia + second.fibrillation < _ORDINARY_CHANCE
        self.ordinary_s = self.ordinary_s + 1 if ordinary else 0
        for beat in second.beats:
            self.beats.append(beat)
            if beat.ventricular > 0.5:
                self.suspect_t = beat.t
            self._relearn_size(beat)
            if not beat.trusted:
                continue
            if beat.rr_ms and beat.label in "NQ":
                self.sinus_rr_ms = _followed(self.sinus_rr_ms, beat.rr_ms)
                if beat.label == "N" and self.ordinary_s > 1:
                    self.clear_rr_ms = _followed(self.clear_rr_ms, beat.rr_ms)
            if beat.size_mv > 0 and (beat.sure or second.quality == "good") and self.is_qrs(beat):
                self.size_mv = _followed(self.size_mv, beat.size_mv)
                self._steepness = _followed(self._steepness, beat.slope_mv / beat.size_mv)

    @property
    def is_beating(self) -> bool:
        """Its latest beats were plainly QRS complexes, however small."""
        return self._sure_run >= _CONVINCING

    def _relearn_size(self, beat: LeadBeat) -> None:
        last = self.beats[-2] if len(self.beats) > 1 else beat
        goes_on = beat.t - last.t < _LONGEST_RR_S and (
            last.size_mv / _LIKE_SIZE < beat.size_mv < last.size_mv * _LIKE_SIZE
        )
        self._sure_run = (self._sure_run * goes_on + 1) * (beat.sure and beat.size_mv > 0)
        if self.is_beating and not self.is_qrs(beat):
            self.size_mv, self._steepness = beat.size_mv, beat.slope_mv / beat.size_mv

    def is_qrs(self, beat: LeadBeat) -> bool:
        """A small beat is a P wave or a pacing spike, unless it is sure and as steep as usual."""
        if beat.size_mv > _QRS_SHARE * self.size_mv:
            return True
        usual_mv = self._steepness * beat.size_mv
        return beat.sure and usual_mv / _SAME_STEEPNESS < beat.slope_mv < usual_mv * _SAME_STEEPNESS

    def waveform_chance(self, seconds: int) -> float:
        """That the last seconds were a ventricular tachycardia or fibrillation."""
        return sum(s.tachycardia + s.fibrillation for s in self.last_seconds(seconds)) / seconds

    def last_seconds(self, count: int) -> list[LeadSecond]:
        return [self.seconds[-back] for back in range(min(count, len(self.seconds)), 0, -1)]

    def beats_between(self, start_t: float, end_t: float) -> list[LeadBeat]:
        return [beat for beat in self.beats if start_t <= beat.t <= end_t]

    def beats_near(self, t: float) -> list[LeadBeat]:
        """This lead's view of a beat that another lead shows at `t`."""
        return self.beats_between(t - _SAME_BEAT_S, t + _SAME_BEAT_S)


def _followed(usual: float, new: float) -> float:
    """A running mean that one outlier moves little."""
    if not usual:
        return new
    ratio = new / usual
    return usual * math.pow(0.6 if ratio < 0.6 else 1.6 if ratio > 1.6 else ratio, _SIZE_MEMORY)
