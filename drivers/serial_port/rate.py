"""Measures a recorder's true sample rate against the host's clock."""

import numpy as np

_WINDOW_S = 3.0
_MOST_POINTS = 240
_FEWEST_LEGS, _MOST_LEGS = 4, 12
_TOLERANCE = 0.01
# A busy host or a network can add or shed this much delay evenly, over a minute and within one.
_DELAY_S, _BRIEF_DELAY_S = 2.0, 4.0
_MOST_HELD_S = 60.0
_STEADY_SHARE = 0.25
_SURE_AFTER_S = 60.0


class RateMeter:
    """A wrong rate makes the delay of the samples drift evenly, from the start and without bound.

    Load and jitter move it too, but in steps and humps. The verdict outlasts a `restart`.
    """

    def __init__(self, fs_hz: float) -> None:
        self.wrong_hz: float | None = None
        """The measured rate, while it is clearly not the stated one."""
        self._fs_hz = fs_hz
        self._points: list[tuple[float, float]] = []
        """The delay and the time of each window's promptest arrival."""
        self._promptest: tuple[float, float] | None = None
        self._window_s = _WINDOW_S
        self._window_ends_at = 0.0
        self._held_s = 0.0

    def restart(self, silence_s: float) -> None:
        """The stream broke off. What was held up meanwhile may yet come, faster than real time."""
        self._points, self._promptest, self._window_s = [], None, _WINDOW_S
        self._held_s = min(self._held_s + silence_s, _MOST_HELD_S)

    def add(self, t: float, arrived_at: float) -> None:
        if self._promptest and arrived_at >= self._window_ends_at:
            self._points.append(self._promptest)
            self._promptest = None
            self._judge()
            if len(self._points) >= _MOST_POINTS:
                del self._points[1::2]
                self._window_s *= 2
        arrival = (arrived_at - t, arrived_at)
        if self._promptest is None:
            self._window_ends_at = arrived_at + self._window_s
        self._promptest = min(arrival, self._promptest or arrival)

    def _judge(self) -> None:
        legs = min(len(self._points) - 1, _MOST_LEGS)
        if legs < _FEWEST_LEGS:
            return
        ends = np.linspace(0, len(self._points) - 1, legs + 1).round().astype(int)
        delay_s, at = np.array(self._points)[ends].T
        drifts = np.diff(delay_s) / np.maximum(np.diff(at), 1e-3)
        drift, span_s = float(np.median(drifts)), at[-1] - at[0]
        if abs(drift) < _TOLERANCE / 2 and span_s >= _SURE_AFTER_S:
            self.wrong_hz, self._held_s = None, 0.0
        # One leg in six may hold a step, as from a loss that left no trace.
        steady = np.sum(np.abs(drifts - drift) > _STEADY_SHARE * abs(drift)) <= legs // 6
        drifted_s = min(abs(drift) * span_s, abs(delay_s[-1] - delay_s[0]))
        excused_s = _DELAY_S if span_s >= _SURE_AFTER_S else _BRIEF_DELAY_S
        beyond_delay = drifted_s > excused_s + self._held_s * (drift < 0)
        if abs(drift) > _TOLERANCE and steady and beyond_delay:
            measured_hz = self._fs_hz * (1 - drift)
            if not self.wrong_hz or abs(measured_hz / self.wrong_hz - 1) > 5 * _TOLERANCE:
                self.wrong_hz = max(round(measured_hz, 1), 0.1)
