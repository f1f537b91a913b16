"""Whether a series of numbers behaves like heartbeats, like an ECG, or like something else."""

import numpy as np

from drivers.stream import FloatArray

INTERVAL_RANGE_S = (0.25, 2.5)
"""Where the median of any human heart's intervals lies."""
_JUDGED, _FEWEST = 20_000, 60
# Over eight times the lag, a smooth curve moves eight times as far, and a random walk under three.
_SMOOTH = 5.3
_FEWEST_CYCLES = 4
_PULSE_HZ, _QRS_HZ, _LEAST_QRS_SHARE = 0.7, (8.0, 25.0), 0.003


def why_no_intervals(values: FloatArray) -> str | None:
    """Words that follow "its values"."""
    values = values[:_JUDGED]
    if len(values) < _FEWEST:
        return None
    if is_held(values):
        return "each come several times in a row, so they do not list each beat once"
    if smoothness(values) > _SMOOTH:
        return "rise and fall smoothly, like a pulse wave or breathing, and not like intervals"
    return None


def is_held(values: FloatArray) -> bool:
    """A coarse clock or a pacemaker repeats values too, but then they change little or seldom."""
    steps = np.abs(np.diff(values))
    levels, counts = np.unique(values, return_counts=True)
    if np.mean(steps == 0) < 0.45 or len(levels) < 15 or counts.max() > 0.2 * len(values):
        return False
    return bool(np.median(steps[steps > 0]) > 2.5 * np.median(np.diff(levels)))


def smoothness(values: FloatArray) -> float:
    """How much further it moves in eight times the lag, at lags that its cycles outlast."""
    low, high = np.percentile(values, (30, 70))
    sides = np.sign(values - (low + high) / 2)[(values < low) | (values > high)]
    if np.count_nonzero(np.diff(sides)) < 2 * _FEWEST_CYCLES:
        return 0.0
    lags = [lag for lag in (1, 2, 4, 8, 16, 32, 64) if lag < len(values) / 4]
    moves = np.array([np.abs(values[lag:] - values[:-lag]).mean() for lag in lags])
    return float(np.max(moves[3:] / np.maximum(moves[:-3], 1e-300)))


def looks_like_ecg(values: FloatArray) -> bool:
    """Raw counts can lie where intervals do, but have rare steep slopes of several samples."""
    slopes = np.diff(values)
    if len(slopes) < 200 or not slopes.any():
        return False
    slopes = slopes / np.abs(slopes).max()
    power = np.mean(slopes**2)
    lasting = np.mean(slopes[1:] * slopes[:-1]) / power
    if np.mean(slopes**4) <= 8 * power**2 or lasting <= 0.25:
        return False
    # Standing up can give intervals such slopes too, but neither as lasting nor again and again.
    return bool(lasting > 0.56) or (len(values) >= 1500 and _is_regular(np.abs(slopes)))


def _is_regular(slopes: FloatArray) -> bool:
    steep = np.flatnonzero(slopes >= np.percentile(slopes, 99.5) / 2)
    apart = np.diff(steep)
    if np.count_nonzero(apart > 12) < 4:
        return False
    spacings = np.diff(steep[1:][apart > max(12, np.percentile(apart[apart > 12], 75) / 4)])
    return len(spacings) >= 3 and bool(
        np.mean(abs(spacings / np.median(spacings) - 1) < 0.35) >= 0.5
    )


def qrs_share(samples: FloatArray, fs_hz: float) -> float:
    """Of the power above the slowest pulse, in a typical four seconds; NaN if unknown."""
    size = round(4 * fs_hz)
    pieces = samples[: len(samples) // size * size].reshape(-1, size)
    pieces = pieces[np.ptp(pieces, axis=1) > 0]
    if not len(pieces):
        return np.nan
    pieces = (pieces - pieces.mean(1, keepdims=True)) / np.ptp(pieces, axis=1, keepdims=True)
    power, hz = (
        np.abs(np.fft.rfft(pieces * np.hanning(size))) ** 2,
        np.fft.rfftfreq(size, 1 / fs_hz),
    )
    fast, both = (
        power[:, (hz >= low) & (hz <= _QRS_HZ[1])].sum(1) for low in (_QRS_HZ[0], _PULSE_HZ)
    )
    return float(np.median(fast / (both + 1e-300)))


def is_too_smooth_for_ecg(samples: FloatArray, fs_hz: float) -> bool:
    return qrs_share(samples, fs_hz) < _LEAST_QRS_SHARE
