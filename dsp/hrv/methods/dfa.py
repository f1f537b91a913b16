"""Detrended fluctuation analysis (Peng and others, 1995)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsp.hrv.series import NO_VARIATION, FloatArray, NotMeasurableError, as_values
from kernels.hrv.dfa import box_fluctuations, log_log_line

MIN_BOXES = 3
"""An exponent needs this many boxes of its largest size."""

_LEAST_FLUCTUATION = 1e-6


class DfaFit(NamedTuple):
    """The line log10 F = `alpha` × log10 n + `intercept`, for n from `first` to `last` beats."""

    alpha: float
    intercept: float
    first: int
    last: int


def fluctuations(series: ArrayLike, sizes: ArrayLike) -> FloatArray:
    """F(n) for each box size n; NaN where the series is shorter than the box.

    Boxes do not overlap, are laid from the start of the series and are detrended by a line.
    """
    boxes = np.array(sizes, np.int64, ndmin=1)
    if np.count_nonzero(boxes < 3):
        raise ValueError("A DFA box must hold at least three beats.")
    return box_fluctuations(as_values(series, at_least=0), boxes)


def fit_exponent(fluctuation: FloatArray, first: int, n_intervals: int) -> DfaFit:
    """Fit F(n), given for consecutive n from `first` on."""
    last = first + len(fluctuation) - 1
    if n_intervals < MIN_BOXES * last:
        raise NotMeasurableError(f"too few beats ({n_intervals} of {MIN_BOXES * last})")
    alpha, intercept, least = log_log_line(fluctuation, first)
    if least < _LEAST_FLUCTUATION:
        raise NotMeasurableError(NO_VARIATION)
    return DfaFit(alpha, intercept, first, last)


def dfa_alpha(series: ArrayLike, first: int = 4, last: int = 11) -> float:
    """The exponent of Peng and others (1995) over boxes of `first` to `last` values; α1 by default.

    It has no unit. Raises `NotMeasurableError` for too few values or no variation, and `ValueError`
    for values that are not finite.

    >>> round(dfa_alpha(np.random.default_rng(1).normal(size=5000), 16, 64), 1)
    0.5
    """
    if last <= first:
        raise ValueError("The last DFA box must be larger than the first.")
    x = as_values(series, at_least=0)
    return fit_exponent(fluctuations(x, np.arange(first, last + 1)), first, len(x)).alpha
