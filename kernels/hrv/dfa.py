"""Detrended fluctuation of a whole series."""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel, lean_kernel


@kernel
def box_fluctuations(x: NDArray[np.float64], sizes: NDArray[np.int64]) -> NDArray[np.float64]:
    """F(n) for each box size, with boxes laid from the start; NaN where no box fits."""
    fluctuation = np.full(len(sizes), np.nan)
    for item, size in enumerate(sizes):
        boxes = len(x) // size
        middle = 0.5 * (size - 1)
        residual = 0.0
        for start in range(0, boxes * size, size):
            # Each box is integrated by itself, so that a long record costs no precision.
            y = sum_y = tilt = sum_yy = 0.0
            for k in range(1, size):
                y += x[start + k] - x[start]
                sum_y += y
                tilt += (k - middle) * y
                sum_yy += y * y
            residual += sum_yy - (sum_y * sum_y + 12 * tilt * tilt / (size * size - 1.0)) / size
        if boxes:
            fluctuation[item] = np.sqrt(max(residual, 0.0) / (boxes * size))
    return fluctuation


@lean_kernel
def log_log_line(fluctuation: NDArray[np.float64], first: int) -> tuple[float, float, float]:
    """Slope and intercept of log10 F on log10 n, for n from `first` on, and the least F."""
    count, least = len(fluctuation), math.inf
    sum_x = sum_y = sum_xx = sum_xy = 0.0
    for i in range(count):
        x, y = math.log10(1 + i / first), math.log10(fluctuation[i])
        sum_x, sum_y, sum_xx, sum_xy = sum_x + x, sum_y + y, sum_xx + x * x, sum_xy + x * y
        least = min(least, fluctuation[i])
    slope = (sum_xy - sum_x * sum_y / count) / (sum_xx - sum_x * sum_x / count)
    return slope, sum_y / count - slope * (sum_x / count + math.log10(first)), least
