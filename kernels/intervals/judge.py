"""Judge each interval from those before it and the two after it. docs/intervals.md has the rules.

Changes are natural logarithms of ratios, so that one threshold serves every heart rate.
"""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel

Floats = NDArray[np.float64]

LOOKAHEAD = 2

# Verdicts on an interval.
NORMAL = 0
EARLY = 1  # It ends at an ectopic beat.
SET_ASIDE = 2  # It ends at a beat that may well be normal.
MISSED = 3  # It holds a beat that the device missed.
EXTRA = 4  # It ends at a false beat, and belongs with the next interval.
MERGED = 5  # That next interval.

# Items of `state`. All are 0 at the start of a run.
LAST_NORMAL_MS, TYPICAL_MS, LAST_MS, LAST_VERDICT, SINCE_NORMAL, N_STATE = range(6)

HISTORY = 64
"""The number of recent changes that set the threshold."""
PRIOR_CHANGE = 0.03
"""What the history holds before any beat is seen."""

SHORTEST_MS = 250.0
LONGEST_MS = 2500.0
QUANTILE = 0.5
TIMES_USUAL = 4.0
LEAST_THRESHOLD = 0.06
MOST_THRESHOLD = 0.3
REBOUND = 1.0
LEAP = 0.2
LEAP_TIMES = 1.5
SPIKE = 0.3
SPIKE_TIMES = 2.0
MEMORY = 0.25
TRUST_LAST = 0.5
NEW_LEVEL_AFTER = 6


@kernel
def _remember(history: Floats, change: float) -> None:
    """Row 0 holds the changes in order of age, and row 1 in order of size."""
    by_age, by_size = history[0], history[1]
    i = np.searchsorted(by_size, by_age[0])
    while i > 0 and by_size[i - 1] > change:
        by_size[i] = by_size[i - 1]
        i -= 1
    while i < HISTORY - 1 and by_size[i + 1] < change:
        by_size[i] = by_size[i + 1]
        i += 1
    by_size[i] = change
    for k in range(HISTORY - 1):
        by_age[k] = by_age[k + 1]
    by_age[-1] = change


@kernel
def _verdict(
    rr: float, second: float, third: float, expected: float, threshold: float, state: Floats
) -> int:
    """`second` and `third` follow `rr`; beyond the end of a run they equal `expected`."""
    if state[LAST_VERDICT] == EXTRA:
        return MERGED
    change = np.log(rr / expected)
    leap = max(LEAP, LEAP_TIMES * threshold)
    if change < -threshold and state[LAST_VERDICT] != EARLY:
        joint = abs(np.log((rr + second) / expected))
        if joint < threshold and np.log(second / expected) < -threshold:
            return EXTRA
    if rr < SHORTEST_MS:
        return EARLY
    if change < -threshold:
        rebound = np.log(max(second, third if second < rr * 1.05 else 0.0) / rr)
        if rebound > REBOUND * threshold or change < -leap:
            return EARLY
    if state[LAST_VERDICT] == EARLY or rr > LONGEST_MS:
        return SET_ASIDE
    back_to_normal = abs(np.log(second / expected)) < leap
    if back_to_normal and abs(change - np.log(2.0)) < min(threshold, 0.15):
        return MISSED
    spike = max(SPIKE, SPIKE_TIMES * threshold)
    if change > spike and (np.log(rr / second) > spike or change > 0.55):
        return SET_ASIDE
    return NORMAL


@kernel
def _median_of_three(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@kernel
def judge(rr_ms: Floats, count: int, state: Floats, history: Floats) -> NDArray[np.int8]:
    """The verdicts on the first `count` intervals; any further ones are only looked at."""
    verdicts = np.empty(count, np.int8)
    for i in range(count):
        rr = rr_ms[i]
        left = len(rr_ms) - 1 - i
        if state[TYPICAL_MS] == 0 or state[SINCE_NORMAL] >= NEW_LEVEL_AFTER:
            level = _median_of_three(rr, rr_ms[i + min(1, left)], rr_ms[i + min(2, left)])
            state[LAST_NORMAL_MS] = state[TYPICAL_MS] = level
            state[SINCE_NORMAL] = 0
        expected = TRUST_LAST * state[LAST_NORMAL_MS] + (1 - TRUST_LAST) * state[TYPICAL_MS]
        usual = history[1, int(QUANTILE * HISTORY)]
        threshold = min(max(TIMES_USUAL * usual, LEAST_THRESHOLD), MOST_THRESHOLD)
        second = rr_ms[i + 1] if left >= 1 else expected
        third = rr_ms[i + 2] if left >= 2 else expected
        verdict = _verdict(rr, second, third, expected, threshold, state)
        if verdict == EXTRA and left == 0:
            verdict = EARLY
        verdicts[i] = verdict
        if state[LAST_MS]:
            _remember(history, abs(np.log(rr / state[LAST_MS])))
        state[LAST_MS] = rr
        state[LAST_VERDICT] = verdict
        if verdict == NORMAL:
            state[LAST_NORMAL_MS] = rr
            state[TYPICAL_MS] += MEMORY * (rr - state[TYPICAL_MS])
            state[SINCE_NORMAL] = 0
        else:
            state[SINCE_NORMAL] += 1
    return verdicts
