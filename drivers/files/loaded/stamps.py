"""What the stamps of evenly taken samples tell, though they were given on arrival."""

import numpy as np

from drivers.stream import FloatArray

_CATCH_UP_S = 5.0
_LEAST_LOSS_S = 0.1
_CLOCK_RESET_S = 1.0


def breaks(stamps_s: FloatArray, fs_hz: float) -> dict[int, float]:
    """By the row that follows it, the length in s of each loss of samples.

    Samples that were only late are followed by others that catch up. After a loss none does.
    """
    from scipy.ndimage import minimum_filter1d

    steps_s = np.diff(stamps_s)
    resets = steps_s < -_CLOCK_RESET_S
    lag_s = np.append(0, np.cumsum(np.where(resets, 0, steps_s - 1 / fs_hz)))
    size = 2 * round(_CATCH_UP_S * fs_hz / 2) + 1
    least_ahead_s = minimum_filter1d(lag_s, size, mode="nearest", origin=-(size // 2))
    lost_s = np.diff(least_ahead_s)
    are_exact = np.mean(np.abs(steps_s * fs_hz - 1) > 0.25) < 0.001
    rows = np.flatnonzero(resets | (lost_s > (0.75 / fs_hz if are_exact else _LEAST_LOSS_S)))
    return dict(zip((rows + 1).tolist(), lost_s[rows].tolist(), strict=True))


def true_rate_hz(stamps_s: FloatArray, nominal_hz: float) -> float:
    """The rate of an unbroken run, where it differs from the nominal one by more than jitter."""
    span_s = float(stamps_s[-1] - stamps_s[0])
    if span_s < _CATCH_UP_S:
        return nominal_hz
    period_s = float(np.polyfit(np.arange(len(stamps_s)), stamps_s - stamps_s[0], 1)[0])
    drift_s = abs(period_s * nominal_hz - 1) * span_s
    return round(1 / period_s, 3) if drift_s > _LEAST_LOSS_S and period_s > 0 else nominal_hz
