"""What the tests share: the confidence level, the least data, and the normal approximation."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from dsp.hrv.series import FloatArray, NotMeasurableError

CONFIDENCE = 0.95
Z = float(stats.norm.ppf(0.5 + CONFIDENCE / 2))
_ROUNDING = 1e-12


class Estimate(NamedTuple):
    value: float
    low: float | None
    high: float | None
    p: float | None
    """Against a true value of 0."""


def normal_estimate(value: float, variance: float) -> Estimate:
    """With no variance in the sample, nothing is known of the error."""
    if variance < _ROUNDING**2:
        return Estimate(value, None, None, None)
    error = variance**0.5
    p = 2 * float(stats.norm.sf(abs(value) / error))
    return Estimate(value, value - Z * error, value + Z * error, p)


def require_subjects(least: int, *samples: FloatArray) -> None:
    if min(map(len, samples)) < least:
        each = " in each group" if len(samples) > 1 else ""
        raise NotMeasurableError(f"needs {least} subjects{each}")


def varies(values: FloatArray) -> bool:
    return bool(np.ptp(values) > _ROUNDING * np.abs(values).max())
