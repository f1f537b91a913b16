"""Bootstrap bands of median curves: percentile intervals at each scale, from whole subjects.

`curves` has a row for each subject and a column for each scale, with NaN where a subject has no
value. A scale has a band if a quarter of the subjects, and at least three, have one there.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsp.hrv.series import FloatArray
from dsp.statistics.common import CONFIDENCE, require_subjects

RESAMPLES = 2000
_LEAST_SUBJECTS = 3


class Band(NamedTuple):
    """Each is NaN at a scale with too few subjects."""

    value: FloatArray
    low: FloatArray
    high: FloatArray


def median_band(curves: FloatArray, seed: int) -> Band:
    require_subjects(_LEAST_SUBJECTS, curves)
    return _band(_medians(curves, _draws(len(curves), np.random.default_rng(seed))))


def difference_band(a: FloatArray, b: FloatArray, seed: int, *, paired: bool) -> Band:
    """The median of `b` less that of `a`. If `paired`, their rows are the same subjects."""
    require_subjects(_LEAST_SUBJECTS, *((a,) if paired else (a, b)))
    random = np.random.default_rng(seed)
    draws_a = _draws(len(a), random)
    if paired:
        lacking = np.isnan(a) | np.isnan(b)
        a, b = np.where(lacking, np.nan, a), np.where(lacking, np.nan, b)
    draws_b = draws_a if paired else _draws(len(b), random)
    return _band(_medians(b, draws_b) - _medians(a, draws_a))


def _draws(subjects: int, random: np.random.Generator) -> NDArray[np.int64]:
    """The subjects of each resample, after a first row that is the sample itself."""
    return np.vstack((np.arange(subjects), random.integers(subjects, size=(RESAMPLES, subjects))))


def _medians(curves: FloatArray, draws: NDArray[np.int64]) -> FloatArray:
    medians = np.full((len(draws), curves.shape[1]), np.nan)
    rows = np.arange(len(draws))
    for scale, values in enumerate(curves.T):
        if np.isfinite(values).sum() >= max(_LEAST_SUBJECTS, len(values) / 4):
            ordered = np.sort(values[draws], axis=1)  # NaN goes last.
            counts = np.isfinite(ordered).sum(axis=1)
            medians[:, scale] = (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2
    return medians


def _band(estimates: FloatArray) -> Band:
    value, resampled = estimates[0], estimates[1:]
    ends = np.full((2, len(value)), np.nan)
    given = np.isfinite(value)
    if given.any():
        tail = (1 - CONFIDENCE) / 2
        ends[:, given] = np.nanquantile(resampled[:, given], (tail, 1 - tail), axis=0)
    return Band(value, *ends)
