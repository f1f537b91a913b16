"""Time-domain and Poincaré indices."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsp.hrv.series import RESOLUTION_MS, FloatArray, NotMeasurableError, as_intervals, as_joined
from kernels.hrv.anchors import TIE_MS


class Spread(NamedTuple):
    mean_nn_ms: float
    sdnn_ms: float
    """The standard deviation with N − 1."""
    rmsm_ms: float
    """The same with N."""


class Successive(NamedTuple):
    rmssd_ms: float
    pnn20_pct: float
    pnn50_pct: float
    sd1_ms: float
    sd2_ms: float
    n_pairs: int


def root_ms(square_ms2: float) -> float:
    """A square root that gives exactly 0 for intervals that differ by rounding alone."""
    return math.sqrt(square_ms2) if square_ms2 > RESOLUTION_MS**2 else 0.0


def require_pairs(n_pairs: int, at_least: int = 2) -> None:
    if n_pairs < at_least:
        raise NotMeasurableError("too few beats in a row")


def spread(nn_ms: ArrayLike) -> Spread:
    """The mean and the standard deviations of NN intervals, in ms (Task Force, 1996).

    Raises `NotMeasurableError` for under two intervals, and `ValueError` for values that are not
    finite or look like seconds.

    >>> spread([780, 800, 820]).sdnn_ms
    20.0
    """
    x = as_intervals(nn_ms, at_least=2)
    mean_ms, scatter = _mean_and_scatter(x)
    return Spread(mean_ms, root_ms(scatter / (len(x) - 1)), root_ms(scatter / len(x)))


def _mean_and_scatter(x: FloatArray) -> tuple[float, float]:
    """NumPy's own mean and variance take several times as long over a few hundred values."""
    mean = float(x.sum()) / len(x)
    return mean, float(np.square(x - mean).sum())


def adjacent_pairs(
    nn_ms: ArrayLike, joined: ArrayLike | None = None
) -> tuple[FloatArray, FloatArray]:
    """Each interval that has an adjacent successor, and that successor."""
    x = as_intervals(nn_ms, at_least=0)
    follows = as_joined(joined, x)[1:]
    return x[:-1][follows], x[1:][follows]


def successive(nn_ms: ArrayLike, joined: ArrayLike | None = None) -> Successive:
    """RMSSD, pNN20, pNN50 (Task Force, 1996) and the Poincaré SD1 and SD2, in ms or percent.

    Only adjacent intervals count: `joined[i]` is false where a gap or an excluded beat lies just
    before interval `i`. Raises `NotMeasurableError` for too few pairs, and `ValueError` for values
    that are not finite or look like seconds.

    >>> successive([800, 830, 800, 900, 930], joined=[0, 1, 1, 0, 1]).rmssd_ms
    30.0
    """
    first, second = adjacent_pairs(nn_ms, joined)
    require_pairs(len(first))
    change, n = second - first, len(first)
    size, (mean_ms, scatter) = np.abs(change), _mean_and_scatter(change)
    return Successive(
        rmssd_ms=root_ms(scatter / n + mean_ms**2),
        pnn20_pct=100 * int(np.count_nonzero(size > 20 + TIE_MS)) / n,
        pnn50_pct=100 * int(np.count_nonzero(size > 50 + TIE_MS)) / n,
        sd1_ms=root_ms(scatter / (2 * (n - 1))),
        sd2_ms=root_ms(_mean_and_scatter(first + second)[1] / (2 * (n - 1))),
        n_pairs=n,
    )
