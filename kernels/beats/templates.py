"""Learns the shapes of one patient's beats, and aligns beats with them."""

import math

from kernels.beats.arrays import PLACES, TINY, blend, cut, dot, known, log_ratio, vertex
from kernels.beats.state import (
    BEAT,
    BEAT_BEFORE,
    FILTER_LAG,
    LANES,
    MASK,
    QRS,
    QRS_HALF,
    TEMPLATES,
    Floats,
    Record,
)
from kernels.compiled import lean_kernel
from kernels.lanes import highest, load, magnitude, root, store, total

REACH = 6
_SEARCHED = QRS + LANES
_SAME_SHAPE = 0.9
_SAME_SIZE = math.log(1.7)
_MERGING_SHAPE = 0.96
_PROVEN_BEATS, _VERY_SIZE = 5, math.log(1.25)
_INNER_QRS = QRS - 8
_FADE = 0.995
_SLOWEST_LEARNING = 1 / 16
_RECENTRING = 0.3
_TIMING_LIKENESS, _ECTOPIC_LIKENESS, _MOST_MISSES = 0.55, 0.75, 4
# How the sinus shape is told: it is common, on time and narrow.
_EARLINESS_WEIGHT, _WIDTH_WEIGHT, _VENTRICULAR_WEIGHT, _INCUMBENCY = 7.0, 2.0, 2.5, 0.4
_REPLACED_AFTER, _REPLACED_FADE = 8, 0.7


@lean_kernel
def align(lead: Record, template: Record, centre: float) -> tuple[float, float, float]:
    """Where the template's peak fits near a candidate; their correlation; the log of the gain."""
    first = round(centre + template.peak_offset) - REACH
    end, spare = lead.front.ticks - FILTER_LAG, lead.spare
    store(spare, 0, known(lead.front.qrs, first - QRS_HALF, _SEARCHED, end))
    # A lane for each lag.
    shifted = load(spare, 0, LANES)
    products, energies = template.qrs[0] * shifted, shifted * shifted
    for i in range(1, QRS):
        shifted = load(spare, i, LANES)
        products += template.qrs[i] * shifted
        energies += shifted * shifted
    store(spare, 0, products / root(energies + TINY))
    store(spare, LANES, energies)
    fits, best, fit = spare, 0, float(spare[0])
    for lag in range(1, 2 * REACH + 1):
        best, fit = (lag, float(fits[lag])) if fits[lag] > fit else (best, fit)
    shift, best_energy = 0.0, float(spare[LANES + best])
    if 0 < best < 2 * REACH:
        shift = vertex(float(fits[best - 1]), fit, float(fits[best + 1]))
        fit += (fits[best + 1] - fits[best - 1]) * shift / 4
    own_energy = dot(template.qrs, template.qrs, QRS) + TINY
    gain = log_ratio(best_energy, own_energy, 6.0) / 2
    return first + best + shift, fit / math.sqrt(own_energy), gain


@lean_kernel
def is_familiar(lead: Record, centre: float) -> bool:
    """Whether a candidate has just the shape and size of sinus beats that were beyond doubt."""
    normal = lead.memory.templates[lead.memory.normal]
    if normal.plain_beats < _PROVEN_BEATS:
        return False
    _, likeness, gain = align(lead, normal, centre)
    return likeness > _MERGING_SHAPE and abs(gain) < _VERY_SIZE


@lean_kernel
def assign(lead: Record, centre: float) -> tuple[int, float, float]:
    """The template of a beat, which may be a new one; the beat's position; its best likeness."""
    memory = lead.memory
    best, runner_up, position, best_score, nearest = -1, -1, 0.0, 0.0, 0.0
    for slot in range(TEMPLATES):
        template = memory.templates[slot]
        if not template.count:
            continue
        at, likeness, gain = align(lead, template, centre)
        nearest = max(nearest, likeness)
        if likeness < _SAME_SHAPE or abs(gain) > _SAME_SIZE:
            continue
        # A well-known shape wins a close contest, so that noise does not split it.
        score = likeness - 0.05 * abs(gain) + 0.005 * math.log(template.weight + 1)
        if score > best_score:
            best, runner_up, position, best_score = slot, best, at, score
        else:
            runner_up = slot
    if best < 0:
        best, position = _open_template(memory), _largest_deflection(lead, centre)
    elif runner_up >= 0:
        _merge_if_alike(memory, best, runner_up)
        if not memory.templates[best].count:
            best = runner_up
            position = align(lead, memory.templates[best], centre)[0]
    for slot in range(TEMPLATES):
        memory.templates[slot].weight *= _FADE
    memory.templates[best].weight += 1
    return best, position, nearest


@lean_kernel
def learn_shape(lead: Record, template: Record, position: float, centre: float) -> float:
    """Move a template toward the beat, and return the share that the beat was given."""
    template.count += 1
    share = max(1 / template.count, _SLOWEST_LEARNING)
    if template.count > 1:
        # Aligned only with itself, a template would wander off the R wave over the hours.
        qrs = template.qrs
        climb = abs(qrs[QRS_HALF + 1]) - abs(qrs[QRS_HALF - 1])
        position += _RECENTRING * min(max(climb / (abs(qrs[QRS_HALF]) + TINY), -1.0), 1.0)
    cut_beat(lead, position)
    blend(template.qrs, lead.beat_qrs, QRS, share)
    blend(template.wave, lead.beat_wave, BEAT, share)
    template.peak_offset += share * (position - centre - template.peak_offset)
    return float(share)


