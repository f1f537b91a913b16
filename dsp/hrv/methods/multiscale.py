"""Multiscale entropy (Costa and others, 2002) and time irreversibility (Costa and others, 2008)."""

import contextlib
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from dsp.hrv.methods.entropy import LONG_SERIES, match_templates
from dsp.hrv.series import NO_VARIATION, RESOLUTION_MS, FloatArray, NotMeasurableError, as_values

_TIE = 1e-9
"""Of the largest value: a smaller change is rounding."""


def entropy_at_scales(x: FloatArray, scales: Iterable[int], m: int, r: float) -> FloatArray:
    """SampEn of the means of `scale` values at a time; NaN where no pattern repeats."""
    entropies = []
    for scale in scales:
        means = x[: len(x) // scale * scale].reshape(-1, scale).mean(axis=1)
        entropies.append(math.nan)
        with contextlib.suppress(NotMeasurableError):
            matches = match_templates(means, m, r, in_boxes=len(x) >= LONG_SERIES)
            entropies[-1] = matches.sample_entropy()
    return np.array(entropies)


def multiscale_entropy(
    series: ArrayLike, scales: int = 20, m: int = 2, r: float | None = None
) -> FloatArray:
    """Sample entropy in nats at scales 1 to `scales` (Costa and others, 2002).

    Item 0 is scale 1, and NaN means that a scale has none. `r` is in the unit of the series and the
    same at every scale; by default 0.2 SD at scale 1. Raises `NotMeasurableError` for too few
    values, and `ValueError` for values that are not finite.

    >>> multiscale_entropy(np.random.default_rng(1).normal(size=20_000), 3).round(1).tolist()
    [2.2, 1.8, 1.6]
    """
    if scales < 1 or m < 1:
        raise ValueError("Multiscale entropy needs scales and m of at least 1.")
    x = as_values(series, at_least=scales * (m + 2))
    return entropy_at_scales(x, range(1, scales + 1), m, 0.2 * x.std(ddof=1) if r is None else r)


def time_irreversibility(series: ArrayLike, scales: int = 20) -> FloatArray:
    """The running sum, over lags 1 to `scales`, of the share of falls less the share of rises.

    It has no unit (Costa and others, 2008). Raises `NotMeasurableError` for too few values, and
    `ValueError` for values that are not finite.

    >>> time_irreversibility([1, 2, 3, 1, 2], scales=1).tolist()
    [-0.5]
    """
    x = as_values(series, at_least=scales + 1)
    tie = _TIE * float(np.abs(x).max())
    asymmetry = np.empty(scales)
    for lag in range(1, scales + 1):
        change = x[lag:] - x[:-lag]
        falls, rises = np.count_nonzero(change < -tie), np.count_nonzero(change > tie)
        asymmetry[lag - 1] = (falls - rises) / len(change)
    return np.cumsum(asymmetry)


def require_variation(nn_ms: FloatArray) -> None:
    if np.ptp(nn_ms) < RESOLUTION_MS:
        raise NotMeasurableError(NO_VARIATION)


def _between(curve: FloatArray, first: int, last: int) -> FloatArray:
    part = curve[first - 1 : last]
    if np.isnan(part).any():
        raise NotMeasurableError("no pattern repeats")
    return part


def area(curve: FloatArray, first: int, last: int) -> float:
    """Under the absolute value of a curve from scale `first` to `last`, by the trapezoid rule."""
    return float(np.trapezoid(np.abs(_between(curve, first, last))))


def slope(curve: FloatArray, first: int, last: int) -> float:
    return float(np.polyfit(np.arange(first, last + 1), _between(curve, first, last), 1)[0])
