"""Follows the rhythm and the sizes of one heart.

None of it depends on the labeller's labels, so a wrong label cannot entrench itself.
"""

import math

from kernels.beats.arrays import blend, log_ratio, median
from kernels.beats.state import BEAT, HISTORY, QRS, TICK_HZ, Record, V
from kernels.compiled import lean_kernel
from kernels.pace import break_pace, follow_pace

_LONGEST_LEARNT = 3.0 * TICK_HZ
_SURE = 0.9
_ON_TIME = 0.97
_TRUST_BEATS, _MOST_UNTRUSTED = 16, 0.3


@lean_kernel
def learn_template(
    memory: Record, own: Record, this: Record, share: float, before: float, after: float
) -> None:
    """Whether the beats of a shape tend to come early, to be followed by a pause, or to repeat."""
    usual = memory.rr_mean or (before + after) / (1 + (before > 0 and after > 0))
    earliness = log_ratio(before, usual, 0.7) if before else 0.0
    pause = log_ratio(after, usual, 0.7) if after else 0.0
    own.earliness += share * (earliness - own.earliness)
    own.pause += share * (pause - own.pause)
    own.repeats += share * ((own.serial == memory.last_template) - own.repeats)
    own.ventricular += share * (this.chances[V] - own.ventricular)


@lean_kernel
def learn_beat(lead: Record, this: Record, own: Record, before: float, conducted: bool) -> None:
    """`lead.beat_wave` and `lead.misfits` must be those of this beat."""
    memory = lead.memory
    if conducted:
        _learn_shapes(lead, before)
    memory.last_normal_run = memory.last_normal_run + 1 if conducted else 0
    if 0 < before < _LONGEST_LEARNT:
        _learn_rhythm(lead, before)
    else:
        break_pace(memory.pace)
    memory.heights[memory.beats % HISTORY] = this.height
    memory.beats += 1
    memory.level = median(memory.heights, min(memory.beats, HISTORY), lead.scratch)
    if conducted and this.p > _SURE:
        calm = memory.calm_level or this.height
        memory.calm_level = calm * math.exp(log_ratio(this.height, calm, 1.5) / 12)
    memory.last_centre, memory.last_template = this.centre, own.serial
    blend(memory.last_qrs, own.qrs, QRS, 1.0)
    blend(memory.earlier_wave, memory.last_wave, BEAT, 1.0)
    blend(memory.last_wave, lead.beat_wave, BEAT, 1.0)


@lean_kernel
def learn_trust(memory: Record, trusted: bool) -> None:
    """A leap that noise may have made, or whose end it may hide, is not remembered."""
    memory.untrusted += ((not trusted) - memory.untrusted) / _TRUST_BEATS
    if memory.untrusted > _MOST_UNTRUSTED:
        break_pace(memory.pace)
        memory.pace.before_leap = 0.0


@lean_kernel
def _learn_shapes(lead: Record, before: float) -> None:
    memory = lead.memory
    share = max(1 / (memory.beats + 1), 1 / 16)
    memory.p_steadiness += share * (lead.p_likeness - memory.p_steadiness)
    for i in range(len(lead.misfits)):
        typical = memory.typical_misfits[i]
        # Bounded steps keep one odd beat from hiding the next.
        step = log_ratio(lead.misfits[i], typical, 2.0)
        memory.typical_misfits[i] = (typical or lead.misfits[i]) * math.exp(share * step)
    if before > _ON_TIME * memory.rr_mean:
        memory.punctual_beats += 1
        # The sinus P wave should outlast a tachycardia, but not for ever.
        slowest = 1 / 600 if memory.pace.before_leap else 1 / 24
        blend(memory.punctual_wave, lead.beat_wave, BEAT, max(1 / memory.punctual_beats, slowest))


@lean_kernel
def _learn_rhythm(lead: Record, before: float) -> None:
    memory = lead.memory
    share = max(1 / (memory.beats + 1), 1 / 16)
    change = abs(log_ratio(before, memory.rr[(memory.intervals - 1) % HISTORY], 0.7))
    memory.rr_change += max(share, 1 / 8) * (change - memory.rr_change)
    if memory.last_normal_run > 2:
        bounded = min(change, 3 * memory.sinus_change + 0.03)
        memory.sinus_change += share * (bounded - memory.sinus_change)
    if memory.last_normal_run > 1:
        step = log_ratio(before, memory.rr_sinus, 0.15)
        memory.rr_sinus = (memory.rr_sinus or before) * math.exp(0.3 * step)
    memory.rr[memory.intervals % HISTORY] = before
    memory.intervals += 1
    count = min(memory.intervals, HISTORY)
    memory.rr_median = median(memory.rr, count, lead.scratch)
    whole = 0.0
    for i in range(count):
        whole += memory.rr[i]
    memory.rr_mean = whole / count
    follow_pace(memory.pace, before, 0.6 * TICK_HZ)
