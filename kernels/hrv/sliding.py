"""Running sums over a window of NN intervals, at a fixed cost an interval.

A term is added when its newest interval arrives, and the very same number is subtracted when its
oldest one leaves. Each sum carries its rounding error beside it, so nothing drifts.
"""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import inlined, kernel, lean_kernel
from kernels.hrv.anchors import TIE_MS, anchor_direction

Floats = NDArray[np.float64]

CENTRE_MS = 800.0
"""Taken from each interval before it is squared, to keep the squares small."""

# Columns of `rows`, which has a row an interval. From BOXES on, column BOXES + n holds the
# residual of the DFA box of n intervals that starts at that row.
T, NN, JOINED, BOXES = range(4)

# Rows of `sums`: x is an interval; d and s are the difference and the sum of an adjacent pair.
X, XX, PAIRS, D, DD, S, SS, OVER_20, OVER_50, DC_ANCHORS, DC, AC_ANCHORS, AC, N_SUMS = range(14)


@inlined
def _accumulate(sums: Floats, row: int, term: float) -> None:
    before = sums[row, 0]
    after = before + term
    taken = after - before
    sums[row, 0] = after
    sums[row, 1] += (before - (after - taken)) + (term - taken)


@lean_kernel
def _count_interval(rows: Floats, i: int, sign: float, sums: Floats) -> None:
    x = rows[i, NN] - CENTRE_MS
    _accumulate(sums, X, sign * x)
    _accumulate(sums, XX, sign * x * x)


@lean_kernel
def _count_pair(rows: Floats, i: int, sign: float, sums: Floats) -> None:
    if not rows[i + 1, JOINED]:
        return
    d = rows[i + 1, NN] - rows[i, NN]
    s = rows[i + 1, NN] + rows[i, NN] - 2 * CENTRE_MS
    _accumulate(sums, PAIRS, sign)
    _accumulate(sums, D, sign * d)
    _accumulate(sums, DD, sign * d * d)
    _accumulate(sums, S, sign * s)
    _accumulate(sums, SS, sign * s * s)
    _accumulate(sums, OVER_20, sign * (abs(d) > 20 + TIE_MS))
    _accumulate(sums, OVER_50, sign * (abs(d) > 50 + TIE_MS))


@lean_kernel
def _count_anchor(rows: Floats, i: int, sign: float, limit: float, sums: Floats) -> None:
    """Count the four intervals from `i` on, if the third is an anchor."""
    if not (rows[i + 1, JOINED] and rows[i + 2, JOINED] and rows[i + 3, JOINED]):
        return
    direction = anchor_direction(rows[i + 1, NN], rows[i + 2, NN], limit)
    if direction:
        step = (rows[i + 2, NN] + rows[i + 3, NN] - rows[i + 1, NN] - rows[i, NN]) / 4
        _accumulate(sums, DC_ANCHORS if direction > 0 else AC_ANCHORS, sign)
        _accumulate(sums, DC if direction > 0 else AC, sign * step)


@lean_kernel
def count_all(rows: Floats, limit: float, sums: Floats) -> None:
    """Fill `sums` for all of `rows` at once."""
    for i in range(len(rows)):
        _count_interval(rows, i, 1.0, sums)
        if i + 1 < len(rows):
            _count_pair(rows, i, 1.0, sums)
        if i + 3 < len(rows):
            _count_anchor(rows, i, 1.0, limit, sums)


@inlined
def _box_slot(size: int, position: int) -> int:
    """Boxes of one size tile the window together when their starts agree modulo that size."""
    return size * (size - 1) // 2 + position % size


@lean_kernel
def _add_boxes(rows: Floats, head: int, last: int, base: int, box_sums: Floats) -> None:
    """Fit every box that ends at `last`, in one walk backwards along the profile."""
    largest = min(rows.shape[1] - BOXES - 1, last - head + 1)
    y = sum_y = sum_ky = sum_yy = 0.0
    for size in range(2, largest + 1):
        start = last - size + 1
        # A line is removed anyway, so any nearby value will do in place of the window's mean.
        y += rows[start + 1, NN] - rows[last, NN]
        sum_y += y
        sum_ky += (size - 1) * y
        sum_yy += y * y
        tilt = sum_ky - 0.5 * (size - 1) * sum_y
        residual = sum_yy - (sum_y * sum_y + 12 * tilt * tilt / (size * size - 1)) / size
        rows[start, BOXES + size] = residual
        _accumulate(box_sums, _box_slot(size, base + start), residual)


@lean_kernel
def drop_until(
    rows: Floats,
    head: int,
    end: int,
    base: int,
    t: float,
    limit: float,
    sums: Floats,
    box_sums: Floats,
) -> int:
    """Remove the intervals of `rows[head:end]` that ended by `t`, and return the new head.

    `base` is the number of intervals that came before row 0; `limit` is that of the anchors.
    """
    while head < end and rows[head, T] <= t:
        held = end - head
        _count_interval(rows, head, -1.0, sums)
        if held >= 2:
            _count_pair(rows, head, -1.0, sums)
        if held >= 4:
            _count_anchor(rows, head, -1.0, limit, sums)
        for size in range(2, min(rows.shape[1] - BOXES - 1, held) + 1):
            _accumulate(box_sums, _box_slot(size, base + head), -rows[head, BOXES + size])
        head += 1
    return head


@lean_kernel
def push(
    rows: Floats,
    head: int,
    end: int,
    base: int,
    t: float,
    nn_ms: float,
    joined: bool,
    span_s: float,
    limit: float,
    sums: Floats,
    box_sums: Floats,
) -> int:
    """Put an interval in row `end`, and return the new head.

    Old intervals leave first. The sums thus see one order of terms, and round in one way,
    however often `drop_until` was called in between.
    """
    head = drop_until(rows, head, end, base, t - span_s, limit, sums, box_sums)
    rows[end, T], rows[end, NN], rows[end, JOINED] = t, nn_ms, joined
    _count_interval(rows, end, 1.0, sums)
    if end - head >= 1:
        _count_pair(rows, end - 1, 1.0, sums)
    if end - head >= 3:
        _count_anchor(rows, end - 3, 1.0, limit, sums)
    _add_boxes(rows, head, end, base, box_sums)
    return head


@kernel
def window_fluctuations(box_sums: Floats, position: int, held: int, largest: int) -> Floats:
    """F(n) at item n, for `held` intervals from `position` on; NaN where no box fits."""
    fluctuation = np.full(largest + 1, np.nan)
    for size in range(2, min(largest, held) + 1):
        slot = _box_slot(size, position)
        residual = max(box_sums[slot, 0] + box_sums[slot, 1], 0.0)
        fluctuation[size] = np.sqrt(residual / (held // size * size))
    return fluctuation
