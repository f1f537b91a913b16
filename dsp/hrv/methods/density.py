"""Three estimates of the spectral density of one stretch of NN intervals, on one grid.

Each returns the density in ms²/Hz and the seconds of data that it stands for.
"""

import functools

import numpy as np

from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import RESOLUTION_MS, FloatArray
from kernels.hrv import welch
from kernels.hrv.resample import resample
from kernels.hrv.spectra import burg, lomb

FS_HZ = 4.0
SEGMENT_S = welch.SEGMENT / FS_HZ
STEP_HZ = 1 / SEGMENT_S

SPLINE_HOLE_S = 4.0
"""The longest hole that the spline crosses: enough for one ectopic beat at 45 bpm."""

MIN_MEASURED = 0.7
"""A segment with less of its weight on measured data is left out."""

Estimate = tuple[FloatArray, float]


def _first_bridged(parameters: IndexParameters) -> int:
    # A straight bridge follows the slow trend, but holds none of the faster waves.
    return round(parameters.lf_from_hz / STEP_HZ)


@functools.lru_cache(maxsize=64)
def _hann(length: int) -> FloatArray:
    return np.asarray(0.5 - 0.5 * np.cos(np.arange(length) * (2 * np.pi / length)))


def welch_density(
    t: FloatArray, nn_ms: FloatArray, n_bins: int, parameters: IndexParameters
) -> Estimate:
    samples, measured = resample(t, nn_ms, FS_HZ, SPLINE_HOLE_S)
    length, total = min(welch.SEGMENT, len(samples)), np.zeros(n_bins)
    rules = MIN_MEASURED, _first_bridged(parameters)
    used = welch.add_segments(
        samples, measured, _hann(length), *rules, welch.DOWN, welch.ACROSS, total
    )
    if not used:
        return total, 0.0
    return total * (2 / (FS_HZ * used)), (used + 1) * length / (2 * FS_HZ)


def burg_density(
    t: FloatArray, nn_ms: FloatArray, n_bins: int, parameters: IndexParameters
) -> Estimate:
    """The model's power is integrated over each bin: a grid would miss its sharpest peaks."""
    samples, measured = resample(t, nn_ms, FS_HZ, SPLINE_HOLE_S)
    share = float(measured.mean())
    if share < MIN_MEASURED:
        return np.zeros(n_bins), 0.0
    seconds = len(samples) / FS_HZ
    if np.ptp(samples) < RESOLUTION_MS:
        return np.zeros(n_bins), seconds
    coefficients, variance = burg(samples - samples.mean(), parameters.ar_order)
    poles = np.roots(coefficients).astype(np.complex128)
    # The autocovariance at lag k is the sum of residue × pole^k, whose transform has a closed form.
    apart = poles[:, None] - poles + np.eye(len(poles))
    mirrored = 1 - poles[:, None] * poles
    residues = variance * poles ** (len(poles) - 1) / (apart * mirrored).prod(axis=1)
    edges = (np.arange(n_bins + 1) - 0.5) * (2 * np.pi * STEP_HZ / FS_HZ)
    turned = 1 - poles[:, None] * np.exp(1j * edges)
    below = residues.real @ (edges - 2 * np.angle(turned))
    below -= 2 * residues.imag @ np.log(np.abs(turned))
    density = np.maximum(np.diff(below), 0) / (np.pi * STEP_HZ)
    density[_first_bridged(parameters) :] /= share
    return density, seconds


def lomb_density(
    t: FloatArray, nn_ms: FloatArray, n_bins: int, parameters: IndexParameters
) -> Estimate:
    """Averaged over segments like Welch's, but on the beats themselves and with no taper."""
    length_s = min(SEGMENT_S, float(t[-1] - t[0]))
    total, used = np.zeros(n_bins), 0
    for segment in range(int((t[-1] - t[0] - length_s) / (SEGMENT_S / 2)) + 1):
        start_t = t[0] + segment * SEGMENT_S / 2
        first, end = np.searchsorted(t, (start_t, start_t + length_s + 1e-6))
        x = nn_ms[first:end]
        if x.sum() < 1000 * MIN_MEASURED * length_s:
            continue
        mean_ms = float(x.mean())
        total += lomb(t[first:end], x - mean_ms, STEP_HZ, n_bins) * (2 * mean_ms / 1000)
        used += 1
    return (total / used, (used + 1) * length_s / 2) if used else (total, 0.0)


DENSITIES = {"welch": welch_density, "burg": burg_density, "lomb": lomb_density}
