"""The series of NN intervals that every index starts from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]

RESOLUTION_MS = 1e-3
"""Variation under this is rounding, not the heart."""

SECONDS_UNDER_MS = 10.0
IN_SECONDS = "The intervals must be in milliseconds; these look like seconds."

NO_VARIATION = "intervals do not vary"


class NotMeasurableError(ValueError):
    """The data cannot give this index. The message says why, briefly enough for a tile."""


class NnSeries(NamedTuple):
    t: FloatArray
    """The time of the beat that ends each interval, in seconds."""
    nn_ms: FloatArray
    joined: BoolArray
    """The interval begins where the one before it ends. The first item means nothing."""


def nn_series(t: FloatArray, rr_ms: FloatArray, is_nn: BoolArray) -> NnSeries:
    """From the columns of successive beats."""
    joined = np.zeros(len(is_nn), np.bool_)
    joined[1:] = is_nn[:-1]
    return NnSeries(t[is_nn], rr_ms[is_nn], joined[is_nn])


def as_values(values: ArrayLike, at_least: int) -> FloatArray:
    """A caller's series as the kernels need it."""
    # A read-only or strided array would compile each kernel once more.
    array = np.asarray(values, np.float64)
    array = array if array.flags.carray else array.copy()
    if array.ndim != 1 or np.count_nonzero(np.isfinite(array)) < len(array):
        raise ValueError("The series must be one-dimensional and hold finite numbers only.")
    if len(array) < at_least:
        raise NotMeasurableError(f"too few beats ({len(array)} of {at_least})")
    return array


def as_intervals(rr_ms: ArrayLike, at_least: int) -> FloatArray:
    array = as_values(rr_ms, at_least)
    require_milliseconds(array)
    return array


def require_milliseconds(rr_ms: FloatArray) -> None:
    # One look at the first spares nearly every call the median.
    if len(rr_ms) and not rr_ms[0] >= SECONDS_UNDER_MS:
        known_ms = rr_ms[~np.isnan(rr_ms)]
        if len(known_ms) and known_ms.min() > 0 and np.median(known_ms) < SECONDS_UNDER_MS:
            raise ValueError(IN_SECONDS)


def as_joined(joined: ArrayLike | None, nn_ms: FloatArray) -> BoolArray:
    """A caller's flags of adjacency; by default the intervals are one unbroken run."""
    if joined is None:
        return np.ones(len(nn_ms), np.bool_)
    array = np.asarray(joined, np.bool_)
    array = array if array.flags.carray else array.copy()
    if array.shape != nn_ms.shape:
        raise ValueError("`joined` must have one item for each interval.")
    return array
