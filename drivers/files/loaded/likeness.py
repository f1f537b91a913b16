"""Whether a signal that nothing names looks like an ECG."""

from collections.abc import Sequence

import numpy as np

from drivers.files.common import UnreadableError
from drivers.files.loaded.signals import Numbers, thinned, thinning_step
from drivers.stream import FloatArray

_WINDOW_S, _WINDOWS = 8, 12
_MAINS_HZ, _MAINS_WIDTH_HZ = (50, 60), 2
_LEAST_LOW_SHARE, _LEAST_QRS_SHARE, _LEAST_KURTOSIS = 0.2, 0.04, 4.0


def resembles_ecg(values: Numbers, fs_hz: float) -> bool:
    """True if a quarter of some windows, spread over the whole, hold what may be QRS complexes."""
    step = thinning_step(fs_hz)
    count = len(values) // step
    size = min(count, round(_WINDOW_S * fs_hz / step))
    if size < fs_hz / step:
        return False
    starts = np.linspace(0, count - size, min(_WINDOWS, count // size)).astype(int).tolist()
    windows = (thinned([values], step, start, start + size)[:, 0] for start in starts)
    found = [_has_complexes(window, fs_hz / step) for window in windows]
    return sum(found) >= len(found) / 4


def _has_complexes(window: FloatArray, fs_hz: float) -> bool:
    """Sound is too high for an ECG, a pulse wave too smooth, and noise too even."""
    window = window[~np.isnan(window)]
    if len(window) < fs_hz or not np.ptp(window):
        return False
    level = window - np.linspace(window[0], window[-1], len(window))
    spectrum = np.fft.rfft(level / np.ptp(window))
    hz = np.fft.rfftfreq(len(window), 1 / fs_hz)
    power = np.abs(spectrum) ** 2
    for mains_hz in _MAINS_HZ:
        power[(hz > 25) & ((hz + _MAINS_WIDTH_HZ) % mains_hz < 2 * _MAINS_WIDTH_HZ)] = 0
    low = power[(hz >= 2) & (hz <= 25)].sum()
    in_qrs_band = (hz >= 8) & (hz <= 25)
    # Of a column of times, only rounding is left.
    if low <= max(_LEAST_LOW_SHARE * power[hz >= 2].sum(), 1e-9 * len(window) ** 2):
        return False
    if power[in_qrs_band].sum() <= _LEAST_QRS_SHARE * low:
        return False
    qrs = np.fft.irfft(spectrum * np.exp(-(((hz - 18) / 12) ** 2)) * np.minimum(1, hz / 8))
    return bool(np.mean(qrs**4) > _LEAST_KURTOSIS * np.mean(qrs**2) ** 2)


def likely_leads(signals: Sequence[Numbers], fs_hz: float) -> list[int]:
    """The indices of those that resemble an ECG. Raises `UnreadableError` if none does."""
    leads = [i for i, values in enumerate(signals) if resembles_ecg(values, fs_hz)]
    if not leads:
        raise UnreadableError(
            f"at {fs_hz:g} Hz none of its signals looks like an ECG; "
            "if you know that one is, add ?column=NUMBER"
        )
    return leads
