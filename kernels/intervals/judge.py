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
LAST_NORMAL_MS, TYPICAL_MS, LAST_MS, LAST_VERDICT, SINCE_NORMAL, SWING, N_STATE = range(7)

SHORTEST_MS, LONGEST_MS = 250.0, 2500.0

# The threshold is a multiple of the usual change, which is a quantile of the recent ones.
HISTORY, USUAL_RANK, PRIOR_CHANGE, TIMES_USUAL = 64, 38, 0.03, 4.5
# Or of the swing of the last few normal beats, which widens it within the first deep breath.
SWING_GAIN, TIMES_SWING = 0.4, 2.5
LEAST_THRESHOLD, MOST_THRESHOLD = 0.06, 0.25

# In thresholds: an ectopic beat steps down from the last normal interval, drops below the
# expected one, and rebounds to beyond it.
STEP, DROP, REBOUND, OVERSHOOT = 0.3, 0.5, 1.5, 0.25
# In thresholds: how near the rhythm must have come again for a fault to be over.
RECOVERED = 2.7

# A fall or a rise that is a fault with no further sign: its least size, and that in thresholds.
LEAP, LEAP_THRESHOLDS = 0.28, 1.5
SPIKE, SPIKE_THRESHOLDS = 0.35, 2.8
# The share of a leap that must come in one step, and a rise that is a fault even if it lasts.
LEAP_IN_ONE_STEP, LASTING_SPIKE = 0.8, 0.55

ALIKE = 0.15
TYPICAL_GAIN = 0.15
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
    change, second_change = np.log(rr / expected), np.log(second / expected)
    leap = max(LEAP, LEAP_THRESHOLDS * threshold)
    after_early = state[LAST_VERDICT] == EARLY
    if max(change, second_change) < -threshold and not after_early:
        joint_change = np.log((rr + second) / expected)
        if max(abs(joint_change), abs(np.log(third / expected))) < threshold:
            return EXTRA
    step = np.log(rr / state[LAST_NORMAL_MS])
    if rr < SHORTEST_MS or (change < -leap and step < -LEAP_IN_ONE_STEP * leap):
        return EARLY
    # In a couplet the pause comes one beat later.
    pause = third if second_change < -threshold and change < -threshold else second
    drops = step < -STEP * threshold and change < -DROP * threshold
    rebounds = np.log(pause / rr) > REBOUND * threshold
    if drops and rebounds and np.log(pause / expected) > OVERSHOOT * threshold:
        return EARLY
    if after_early or rr > LONGEST_MS:
        return SET_ASIDE
    if state[LAST_VERDICT] != NORMAL and abs(change) > RECOVERED * threshold:
        return SET_ASIDE
    if abs(second_change) < leap and abs(change - np.log(2.0)) < min(threshold, ALIKE):
        return MISSED
    spike = max(SPIKE, SPIKE_THRESHOLDS * threshold)
    if change > spike and (change - second_change > spike or change > LASTING_SPIKE):
        return SET_ASIDE
    return NORMAL


@kernel
def _level(ahead: Floats) -> float:
    """The interval to expect, from up to three that come next."""
    if len(ahead) == 3 and np.abs(np.log(ahead[1:] / ahead[:-1])).min() > ALIKE:
        # Short and long in turn, as in bigeminy: neither is the sinus interval.
        return float(ahead[:2].mean())
    if len(ahead) == 3:
        return float(ahead.sum() - ahead.min() - ahead.max())
    return float(ahead.mean())


@kernel
def judge(rr_ms: Floats, count: int, state: Floats, history: Floats) -> NDArray[np.int8]:
    """The verdicts on the first `count` intervals; any further ones are only looked at."""
    verdicts = np.empty(count, np.int8)
    for i in range(count):
        rr = rr_ms[i]
        left = len(rr_ms) - 1 - i
        if state[TYPICAL_MS] == 0 or state[SINCE_NORMAL] >= NEW_LEVEL_AFTER:
            state[LAST_NORMAL_MS] = state[TYPICAL_MS] = _level(rr_ms[i : i + LOOKAHEAD + 1])
            state[SINCE_NORMAL] = 0
        expected = (state[LAST_NORMAL_MS] + state[TYPICAL_MS]) / 2
        allowed = max(TIMES_USUAL * history[1, USUAL_RANK], TIMES_SWING * state[SWING])
        threshold = min(max(allowed, LEAST_THRESHOLD), MOST_THRESHOLD)
        second = rr_ms[i + 1] if left >= 1 else expected
        third = rr_ms[i + 2] if left >= 2 else expected
        verdict = _verdict(rr, second, third, expected, threshold, state)
        verdicts[i] = verdict
        # One change for each fault, not three: frequent ectopy must not raise the threshold much.
        if state[LAST_MS] and state[LAST_VERDICT] == NORMAL:
            change = abs(np.log(rr / state[LAST_MS]))
            _remember(history, change)
            if verdict == NORMAL:
                state[SWING] += SWING_GAIN * (change - state[SWING])
        state[LAST_MS] = rr
        state[LAST_VERDICT] = verdict
        if verdict == NORMAL:
            state[LAST_NORMAL_MS] = rr
            state[TYPICAL_MS] += TYPICAL_GAIN * (rr - state[TYPICAL_MS])
            state[SINCE_NORMAL] = 0
        else:
            state[SINCE_NORMAL] += 1
    return verdicts
