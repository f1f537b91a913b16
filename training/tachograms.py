"""Series of beats with no waveform: invented ones, and the ectopy and faults put into any."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

FALSE, MISPLACED = "X", "M"
"""Labels for a beat that never was, and for a normal one that the device timed wrongly."""


class Tachogram(NamedTuple):
    t: np.ndarray
    labels: np.ndarray
    missed: np.ndarray
    """How many beats were lost just before each."""


def invented(count: int, rng: np.random.Generator) -> Tachogram:
    """Sinus rhythm of the young and fit: deep breathing, standing up, exercise and recovery."""
    knots = np.cumsum(np.r_[0, np.exp(rng.uniform(np.log(6), np.log(400), 40))])
    levels = np.cumsum(rng.normal(0, rng.choice([0, 0.08, 0.25]), len(knots)))
    level_s = np.exp(np.interp(np.arange(count), knots, levels) + rng.uniform(-0.9, 0.3))
    level_s = np.clip(level_s, 0.28, 1.7)
    depths = np.exp(rng.uniform(np.log(0.004), np.log(0.38), len(knots)))
    depths = np.where(rng.random(len(knots)) < 0.25, rng.uniform(0.15, 0.4, len(knots)), depths)
    depth = np.interp(np.arange(count), knots, np.repeat(depths, rng.choice([2, 8, 50]))[:41])
    period_s = np.exp(rng.uniform(np.log(3), np.log(12)))
    depth = np.minimum(depth, 0.04 * period_s) * np.minimum(level_s / 0.9, 1) ** 2
    pace = np.minimum(level_s / period_s, 0.34) * rng.normal(1, rng.uniform(0, 0.25), count)
    phase = 2 * np.pi * np.cumsum(pace) + rng.uniform(0, 7)
    wave = np.sin(phase) + rng.uniform(0, 0.3) * np.sin(2 * phase + rng.uniform(0, 7))
    slow = lfilter([1], [1, -rng.uniform(0.3, 0.95)], rng.normal(size=count))
    calm = np.exp(rng.uniform(np.log(0.001), np.log(0.04))) * np.minimum(level_s / 0.8, 1) ** 2
    noise = calm * (slow / slow.std() + rng.uniform(0, 0.8) * rng.normal(size=count))
    rr_s = level_s * (1 + depth * (wave + rng.normal(0, rng.uniform(0, 0.2), count)) + noise)
    return Tachogram(np.cumsum(rr_s), np.full(count, "N"), np.zeros(count, int))


def varied(beats: Tachogram, rng: np.random.Generator, share: float) -> Tachogram:
    """At another rate and resolution. `share` is the chance of ectopy, and half that of faults."""
    beats = beats._replace(t=(beats.t - beats.t[0]) * rng.lognormal(0, 0.1))
    if rng.random() < share:
        beats = (_with_tachycardia if rng.random() < 0.2 else _with_ectopy)(beats, rng)
    if rng.random() < share / 10:
        beats = _with_block(beats, rng)
    if rng.random() < share / 2:
        beats = _with_faults(beats, rng)
    step_s = 1 / rng.choice([128, 250, 1024, 1024])
    t = beats.t + rng.normal(0, rng.choice([0, 0, 0.002]), len(beats.t))
    return beats._replace(t=np.round(t / step_s) * step_s)


def _with_ectopy(beats: Tachogram, rng: np.random.Generator) -> Tachogram:
    rr_s, labels = np.diff(beats.t), beats.labels
    count = len(rr_s)
    chosen = rng.random(count) < np.exp(rng.uniform(-5, -1.8))
    coupling, scatter, longest_run = rng.uniform(0.5, 0.88), rng.uniform(0, 0.06), 1
    pause = 1 + (1 - coupling) * min(rng.uniform(0, 1.6), 1)
    if rng.random() < 0.4:
        spells = np.cumsum(rng.random(count) < rng.choice([0.003, 0.03])) + rng.integers(3)
        chosen |= (np.arange(count) % rng.choice([2, 2, 3, 4]) == 0) & (spells % 3 > 0)
        if rng.random() < 0.4:
            coupling, scatter = rng.uniform(0.86, 0.98), rng.uniform(0, 0.015)
            pause = coupling + rng.uniform(0.09, 0.22)
    elif coupling < 0.75:
        longest_run = rng.choice([1, 2, 6])
    for first in np.flatnonzero(chosen[1:]) + 1:
        end = first + rng.integers(longest_run) + 1
        if end < count and (labels[first - 1 : end + 1] == "N").all():
            rr_s[first - 1 : end - 1] *= coupling * rng.lognormal(0, scatter, end - first)
            rr_s[end - 1] *= pause * rng.lognormal(0, scatter / 2 + 0.1 * (end > first + 1))
            labels[first:end] = "S"
    return beats._replace(t=np.r_[0, np.cumsum(rr_s)])


def _with_tachycardia(beats: Tachogram, rng: np.random.Generator) -> Tachogram:
    rr_s = np.diff(beats.t)
    first = rng.integers(len(rr_s) // 8, len(rr_s) // 2 + 1)
    end = min(first + int(2 ** rng.uniform(3, 10.5)), len(rr_s))
    fast_s = min(rng.uniform(0.28, 0.52), 0.7 * np.median(rr_s))
    drift = np.cumsum(rng.normal(0, 0.002, end - first))
    rr_s[first:end] = fast_s * np.exp(drift + rng.normal(0, rng.uniform(0, 0.015), end - first))
    beats.labels[first + 1 : end + 1] = "S"
    if rng.random() < 0.3 and first + 5 < end:
        rr_s[first + rng.integers(1, 5)] *= rng.uniform(1.2, 2)
    return beats._replace(t=np.r_[0, np.cumsum(rr_s)])


def _with_block(beats: Tachogram, rng: np.random.Generator) -> Tachogram:
    """For a long spell only every other beat is conducted, and none is missed."""
    number = np.arange(len(beats.t)) - rng.integers(len(beats.t))
    kept = (number % 2 == 0) | (number < 0) | (number > rng.uniform(20, 600))
    return Tachogram(*(column[kept] for column in beats))


def _with_faults(beats: Tachogram, rng: np.random.Generator) -> Tachogram:
    """A slipping strap misses beats, invents them, and marks the wrong wave of others."""
    t, labels, count = beats.t.copy(), beats.labels, len(beats.t)
    spells = np.cumsum(rng.random(count) < 0.04) % 4 == 1
    strength = np.where(spells, rng.choice([1, 8]), 1)
    lost, false, moved = (
        rng.random(count) < strength * rng.uniform(0, 0.18) ** 2 for _ in range(3)
    )
    rr_s = np.gradient(t)
    moved &= labels == "N"
    t += moved * rr_s * rng.uniform(0.08, 0.42, count) * rng.choice([-1, 1, 1], count)
    labels[moved] = MISPLACED
    false_t = (t + rr_s * rng.uniform(0.15, 0.85, count))[false & ~lost]
    missed = np.diff(np.flatnonzero(~lost), prepend=-1) - 1
    t = np.r_[t[~lost], false_t]
    order = np.argsort(t)
    labels = np.r_[labels[~lost], np.full(len(false_t), FALSE)]
    return Tachogram(t[order], labels[order], np.r_[missed, np.zeros(len(false_t), int)][order])
