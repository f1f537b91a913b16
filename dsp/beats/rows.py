"""From the rows that one lead's kernels write to beats and seconds."""

from collections import deque
from typing import get_args

from dsp.beat import Beat, Label, Revision, open_beat
from dsp.beats.quality import QUALITIES, LeadBeat, LeadSecond
from dsp.beats.waking import Waking
from kernels.beats.state import BEAT_ROW, DETECTION, REVISION, Records

TimedSecond = tuple[int, float, LeadSecond]
"""When it ends, and when all of it was known."""

_LABELS: tuple[Label, ...] = get_args(Label)
# This makes a named tuple three times as fast as calling its class.
_new = tuple.__new__


class RowReader:
    def __init__(self) -> None:
        self._unfiled: deque[LeadBeat] = deque()
        self._waking = Waking()
        self.revisions: list[Revision] = []
        """Those of the latest rows."""

    def read(self, rows: Records) -> tuple[list[Beat], list[TimedSecond], list[float]]:
        """The beats, the seconds, and the times of the QRS complexes as first detected."""
        beats, seconds, detections_t, unfiled = [], [], [], self._unfiled
        self.revisions = []
        for row in rows.tolist() if len(rows) else ():
            kind, t, seen_t, rr_ms, code, chance, trusted, sure, atrial, ventricular = row[:10]
            fibrillation, noise, size_mv, slope_mv = row[10:]
            if kind == DETECTION:
                detections_t.append(t)
            elif kind == BEAT_ROW:
                label, rr_ms = _LABELS[code], rr_ms if rr_ms == rr_ms else None
                is_nn, chance = chance > 0.5, chance if chance == chance else None
                beat = t, seen_t, label, rr_ms, is_nn, False, trusted, "sinus", atrial
                beats.append(self._waking.judged(open_beat(beat, chance), sure=sure))
                seen = t, label, rr_ms, trusted, ventricular, size_mv, slope_mv, sure
                unfiled.append(_new(LeadBeat, seen))
            elif kind == REVISION:
                chance = chance if chance == chance else None
                self.revisions.append(Revision(seen_t, t, _LABELS[code], chance))
            else:
                own = []
                while unfiled and unfiled[0].t <= t:
                    own.append(unfiled.popleft())
                fields = QUALITIES[code], noise, size_mv, ventricular, fibrillation, own
                seconds.append((int(t), seen_t, second := _new(LeadSecond, fields)))
                self._waking.see_second(t, second)
        return beats, seconds, detections_t
