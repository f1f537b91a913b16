"""The tables of two indices at a time: what one adds to the other, and how they go together."""

import itertools
from collections.abc import Iterable

import numpy as np

from dsp.statistics.added_value import AddedValue, Gain, added_value
from dsp.statistics.common import Estimate
from dsp.statistics.regression import Regression, regress
from monitor.cohort.choice import Choice
from monitor.cohort.samples import CONTRAST_COLUMNS, Cohort, Contrast, Sample
from monitor.cohort.tidy import Row, Tidy, columns_of, with_holm

_ESTIMATES = ("auc_gain", "nri", "idi")


def added_values(
    cohort: Cohort, contrasts: Iterable[Contrast], choice: Choice, seed: int
) -> Tidy[Contrast]:
    def row(contrast: Contrast, linear: str, nonlinear: str) -> Row:
        a, b = (np.array(cohort.two_indices(side, linear, nonlinear)) for side in contrast)
        n_a, n_b = a.shape[1], b.shape[1]
        is_case = np.arange(n_a + n_b) >= n_a
        found = columns_of(added_value, *np.hstack((a, b)), is_case, seed)
        if gain := found.pop("gain", None):
            found |= _gain_columns(gain)
        named = {"linear": linear, "nonlinear": nonlinear, "n_a": n_a, "n_b": n_b}
        return contrast.as_row() | named | found

    rows = {
        each: [row(each, *pair) for pair in choice.pairs(cohort.measured(each.b.phase))]
        for each in contrasts
    }
    estimates = (column for name in _ESTIMATES for column in _estimate_columns(name))
    results = with_holm((*AddedValue._fields[:-1], "likelihood_ratio_p", *estimates))
    return Tidy((*CONTRAST_COLUMNS, "linear", "nonlinear", "n_a", "n_b", *results, "note"), rows)


def _gain_columns(gain: Gain | str) -> Row:
    if isinstance(gain, str):
        return {"note": gain}
    row: Row = {"likelihood_ratio_p": gain.likelihood_ratio_p}
    for name, estimate in zip(_ESTIMATES, (gain.auc, gain.nri, gain.idi), strict=True):
        row |= zip(_estimate_columns(name), estimate, strict=True)
    return row


def _estimate_columns(name: str) -> list[str]:
    return [name, *(f"{name}_{field}" for field in Estimate._fields[1:])]


def regressions(cohort: Cohort, choice: Choice) -> Tidy[Sample]:
    """Within each sample, since a difference between groups would pass for a correlation."""

    def row(sample: Sample, x: str, y: str) -> Row:
        both = cohort.two_indices(sample, x, y)
        return sample._asdict() | {"x": x, "y": y, "n": len(both[0])} | columns_of(regress, *both)

    rows = {}
    for sample in cohort.finest_samples():
        if not cohort.is_later_day(sample.phase):
            keys = cohort.measured(sample.phase)
            pairs = choice.pairs(keys) or itertools.combinations(keys, 2)
            rows[sample] = [row(sample, x, y) for x, y in pairs]
    return Tidy((*Sample._fields, "x", "y", "n", *with_holm(Regression._fields), "note"), rows)
