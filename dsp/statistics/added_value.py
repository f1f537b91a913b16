"""What a second index adds to a first in telling cases from controls (Pencina 2008 and 2011)."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from dsp.hrv.series import BoolArray, FloatArray, NotMeasurableError
from dsp.statistics import logistic
from dsp.statistics.common import Estimate, normal_estimate, require_subjects, varies
from dsp.statistics.roc import auc, auc_gain

_COLLINEAR = 1 - 1e-9
_UNCHANGED = 1e-9


class Gain(NamedTuple):
    auc: Estimate
    likelihood_ratio_p: float
    nri: Estimate
    """The continuous net reclassification improvement, from −2 to 2."""
    idi: Estimate
    """The integrated discrimination improvement."""


class AddedValue(NamedTuple):
    auc_base: float
    auc_both: float
    cv_auc_base: float
    cv_auc_both: float
    gain: Gain | str
    """Or, where the groups are separated, why there is none."""


def added_value(base: FloatArray, added: FloatArray, is_case: BoolArray, seed: int) -> AddedValue:
    """The logistic model of `base` alone against that of both. `seed` draws the folds."""
    require_subjects(3, base[~is_case], base[is_case])
    if not (varies(base) and varies(added)):
        raise NotMeasurableError("all subjects have the same value")
    if abs(np.corrcoef(base, added)[0, 1]) > _COLLINEAR:
        raise NotMeasurableError("one index is a linear function of the other")
    models = logistic.design(base), logistic.design(base, added)
    before, after = (logistic.log_odds(x, is_case) for x in models)
    folds = logistic.held_out(is_case, seed)
    cv_base, cv_both = (logistic.cross_validated_auc(x, is_case, folds) for x in models)
    auc_base, auc_both = auc(*_split(before, is_case)), auc(*_split(after, is_case))
    if not logistic.is_separated(models[1], is_case):
        gain: Gain | str = _gain(before, after, is_case)
    elif logistic.is_separated(models[0], is_case):
        gain = _separation("the first index alone tells", auc_base)
    else:
        gain = _separation("the two indices together tell", auc_both)
    return AddedValue(auc_base, auc_both, cv_base, cv_both, gain)


def _separation(cause: str, area: float) -> str:
    kind, whom = ("perfect", "every subject") if area == 1 else ("quasi-perfect", "some subjects")
    return (
        f"{kind} separation: {cause} the group of {whom} without fail, so the logistic model has "
        "no finite coefficients and there is no NRI, IDI or p"
    )


def _gain(before: FloatArray, after: FloatArray, is_case: BoolArray) -> Gain:
    sign = np.where(is_case, 1, -1)
    deviance = 2 * np.sum(special.log_expit(sign * after) - special.log_expit(sign * before))
    change = special.expit(after) - special.expit(before)
    change[np.abs(change) < _UNCHANGED] = 0
    return Gain(
        auc_gain(_split(before, is_case), _split(after, is_case)),
        float(stats.chi2.sf(deviance, 1)),
        # The first is a mean of proportions, whose variance has N.
        _cases_less_controls(np.sign(change), is_case, ddof=0),
        _cases_less_controls(change, is_case, ddof=1),
    )


def _cases_less_controls(values: FloatArray, is_case: BoolArray, ddof: int) -> Estimate:
    controls, cases = _split(values, is_case)
    variance = sum(float(group.var(ddof=ddof)) / len(group) for group in (controls, cases))
    return normal_estimate(float(cases.mean() - controls.mean()), variance)


def _split(values: FloatArray, is_case: BoolArray) -> tuple[FloatArray, FloatArray]:
    return values[~is_case], values[is_case]
