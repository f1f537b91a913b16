"""Judges each interval by a network: two beats later, and again in hindsight.

Changes are natural logarithms of ratios, so that they serve every heart rate. Changing a feature
means training again.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import inlined, lean_kernel
from kernels.network import (
    GROUP,
    HINDSIGHT_STEPS,
    SEQUENCE,
    advance,
    answer_at_once,
    answer_in_hindsight,
    share_out,
)
from kernels.pace import PACE, break_pace, follow_pace

Floats = NDArray[np.float64]

LOOKAHEAD = 2
FEATURES = 26
_USED: Any = np.int64(FEATURES)

# Verdicts on an interval.
NORMAL = 0
EARLY = 1  # It ends at an ectopic beat.
SET_ASIDE = 2  # It ends at a beat that may well be normal.
MISSED = 3  # It holds a beat that the device missed.
EXTRA = 4  # It ends at a false beat, and belongs with the next interval.
VERDICTS = 5

SHORTEST_MS, LONGEST_MS = 250.0, 2500.0
_HISTORY = 15
_LEAST_CHANGE = 0.008

STATE = np.dtype(
    [
        ("sequence", SEQUENCE),
        ("pace", PACE),
        ("in_run", "i8"),  # intervals since the last break
        ("recent_ms", "f8", _HISTORY),
        ("changes", "f8", _HISTORY),
        ("scratch", "f8", _HISTORY),
    ],
    align=True,
)


@lean_kernel
def judge(
    states: NDArray[Any], weights: NDArray[Any], rr_ms: Floats, first: Floats, second: Floats
) -> None:
    """Take as many steps as `first` has rows; any further intervals are only looked at.

    `first` gets each verdict's chance, and `second` the same for `HINDSIGHT_STEPS` steps before.
    An interval of 0 is a blank step, which stands in for the beats after the end of a run.
    """
    state, network = states[0], weights[0]
    sequence = state.sequence
    for start in range(0, len(first), GROUP):
        count = min(GROUP, len(first) - start)
        for row in range(count):
            describe(state, rr_ms, start + row, sequence.inputs[row])
        advance(sequence, network, count, _USED)
        for row in range(count):
            step = sequence.steps - count + row
            answer_at_once(sequence, network, step)
            share_out(sequence.answer, first[start + row])
            answer_in_hindsight(sequence, network, step - HINDSIGHT_STEPS)
            share_out(sequence.answer, second[start + row])


@lean_kernel
def describe(state: Any, rr_ms: Floats, i: int, inputs: NDArray[np.float32]) -> None:
    """Fill `inputs` for interval `i`, and remember it."""
    rr, pace = rr_ms[i], state.pace
    if not rr:
        state.in_run = 0
        break_pace(pace)
        for at in range(FEATURES):
            inputs[at] = 0
        return
    second = rr_ms[i + 1] if i + 1 < len(rr_ms) else 0.0
    third = rr_ms[i + 2] if i + 2 < len(rr_ms) and second else 0.0
    last = state.recent_ms[(state.in_run - 1) % _HISTORY] if state.in_run else rr
    state.recent_ms[state.in_run % _HISTORY] = rr
    state.changes[state.in_run % _HISTORY] = abs(_change(rr, last))
    state.in_run += 1
    count = min(state.in_run, _HISTORY)
    usual = _ranked(state.recent_ms, count, count // 2, state.scratch)
    calm = _ranked(state.changes, count, count // 3, state.scratch) if count > 3 else 0.02
    calm += _LEAST_CHANGE
    follow_pace(pace, min(max(rr, SHORTEST_MS), LONGEST_MS), 600.0)
    steps = _change(rr, last), _change(second, rr), _change(third, second)
    features = (
        1.0,
        1.0 if second else 0.0,
        1.0 if third else 0.0,
        count / _HISTORY,
        2 * _change(rr, 800.0),
        math.log(calm / 0.025),
        3 * steps[0],
        3 * steps[1],
        3 * steps[2],
        math.asinh(steps[0] / 0.02) / 2,
        math.asinh(steps[1] / 0.02) / 2,
        math.asinh(steps[2] / 0.02) / 2,
        math.asinh(steps[0] / calm / 2),
        math.asinh(steps[1] / calm / 2),
        math.asinh(steps[2] / calm / 2),
        3 * _change(rr, usual),
        3 * _change(second, usual),
        3 * _change(third, usual),
        math.asinh(_change(rr, usual) / calm / 2),
        math.asinh(abs(_change(rr + second, usual)) / 0.03) / 2,
        math.asinh(abs(_change(rr + second, 2 * usual)) / 0.03) / 2,
        math.asinh(abs(_change(rr, 2 * usual)) / 0.03) / 2,
        3 * _change(rr, pace.slow),
        3 * _change(rr, pace.before_leap),
        math.asinh(pace.alternation / 0.03),
        math.asinh(abs(pace.alternation) / 0.03),
    )
    for at in range(FEATURES):
        inputs[at] = features[at]


@inlined
def _change(new: float, old: float) -> float:
    """Bounded, and 0 where either is not known."""
    return min(max(math.log(new / old), -1.5), 1.5) if new and old else 0.0


@lean_kernel
def _ranked(values: Floats, count: int, place: int, scratch: Floats) -> float:
    """The value at a place in the order of the first `count`."""
    for i in range(count):
        at = i
        while at and scratch[at - 1] > values[i]:
            scratch[at] = scratch[at - 1]
            at -= 1
        scratch[at] = values[i]
    return float(scratch[place])
