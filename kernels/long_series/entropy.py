"""Exact template matching for m = 2, as counting points in boxes.

Values are replaced by their places in sorted order, so that a tolerance is a range of places. A
sweep along the first coordinate keeps the candidates in a table over blocks of places of the other
two. A range is rounded to whole blocks, and the places by which that is wrong are scanned. With
about √N blocks a side, memory is linear; quantised values fill blocks of their own and leave
little to scan.

The table's rows are a Fenwick tree. Each holds its count, and running counts over the columns in
two levels: before each group of columns, and within it. A change is then two vector additions.
"""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import inlined, kernel
from kernels.lanes import load, store

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]
Places = NDArray[np.int32]
Table = NDArray[np.float32]
Range = tuple[int, int]

LONGEST = 2**24
"""The table counts in 32-bit floats, which are exact up to here."""

# Columns of `reach`: the places within r, the edges of blocks nearest to them, and its own block.
LOW, HIGH, FIRST_EDGE, END_EDGE, BLOCK = range(5)
_GROUP = 32
_BATCH = 256
_STEPS = np.arange(_GROUP, dtype=np.float32)
# The last group holds no block, so that what is before it is the whole row.
_MOST_COLUMNS = (_GROUP - 1) * _GROUP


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
def _reach(ordered: Floats, starts: Places, r: float) -> tuple[Places, Places]:
    """A line for each distinct value, and the line of each place."""
    reach, line_at = np.empty((len(ordered) + 1, 5), np.int32), np.empty(len(ordered) + 1, np.int32)
    low = high = first = end = block = lines = 0
    last = len(starts) - 1
    for place in range(len(ordered)):
        if place and ordered[place] == ordered[place - 1]:
            line_at[place] = lines - 1
            continue
        while ordered[place] - ordered[low] > r:
            low += 1
        while high < len(ordered) and ordered[high] - ordered[place] <= r:
            high += 1
        while first < last and starts[first + 1] - low < low - starts[first]:
            first += 1
        while end < last and starts[end + 1] - high < high - starts[end]:
            end += 1
        while starts[block + 1] <= place:
            block += 1
        reach[lines] = low, high, first, end, block
        line_at[place] = lines
        lines += 1
    # Place −1 is that of what follows the series. It reaches nothing, and nothing reaches it.
    reach[lines] = 0, 0, 0, 0, last
    line_at[-1] = lines
    return reach, line_at


@inlined
def _scan(a: Places, b: Places, places: Range, a_range: Range, b_range: Range) -> tuple[int, int]:
    """How many have `a` in its range, and how many `b` too; negative if `places` runs backward.

    In 32 bits, for the widest vectors. A value below its range wraps round to one above it.
    """
    a_low, a_size = np.int32(a_range[0]), np.uint32(a_range[1] - a_range[0])
    b_low, b_size = np.int32(b_range[0]), np.uint32(b_range[1] - b_range[0])
    one = both = np.int32(0)
    for j in range(np.uint64(min(places)), np.uint64(max(places))):
        near = np.uint32(a[j] - a_low) < a_size
        one = np.int32(one + near)
        both = np.int32(both + (near & (np.uint32(b[j] - b_low) < b_size)))
    sign = 1 if places[0] < places[1] else -1
    return sign * int(one), sign * int(both)


@inlined
def _add(table: Table, row: int, column: int, change: int) -> None:
    steps, width = load(_STEPS, 0, _GROUP), table.shape[1]
    group = _GROUP + column // _GROUP * _GROUP
    before_groups = change * (column // _GROUP < steps)
    within_group = change * (column % _GROUP < steps)
    while row < len(table):
        at = row * width
        store(table, at, load(table, at, _GROUP) + before_groups)
        store(table, at + group, load(table, at + group, _GROUP) + within_group)
        row += row & -row


@inlined
def _in_blocks(table: Table, rows: Range, columns: Range) -> tuple[int, int]:
    """The points in a range of rows, and those of them in a range of columns."""
    (top, bottom), left, right = rows, np.uint64(columns[0]), np.uint64(columns[1])
    one = both = 0.0
    while top != bottom:
        lower = bottom > top
        row, sign = table[np.uint64(max(top, bottom))], 2 * lower - 1
        top, bottom = top & (top - (not lower)), bottom & (bottom - lower)
        one += sign * row[_GROUP - 1]
        both += sign * (_before(row, right) - _before(row, left))
    return int(one), int(both)


@inlined
def _before(row: Table, column: np.uint64) -> float:
    return float(row[column // np.uint64(_GROUP)] + row[np.uint64(_GROUP) + column])


@kernel
def count_in_boxes(x: Floats, order: Counts, r: float, block_size: int) -> tuple[Counts, Counts]:
    """How many other templates lie within `r` of each, at lengths 2 and 3. `order` sorts `x`.

    The counts are in the order of the series. Its last template has no matches at length 3.
    """
    n = len(x)
    ordered = x[order]
    starts = _block_starts(ordered, block_size)
    while len(starts) > _MOST_COLUMNS:
        block_size += block_size // 8 + 1
        starts = _block_starts(ordered, block_size)
    reach, line_at = _reach(ordered, starts, r)
    place_of = np.full(n + 2, -1, np.int32)  # the padding also serves the indices −1 and −2
    for place in range(n):
        place_of[order[place]] = place
    before, two_before = np.empty(n, np.int32), np.empty(n, np.int32)
    after, second, third = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    for place in range(n):
        i = order[place]
        before[place], two_before[place] = place_of[i - 1], place_of[i - 2]
        after[place] = place_of[i + 1]
        second[place], third[place] = line_at[place_of[i + 1]], line_at[place_of[i + 2]]
    row_of, column_of = reach[second, BLOCK] + 1, reach[third, BLOCK]
    near = np.empty((2 * _BATCH, BLOCK), np.int32)
    table = np.zeros((len(starts), (len(starts) // _GROUP + 2) * _GROUP), np.float32)
    short, long = np.zeros(n, np.int64), np.zeros(n, np.int64)
    entered = left = 0
    for place in range(n):
        xs = reach[line_at[place], LOW], reach[line_at[place], HIGH]
        if not place % _BATCH:
            # Gathered ahead, as the sweep would wait for each.
            for soon in range(place, min(place + _BATCH, n)):
                for k in range(BLOCK):
                    near[soon - place, k] = reach[second[soon], k]
                    near[soon - place + _BATCH, k] = reach[third[soon], k]
        y, z = place % _BATCH, place % _BATCH + _BATCH
        for entering in range(entered, xs[1]):
            _add(table, row_of[entering], column_of[entering], 1)
        for leaving in range(left, xs[0]):
            _add(table, row_of[leaving], column_of[leaving], -1)
        left, entered = xs
        ys, zs = (near[y, LOW], near[y, HIGH]), (near[z, LOW], near[z, HIGH])
        rows = near[y, FIRST_EDGE], near[y, END_EDGE]
        columns = near[z, FIRST_EDGE], near[z, END_EDGE]
        two, three = _in_blocks(table, rows, columns)
        rounded_ys = starts[rows[0]], starts[rows[1]]
        for wrong in (ys[0], rounded_ys[0]), (rounded_ys[1], ys[1]):
            found = _scan(before, after, wrong, xs, zs)
            two, three = two + found[0], three + found[1]
        for wrong in (zs[0], starts[columns[0]]), (starts[columns[1]], zs[1]):
            three += _scan(two_before, before, wrong, xs, rounded_ys)[1]
        short[order[place]], long[order[place]] = two - 1, three - 1
    long[n - 2] = 0
    return short[:-1], long[:-1]
