"""Small operations on windows of the rings. A `count` or `length` must be a constant."""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.beats.state import MASK, Floats
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import Lanes, load, store, total

TINY = 1e-30
PLACES = np.arange(256, dtype=np.float32)


@inlined
def dot(a: Floats, b: Floats, count: int) -> float:
    return total(load(a, 0, count) * load(b, 0, count))


@inlined
def known(ring: Floats, start: int, length: int, end: int) -> Lanes:
    """A window with zeros from tick `end` on, where the filters may have run ahead."""
    return load(ring, start & MASK, length) * (load(PLACES, 0, length) < end - start)


@inlined
def cut(ring: Floats, start: float, length: int, end: int) -> Lanes:
    """The same for a window that may start between two ticks."""
    whole = math.floor(start)
    before, after = known(ring, whole, length, end), known(ring, whole + 1, length, end)
    return before + (start - whole) * (after - before)


@inlined
def blend(mean: Floats, new: Floats, count: int, share: float) -> None:
    old = load(mean, 0, count)
    store(mean, 0, old + share * (load(new, 0, count) - old))


@lean_kernel
def sort(values: NDArray[np.float64], count: int) -> None:
    """Insertion sort of the first few values, which allocates nothing."""
    for i in range(1, count):
        value, at = values[i], i
        while at and values[at - 1] > value:
            values[at] = values[at - 1]
            at -= 1
        values[at] = value


@lean_kernel
def median(values: NDArray[np.float64], count: int, scratch: NDArray[np.float64]) -> float:
    for i in range(count):
        scratch[i] = values[i]
    sort(scratch, count)
    return float(scratch[(count - 1) // 2] + scratch[count // 2]) / 2


@inlined
def vertex(before: float, at: float, after: float) -> float:
    """Where the parabola through three points peaks, from the middle one."""
    curve = before - 2 * at + after
    return min(max(0.5 * (before - after) / curve, -1.0), 1.0) if curve < 0 else 0.0


@inlined
def log_ratio(a: float, b: float, limit: float) -> float:
    """Bounded, and 0 where `b` is not known yet."""
    return min(max(math.log(a / b + TINY), -limit), limit) if b > 0 else 0.0


@inlined
def closeness(similarity: float) -> float:
    """Spreads out the values near 1, where the differences matter."""
    return -math.log(1.005 - min(similarity, 1.0)) / 2


@inlined
def microseconds(t: float) -> float:
    """Rounded to them, as no more is known and it would only lengthen the events."""
    return float(np.rint(1e6 * t)) / 1e6


@inlined
def put(features: Floats, at: int, values: tuple[float, ...]) -> int:
    for value in values:
        features[np.uint64(at)] = value
        at += 1
    return at
