"""Follows a heart's rate over minutes: its level, a leap that still lasts, and alternation."""

import math
from typing import Any

import numpy as np

from kernels.compiled import inlined, lean_kernel

_RUN = 4
_LEAP, _BACK = 0.8, 0.88
# A tachycardia must not soon become the usual rate, but a false leap must wear off.
_SLOW_BEATS, _SLOW_BEATS_IN_LEAP = 64, 20_000
# A rate that wanders this far from where it leapt to is the sinus node's after all.
_WANDERED = 1.35
_ALTERNATION_BEATS = 10

# Intervals are in any one unit. All zeros is a fresh start.
PACE = np.dtype(
    [
        ("count", "i8"),
        ("recent", "f8", 2 * _RUN),  # newest first
        ("slow", "f8"),
        ("before_leap", "f8"),  # while a rate that began within one beat goes on; else 0
        ("after_leap", "f8"),
        ("alternation", "f8"),  # mean log ratio of the last interval's turn to the other's
    ],
    align=True,
)


@lean_kernel
def follow_pace(pace: Any, rr: float) -> None:
    recent = pace.recent
    change = min(max(math.log(rr / recent[0]), -0.3), 0.3) if pace.count else 0.0
    pace.alternation = (change + pace.alternation) / _ALTERNATION_BEATS - pace.alternation
    for i in range(len(recent) - 1, 0, -1):
        recent[i] = recent[i - 1]
    recent[0] = rr
    pace.count += 1
    beats = _SLOW_BEATS_IN_LEAP if pace.before_leap else min(pace.count, _SLOW_BEATS)
    pace.slow += (rr - pace.slow) / beats
    if pace.count < len(recent):
        return
    shortest, now, longest = _ordered(recent[0], recent[1], recent[2], recent[3])
    earlier = _ordered(recent[4], recent[5], recent[6], recent[7])[1]
    base = min(pace.before_leap or earlier, 1.1 * pace.slow)
    if pace.before_leap:
        is_back = shortest > min(_BACK * base, _WANDERED * pace.after_leap)
        pace.before_leap = 0.0 if is_back or _WANDERED * longest < pace.after_leap else base
    elif longest < _LEAP * base:
        pace.before_leap, pace.after_leap = base, now


@inlined
def break_pace(pace: Any) -> None:
    """After a gap another rate is no leap."""
    pace.count = 0


@inlined
def _ordered(a: float, b: float, c: float, d: float) -> tuple[float, float, float]:
    """The least, the median and the greatest."""
    least, greatest = min(a, b, c, d), max(a, b, c, d)
    return least, (a + b + c + d - least - greatest) / 2, greatest
