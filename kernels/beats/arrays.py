"""Small operations on windows of the rings."""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.beats.state import MASK, Floats
from kernels.compiled import kernel, vector_kernel

TINY = 1e-30


@vector_kernel
def dot(a: Floats, b: Floats) -> float:
    total = np.float32(0)
    for i in range(len(a)):
        total += a[i] * b[i]
    return np.float64(total)


@kernel
def correlation(a: Floats, b: Floats) -> float:
    return dot(a, b) / math.sqrt(dot(a, a) * dot(b, b) + TINY)


@vector_kernel
def window_mean(ring: Floats, start: int, length: int) -> float:
    window = ring[start & MASK :]
    total = np.float32(0)
    for i in range(length):
        total += window[i]
    return np.float64(total) / length


@vector_kernel
def cut(ring: Floats, start: float, out: Floats) -> None:
    """Copy a window that may start between two ticks."""
    whole = math.floor(start)
    part = np.float32(start - whole)
    window = ring[whole & MASK :]
    for i in range(len(out)):
        out[i] = window[i] + part * (window[i + 1] - window[i])


@vector_kernel
def blend(mean: Floats, new: Floats, share: float) -> None:
    for i in range(len(mean)):
        mean[i] += np.float32(share) * (new[i] - mean[i])


@kernel
def sort(values: NDArray[np.float64], count: int) -> None:
    """Insertion sort of the first few values, which allocates nothing."""
    for i in range(1, count):
        value, at = values[i], i
        while at and values[at - 1] > value:
            values[at] = values[at - 1]
            at -= 1
        values[at] = value


@kernel
def median(values: NDArray[np.float64], count: int, scratch: NDArray[np.float64]) -> float:
    for i in range(count):
        scratch[i] = values[i]
    sort(scratch, count)
    return float(scratch[(count - 1) // 2] + scratch[count // 2]) / 2


@kernel
def vertex(before: float, at: float, after: float) -> float:
    """Where the parabola through three points peaks, from the middle one."""
    curve = before - 2 * at + after
    return min(max(0.5 * (before - after) / curve, -1.0), 1.0) if curve < 0 else 0.0


@kernel
def log_ratio(a: float, b: float, limit: float) -> float:
    """Bounded, and 0 where `b` is not known yet."""
    return min(max(math.log(a / b + TINY), -limit), limit) if b > 0 else 0.0


@kernel
def closeness(similarity: float) -> float:
    """Spreads out the values near 1, where the differences matter."""
    return -math.log(1.005 - min(similarity, 1.0)) / 2


@kernel
def put(features: Floats, at: int, values: tuple[float, ...]) -> int:
    for value in values:
        features[at] = value
        at += 1
    return at
