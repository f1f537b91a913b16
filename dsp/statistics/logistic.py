"""Logistic regression, fitted to many subsets of the subjects at once for cross-validation."""

import numpy as np
from scipy import optimize, special, stats

from dsp.hrv.series import BoolArray, FloatArray

FOLDS, REPEATS = 5, 20
# It keeps the fit to a separated subset finite, and is too small to show in any other.
_RIDGE = 1e-8
_MOST_STEPS = 60
_SETTLED = 1e-9
_SEPARATED = 1e-6


def design(*predictors: FloatArray) -> FloatArray:
    """A row for each subject: a constant, and each predictor in SDs from its mean."""
    scaled = ((x - x.mean()) / x.std() for x in predictors)
    return np.column_stack((np.ones(len(predictors[0])), *scaled))


def fit(x: FloatArray, is_case: BoolArray, subsets: BoolArray) -> FloatArray:
    """By Newton's method, a row of coefficients for each row of `subsets`."""
    sign = np.where(is_case, 1.0, -1.0)

    def loss(weights: FloatArray) -> FloatArray:
        misfit = -(subsets * special.log_expit(sign * (weights @ x.T))).sum(axis=1)
        return np.asarray(misfit + _RIDGE / 2 * (weights**2).sum(axis=1))

    weights = np.zeros((len(subsets), x.shape[1]))
    stride, least = np.ones((len(subsets), 1)), loss(weights)
    for _ in range(_MOST_STEPS):
        chance = special.expit(weights @ x.T)
        slope = (subsets * (is_case - chance)) @ x - _RIDGE * weights
        curvature = (x.T * (subsets * chance * (1 - chance))[:, None]) @ x
        step = np.linalg.solve(curvature + _RIDGE * np.eye(x.shape[1]), slope[..., None])[..., 0]
        # Beside an outlier a whole step can overshoot; it is then tried again at half the length.
        tried = weights + stride * step
        reached = loss(tried)
        better = (reached <= least + _SETTLED)[:, None]
        weights, stride = np.where(better, tried, weights), np.where(better, 1.0, stride / 2)
        least = np.minimum(least, reached)
        if (slope * step).sum(axis=1).max() < _SETTLED:
            break
    return weights


def log_odds(x: FloatArray, is_case: BoolArray) -> FloatArray:
    """Each subject's, from the fit to all."""
    return np.asarray(x @ fit(x, is_case, np.ones((1, len(x)), np.bool_))[0])


def is_separated(x: FloatArray, is_case: BoolArray) -> bool:
    """Whether a plane has no subject on its wrong side, so that no best fit exists (Konis 2007)."""
    signed = np.where(is_case[:, None], x, -x)
    found = optimize.linprog(-signed.sum(axis=0), -signed, np.zeros(len(x)), bounds=(-1, 1))
    return bool(found.success and -found.fun > _SEPARATED)


def held_out(is_case: BoolArray, seed: int) -> BoolArray:
    """A row for each fold of each repeat. Every fold has its share of cases and of controls."""
    random = np.random.default_rng(seed)
    count = min(FOLDS, int(is_case.sum()), int((~is_case).sum()))
    folds = np.empty((REPEATS, len(is_case)), np.intp)
    for group in is_case, ~is_case:
        dealt = np.arange(group.sum()) % count
        folds[:, group] = random.permuted(np.tile(dealt, (REPEATS, 1)), axis=1)
    return np.concatenate([folds == fold for fold in range(count)])


def cross_validated_auc(x: FloatArray, is_case: BoolArray, folds: BoolArray) -> float:
    """The mean of the folds' own areas. Scores of different fits are not ranked together."""
    ranks = stats.rankdata(np.where(folds, fit(x, is_case, ~folds) @ x.T, np.inf), axis=1)
    cases, controls = (folds & is_case).sum(axis=1), (folds & ~is_case).sum(axis=1)
    wins = ranks.sum(axis=1, where=folds & is_case) - cases * (cases + 1) / 2
    return float(np.mean(wins / (cases * controls)))
