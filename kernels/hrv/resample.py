"""Even resampling of unevenly timed intervals."""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel

Floats = NDArray[np.float64]


@kernel
def _fit_curvature(t: Floats, x: Floats, curvature: Floats) -> None:
    """Second derivatives of the not-a-knot cubic spline through four or more points."""
    n = len(t)
    h = t[1:] - t[:-1]
    slope = (x[1:] - x[:-1]) / h
    below, above = h[:-1].copy(), h[1:].copy()
    diagonal = 2 * (below + above)
    right = 6 * (slope[1:] - slope[:-1])
    first, last = h[0] / h[1], h[-1] / h[-2]
    diagonal[0] += h[0] * (1 + first)
    above[0] -= h[0] * first
    diagonal[-1] += h[-1] * (1 + last)
    below[-1] -= h[-1] * last
    for i in range(1, n - 2):
        factor = below[i] / diagonal[i - 1]
        diagonal[i] -= factor * above[i - 1]
        right[i] -= factor * right[i - 1]
    curvature[n - 2] = right[-1] / diagonal[-1]
    for i in range(n - 4, -1, -1):
        curvature[i + 1] = (right[i] - above[i] * curvature[i + 2]) / diagonal[i]
    curvature[0] = (1 + first) * curvature[1] - first * curvature[2]
    curvature[n - 1] = (1 + last) * curvature[n - 2] - last * curvature[n - 3]


@kernel
def resample(t: Floats, x: Floats, fs_hz: float, hole_s: float) -> tuple[Floats, Floats]:
    """Samples from `t[0]` on, and for each 1 if it was measured or 0 if it bridges a hole.

    A cubic spline swings wide where its points are far apart, so points more than `hole_s` apart
    are joined by a straight line, and the pieces between get a spline each.
    """
    curvature = np.zeros(len(t))
    start = 0
    for end in range(1, len(t) + 1):
        if end == len(t) or t[end] - t[end - 1] > hole_s:
            if end - start >= 4:
                _fit_curvature(t[start:end], x[start:end], curvature[start:end])
            start = end
    samples = np.empty(int((t[-1] - t[0]) * fs_hz + 1e-6) + 1)
    measured = np.ones(len(samples))
    i = 0
    for k in range(len(samples)):
        at = t[0] + k / fs_hz
        while i < len(t) - 2 and t[i + 1] <= at:
            i += 1
        h = t[i + 1] - t[i]
        b = (at - t[i]) / h
        a = 1 - b
        samples[k] = x[i] + b * (x[i + 1] - x[i])
        if h > hole_s:
            measured[k] = 0.0
        else:
            bend = (a * a - 1) * a * curvature[i] + (b * b - 1) * b * curvature[i + 1]
            samples[k] += bend * h * h / 6
    return samples, measured
