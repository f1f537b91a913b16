"""ROC areas and logistic models, against their definitions and statsmodels."""

import numpy as np
import pytest
from scipy import special, stats
from statsmodels.api import Logit, add_constant

from dsp.hrv.series import NotMeasurableError
from dsp.statistics import logistic
from dsp.statistics.added_value import added_value
from dsp.statistics.roc import area, auc, auc_gain, roc_curve


def subjects(seed=0, n=60, effect=1.0, base_effect=60):
    random = np.random.default_rng(seed)
    is_case = np.arange(n) % 3 == 0
    base = random.normal(800, 100, n) - base_effect * is_case
    return base, random.normal(size=n) + effect * is_case, is_case


def wins(score, is_case):
    return (np.sign(np.subtract.outer(score[is_case], score[~is_case])) + 1) / 2


def delong_variance(table):
    return sum(table.mean(axis).var(ddof=1) / table.shape[1 - axis] for axis in (0, 1))


def test_hanley_and_mcneil_s_ratings():
    controls = np.repeat(np.arange(5.0), (33, 6, 6, 11, 2))
    cases = np.repeat(np.arange(5.0), (3, 2, 2, 11, 33))
    found, curve = area(controls, cases), roc_curve(controls, cases)
    assert found.auc == pytest.approx(0.893, abs=5e-4)
    assert curve.sensitivity == pytest.approx(np.array([33, 44, 46, 48, 51]) / 51)
    assert curve.specificity == pytest.approx(np.array([56, 45, 39, 33, 0]) / 58)
    table = wins(np.concatenate((controls, cases)), np.arange(109) >= 58)
    margin = 1.959964 * delong_variance(table) ** 0.5 / (found.auc * (1 - found.auc))
    expected = special.logit(found.auc) + np.array([0, -margin, margin])
    assert special.logit(found) == pytest.approx(expected)


def test_the_interval_covers_the_true_area_95_times_in_100():
    random, true = np.random.default_rng(0), stats.norm.cdf(1.2 / 2**0.5)
    areas = [area(random.normal(0, 1, 30), random.normal(1.2, 1, 20)) for _ in range(600)]
    assert np.mean([a.auc_low < true < a.auc_high for a in areas]) == pytest.approx(0.95, abs=0.025)


def test_a_perfect_area_has_no_interval():
    assert area(np.array([1.0, 2]), np.array([3.0, 4])) == (1, None, None)


def test_the_gain_in_area_against_every_pair_of_subjects():
    base, added, is_case = subjects()
    scores = np.round(-base, -1), np.round(added, 1)
    table = wins(scores[1], is_case) - wins(scores[0], is_case)
    gain = auc_gain(*((score[~is_case], score[is_case]) for score in scores))
    z = table.mean() / delong_variance(table) ** 0.5
    assert (gain.value, gain.p) == pytest.approx((table.mean(), 2 * stats.norm.sf(abs(z))))


def test_added_value_against_statsmodels_and_the_stemi_study_s_formulas():
    base, added, is_case = subjects()
    predictors = base, np.column_stack((base, added))
    old, new = (Logit(is_case, add_constant(x)).fit(disp=False) for x in predictors)
    found = added_value(base, added, is_case, 0)
    areas = [wins(model.predict(), is_case).mean() for model in (old, new)]
    assert [found.auc_base, found.auc_both] == pytest.approx(areas)
    assert found.gain.likelihood_ratio_p == pytest.approx(stats.chi2.sf(2 * (new.llf - old.llf), 1))
    rise = new.predict() - old.predict()
    p1, p2 = np.mean(rise[is_case] > 0), np.mean(rise[~is_case] < 0)
    nri, error = 2 * (p1 + p2 - 1), 2 * (p1 * (1 - p1) / 20 + p2 * (1 - p2) / 40) ** 0.5
    assert found.gain.nri == pytest.approx(
        (nri, nri - 1.959964 * error, nri + 1.959964 * error, 2 * stats.norm.sf(nri / error))
    )
    welch = stats.ttest_ind(rise[is_case], rise[~is_case], equal_var=False).statistic
    idi = rise[is_case].mean() - rise[~is_case].mean()
    assert (found.gain.idi.value, found.gain.idi.p) == pytest.approx(
        (idi, 2 * stats.norm.sf(welch))
    )


def test_cross_validation_against_a_fit_for_each_fold():
    base, added, is_case = subjects()
    folds = logistic.held_out(is_case, 3)
    assert (folds.sum(axis=0) == logistic.REPEATS).all()
    assert {(fold.sum(), is_case[fold].sum()) for fold in folds} == {(12, 4)}
    x = add_constant(np.column_stack((base, added)))
    scores = [Logit(is_case[~f], x[~f]).fit(disp=False).predict(x[f]) for f in folds]
    peer = np.mean([wins(s, is_case[f]).mean() for s, f in zip(scores, folds, strict=True)])
    assert added_value(base, added, is_case, 3).cv_auc_both == pytest.approx(peer)
    assert added_value(base, added, is_case, 4).cv_auc_both != pytest.approx(peer)


def test_noise_seems_to_add_until_it_is_cross_validated():
    found = [added_value(*subjects(seed, 30, 0, 130), seed) for seed in range(60)]
    assert np.mean([one.auc_both - one.auc_base for one in found]) > 0
    assert np.mean([one.cv_auc_both - one.cv_auc_base for one in found]) < 0


def test_an_outlier_does_not_throw_the_fit():
    base, added, is_case = subjects()
    added[0] = 1e4
    peer = Logit(is_case, add_constant(np.column_stack((base, added))))
    ours = logistic.log_odds(logistic.design(base, added), is_case)
    with np.errstate(over="ignore"):
        assert special.expit(ours) == pytest.approx(peer.fit(disp=False).predict(), abs=0.01)


@pytest.mark.parametrize(
    ("base", "added", "words"),
    [
        ([1, 2, 3, 4, 5, 6], [3, 1, 4, 1, 5, 2], "perfect separation: the first index alone"),
        ([1, 3, 5, 2, 4, 6], [5, 3, 1, 6, 4, 2], "perfect separation: the two indices together"),
        ([1, 2, 3, 3, 5, 6], [3, 1, 4, 4, 5, 2], "quasi-perfect separation: the first"),
        ([1, 5, 3, 2, 6, 4], [0, 0, 0, 0, 0, 1], "together tell the group of some subjects"),
    ],
)
def test_separation_is_told_in_place_of_numbers(base, added, words):
    found = added_value(np.array(base, float), np.array(added, float), np.arange(6) >= 3, 0)
    assert words in found.gain
    assert (found.auc_both == 1) == found.gain.startswith("perfect")


def test_an_index_adds_nothing_to_itself():
    base, _, is_case = subjects()
    with pytest.raises(NotMeasurableError, match="linear function"):
        added_value(base, 3 - base / 7, is_case, 0)
    assert auc(base, base) == 0.5
