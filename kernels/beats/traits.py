"""Describes a beat to the network that labels it. Changing a feature means training again."""

import math

from kernels.beats.arrays import PLACES, TINY, closeness, dot, log_ratio, put, sort
from kernels.beats.candidates import candidate, sameness
from kernels.beats.state import (
    BEAT,
    BEAT_BEFORE,
    HISTORY,
    QRS,
    TEMPLATES,
    TICK_HZ,
    WIDTHS,
    F,
    Floats,
    Q,
    Record,
    S,
    V,
)
from kernels.beats.templates import align, cut_beat, measure_widths
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import highest, load, magnitude, total, widened

_P_WAVE = (BEAT_BEFORE - 50, BEAT_BEFORE - 12)
_WIDE_QRS = (BEAT_BEFORE - 20, BEAT_BEFORE + 28)
_ST_T = (BEAT_BEFORE + 12, BEAT - 8)
_LONGEST_SPAN = 56


@lean_kernel
def describe_feedback(lead: Record, slot: int) -> int:
    """What the network said of the last beat, and of these shapes before."""
    memory, last = lead.memory, lead.memory.last_chances
    own, normal = memory.templates[slot], memory.templates[memory.normal]
    at = put(lead.features, 0, (last[S], last[V], last[F], last[Q], memory.fibrillation))
    return put(lead.features, at, (own.ventricular, normal.ventricular))


@lean_kernel
def describe_timing(lead: Record, before: float, after: float, at: int) -> int:
    """The intervals on both sides, in ticks, 0 where not known, against the recent rhythm."""
    memory = lead.memory
    usual = memory.rr_mean or before or after or 0.8 * TICK_HZ
    known = 1.0 if before and memory.intervals else 0.0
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
        3 * log_ratio(before, memory.rr_slow, 1.0),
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
    )
    return put(lead.features, at, timing)


@lean_kernel
def describe_family(lead: Record, slot: int, nearest: float, at: int) -> int:
    """What is known of the beats of this shape, beside the normal ones."""
    memory = lead.memory
    own, normal = memory.templates[slot], memory.templates[memory.normal]
    weights = TINY
    for other in range(TEMPLATES):
        weights += memory.templates[other].weight
    family = (
        1.0 if slot == memory.normal else 0.0,
        math.log(min(own.count, 30)) / 2,
        math.log(min(memory.beats, 30) + 1) / 2,
        own.weight / weights,
        normal.weight / weights,
        4 * own.earliness,
        4 * own.pause,
        own.repeats,
        4 * normal.earliness,
        4 * normal.pause,
        normal.repeats,
        closeness(nearest),
        closeness(_compare(own.wave, normal.wave, _WIDE_QRS)[0]),
        _compare(own.wave, normal.wave, _P_WAVE)[0],
        _compare(own.wave, normal.wave, _ST_T)[0],
        _p_wave_size(own.wave),
        _p_wave_size(normal.wave),
        _discordance(own.wave),
        _discordance(normal.wave),
        _discordance(lead.beat_wave),
        _compare(lead.beat_wave, own.wave, _P_WAVE)[0] if own.count > 3 else 0.0,
        closeness(_correlation(lead.beat_qrs, memory.last_qrs)),
        1.0 if own.serial == memory.last_template else 0.0,
    )
    at = put(lead.features, at, family)
    measure_widths(lead.beat_wave, lead.beat_widths)
    for i in range(WIDTHS):
        width, usual = lead.beat_widths[i], normal.widths[i]
        at = put(lead.features, at, (2 * width, 2 * (width - usual), 2 * (own.widths[i] - usual)))
    return at


