"""Fisher's exact test of two groups' counts in two or more categories."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from dsp.hrv.series import NotMeasurableError

_MOST_TABLES = 2_000_000
_DRAWS = 100_000
_TIE = 1e-7


class Association(NamedTuple):
    p: float
    cramer_v: float
    odds_ratio: float | None
    """Of the last of two categories, in `b` over `a`; None if a count is 0."""


def compare_counts(a: Sequence[int], b: Sequence[int], seed: int) -> Association:
    """`seed` matters only where there are too many possible tables to sum over."""
    table = np.array([a, b])
    table = table[:, table.any(axis=0)]
    if not table.any(axis=1).all():
        raise NotMeasurableError("a group has no values")
    if table.shape[1] < 2:
        raise NotMeasurableError("all subjects have the same value")
    cramer_v = float(stats.contingency.association(table))
    if table.shape[1] > 2:
        return Association(min(_freeman_halton_p(table, seed), 1.0), cramer_v, None)
    test = stats.fisher_exact(table)
    return Association(float(test.pvalue), cramer_v, float(test.statistic) if table.all() else None)


def _freeman_halton_p(table: NDArray[np.int64], seed: int) -> float:
    """The chance of a table with these margins that is no likelier than this one.

    SciPy only samples such tables, so its p would differ from R's and SPSS's in the second digit.
    """
    totals, first_row = table.sum(axis=0), int(table[0].sum())
    law = stats.multivariate_hypergeom(totals, first_row)
    limit = law.logpmf(table[0]) + _TIE
    free = (np.minimum(totals[:-1], first_row) + 1).tolist()
    if math.prod(free) > _MOST_TABLES:
        drawn = law.rvs(_DRAWS, random_state=np.random.default_rng(seed))
        return (int(np.sum(law.logpmf(drawn) <= limit)) + 1) / (_DRAWS + 1)
    rows = np.indices(free).reshape(len(free), -1).T
    last = first_row - rows.sum(axis=1)
    log_chances = law.logpmf(np.column_stack((rows, last))[(last >= 0) & (last <= totals[-1])])
    return float(np.exp(log_chances[log_chances <= limit]).sum())
