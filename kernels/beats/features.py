"""Describes a beat's shape to the labeller. Changing a feature means training again."""

import math

from kernels.beats.arrays import PLACES, TINY, closeness, cut, dot, log_ratio, put
from kernels.beats.candidates import candidate, sameness
from kernels.beats.state import (
    BEAT,
    BEAT_BEFORE,
    CLASSES,
    QRS,
    TEMPLATES,
    WIDTHS,
    Floats,
    Record,
    V,
)
from kernels.beats.templates import align, cut_beat, measure_widths
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import highest, load, magnitude, store, total, widened

_P_WAVE = (BEAT_BEFORE - 50, BEAT_BEFORE - 12)
# The part that the T wave before an early beat leaves free.
_LATE_P_WAVE = (BEAT_BEFORE - 38, BEAT_BEFORE - 12)
_WIDE_QRS = (BEAT_BEFORE - 20, BEAT_BEFORE + 28)
_ST_T = (BEAT_BEFORE + 12, BEAT - 8)
_LONGEST_SPAN = 56


@lean_kernel
def describe_detection(lead: Record, number: int, following: int, at: int) -> int:
    """What the finder made of this candidate and the next, from the waveform alone."""
    this = candidate(lead, number)
    for label in range(CLASSES):
        lead.features[at + label] = 1 + math.log(this.chances[label] + 0.002) / 3
    next_p = next_v = 0.0
    if following >= 0:
        next_p, next_v = candidate(lead, following).p, candidate(lead, following).chances[V]
    odds = log_ratio(this.p, 1.0002 - this.p, 9.0) / 4
    return put(lead.features, at + CLASSES, (odds, 1.0 * this.spike, next_p, next_v))


@lean_kernel
def describe_template(lead: Record, slot: int, nearest: float, at: int) -> int:
    """What is known of the beats of this shape, beside the normal ones."""
    memory = lead.memory
    own, normal = memory.templates[slot], memory.templates[memory.normal]
    weights = TINY
    for other in range(TEMPLATES):
        weights += memory.templates[other].weight
    of_template = (
        1.0 if slot == memory.normal else 0.0,
        math.log(min(own.count, 30)) / 2,
        math.log(min(memory.beats, 30) + 1) / 2,
        own.weight / weights,
        normal.weight / weights,
        4 * own.earliness,
        4 * own.pause,
        own.repeats,
        2 * own.ventricular,
        2 * normal.ventricular,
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
    at = put(lead.features, at, of_template)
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
        log_ratio(this.height, memory.calm_level, 3.0),
        math.sqrt(memory.doubt) * 3,
        memory.p_steadiness,
        memory.p_steadiness - p_likeness,
        closeness(next_likeness),
        2 * abs(next_gain),
        closeness(next_same),
    )
    return put(lead.features, at, fit)


@lean_kernel
def describe_p_waves(lead: Record, following: int, at: int) -> int:
    """Its P wave beside those of punctual beats and of its neighbours. Follows `describe_fit`.

    In atrial bigeminy the normal shape is a blend of both P waves, and so tells neither.
    """
    memory, wave = lead.memory, lead.beat_wave
    normal = memory.templates[memory.normal]
    scale = dot(normal.qrs, normal.qrs, QRS) + TINY
    likeness, misfit = _compare(wave, memory.punctual_wave, _P_WAVE)
    lead.misfits[3] = misfit / scale + 1e-4
    typical = (memory.typical_misfits[3] or lead.misfits[3]) * scale
    from_last = _compare(wave, memory.last_wave, _P_WAVE)[1]
    earlier_likeness, from_earlier = _compare(wave, memory.earlier_wave, _P_WAVE)
    next_likeness, from_next = 0.0, typical
    if following >= 0:
        position = align(lead, normal, candidate(lead, following).centre)[0]
        store(lead.spare, 0, cut(lead.front.wave, position - BEAT_BEFORE, BEAT, lead.front.ticks))
        next_likeness, from_next = _compare(wave, lead.spare, _P_WAVE)
    waves = (
        likeness,
        _compare(wave, memory.punctual_wave, _LATE_P_WAVE)[0],
        earlier_likeness,
        next_likeness,
        log_ratio(misfit + TINY, typical, 6.0) / 2,
        log_ratio(from_last + TINY, typical, 6.0) / 2,
        log_ratio(from_earlier + TINY, typical, 6.0) / 2,
        log_ratio(from_next + TINY, typical, 6.0) / 2,
        _p_wave_size(wave) - _p_wave_size(memory.punctual_wave),
    )
    return put(lead.features, at, waves)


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
