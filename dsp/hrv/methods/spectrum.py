"""The spectrum of NN intervals and the power in its bands."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsp.hrv.methods.density import DENSITIES, FS_HZ, STEP_HZ
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import RESOLUTION_MS, FloatArray, NotMeasurableError, as_intervals, as_values
from kernels.hrv.welch import power_between

BREAK_S = 15.0
"""A longer hole is not bridged: the stretches on either side get a spectrum each."""

MIN_STRETCH_S = 100.0
"""Four cycles of the slowest LF wave."""

MIN_VLF_STRETCH_S = 200.0

NO_LONG_STRETCH = "too few beats without a gap"

_SHOWN_BEYOND_HF_HZ = 0.1
_DEFAULTS = IndexParameters()


class Spectrum(NamedTuple):
    frequency_hz: FloatArray
    density_ms2_per_hz: FloatArray
    band_edges_hz: tuple[float, float, float, float]
    """Where VLF, LF and HF begin, and where HF ends."""
    vlf_ms2: float
    lf_ms2: float
    hf_ms2: float
    longest_stretch_s: float


def spectrum(
    nn_ms: ArrayLike, t: ArrayLike | None = None, parameters: IndexParameters = _DEFAULTS
) -> Spectrum:
    """The one-sided spectrum in ms²/Hz, and the power of its bands (Task Force, 1996) in ms².

    `parameters` has the method and the bands. `t` is the time in seconds of the beat that ends each
    interval. Give it wherever intervals were left out; by default they follow each other without a
    hole. Raises `NotMeasurableError` if no stretch is long enough, and `ValueError` for values that
    are not finite or look like seconds.

    >>> breathing_ms = 1000 + 20 * np.sin(2 * np.pi * 0.2 * np.arange(300))
    >>> round(spectrum(breathing_ms).hf_ms2, -1)
    200.0
    """
    x = as_intervals(nn_ms, at_least=4)
    times = np.cumsum(x) / 1000 if t is None else as_values(t, at_least=0)
    steps = times[1:] - times[:-1]
    if len(times) != len(x) or np.count_nonzero(steps <= 0):
        raise ValueError("Each interval needs a time, later than the one before.")
    n_bins = bins_for(parameters.hf_to_hz)
    bounds = [0, *(row + 1 for row in (steps > BREAK_S).nonzero()[0].tolist()), len(x)]
    total, total_s, longest_s = np.zeros(n_bins), 0.0, 0.0
    for first, end in itertools.pairwise(bounds):
        length_s = float(times[end - 1] - times[first])
        if length_s >= MIN_STRETCH_S:
            estimate = DENSITIES[parameters.spectrum]
            density, seconds = estimate(times[first:end], x[first:end], n_bins, parameters)
            total += density * seconds
            total_s += seconds
            longest_s = max(longest_s, length_s if seconds else 0.0)
    if not total_s:
        raise NotMeasurableError(NO_LONG_STRETCH)
    density, edges_hz = total / total_s, parameters.band_edges_hz
    vlf, lf, hf = (_power(density, *band_hz) for band_hz in itertools.pairwise(edges_hz))
    frequency_hz = np.arange(n_bins, dtype=np.float64) * STEP_HZ
    return Spectrum(frequency_hz, density, edges_hz, vlf, lf, hf, longest_s)


def bins_for(hf_to_hz: float) -> int:
    return round(min(hf_to_hz + _SHOWN_BEYOND_HF_HZ, FS_HZ / 2) / STEP_HZ) + 1


def _power(density: FloatArray, low_hz: float, high_hz: float) -> float:
    power = power_between(density, low_hz / STEP_HZ, high_hz / STEP_HZ) * STEP_HZ
    return power if power > RESOLUTION_MS**2 else 0.0
