"""Describes three seconds of signal to the network that looks for ventricular rhythms.

Fibrillation and flutter have no beats, so most of this comes from the wave itself. No feature
depends on gain or polarity. Changing one means training again.
"""

import math

import numpy as np

from kernels.beats.arrays import PLACES, TINY, block_means, closeness, log_ratio, put
from kernels.beats.candidates import candidate, sameness
from kernels.beats.state import CANDIDATES, COARSE, MASK, STRETCH, TICK_HZ, Record
from kernels.compiled import lean_kernel
from kernels.lanes import every, highest, load, magnitude, store, total, widened

_STEP = STRETCH // COARSE
_COARSE_HZ = TICK_HZ / _STEP
_BINS_HZ = np.arange(0.5, 12.1, 0.5)
_BINS = len(_BINS_HZ)
_ANGLES = 2 * np.pi * np.arange(COARSE)[:, None] * _BINS_HZ / _COARSE_HZ
_TAPER = np.sin(np.linspace(0, np.pi, COARSE))[:, None] ** 1.5
_PARTS = 64
_WAVES = np.zeros((COARSE, _PARTS), np.float32)
_WAVES[:, : 2 * _BINS] = (np.hstack((np.cos(_ANGLES), np.sin(_ANGLES))) * _TAPER).round(12)
_BAND_EDGES = (0, 2, 4, 6, 8, 10, 13, 16, 20, _BINS)
_LONGEST_LAG, _LAGS = 60, 64
_WANDER_STEPS = 24
_COARSE_SECOND = COARSE // 3


@lean_kernel
def describe_stretch(lead: Record, last: int) -> int:
    """Fill `lead.features` for the stretch that ends at tick `last`; return how many there are."""
    first = last - STRETCH + 1
    means, margin = lead.spare, _WANDER_STEPS // 2
    for i in range(0, COARSE + _WANDER_STEPS, 16):
        store(means, i, block_means(lead.front.wave, first + (i - margin) * _STEP, 64, _STEP))
    # Less the mean of half a second, as wander would swamp the spectrum.
    for i in range(0, COARSE, 32):
        wander = load(means, i, 32)
        for later in range(1, _WANDER_STEPS):
            wander += load(means, i + later, 32)
        within = load(PLACES, i, 32) < COARSE
        store(lead.coarse, i, (load(means, i + margin, 32) - wander / _WANDER_STEPS) * within)
    at = _describe_spectrum(lead, 0)
    at = _describe_repetition(lead, at)
    at = _describe_peakedness(lead, first, at)
    return _describe_beats(lead, first, last, at)


@lean_kernel
def _describe_spectrum(lead: Record, at: int) -> int:
    parts = lead.coarse[0] * load(_WAVES, 0, _PARTS)
    for i in range(1, COARSE):
        parts += lead.coarse[i] * load(_WAVES, i * _PARTS, _PARTS)
    store(lead.spare, 0, parts)
    power, whole, peak, moment = lead.scratch, TINY, 0, 0.0
    for i in range(_BINS):
        power[i] = np.float64(lead.spare[i]) ** 2 + np.float64(lead.spare[_BINS + i]) ** 2
        whole += power[i]
        moment += power[i] * _BINS_HZ[i]
        if power[i] > power[peak]:
            peak = i
    for band in range(len(_BAND_EDGES) - 1):
        share = power[_BAND_EDGES[band] : _BAND_EDGES[band + 1]].sum() / whole
        lead.features[at] = math.log(share + 0.003) / 2
        at += 1
    near_peak = power[max(peak - 1, 0) : min(peak + 2, _BINS)].sum() / whole
    return put(lead.features, at, (math.log(_BINS_HZ[peak]), near_peak * 2, moment / whole / 3))


@lean_kernel
def _describe_repetition(lead: Record, at: int) -> int:
    """The autocorrelation: its first trough, and its highest peak after that."""
    coarse = lead.coarse
    products = coarse[0] * load(coarse, 0, _LAGS)
    for i in range(1, COARSE):
        products += coarse[i] * load(coarse, i, _LAGS)
    store(lead.spare, 0, products / (COARSE - load(PLACES, 0, _LAGS)))
    fits = lead.scratch
    store(fits, 0, widened(load(lead.spare, 0, _LAGS)) / (lead.spare[0] + TINY))
    trough = 1
    while trough < _LONGEST_LAG - 1 and (fits[trough] > 0 or fits[trough + 1] < fits[trough]):
        trough += 1
    peak = fast_peak = trough
    for lag in range(trough, _LONGEST_LAG + 1):
        # A multiple of the period fits about as well as the period.
        if fits[lag] - 0.003 * lag > fits[peak] - 0.003 * peak:
            peak = lag
        if lag <= 0.6 * _COARSE_HZ and fits[lag] > fits[fast_peak]:
            fast_peak = lag
    repetition = (
        fits[1],
        fits[2],
        2 * fits[trough],
        math.log(trough / 6),
        2 * fits[peak],
        math.log(peak / 20),
        2 * fits[fast_peak],
    )
    return put(lead.features, at, repetition)


