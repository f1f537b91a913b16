"""How one index goes with another."""

from typing import NamedTuple

from scipy import special, stats

from dsp.hrv.series import FloatArray, NotMeasurableError
from dsp.statistics.common import CONFIDENCE, require_subjects, varies


class Regression(NamedTuple):
    slope: float
    slope_low: float
    slope_high: float
    intercept: float
    r: float
    """Pearson's."""
    r_squared: float
    p: float
    spearman_rho: float
    spearman_p: float


def regress(x: FloatArray, y: FloatArray) -> Regression:
    """The least-squares line of `y` on `x`, and the correlation of their values and ranks."""
    require_subjects(3, x)
    if not (varies(x) and varies(y)):
        raise NotMeasurableError("all subjects have the same value")
    line, ranks = stats.linregress(x, y), stats.spearmanr(x, y)
    margin = stats.t.ppf(0.5 + CONFIDENCE / 2, len(x) - 2) * line.stderr
    slope = line.slope, line.slope - margin, line.slope + margin
    fit = line.intercept, line.rvalue, line.rvalue**2, line.pvalue
    # SciPy's approximation gives ranks in perfect order a p of 0, however few they are.
    least_p = 2 / special.factorial(len(x))
    return Regression(*map(float, (*slope, *fit, ranks.statistic, max(ranks.pvalue, least_p))))
