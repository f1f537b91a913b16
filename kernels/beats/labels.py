"""Turns a confirmed candidate into a beat: its label, its time and its interval."""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.beats.arrays import blend, log_ratio, median, microseconds
from kernels.beats.candidates import candidate
from kernels.beats.front import blind_between, time_at
from kernels.beats.network import consult
from kernels.beats.quality import deflection_mv, doubt_between, unsettled
from kernels.beats.state import (
    BEAT,
    BEAT_ROW,
    HISTORY,
    LABEL,
    MASK,
    QRS,
    QRS_HALF,
    TICK_HZ,
    A,
    F,
    N,
    Q,
    Record,
    Records,
    S,
    V,
)
from kernels.beats.templates import (
    assign,
    choose_normal,
    learn_shape,
    measure_widths,
    time_sinus_beat,
)
from kernels.beats.traits import describe_family, describe_feedback, describe_fit, describe_timing
from kernels.compiled import lean_kernel

# Fewer blind ticks than this cannot hide a beat.
_BLIND_GAP = 6
_LONGEST_LEARNT = 3.0 * TICK_HZ
_LONGEST_NN_MS = 3000.0
# The QRS that a pacing spike brings about lasts this much longer.
_CAPTURE = 24
_SURELY_SINUS, _PUNCTUAL = 0.8, 0.03
_BEYOND_DOUBT, _UNBENT = 0.999, 0.08
_MOST_DOUBT = 0.25
# An interval this much longer than usual may hold a missed beat, so it needs a spotless signal.
_PAUSE, _MOST_PAUSE_DOUBT = 1.6, 0.015
# Twice the usual interval is a blocked or missed beat, not the sinus node slowing.
_DROPPED_BEAT = 1.97


@lean_kernel
def report_beat(
    lead: Record,
    number: int,
    following: int,
    after: float,
    networks: Records,
    rows: Records,
    examples: Records,
) -> None:
    """`after` is the interval to the next beat in ticks, or 0 if that is not known."""
    memory, front, this = lead.memory, lead.front, candidate(lead, number)
    blind = front.blind[this.tick & MASK]
    joined = memory.beats > 0 and blind - memory.last_blind < _BLIND_GAP
    before = this.centre - memory.last_centre if joined else 0.0

    slot, position, nearest = assign(lead, this.centre)
    own = memory.templates[slot]
    share = learn_shape(lead, own, position, this.centre)
    measure_widths(own.wave, own.widths)
    _learn_habits(memory, own, share, before, after)
    choose_normal(memory)

    used = describe_timing(lead, before, after, describe_feedback(lead, slot))
    used = describe_family(lead, slot, nearest, used)
    used = describe_fit(lead, number, following, used)
    consult(lead, networks, LABEL, used, time_at(front, this.centre), examples)
    label = _choose_label(memory, lead.outputs)
    own.ventricular += share * (lead.outputs[V] - own.ventricular)

    likeness = 1 - lead.misfits[0]
    blend(memory.last_qrs, own.qrs, QRS, 1.0)
    blend(memory.last_wave, lead.beat_wave, BEAT, 1.0)

    # A doubtful beat is harmless to the indices if it comes just when the next sinus beat is due.
    usual = memory.rr_median or before
    off_beat = max(abs(log_ratio(before, usual, 1.0)), abs(log_ratio(after, usual, 1.0)))
    punctual = off_beat < _PUNCTUAL + 2 * min(memory.sinus_change, _PUNCTUAL)
    sinus = label == N and (lead.outputs[N] > _SURELY_SINUS or (punctual and lead.outputs[A] < 0.3))
    # Noise that both bends a beat and casts any doubt on it also moves it in time.
    sinus = sinus and (this.p > _BEYOND_DOUBT or lead.misfits[0] < _UNBENT)
    if label == N:
        position, fitted = time_sinus_beat(lead, this.centre, position)
        sinus = sinus and fitted
    t = max(time_at(front, position), lead.settled_t + 1e-5, memory.last_t + 0.1 * joined)
    sinus = sinus and not blind_between(front, this.tick - QRS_HALF, this.tick + QRS_HALF)
    doubt = doubt_between(lead, this.tick - int(before) + 2, this.tick)

    row = rows[lead.rows]
    lead.rows += 1
    row.kind, row.code = BEAT_ROW, label
    row.t, row.seen_t = microseconds(t), microseconds(max(this.seen_t, t))
    row.rr_ms = np.rint(1e6 * (t - memory.last_t)) / 1000 if joined else math.nan
    row.size_mv = deflection_mv(lead, this.tick - QRS_HALF, QRS + 1 + _CAPTURE * this.spike)
    row.slope_mv = this.height
    row.atrial, row.ventricular = lead.outputs[A], lead.outputs[V]
    this.ventricular, this.likeness = lead.outputs[V], likeness
    row.trusted = joined and min(this.p, memory.last_p) > 1 - _MOST_DOUBT and doubt < _MOST_DOUBT
    stretch = before / (usual or 1.0)
    row.is_nn = (
        row.trusted
        and sinus
        and memory.last_sinus
        and not unsettled(memory)
        and row.rr_ms < _LONGEST_NN_MS
        and (stretch < _PAUSE or (stretch < _DROPPED_BEAT and doubt < _MOST_PAUSE_DOUBT))
    )

    _learn_rhythm(lead, before, slot == memory.normal, label)
    memory.heights[memory.beats % HISTORY] = this.height
    memory.beats += 1
    memory.level = median(memory.heights, min(memory.beats, HISTORY), lead.scratch)
    if row.trusted and label == N:
        calm = memory.calm_level or this.height
        memory.calm_level = calm * math.exp(log_ratio(this.height, calm, 0.7) / 16)
    memory.last_centre, memory.last_height, memory.last_p = this.centre, this.height, this.p
    memory.last_t, memory.last_blind, memory.last_sinus = t, blind, sinus
    memory.last_template, memory.last_likeness = own.serial, likeness
    memory.last_p_likeness = lead.p_likeness


