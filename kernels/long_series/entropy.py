"""Exact template matching for m = 2, as counting points in boxes.

Values are replaced by their places in sorted order, so that a tolerance is a range of places. A
sweep along the first coordinate keeps the candidates in a Fenwick tree over blocks of places of
the other two. The places of a range that fill no whole block are scanned. With about √N blocks a
side, memory is linear; quantised values fill blocks of their own and leave little to scan.
"""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]
Places = NDArray[np.int32]

# Columns of `reach`: the places within r, the whole blocks among them, and those blocks' places.
LOW, HIGH, FIRST_BLOCK, END_BLOCK, INNER_LOW, INNER_HIGH, BLOCK = range(7)


@kernel
def _block_starts(ordered: Floats, size: int) -> Places:
    """Blocks hold at most `size` places, or one value however often it occurs."""
    starts = np.zeros(len(ordered) + 1, np.int32)
    count = run_start = 0
    for place in range(1, len(ordered) + 1):
        if place == len(ordered) or ordered[place] != ordered[run_start]:
            if place - starts[count] > size and run_start > starts[count]:
                count += 1
                starts[count] = run_start
            run_start = place
    starts[count + 1] = len(ordered)
    return starts[: count + 2]


@kernel
def _reach(ordered: Floats, starts: Places, r: float) -> Places:
    reach = np.empty((len(ordered), 7), np.int32)
    low = high = first = end = block = 0
    for place in range(len(ordered)):
        while ordered[place] - ordered[low] > r:
            low += 1
        while high < len(ordered) and ordered[high] - ordered[place] <= r:
            high += 1
        while starts[first] < low:
            first += 1
        while end + 1 < len(starts) and starts[end + 1] <= high:
            end += 1
        while starts[block + 1] <= place:
            block += 1
        whole = first < end
        reach[place, LOW], reach[place, HIGH], reach[place, BLOCK] = low, high, block
        reach[place, FIRST_BLOCK], reach[place, END_BLOCK] = first, max(first, end)
        reach[place, INNER_LOW] = starts[first] if whole else high
        reach[place, INNER_HIGH] = starts[end] if whole else high
    return reach


@kernel
def _scan(
    a: Places, b: Places, a_low: int, a_high: int, b_low: int, b_high: int
) -> tuple[int, int]:
    """How many have `a` in its range, and how many `b` too. In 32 bits, for the widest vectors."""
    one = both = np.int32(0)
    for j in range(len(a)):
        near = (a[j] >= a_low) & (a[j] < a_high)
        one = np.int32(one + near)
        both = np.int32(both + (near & (b[j] >= b_low) & (b[j] < b_high)))
    return int(one), int(both)


@kernel
def _add(tree: Places, row: int, column: int, change: int) -> None:
    """Column 0 is a tree of the rows alone. A column past the end counts only there."""
    while row < tree.shape[0]:
        tree[row, 0] += change
        at = column
        while at < tree.shape[1]:
            tree[row, at] += change
            at += at & -at
        row += row & -row


@kernel
def _in_blocks(tree: Places, top: int, bottom: int, left: int, right: int) -> tuple[int, int]:
    """The points in rows (top, bottom], and those of them in columns (left, right]."""
    one = both = 0
    while top != bottom:
        if bottom > top:
            row, sign = bottom, 1
            bottom &= bottom - 1
        else:
            row, sign = top, -1
            top &= top - 1
        total, low, high = 0, left, right
        while high > low:
            total += tree[row, high]
            high &= high - 1
        while low > high:
            total -= tree[row, low]
            low &= low - 1
        one += sign * tree[row, 0]
        both += sign * total
    return one, both


@kernel
def count_in_boxes(x: Floats, order: Counts, r: float, block_size: int) -> tuple[Counts, Counts]:
    """How many other templates lie within `r` of each, at lengths 2 and 3. `order` sorts `x`.

    The counts are in the order of the series. Its last template has no matches at length 3.
    """
    n = len(x)
    ordered = x[order]
    starts = _block_starts(ordered, block_size)
    reach = _reach(ordered, starts, r)
    place_of = np.full(n + 2, -1, np.int32)  # the padding also serves the indices −1 and −2
    for place in range(n):
        place_of[order[place]] = place
    before, two_before = place_of[order - 1], place_of[order - 2]
    after, two_after = place_of[order + 1], place_of[order + 2]
    rows, columns = np.full(n, len(starts), np.int32), np.full(n, len(starts), np.int32)
    for place in range(n):
        if after[place] >= 0:
            rows[place] = reach[after[place], BLOCK] + 1
        if two_after[place] >= 0:
            columns[place] = reach[two_after[place], BLOCK] + 1
    tree = np.zeros((len(starts), len(starts)), np.int32)
    short, long = np.zeros(n - 1, np.int64), np.zeros(n - 1, np.int64)
    entered = left = 0
    for place in range(n):
        low, high = reach[place, LOW], reach[place, HIGH]
        for entering in range(entered, high):
            _add(tree, rows[entering], columns[entering], 1)
        for leaving in range(left, low):
            _add(tree, rows[leaving], columns[leaving], -1)
        entered, left = high, low
        if after[place] < 0:
            continue
        second, third = reach[after[place]], reach[max(two_after[place], 0)]
        two, three = _in_blocks(
            tree, second[FIRST_BLOCK], second[END_BLOCK], third[FIRST_BLOCK], third[END_BLOCK]
        )
        for i, j in (second[LOW], second[INNER_LOW]), (second[INNER_HIGH], second[HIGH]):
            if i < j:
                found = _scan(before[i:j], after[i:j], low, high, third[LOW], third[HIGH])
                two += found[0]
                three += found[1]
        inner_low, inner_high = second[INNER_LOW], second[INNER_HIGH]
        for i, j in (third[LOW], third[INNER_LOW]), (third[INNER_HIGH], third[HIGH]):
            if i < j:
                three += _scan(two_before[i:j], before[i:j], low, high, inner_low, inner_high)[1]
        short[order[place]] = two - 1
        long[order[place]] = three - 1 if two_after[place] >= 0 else 0
    return short, long
