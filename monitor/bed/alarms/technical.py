"""Alarms about the signal itself."""

from collections import deque

from dsp.beats.quality import STUCK, Second

_ABSENT_S = 3
_BREAKS, _BREAKS_IN_S = 3, 25
_NOISY_S, _NOISY_OF_S, _STILL_NOISY_S = 8, 10, 4


class SignalWatch:
    def __init__(self) -> None:
        self._absent_s = 0
        self._noisy: deque[bool] = deque(maxlen=_NOISY_OF_S)
        self._is_noisy = False
        self._breaks_t: deque[int] = deque(maxlen=_BREAKS)

    def see(self, second: Second) -> dict[str, str | None]:
        """What is wrong with the signal in a second."""
        if second.quality == STUCK and not second.leads:
            return {"stuck": "one interval repeats: check the sensor, or mark the patient as paced"}
        absent = second.quality == "missing" and all(
            lead.quality == "missing" for lead in second.leads
        )
        self._absent_s = self._absent_s + 1 if absent else 0
        if self._absent_s == 1:
            self._breaks_t.append(second.end_t)
        if self._absent_s >= _ABSENT_S:
            self._noisy.clear()
            if second.leads:
                return {"lead_off": "check the electrodes"}
            return {"signal_lost": "check the device and its link"}
        self._noisy.append(second.quality in ("noisy", "missing"))
        # The rhythm alarms need some seconds on end, so many short breaks blind them too.
        if len(self._breaks_t) == _BREAKS and second.end_t - self._breaks_t[0] < _BREAKS_IN_S:
            return {"noise": "the signal keeps breaking off"}
        self._is_noisy = sum(self._noisy) >= (_STILL_NOISY_S if self._is_noisy else _NOISY_S)
        return {"noise": "the rhythm cannot be watched reliably"} if self._is_noisy else {}
