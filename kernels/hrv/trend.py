"""The trend of smoothness priors."""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import lean_kernel

Floats = NDArray[np.float64]


@lean_kernel
def smooth(x: Floats, weight: float, scratch: Floats) -> None:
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
