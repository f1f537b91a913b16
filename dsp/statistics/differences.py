"""Whether, and by how much, `b` differs from `a`: in two groups, or twice in the same subjects."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from dsp.hrv.series import FloatArray, NotMeasurableError
from dsp.statistics.common import CONFIDENCE, Z, require_subjects, varies

_DIGITS = 12


class Unpaired(NamedTuple):
    u: float
    """The pairs of subjects in which `b` is higher, a tie counting half."""
    p: float
    """Mann-Whitney."""
    shift: float
    """Hodges-Lehmann: the median of all differences between a subject of `b` and one of `a`."""
    shift_low: float | None
    shift_high: float | None
    rank_biserial: float
    hedges_g: float | None


class Paired(NamedTuple):
    wilcoxon_p: float
    t_p: float | None
    median_change: float
    mean_change: float
    mean_change_low: float | None
    mean_change_high: float | None
    rank_biserial: float
    cohen_dz: float | None


def compare_groups(a: FloatArray, b: FloatArray) -> Unpaired:
    require_subjects(2, a, b)
    if not varies(np.concatenate((a, b))):
        raise NotMeasurableError("all subjects have the same value")
    test = stats.mannwhitneyu(b, a)
    differences = np.sort(np.subtract.outer(b, a), axis=None)
    pairs = len(differences)
    # The interval's ends are the differences at which the test would just reject.
    outside = math.floor(pairs / 2 - 0.5 - Z * math.sqrt(pairs * (len(a) + len(b) + 1) / 12))
    low, high = differences[[outside, -outside - 1]].tolist() if outside >= 0 else (None, None)
    u, shift = float(test.statistic), float(np.median(differences))
    return Unpaired(u, float(test.pvalue), shift, low, high, 2 * u / pairs - 1, _hedges_g(a, b))


def _hedges_g(a: FloatArray, b: FloatArray) -> float | None:
    if not (varies(a) or varies(b)):
        return None
    freedom = len(a) + len(b) - 2
    pooled_sd = math.sqrt((len(a) * a.var() + len(b) * b.var()) / freedom)
    return float(b.mean() - a.mean()) / pooled_sd * (1 - 3 / (4 * freedom - 1))


def compare_pairs(a: FloatArray, b: FloatArray) -> Paired:
    """Subjects who did not change are left out of the ranks, as Wilcoxon did."""
    require_subjects(2, a)
    # Rounding in the subtraction would break ties between equal changes.
    size = float(np.abs((a, b)).max()) or 1.0
    changes = np.round(b - a, _DIGITS - math.ceil(math.log10(size)))
    changed = changes[changes != 0]
    if not len(changed):
        raise NotMeasurableError("no subject changed")
    ranks = stats.rankdata(np.abs(changed))
    mean = float(changes.mean())
    t_p = low = high = dz = None
    if varies(changes):
        test = stats.ttest_1samp(changes, 0)
        low, high = map(float, test.confidence_interval(CONFIDENCE))
        t_p, dz = float(test.pvalue), mean / float(changes.std(ddof=1))
    rank_biserial = float(ranks @ np.sign(changed) / ranks.sum())
    wilcoxon_p = float(stats.wilcoxon(changes).pvalue)
    return Paired(wilcoxon_p, t_p, float(np.median(changes)), mean, low, high, rank_biserial, dz)
