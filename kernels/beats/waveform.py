"""Describes three seconds of signal to the network that looks for ventricular rhythms.

Fibrillation and flutter have no beats, so most of this comes from the wave itself. No feature
depends on gain or polarity. Changing one means training again.
"""

import math

import numpy as np

from kernels.beats.arrays import TINY, closeness, dot, log_ratio, put, window_mean
from kernels.beats.candidates import candidate, sameness
from kernels.beats.state import CANDIDATES, COARSE, MASK, STRETCH, TICK_HZ, Record
from kernels.compiled import kernel

_STEP = STRETCH // COARSE
_COARSE_HZ = TICK_HZ / _STEP
_BINS_HZ = np.arange(0.5, 12.1, 0.5)
_BINS = len(_BINS_HZ)
_ANGLES = 2 * np.pi * _BINS_HZ[:, None] * np.arange(COARSE) / _COARSE_HZ
_TAPER = np.sin(np.linspace(0, np.pi, COARSE)) ** 1.5
_COSINES = (np.cos(_ANGLES) * _TAPER).astype(np.float32)
_SINES = (np.sin(_ANGLES) * _TAPER).astype(np.float32)
_BAND_EDGES = (0, 2, 4, 6, 8, 10, 13, 16, 20, _BINS)
_LONGEST_LAG = 60


@kernel
def describe_stretch(lead: Record, last: int) -> int:
    """Fill `lead.features` for the stretch that ends at tick `last`; return how many there are."""
    first = last - STRETCH + 1
    coarse, wave = lead.coarse, lead.front.wave
    for i in range(COARSE):
        # Less the mean of half a second, as wander would swamp the spectrum.
        at = first + i * _STEP
        coarse[i] = window_mean(wave, at, _STEP) - window_mean(wave, at - 48, 96)
    at = _describe_spectrum(lead, 0)
    at = _describe_repetition(lead, at)
    at = _describe_peakedness(lead, first, at)
    return _describe_beats(lead, first, last, at)


@kernel
def _describe_spectrum(lead: Record, at: int) -> int:
    power, total, peak, moment = lead.scratch, TINY, 0, 0.0
    for i in range(_BINS):
        power[i] = dot(lead.coarse, _COSINES[i]) ** 2 + dot(lead.coarse, _SINES[i]) ** 2
        total += power[i]
        moment += power[i] * _BINS_HZ[i]
        if power[i] > power[peak]:
            peak = i
    for band in range(len(_BAND_EDGES) - 1):
        share = power[_BAND_EDGES[band] : _BAND_EDGES[band + 1]].sum() / total
        lead.features[at] = math.log(share + 0.003) / 2
        at += 1
    near_peak = power[max(peak - 1, 0) : min(peak + 2, _BINS)].sum() / total
    return put(lead.features, at, (math.log(_BINS_HZ[peak]), near_peak * 2, moment / total / 3))


@kernel
def _describe_repetition(lead: Record, at: int) -> int:
    """The autocorrelation: its first trough, and its highest peak after that."""
    coarse = lead.coarse
    energy = dot(coarse, coarse) + TINY
    fits = lead.scratch
    for lag in range(_LONGEST_LAG + 1):
        fits[lag] = dot(coarse[lag:], coarse[: COARSE - lag]) / energy * COARSE / (COARSE - lag)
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


@kernel
def _describe_peakedness(lead: Record, first: int, at: int) -> int:
    """Organised beats are brief and steep, with rest between; fibrillation never rests."""
    front, coarse = lead.front, lead.coarse
    third, coarse_third = STRETCH // 3, COARSE // 3
    mean_slope = mean_size = TINY
    for part in range(3):
        steepest = total = largest = size = TINY
        start = (first + part * third) & MASK
        for i in range(third):
            slope = front.slope[(start + i) & MASK]
            steepest, total = max(steepest, slope), total + slope
        resting = 0
        for i in range(third):
            resting += front.slope[(start + i) & MASK] < 0.1 * steepest
        for i in range(part * coarse_third, (part + 1) * coarse_third):
            largest, size = max(largest, abs(coarse[i])), size + abs(coarse[i])
        second = (
            log_ratio(total / third, 0.25 * steepest, 3.0),
            2 * resting / third,
            log_ratio(size / coarse_third, 0.3 * largest, 3.0),
            log_ratio(steepest, largest, 3.0),
        )
        at = put(lead.features, at, second)
        lead.scratch[part] = size
        mean_slope += total / STRETCH
        mean_size += size / COARSE
    sizes = lead.scratch[:3]
    squares = cubes = fourths = roughness = TINY
    for i in range(COARSE):
        value = coarse[i] / mean_size
        squares, cubes, fourths = squares + value**2, cubes + value**3, fourths + value**4
    for tick in range(first, first + STRETCH, 2):
        before, after = front.wave[(tick - 2) & MASK], front.wave[(tick + 2) & MASK]
        roughness += abs(before - 2 * front.wave[tick & MASK] + after) * 2 / STRETCH
    level = lead.memory.calm_level
    whole = (
        log_ratio(fourths * COARSE, 3 * squares**2, 4.0),
        min(abs(cubes) * math.sqrt(COARSE) / squares**1.5, 4.0) / 2,
        log_ratio(sizes.max(), sizes.min(), 3.0),
        log_ratio(roughness, 0.4 * mean_slope, 3.0) * 2,
        log_ratio(mean_slope, mean_size, 3.0),
        log_ratio(mean_slope, 0.3 * level, 3.0),
        log_ratio(mean_size, 0.3 * level, 3.0),
        1.0 if level else 0.0,
    )
    return put(lead.features, at, whole)


@kernel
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