@lean_kernel
def describe_fit(lead: Record, number: int, following: int, at: int) -> int:
    """How the beat and its neighbours differ from the normal shape. Sets `lead.misfits`."""
    memory, this = lead.memory, candidate(lead, number)
    normal = memory.templates[memory.normal]
    position, likeness, gain = align(lead, normal, this.centre)
    cut_beat(lead, position)
    wave = lead.beat_wave
    wide_likeness, wide_misfit = _compare(wave, normal.wave, _WIDE_QRS)
    p_likeness, p_misfit = _compare(wave, normal.wave, _P_WAVE)
    t_likeness, t_misfit = _compare(wave, normal.wave, _ST_T)
    lead.p_likeness = p_likeness
    scale = dot(normal.qrs, normal.qrs, QRS) + TINY
    misfits, typical = lead.misfits, memory.typical_misfits
    misfits[0] = max(1 - likeness, 0.0) + 0.001
    misfits[1], misfits[2] = p_misfit / scale + 1e-4, t_misfit / scale + 1e-4
    next_likeness, next_gain, next_same = 1.0, 0.0, 0.0
    if following >= 0:
        after = candidate(lead, following)
        _, next_likeness, next_gain = align(lead, normal, after.centre)
        next_same = sameness(this, after)
    fit = (
        likeness,
        closeness(likeness),
        2 * gain,
        2 * abs(gain),
        wide_likeness,
        closeness(wide_likeness),
        log_ratio(wide_misfit, 0.1 * scale, 6.0) / 2,
        p_likeness,
        t_likeness,
        log_ratio(misfits[0], typical[0], 6.0) / 2,
        log_ratio(misfits[1], typical[1], 6.0) / 2,
        log_ratio(misfits[2], typical[2], 6.0) / 2,
        log_ratio(misfits[1], 0.02, 6.0) / 3,
        log_ratio(misfits[2], 0.02, 6.0) / 3,
        log_ratio(typical[0] + TINY, 0.02, 4.0) / 2,
        log_ratio(typical[1] + TINY, 0.02, 6.0) / 3,
        _compare(wave, memory.last_wave, _P_WAVE)[0],
        _p_wave_size(wave),
        log_ratio(this.height, memory.level, 2.0),
        log_ratio(memory.clutter + TINY, 0.2 * this.height, 3.0),
        this.p,
        math.sqrt(memory.doubt) * 3,
        closeness(memory.last_likeness),
        memory.p_steadiness,
        memory.p_steadiness - p_likeness,
        memory.last_p_likeness,
        closeness(next_likeness),
        2 * abs(next_gain),
        closeness(next_same),
    )
    return put(lead.features, at, fit)


@inlined
def _correlation(a: Floats, b: Floats) -> float:
    return dot(a, b, QRS) / math.sqrt(dot(a, a, QRS) * dot(b, b, QRS) + TINY)


@lean_kernel
def _compare(a: Floats, b: Floats, span: tuple[int, int]) -> tuple[float, float]:
    """Correlation and squared distance over a span, each wave less its own straight trend."""
    count = span[1] - span[0]
    places = load(PLACES, 0, _LONGEST_SPAN)
    x = widened(load(a, span[0], _LONGEST_SPAN) * (places < count))
    y = widened(load(b, span[0], _LONGEST_SPAN) * (places < count))
    away = widened(places) - (count - 1) / 2
    sum_a, sum_b, tilt_a, tilt_b = total(x), total(y), total(away * x), total(away * y)
    aa, bb, ab = total(x * x), total(y * y), total(x * y)
    ramp = count * (count**2 - 1) / 12
    aa = max(aa - sum_a**2 / count - tilt_a**2 / ramp, TINY)
    bb = max(bb - sum_b**2 / count - tilt_b**2 / ramp, TINY)
    ab -= sum_a * sum_b / count + tilt_a * tilt_b / ramp
    return min(max(ab / math.sqrt(aa * bb), -1.0), 1.0), max(aa + bb - 2 * ab, 0.0)


@lean_kernel
def _p_wave_size(wave: Floats) -> float:
    """The largest bump of a P wave's width before the QRS, against the QRS."""
    first = _P_WAVE[0] + 4
    around = (load(wave, first - 9, 24) + load(wave, first + 9, 24)) / 2
    bump = highest(magnitude(load(wave, first, 24) - around))
    size = abs(wave[BEAT_BEFORE] - (wave[BEAT_BEFORE - 16] + wave[BEAT_BEFORE + 16]) / 2)
    return log_ratio(bump + TINY, 0.08 * size + TINY, 3.0) / 2


@lean_kernel
def _discordance(wave: Floats) -> float:
    """The T wave's level in the direction of the QRS: ventricular beats oppose theirs."""
    baseline = (wave[BEAT_BEFORE - 22] + wave[BEAT_BEFORE - 20] + wave[BEAT_BEFORE - 18]) / 3
    qrs = load(wave, BEAT_BEFORE - 12, 25) - baseline
    late = total(load(wave, BEAT_BEFORE + 30, 25) - baseline)
    return math.asinh(2 * total(qrs) * late / (total(magnitude(qrs)) ** 2 + TINY))
