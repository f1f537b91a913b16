"""ROC curves, with the variances of DeLong and others (1988). A higher score speaks for a case."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from dsp.hrv.series import FloatArray
from dsp.statistics.common import Estimate, Z, normal_estimate, require_subjects


class Area(NamedTuple):
    auc: float
    auc_low: float | None
    auc_high: float | None


class Curve(NamedTuple):
    """A point for each score, from the highest: scores that reach it are called cases."""

    threshold: FloatArray
    sensitivity: FloatArray
    specificity: FloatArray


def roc_curve(controls: FloatArray, cases: FloatArray) -> Curve:
    thresholds = np.unique(np.concatenate((controls, cases)))[::-1]
    missed = np.searchsorted(np.sort(cases), thresholds) / len(cases)
    cleared = np.searchsorted(np.sort(controls), thresholds) / len(controls)
    return Curve(thresholds, 1 - missed, cleared)


def auc(controls: FloatArray, cases: FloatArray) -> float:
    """The chance that a case scores higher than a control, a tie counting half."""
    ordered = np.sort(controls)
    beaten = np.searchsorted(ordered, cases) + np.searchsorted(ordered, cases, "right")
    return float(beaten.mean()) / (2 * len(controls))


def area(controls: FloatArray, cases: FloatArray) -> Area:
    """The interval is made on the logit scale, so it stays within 0 and 1; at either it is None."""
    require_subjects(2, controls, cases)
    value, variance = auc(controls, cases), _variance(*_placements(controls, cases))
    if not (0 < value < 1 and variance):
        return Area(value, None, None)
    margin = Z * math.sqrt(variance) / (value * (1 - value))
    low, high = special.expit(special.logit(value) + np.array([-margin, margin])).tolist()
    return Area(value, low, high)


def auc_gain(
    before: tuple[FloatArray, FloatArray], after: tuple[FloatArray, FloatArray]
) -> Estimate:
    """Of one score over another, each given for the same controls and cases."""
    controls, cases = map(np.subtract, _placements(*after), _placements(*before))
    return normal_estimate(auc(*after) - auc(*before), _variance(controls, cases))


def _placements(controls: FloatArray, cases: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each subject, the share of the other group that is ranked rightly against it."""
    ranks = stats.rankdata(np.concatenate((controls, cases)))
    cases_below = ranks[: len(controls)] - stats.rankdata(controls)
    controls_below = ranks[len(controls) :] - stats.rankdata(cases)
    return 1 - cases_below / len(cases), controls_below / len(controls)


def _variance(controls: FloatArray, cases: FloatArray) -> float:
    return float(controls.var(ddof=1) / len(controls) + cases.var(ddof=1) / len(cases))
