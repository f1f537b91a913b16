"""Deceleration and acceleration capacity by phase-rectified averaging (Bauer and others, 2006)."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsp.hrv.series import FloatArray, NotMeasurableError, as_intervals, as_joined
from kernels.hrv.anchors import sum_around_anchors

Direction = Literal[1, -1]
DECELERATION: Direction = 1
ACCELERATION: Direction = -1

MIN_ANCHORS = 20


class AveragedCurve(NamedTuple):
    """The mean interval at each distance from the anchors."""

    offsets: FloatArray
    """In beats; 0 is the anchor."""
    nn_ms: FloatArray


def require_anchors(n_anchors: int, direction: Direction) -> None:
    if n_anchors < MIN_ANCHORS:
        kind = "slowing" if direction == DECELERATION else "quickening"
        raise NotMeasurableError(f"too few {kind} beats ({n_anchors} of {MIN_ANCHORS})")


def averaged_curve(
    nn_ms: ArrayLike,
    direction: Direction,
    joined: ArrayLike | None = None,
    *,
    limit_pct: float = 5.0,
    reach: int = 15,
) -> AveragedCurve:
    """Average the intervals within `reach` beats of the anchors, never across a break.

    An anchor is longer (`DECELERATION`) or shorter (`ACCELERATION`) than the interval before it,
    by no more than `limit_pct`.
    """
    if direction not in (ACCELERATION, DECELERATION):
        raise ValueError("The direction must be ACCELERATION or DECELERATION.")
    if reach < 2:
        raise ValueError("The curve must reach at least two beats from the anchor.")
    x = as_intervals(nn_ms, at_least=0)
    sums, counts = sum_around_anchors(x, as_joined(joined, x), direction, limit_pct / 100, reach)
    require_anchors(int(counts[reach]), direction)
    seen = np.flatnonzero(counts)
    return AveragedCurve((seen - reach).astype(np.float64), sums[seen] / counts[seen])


def capacity(
    nn_ms: ArrayLike,
    direction: Direction,
    joined: ArrayLike | None = None,
    *,
    limit_pct: float = 5.0,
) -> float:
    """DC or AC in ms (Bauer and others, 2006): [X(0) + X(1) − X(−1) − X(−2)] / 4 of the curve X.

    X is the mean around the beats that slow, or quicken, by at most `limit_pct`. `joined` is as for
    `successive`. Raises `NotMeasurableError` for too few such beats, and `ValueError` for values
    that are not finite or look like seconds.

    >>> capacity(np.arange(700, 900, 4), DECELERATION)
    4.0
    """
    x = averaged_curve(nn_ms, direction, joined, limit_pct=limit_pct, reach=2).nn_ms
    return float(x[2] + x[3] - x[1] - x[0]) / 4
