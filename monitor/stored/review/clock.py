"""Stream time in words: by the clock where the start is known, and else since the start."""

import math
from dataclasses import dataclass
from datetime import datetime

from drivers.files.common import UNKNOWN_DATE
from dsp.hrv.clock import clock_at
from monitor.common.words import stopwatch_text

_DAY_S = 86_400
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


@dataclass(frozen=True)
class Clock:
    start: datetime | None
    end_t: float = 0.0

    def when(self, t: float) -> str:
        """With the day, if the stream goes past midnight."""
        return self.moment(t, day=self._face_s(self.end_t) >= _DAY_S)

    def moment(self, t: float, *, day: bool = False) -> str:
        if self.start is None:
            return stopwatch_text(t)
        at = clock_at(self.start, t)
        return f"{_day(self.start, at)} {at:%H:%M:%S}" if day else f"{at:%H:%M:%S}"

    def beginning(self) -> str | None:
        if self.start is None:
            return None
        is_dated = self.start.date() != UNKNOWN_DATE
        return f"{self.start:%Y-%m-%d %H:%M:%S %Z}".strip() if is_dated else self.moment(0)

    def ticks(self, t: float, end_t: float, most: int) -> list[tuple[float, str]]:
        """Round times for an axis, with their words. Midnight is named by its day."""
        least_s = (end_t - t) / max(most, 1)
        step_s = next((s for s in _STEPS_S if s >= least_s), _DAY_S * math.ceil(least_s / _DAY_S))
        ticks = []
        tick = t + -self._face_s(t) % step_s
        while tick <= end_t:
            ticks.append((tick, self._tick_text(tick + 1e-3, step_s)))
            tick += step_s
            # A change of daylight saving moves the round times.
            tick -= (self._face_s(tick) + step_s / 2) % step_s - step_s / 2 if step_s > 7200 else 0
        return ticks

    def edges(self, step_s: float) -> list[float]:
        """The start, each round time a step apart, and the end."""
        first_t = -self._face_s(0) % step_s or step_s
        count = max(math.ceil((self.end_t - first_t) / step_s), 0)
        return [0.0, *(first_t + i * step_s for i in range(count)), self.end_t]

    def _face_s(self, t: float) -> float:
        """What the clock shows, in seconds since the first midnight."""
        if self.start is None:
            return t
        midnight = datetime.combine(self.start.date(), datetime.min.time())
        return (clock_at(self.start, t).replace(tzinfo=None) - midnight).total_seconds()

    def _tick_text(self, t: float, step_s: int) -> str:
        if self.start is None:
            return self.moment(t)
        if self._face_s(t) % _DAY_S < 1:
            return _day(self.start, clock_at(self.start, t))
        return self.moment(t)[: 5 if step_s >= 60 else 8]


def _day(start: datetime, at: datetime) -> str:
    if start.date() == UNKNOWN_DATE:
        return f"Day {(at.date() - UNKNOWN_DATE).days + 1}"
    return f"{at.day} {at:%b}"
