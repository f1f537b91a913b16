"""Movement and walking cadence from an accelerometer on the chest."""

import numpy as np

from drivers.stream import FloatArray, Motion

_LEVEL_SPAN_S = 2.0
_CADENCE_SPAN_S = 6.0
_CADENCE_RANGE_PER_MIN = (50.0, 220.0)
_LEAST_BOUNCE_G = 0.03
_LEAST_CORRELATION = 0.5


class MotionWindow:
    """The last few seconds of acceleration."""

    def __init__(self, nominal_hz: float) -> None:
        self.fs_hz = nominal_hz
        """The true rate, for a driver that can measure it."""
        self._nominal_hz = nominal_hz
        self._recent_g = np.empty((0, 3))
        self._unreported = 0

    def restart(self) -> None:
        """What comes next does not continue what came before."""
        self._recent_g = self._recent_g[:0]

    def add(self, samples_g: FloatArray) -> Motion | None:
        """A report about every second. `samples_g` has a column for each of three axes."""
        kept = round(_CADENCE_SPAN_S * self._nominal_hz)
        self._recent_g = np.concatenate([self._recent_g, samples_g])[-kept:]
        self._unreported += len(samples_g)
        if min(self._unreported, len(self._recent_g)) < self._nominal_hz:
            return None
        self._unreported %= round(self._nominal_hz)
        latest_g = self._recent_g[-round(_LEVEL_SPAN_S * self._nominal_hz) :]
        level_g = float(np.sqrt(latest_g.var(axis=0).sum()))
        walking = len(self._recent_g) == kept and level_g >= _LEAST_BOUNCE_G
        cadence = _cadence_per_min(self._recent_g, self.fs_hz) if walking else None
        return Motion(round(level_g, 4), cadence)


def _cadence_per_min(samples_g: FloatArray, fs_hz: float) -> float | None:
    """The body rises once a step, so take the first period of the movement along gravity."""
    gravity_g = samples_g.mean(axis=0)
    bounce_g = (samples_g - gravity_g) @ gravity_g / max(float(np.linalg.norm(gravity_g)), 0.1)
    if bounce_g.std() < _LEAST_BOUNCE_G:
        return None
    count = len(bounce_g)
    slowest, fastest = _CADENCE_RANGE_PER_MIN
    lags = np.arange(min(round(60 / slowest * fs_hz) + 2, count))
    products = np.correlate(bounce_g, bounce_g, "full")[count - 1 + lags]
    r = products / (count - lags) / bounce_g.var()
    peaks = 1 + np.flatnonzero((r[1:-1] > r[:-2]) & (r[1:-1] >= r[2:]))
    # In a limp a pair of steps repeats better than one, so the best peak need not be the step.
    peaks = peaks[r[peaks] >= max(_LEAST_CORRELATION, 0.6 * r[peaks].max(initial=0))]
    if not len(peaks):
        return None
    before, top, after = r[peaks[0] - 1 : peaks[0] + 2]
    cadence = 60 * fs_hz / (peaks[0] + (before - after) / (2 * (before - 2 * top + after)))
    return round(float(cadence), 1) if slowest <= cadence <= fastest else None
