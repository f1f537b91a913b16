"""Describes a beat's timing to the labeller. Changing a feature means training again."""

import math

from kernels.beats.arrays import log_ratio, put, sort
from kernels.beats.state import HISTORY, TICK_HZ, Record
from kernels.compiled import lean_kernel

TIMING_FEATURES = 28


@lean_kernel
def describe_timing(lead: Record, before: float, after: float, at: int) -> int:
    """The intervals on both sides, in ticks, 0 where not known, against the recent rhythm."""
    memory = lead.memory
    usual = memory.rr_mean or before or after or 0.8 * TICK_HZ
    known = 1.0 if before and memory.intervals else 0.0
    after_known = 1.0 if after else 0.0
    before, after = before or usual, after or usual
    previous = memory.rr[(memory.intervals - 1) % HISTORY]
    earlier = memory.rr[(memory.intervals - 2) % HISTORY]
    shortest = longest = usual
    for i in range(min(memory.intervals, HISTORY)):
        shortest, longest = min(shortest, memory.rr[i]), max(longest, memory.rr[i])
    changes, count = lead.scratch, max(min(memory.intervals, HISTORY) - 1, 0)
    for i in range(count):
        newer, older = (memory.intervals - 1 - i) % HISTORY, (memory.intervals - 2 - i) % HISTORY
        changes[i] = abs(log_ratio(memory.rr[newer], memory.rr[older], 1.0))
    sort(changes, count)
    calm = changes[count // 3] + 0.01 if count else 0.04
    sinus = memory.rr_sinus or usual
    scatter = memory.sinus_change + 0.01
    timing = (
        known,
        log_ratio(before, 0.8 * TICK_HZ, 1.5),
        log_ratio(usual, 0.8 * TICK_HZ, 1.5),
        3 * log_ratio(before, usual, 1.0),
        3 * log_ratio(before, memory.rr_median, 1.0),
        3 * log_ratio(before, memory.pace.slow, 1.0),
        3 * log_ratio(before, sinus, 1.0),
        3 * log_ratio(before, previous, 1.0),
        3 * log_ratio(before, earlier, 1.0),
        3 * log_ratio(before, shortest, 1.0),
        3 * log_ratio(before, longest, 1.0),
        3 * log_ratio(after, before, 1.0),
        3 * log_ratio(after, sinus, 1.0),
        3 * log_ratio(before + after, 2 * sinus, 1.0),
        3 * log_ratio(previous, sinus, 1.0) if previous else 0.0,
        math.asinh(log_ratio(before, sinus, 1.0) / scatter / 2),
        math.asinh(log_ratio(before, previous, 1.0) / scatter / 2),
        math.asinh(log_ratio(after, before, 1.0) / scatter / 2),
        math.asinh(log_ratio(before, memory.rr_median, 1.0) / calm / 4),
        log_ratio(calm, 0.04, 3.0),
        log_ratio(scatter, 0.04, 3.0),
        log_ratio(memory.rr_change + 0.01, 0.04, 3.0),
        3 * log_ratio(before, memory.pace.before_leap, 1.0),
        after_known,
        math.asinh(memory.pace.alternation / 0.03),
        math.asinh(abs(memory.pace.alternation) / 0.03),
        math.asinh(log_ratio(before, previous, 1.0) / 0.02) / 2,
        math.asinh(log_ratio(after, before, 1.0) / 0.02) / 2,
    )
    return put(lead.features, at, timing)
