"""Turns data that arrives in lumps into a steady sweep."""

from collections import deque
from typing import NamedTuple

_MEMORY_S = 4.0
_STEER_S = 0.25
_MAX_DELAY_S = 1.5
# The share of a lump that is held back in case the next is later than any before.
_RESERVE = 0.15
# One late packet among many should halt the sweep for a frame, not delay it for seconds.
_ONE_LATE_IN = 40
# Less than this says too little about the pace, which is then taken for real time.
_PACE_NEEDS_S = 0.4


class _Arrival(NamedTuple):
    wall_s: float
    frame_before_s: float
    """When the last frame was drawn without it."""
    from_t: float
    to_t: float


class Playhead:
    """The stream time to draw up to: as far behind the newest sample as recent lumps were long.

    Packets of 20 ms are therefore drawn almost at once, and a replay may have any speed.
    """

    def __init__(self) -> None:
        self._arrivals: deque[_Arrival] = deque()
        self._t = 0.0
        self._wall_s = 0.0

    def arrive(self, wall_s: float, from_t: float, to_t: float) -> None:
        """The stream between these two times has come."""
        if not self._arrivals:
            self._t, self._wall_s = from_t, wall_s
        elif self._arrivals[-1].wall_s == wall_s:
            from_t = self._arrivals.pop().from_t
        self._arrivals.append(_Arrival(wall_s, self._wall_s, from_t, to_t))
        while wall_s - self._arrivals[0].wall_s > _MEMORY_S:
            self._arrivals.popleft()

    def advance(self, wall_s: float) -> float:
        if not self._arrivals:
            return self._t
        elapsed_s, self._wall_s = wall_s - self._wall_s, wall_s
        pace = self._pace()
        newest_t = self._arrivals[-1].to_t
        # The latest steady line on which hardly a recent frame would have run out of data.
        limits_t = sorted(
            [
                from_t - _RESERVE * (to_t - from_t) + pace * (wall_s - frame_before_s)
                for _, frame_before_s, from_t, to_t in self._arrivals
            ]
        )
        target_t = limits_t[len(limits_t) // _ONE_LATE_IN]
        t = self._t + pace * elapsed_s
        steer = (target_t - t) * min(1.0, elapsed_s / _STEER_S)
        t += max(steer, -0.5 * pace * elapsed_s)
        self._t = min(max(t, newest_t - _MAX_DELAY_S * max(pace, 1.0)), newest_t)
        return self._t

    def finish(self) -> None:
        """No more will come, so everything may be drawn."""
        if self._arrivals:
            self._t = self._arrivals[-1].to_t
            self._arrivals.clear()

    def _pace(self) -> float:
        first, last = self._arrivals[0], self._arrivals[-1]
        if last.wall_s - first.wall_s < _PACE_NEEDS_S:
            return 1.0
        return (last.to_t - first.to_t) / (last.wall_s - first.wall_s)