@lean_kernel
def _choose_label(memory: Record, chances: NDArray[np.float64]) -> int:
    label, best = N, chances[N] + chances[A]
    for other in (S, V, F, Q):
        memory.last_chances[other] = chances[other]
        if chances[other] > best:
            label, best = other, chances[other]
    if label == N:
        memory.fibrillation += (chances[A] / best - memory.fibrillation) / 8
    return label


@lean_kernel
def _learn_habits(memory: Record, own: Record, share: float, before: float, after: float) -> None:
    """Whether the beats of a shape tend to come early, to be followed by a pause, or to repeat."""
    usual = memory.rr_mean or (before + after) / (1 + (before > 0 and after > 0))
    earliness = log_ratio(before, usual, 0.7) if before else 0.0
    pause = log_ratio(after, usual, 0.7) if after else 0.0
    own.earliness += share * (earliness - own.earliness)
    own.pause += share * (pause - own.pause)
    own.repeats += share * ((own.serial == memory.last_template) - own.repeats)


@lean_kernel
def _learn_rhythm(lead: Record, before: float, is_normal: bool, label: int) -> None:
    memory = lead.memory
    share = max(1 / (memory.beats + 1), 1 / 16)
    if is_normal or label == N:
        memory.p_steadiness += share * (lead.p_likeness - memory.p_steadiness)
        for i in range(len(lead.misfits)):
            typical = memory.typical_misfits[i]
            # Bounded steps keep one odd beat from hiding the next.
            step = log_ratio(lead.misfits[i], typical, 2.0)
            memory.typical_misfits[i] = (typical or lead.misfits[i]) * math.exp(share * step)
    memory.last_normal_run = memory.last_normal_run + 1 if is_normal or label == N else 0
    if not 0 < before < _LONGEST_LEARNT:
        return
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
    memory.rr_mean = memory.rr[:count].sum() / count
    memory.rr_slow += max(1 / memory.intervals, 1 / 64) * (before - memory.rr_slow)
