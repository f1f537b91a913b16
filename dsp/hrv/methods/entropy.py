"""Approximate entropy (Pincus, 1991) and sample entropy (Richman and Moorman, 2000)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dsp.hrv.series import NO_VARIATION, NotMeasurableError, as_values
from kernels.hrv.entropy import count_matches
from kernels.long_series.entropy import LONGEST, count_in_boxes

# Of the largest value. A distance of exactly r stays a match after a change of unit has rounded it.
TIE = 1e-9

LONG_SERIES = 40_000
"""From this length on, counting in boxes repays its compilation. No live window is as long."""


class Matches(NamedTuple):
    """For each template, the number of others that it matches. Both entropies follow from it."""

    short: NDArray[np.int64]
    """At length m."""
    long: NDArray[np.int64]
    """At length m + 1."""
    final: int
    """Where the series' last template stands, which has no longer form."""

    def approximate_entropy(self) -> float:
        n = len(self.short)
        short = np.log1p(self.short).sum() / n - math.log(n)
        long = np.log1p(self.long).sum() / (n - 1) - math.log(n - 1)
        return float(short - long)

    def sample_entropy(self) -> float:
        long = int(self.long.sum())
        if not long:
            raise NotMeasurableError("no pattern repeats")
        return math.log((int(self.short.sum()) - 2 * int(self.short[self.final])) / long)


def match_templates(
    series: ArrayLike, m: int = 2, r: float | None = None, *, in_boxes: bool | None = None
) -> Matches:
    """Count exactly the templates at a Chebyshev distance of at most `r` (by default 0.2 SD).

    `in_boxes` chooses, for m = 2, between two routes to the same counts; by default the length.
    """
    if m < 1 or not (r is None or r >= 0):
        raise ValueError("Entropy needs m of at least 1, and r of at least 0.")
    x = as_values(series, at_least=m + 2)
    low, high = float(x.min()), float(x.max())
    tie = TIE * max(-low, high)
    if high - low <= tie:
        raise NotMeasurableError(NO_VARIATION)
    if r is None:
        r = 0.2 * float(x.std(ddof=1))
    if m == 2 and len(x) < LONGEST and (len(x) >= LONG_SERIES if in_boxes is None else in_boxes):
        return Matches(*count_in_boxes(x, np.argsort(x), r + tie, math.isqrt(len(x))), len(x) - 2)
    order = np.argsort(x[: len(x) - m + 1])
    return Matches(*count_matches(x, order, m, r + tie), int(order.argmax()))


def approximate_entropy(series: ArrayLike, m: int = 2, r: float | None = None) -> float:
    """ApEn in nats (Pincus, 1991), with `r` in the unit of the series; by default 0.2 SD.

    Raises `NotMeasurableError` for too few values, and `ValueError` for values that are not finite.

    >>> round(approximate_entropy([800, 850] * 50), 3)
    0.0
    """
    return match_templates(series, m, r).approximate_entropy()


def sample_entropy(series: ArrayLike, m: int = 2, r: float | None = None) -> float:
    """SampEn in nats (Richman and Moorman, 2000), with `r` as for `approximate_entropy`.

    Raises `NotMeasurableError` if no templates match, and `ValueError` for values that are not
    finite.

    >>> round(sample_entropy(np.random.default_rng(1).normal(size=5000)), 1)
    2.2
    """
    return match_templates(series, m, r).sample_entropy()
