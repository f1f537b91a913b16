"""The trend of smoothness priors."""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel, lean_kernel
from kernels.hrv.resample import resample

Floats = NDArray[np.float64]


@kernel
def without_trend(rr_ms: Floats, fs_hz: float, hole_s: float, weight: float) -> Floats:
    """The trend is found on even samples. The mean stays as it was."""
    n = len(rr_ms)
    t, out, sum_ms = np.empty(n), np.empty(n), 0.0
    for i in range(n):
        sum_ms += rr_ms[i]
        t[i] = sum_ms / 1000
    for i in range(n):
        out[i] = rr_ms[i] - sum_ms / n
    trend, _ = resample(t, out, fs_hz, hole_s)
    _smooth(trend, weight, np.zeros(2 * len(trend)))
    mean_ms, last = 0.0, len(trend) - 1
    for i in range(n):
        place = min((t[i] - t[0]) * fs_hz, last)
        k = int(place)
        out[i] = trend[k] + (place - k) * (trend[min(k + 1, last)] - trend[k])
        mean_ms += out[i] / n
    for i in range(n):
        out[i] = rr_ms[i] - out[i] + mean_ms
    return out


@lean_kernel
def _smooth(x: Floats, weight: float, scratch: Floats) -> None:
    """Solve (I + `weight` D₂ᵀD₂) z = x in place, as L D Lᵀ. `scratch` is zeros, twice as long."""
    n = len(x)
    near, far = scratch[:n], scratch[n:]
    pivot = older_pivot = last = older = last_near = last_far = older_far = 0.0
    for i in range(n):
        # Whether a second difference begins here, one sample before, and two before.
        here, before, earlier = int(i < n - 2), int(1 <= i < n - 1), int(i >= 2)
        next_pivot = 1 + weight * (here + 4 * before + earlier)
        next_pivot -= last_near * last_near * pivot + older_far * older_far * older_pivot
        near[i] = (-2 * weight * (here + before) - last_far * last_near * pivot) / next_pivot
        far[i] = weight * here / next_pivot
        older, last = last, x[i] - last_near * last - older_far * older
        x[i] = last / next_pivot
        older_pivot, pivot = pivot, next_pivot
        older_far, last_far, last_near = last_far, far[i], near[i]
    last = older = 0.0
    for i in range(n - 1, -1, -1):
        older, last = last, x[i] - near[i] * last - far[i] * older
        x[i] = last
