"""A timer that runs evenly, although stream time comes beat by beat and lags in a lost link."""

import math

# Longer than a strap may be silent before its driver lets time pass.
_MOST_AHEAD_S = 8.0


class SteadyClock:
    """Never behind the stream, never going back, and ahead only while the stream is waited for."""

    def __init__(self, speed: float) -> None:
        self.t = 0.0
        self._pace = 0.0 if math.isinf(speed) else speed
        self._stream_t = 0.0
        self._wall_s = self._moved_s = 0.0

    def advance(self, stream_t: float, wall_s: float, *, link_lost: bool) -> None:
        elapsed_s, self._wall_s = wall_s - self._wall_s, wall_s
        if stream_t != self._stream_t or not stream_t:
            self._stream_t, self._moved_s = stream_t, wall_s
        waited_s = math.inf if link_lost else self._pace * (wall_s - self._moved_s)
        latest_t = stream_t + min(waited_s, _MOST_AHEAD_S)
        self.t = max(self.t, stream_t, min(self.t + self._pace * elapsed_s, latest_t))
