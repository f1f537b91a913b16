"""Even resampling of unevenly timed intervals."""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel

Floats = NDArray[np.float64]


@kernel
def _fit_curvature(t: Floats, x: Floats, curvature: Floats) -> None:
    """Second derivatives of the not-a-knot cubic spline through four or more points."""
    n = len(t)
    first, last = (t[1] - t[0]) / (t[2] - t[1]), (t[n - 1] - t[n - 2]) / (t[n - 2] - t[n - 3])
    # Thomas's method, with each row divided by its diagonal; `curvature` holds the right side.
    above = np.empty(n)
    slope = (x[1] - x[0]) / (t[1] - t[0])
    above[0] = curvature[0] = 0.0
    for i in range(1, n - 1):
        before, after = t[i] - t[i - 1], t[i + 1] - t[i]
        right, slope = -6 * slope, (x[i + 1] - x[i]) / after
        below, diagonal, above[i] = before, 2 * (before + after), after
        if i == 1:
            diagonal, above[i] = diagonal + before * (1 + first), after - before * first
        if i == n - 2:
            diagonal, below = diagonal + after * (1 + last), before - after * last
        per_pivot = 1 / (diagonal - below * above[i - 1])
        above[i] *= per_pivot
        curvature[i] = (right + 6 * slope - below * curvature[i - 1]) * per_pivot
    for i in range(n - 3, 0, -1):
        curvature[i] -= above[i] * curvature[i + 1]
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
    measured, step_s = np.empty(len(samples)), 1 / fs_hz
    k = 0
    for i in range(len(t) - 1):
        h, rise = t[i + 1] - t[i], x[i + 1] - x[i]
        is_hole, from_t, per_s = h > hole_s, t[0] - t[i], 1 / h
        scale = 0.0 if is_hole else h * h / 6
        early, late = scale * curvature[i], scale * curvature[i + 1]
        while k < len(samples) and (t[0] + k * step_s < t[i + 1] or i == len(t) - 2):
            b = (from_t + k * step_s) * per_s
            a = 1 - b
            samples[k] = x[i] + b * rise + (a * a - 1) * a * early + (b * b - 1) * b * late
            measured[k] = not is_hole
            k += 1
    return samples, measured