@lean_kernel
def _describe_peakedness(lead: Record, first: int, at: int) -> int:
    """Organised beats are brief and steep, with rest between; fibrillation never rests."""
    front, coarse = lead.front, lead.coarse
    mean_slope = mean_size = roughness = TINY
    for part in range(3):
        start = (first + part * TICK_HZ) & MASK
        slope = load(front.slope, start, TICK_HZ)
        sizes = magnitude(load(coarse, part * _COARSE_SECOND, _COARSE_SECOND))
        steepest, travel = highest(slope) + TINY, total(slope) + TINY
        largest, size = highest(sizes) + TINY, total(sizes) + TINY
        second = (
            log_ratio(travel / TICK_HZ, 0.25 * steepest, 3.0),
            2 * total(slope < 0.1 * steepest) / TICK_HZ,
            log_ratio(size / _COARSE_SECOND, 0.3 * largest, 3.0),
            log_ratio(steepest, largest, 3.0),
        )
        at = put(lead.features, at, second)
        lead.scratch[part] = size
        mean_slope += travel / STRETCH
        mean_size += size / COARSE
        start = (start - 2) & MASK
        around = load(front.wave, start, TICK_HZ) + load(front.wave, start + 4, TICK_HZ)
        bend = magnitude(around - 2 * load(front.wave, start + 2, TICK_HZ))
        roughness += total(every(bend, 2)) * 2 / STRETCH
    one, two, three = lead.scratch[0], lead.scratch[1], lead.scratch[2]
    value = load(coarse, 0, COARSE) / mean_size
    square = value * value
    squares, cubes, fourths = total(square) + TINY, total(square * value), total(square * square)
    level = lead.memory.calm_level
    whole = (
        log_ratio(fourths * COARSE, 3 * squares**2, 4.0),
        min(abs(cubes) * math.sqrt(COARSE) / squares**1.5, 4.0) / 2,
        log_ratio(max(one, two, three), min(one, two, three), 3.0),
        log_ratio(roughness, 0.4 * mean_slope, 3.0) * 2,
        log_ratio(mean_slope, mean_size, 3.0),
        log_ratio(mean_slope, 0.3 * level, 3.0),
        log_ratio(mean_size, 0.3 * level, 3.0),
        1.0 if level else 0.0,
    )
    return put(lead.features, at, whole)


@lean_kernel
def _describe_beats(lead: Record, first: int, last: int, at: int) -> int:
    """What the beat detector made of the stretch."""
    beats = sure = sinus = ventricular = doubt = likeness = same = unsteadiness = twins = 0.0
    candidates, later, later_rr = 0, -1, 0.0
    for index in range(lead.reviewed - 1, max(lead.found - CANDIDATES, 0) - 1, -1):
        this = candidate(lead, index)
        if this.tick < first:
            break
        if this.tick > last:
            continue
        candidates += 1
        doubt += min(this.p, 1 - this.p)
        twins += 0 < this.period < 0.6 * TICK_HZ
        if not this.accepted:
            continue
        beats += 1
        sure += this.p > 0.98
        sinus += this.p * (1 - this.ventricular)
        ventricular += this.ventricular
        likeness += this.likeness
        if later >= 0:
            rr = candidate(lead, later).centre - this.centre
            same += sameness(this, candidate(lead, later))
            unsteadiness += abs(log_ratio(rr, later_rr, 0.7))
            later_rr = rr
        later = index
    counted = (
        candidates / 10,
        twins / 5,
        beats / 5,
        sure / 5,
        sinus / 5,
        ventricular / 5,
        ventricular / max(beats, 1) * 2,
        math.sqrt(doubt),
        math.sqrt(lead.memory.doubt) * 3,
        likeness / max(beats, 1),
        closeness(same / max(beats - 1, 1)),
        math.sqrt(unsteadiness / (beats - 2)) * 2 if beats > 2 else 1.5,
    )
    return put(lead.features, at, counted)
