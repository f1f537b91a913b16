"""Differences, categories, regression and Holm, against textbooks and other programs."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.api import OLS, add_constant
from statsmodels.stats.meta_analysis import effectsize_smd
from statsmodels.stats.multitest import multipletests

from dsp.hrv.series import NotMeasurableError
from dsp.statistics import categories
from dsp.statistics.categories import compare_counts
from dsp.statistics.differences import compare_groups, compare_pairs
from dsp.statistics.holm import holm
from dsp.statistics.regression import regress
from dsp.statistics.summary import summarise

# Student's (1908) extra hours of sleep of ten patients under two drugs.
DRUG_1 = np.array([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0])
DRUG_2 = np.array([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4])


def test_a_summary_by_hand():
    assert summarise(np.array([1.0, 2, 3, 10])) == pytest.approx(
        (2.5, 1.75, 4.75, 4, (50 / 3) ** 0.5, 1, 10)
    )
    assert summarise(np.array([5.0])).sd is None


def test_mann_whitney_of_small_groups_counts_every_way_to_deal_them():
    a, b = np.array([1.1, 2.3, 0.4, 3.0]), np.array([2.9, 4.2, 5.0, 1.7, 3.3])
    wins = [sum(ranks) - 10 for ranks in itertools.combinations(range(9), 5)]
    found = compare_groups(a, b)
    assert (found.u, found.rank_biserial) == (17, pytest.approx(0.7))
    assert found.p == pytest.approx(2 * np.mean(np.array(wins) >= 17))
    assert found.shift == pytest.approx(np.median([y - x for x in a for y in b]))
    g, _ = effectsize_smd(b.mean(), b.std(ddof=1), 5, a.mean(), a.std(ddof=1), 4)
    assert found.hedges_g == pytest.approx(g)


def test_the_shift_s_interval_ends_where_the_test_begins_to_reject():
    random = np.random.default_rng(1)
    a, b = random.normal(0, 1, 25), random.normal(1, 1, 18)
    found = compare_groups(a, b)
    for end, outwards in (found.shift_low, -1e-9), (found.shift_high, 1e-9):
        outside, inside = (compare_groups(a, b - end - step).p for step in (outwards, -outwards))
        assert outside < 0.05 < inside
    assert compare_groups(a[:3], b[:3]).shift_low is None


def test_student_s_sleep_data():
    found = compare_pairs(DRUG_1, DRUG_2)
    assert found.t_p == pytest.approx(0.002833, abs=1e-6)
    interval = found.mean_change, found.mean_change_low, found.mean_change_high
    assert interval == pytest.approx((1.58, 0.70011, 2.45989), abs=1e-5)
    assert found.cohen_dz == pytest.approx(4.0621 / 10**0.5, abs=1e-4)
    # Nine patients changed, all the same way.
    assert (found.wilcoxon_p, found.rank_biserial) == (pytest.approx(2 / 2**9), 1)


def test_equal_changes_are_ties_whatever_their_rounding():
    before = np.array([0.1, 0.2, 0.7, 5.3])
    assert compare_pairs(before, before + 0.1).t_p is None
    assert compare_pairs(before, before + np.array([0.1, -0.1, 0.1, -0.1])).rank_biserial == 0


@pytest.mark.parametrize(
    ("test", "a", "b", "reason"),
    [
        (compare_groups, [1], [2, 3], "needs 2 subjects in each group"),
        (compare_groups, [4, 4], [4, 4], "same value"),
        (compare_pairs, [], [], "needs 2 subjects"),
        (compare_pairs, [0, 0], [0, 0], "no subject changed"),
        (regress, [1, 2], [1, 3], "needs 3 subjects"),
        (regress, [1, 1, 1], [1, 2, 3], "same value"),
    ],
)
def test_no_answer_has_a_reason(test, a, b, reason):
    with pytest.raises(NotMeasurableError, match=reason):
        test(np.array(a, float), np.array(b, float))


def test_fisher_s_tea_tasting():
    assert compare_counts([3, 1], [1, 3], 0) == pytest.approx((34 / 70, 0.5, 9))
    assert compare_counts([4, 0, 0], [0, 0, 4], 0) == (pytest.approx(2 / 70), 1, None)


def test_several_categories_against_every_way_to_deal_the_subjects(monkeypatch):
    kinds = np.repeat(range(3), (5, 4, 5))
    dealt = [tuple(np.bincount(six, minlength=3)) for six in itertools.combinations(kinds, 6)]
    _, ways = np.unique(dealt, axis=0, return_counts=True)
    exact = ways[ways <= dealt.count((4, 2, 0))].sum() / len(dealt)
    assert compare_counts([4, 2, 0], [1, 2, 5], 0).p == pytest.approx(exact)
    monkeypatch.setattr(categories, "_MOST_TABLES", 0)
    assert compare_counts([4, 2, 0], [1, 2, 5], 0).p == pytest.approx(exact, abs=0.003)


def test_regression_against_statsmodels():
    found, peer = regress(DRUG_1, DRUG_2), OLS(DRUG_2, add_constant(DRUG_1)).fit()
    assert (found.intercept, found.slope) == pytest.approx(peer.params)
    assert (found.slope_low, found.slope_high) == pytest.approx(peer.conf_int()[1])
    assert (found.r_squared, found.p) == pytest.approx((peer.rsquared, peer.f_pvalue))


def test_three_ranks_in_order_are_no_proof():
    assert regress(np.array([1.0, 2, 3]), np.array([1.0, 5, 6])).spearman_p == pytest.approx(1 / 3)


@given(st.lists(st.none() | st.floats(0, 1), min_size=1, max_size=12))
def test_holm_against_statsmodels(p_values):
    made = [p for p in p_values if p is not None]
    # statsmodels collects garbage in each call, which takes longer than all else.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gc.collect", lambda: 0)
        peer = iter(multipletests(made, method="holm")[1] if made else ())
    assert holm(p_values) == [None if p is None else pytest.approx(next(peer)) for p in p_values]