@lean_kernel
def cut_beat(lead: Record, position: float) -> None:
    """Fill `lead.beat_qrs` and `lead.beat_wave` around a position."""
    front = lead.front
    store(lead.beat_qrs, 0, cut(front.qrs, position - QRS_HALF, QRS, front.ticks - FILTER_LAG))
    store(lead.beat_wave, 0, cut(front.wave, position - BEAT_BEFORE, BEAT, front.ticks))


@lean_kernel
def time_conducted_beat(
    lead: Record, centre: float, position: float, conducted: bool
) -> tuple[float, bool]:
    """Align a beat with the running template; say whether it fitted.

    Any two templates disagree on where R is, so all conducted beats are timed by this one.
    """
    memory = lead.memory
    running = memory.running
    if running.count:
        aligned, likeness, _ = align(lead, running, centre)
        if likeness > (_TIMING_LIKENESS if conducted else _ECTOPIC_LIKENESS):
            if conducted:
                memory.running_misses = 0
                learn_shape(lead, running, aligned, centre)
            return aligned, True
        memory.running_misses += conducted
    if not conducted or memory.running_misses < min(running.count, _MOST_MISSES):
        return position, False
    # The first beat of a new shape. Its interval is not timed alike at both ends.
    running.count, memory.running_misses, memory.last_timed = 0, 0, False
    learn_shape(lead, running, position, centre)
    return position, True


@lean_kernel
def choose_normal(memory: Record, latest: int, conducted: bool) -> None:
    """Pick the sinus shape. One that other conducted beats have replaced soon fades."""
    memory.without_normal = 0 if latest == memory.normal else memory.without_normal + conducted
    if conducted and memory.without_normal > _REPLACED_AFTER:
        memory.templates[memory.normal].weight *= _REPLACED_FADE
    best, best_score = memory.normal, -math.inf
    for slot in range(TEMPLATES):
        template = memory.templates[slot]
        if template.count:
            score = (
                math.log(template.weight + TINY)
                + _EARLINESS_WEIGHT * min(template.earliness, 0.0)
                - _WIDTH_WEIGHT * (template.widths[0] + template.widths[1]) / 2
                - _VENTRICULAR_WEIGHT * template.ventricular
                + _INCUMBENCY * (slot == memory.normal)
                - 2.0 / template.count
            )
            if score > best_score:
                best, best_score = slot, score
    memory.normal = best


@lean_kernel
def measure_widths(wave: Floats, widths: Floats) -> None:
    """Four logs that grow with a beat's width. None needs its onset, which noise hides."""
    first = BEAT_BEFORE - 22
    baseline = (wave[first] + wave[first + 2] + wave[first + 4]) / 3
    slope = magnitude(load(wave, first + 1, 48) - load(wave, first - 1, 48))
    bump = load(wave, first, 48) - (load(wave, first - 10, 48) + load(wave, first + 10, 48)) / 2
    away, raised = load(PLACES, 0, 48) - 22, load(wave, first, 78) - baseline
    steepest, travel = highest(slope) + TINY, total(slope) + TINY
    slope_power, bump_power = total(slope * slope) + TINY, total(bump * bump) + TINY
    moment, second_moment = total(away * slope * slope), total(away * away * slope * slope)
    wave_power = total(raised * raised) + TINY
    variance = max(second_moment / slope_power - (moment / slope_power) ** 2, 1.0)
    widths[0] = log_ratio(bump_power, 4 * slope_power, 6.0) / 2
    widths[1] = log_ratio(travel, 12 * steepest, 3.0)
    widths[2] = log_ratio(variance, 36.0, 6.0) / 2
    widths[3] = log_ratio(wave_power, 9 * slope_power, 6.0) / 2


@lean_kernel
def _largest_deflection(lead: Record, centre: float) -> float:
    ring, middle = lead.front.qrs, round(centre)
    peak = middle
    for tick in range(middle - 8, middle + 9):
        if abs(ring[tick & MASK]) > abs(ring[peak & MASK]):
            peak = tick
    before, at, after = ring[(peak - 1) & MASK], ring[peak & MASK], ring[(peak + 1) & MASK]
    return peak + vertex(float(abs(before)), float(abs(at)), float(abs(after)))


@lean_kernel
def _open_template(memory: Record) -> int:
    """Take an empty slot, or that of the least seen shape."""
    weakest, least = 0, math.inf
    for slot in range(TEMPLATES):
        template = memory.templates[slot]
        weight = template.weight if template.count else -1.0
        if weight < least and not (template.count and slot == memory.normal):
            weakest, least = slot, weight
    template = memory.templates[weakest]
    memory.serials += 1
    template.serial, template.count, template.plain_beats = memory.serials, 0, 0
    template.weight = template.ventricular = 0.0
    return weakest


@lean_kernel
def _merge_if_alike(memory: Record, one: int, other: int) -> None:
    """Two templates that have grown into one shape become one."""
    a, b = memory.templates[one], memory.templates[other]
    window, best = load(a.qrs, 4, _INNER_QRS), 0.0
    for start in range(9):
        shifted = load(b.qrs, start, _INNER_QRS)
        energies = total(window * window + shifted * shifted) + TINY
        best = max(best, 2 * total(window * shifted) / energies)
    if best > _MERGING_SHAPE:
        if other == memory.normal or (one != memory.normal and b.weight > a.weight):
            a, b = b, a
        a.weight += b.weight
        b.count, b.weight = 0, 0.0
