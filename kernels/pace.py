"""Follows a heart's rate over minutes: its level, a leap that still lasts, and alternation."""

import math
from typing import Any

import numpy as np

from kernels.compiled import inlined, lean_kernel

_RUN = 4
_LEAP, _BACK = 0.8, 0.88
# The first intervals are often wrong, so they are soon forgotten and no leap starts from them.
_SETTLING_BEATS = 24
# A tachycardia must not soon become the usual rate, nor may a spell of missed beats.
_SLOW_BEATS, _SLOW_BEATS_IN_LEAP, _LARGEST_STEP = 48, 20_000, 0.2
# A rate that wanders this far from where it leapt to is the sinus node's after all.
_WANDERED = 1.35
# A rate that doubles so exactly was being counted at half.
_DOUBLED = 0.025
_ALTERNATION_BEATS = 10

# Intervals are in any one unit. All zeros is a fresh start.
PACE = np.dtype(
    [
        ("count", "i8"),
        ("recent", "f8", 3 * _RUN),  # newest first
        ("slow", "f8"),
        ("before_leap", "f8"),  # while a rate that began within one beat goes on; else 0
        ("after_leap", "f8"),
        ("alternation", "f8"),  # mean log ratio of the last interval's turn to the other's
    ],
    align=True,
)


@lean_kernel
def follow_pace(pace: Any, rr: float, fast: float) -> None:
    """`fast` is the interval of 100 bpm, under which a rate can be a tachycardia."""
    recent = pace.recent
    change = min(max(math.log(rr / recent[0]), -0.3), 0.3) if pace.count else 0.0
    pace.alternation = (change + pace.alternation) / _ALTERNATION_BEATS - pace.alternation
    for i in range(len(recent) - 1, 0, -1):
        recent[i] = recent[i - 1]
    recent[0] = rr
    pace.count += 1
    if pace.count <= _SETTLING_BEATS and not pace.before_leap:
        pace.slow += (rr - pace.slow) / min(pace.count, _RUN)
        return
    step = min(max(rr / pace.slow - 1, -_LARGEST_STEP), _LARGEST_STEP)
    pace.slow *= 1 + step / (_SLOW_BEATS_IN_LEAP if pace.before_leap else _SLOW_BEATS)
    shortest, now, longest = _ordered(recent[0], recent[1], recent[2], recent[3])
    # A tachycardia may stutter for a few beats before it takes hold.
    earlier = max(
        _ordered(recent[4], recent[5], recent[6], recent[7])[1],
        _ordered(recent[8], recent[9], recent[10], recent[11])[1],
    )
    base = min(pace.before_leap or earlier, 1.1 * pace.slow)
    if pace.before_leap:
        is_back = shortest > min(_BACK * base, _WANDERED * pace.after_leap)
        pace.before_leap = 0.0 if is_back or _WANDERED * longest < pace.after_leap else base
    elif longest < min(_LEAP * base, fast) and _fell_in_one_beat(recent):
        if abs(2 * now / earlier - 1) < _DOUBLED:
            break_pace(pace)
        else:
            pace.before_leap, pace.after_leap = base, now


@inlined
def break_pace(pace: Any) -> None:
    """After a gap another rate is no leap."""
    pace.count = 0


@inlined
def _fell_in_one_beat(recent: Any) -> bool:
    fell = False
    for i in range(_RUN - 1, 2 * _RUN):
        fell |= recent[i] < _LEAP * recent[i + 1]
    return fell


@inlined
def _ordered(a: float, b: float, c: float, d: float) -> tuple[float, float, float]:
    """The least, the median and the greatest."""
    least, greatest = min(a, b, c, d), max(a, b, c, d)
    return least, (a + b + c + d - least - greatest) / 2, greatest
