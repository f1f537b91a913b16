"""Gives a strip's beats another timing, for rhythms that the recordings have too few of."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import resample_poly

from training.strips import FS_HZ, Strip, span
from training.tachograms import Tachogram

QRS_BEFORE_S, QRS_AFTER_S = 0.07, 0.09
_P_BEFORE_S = 0.27
_FINER = 3


def warp(strip: Strip, old_t: np.ndarray, new_t: np.ndarray) -> Strip:
    """Move the moments `old_t` to `new_t`, and stretch what lies between."""
    source_t = np.interp(np.arange(0, new_t[-1], 1 / FS_HZ), new_t, old_t)
    fine = resample_poly(strip.mv, _FINER, 1, padtype="edge")
    mv = np.interp(source_t * _FINER * FS_HZ, np.arange(len(fine)), fine)
    return Strip(mv, np.interp(strip.t, old_t, new_t), strip.labels, strip.sinus)


def retime(strip: Strip, rr_s: np.ndarray) -> Strip:
    """New intervals. Diastole takes most of the change, and the QRS none."""
    old_rr_s = np.diff(strip.t)
    rr_s = np.where(old_rr_s > 0.35, np.maximum(rr_s, 0.26), old_rr_s)
    new_t = strip.t[0] + np.r_[0, np.cumsum(rr_s)]

    def knots(t: np.ndarray, t_end_s: np.ndarray, p_start_s: np.ndarray) -> np.ndarray:
        start, end = t[:-1], t[1:]
        marks = [start + QRS_AFTER_S, start + t_end_s, end - p_start_s, end - QRS_BEFORE_S]
        return np.r_[0, np.stack(marks, axis=1).ravel(), t[-1] + 0.2]

    t_end_s, p_start_s = np.minimum(0.42, 0.55 * old_rr_s), np.minimum(0.26, 0.36 * old_rr_s)
    squeeze = np.minimum(1, 0.96 * rr_s / (t_end_s + p_start_s))
    old = knots(strip.t, t_end_s, p_start_s)
    new = knots(new_t, t_end_s * squeeze, p_start_s * squeeze)
    return warp(strip, np.maximum.accumulate(old), np.maximum.accumulate(new))


def breathe_deeply(strip: Strip, rng: np.random.Generator) -> Strip:
    """The large sinus arrhythmia of the young and fit, which must not pass for ectopy."""
    t = strip.t[1:]
    phase = 2 * np.pi * np.cumsum(np.diff(strip.t) * rng.normal(1, 0.2, len(t)))
    phase /= rng.uniform(3.5, 11)
    depth = rng.uniform(0.03, 0.2) * (1 + 0.4 * np.sin(t / rng.uniform(3, 10)))
    swing = np.sin(phase) + rng.uniform(0, 0.4) * np.sin(2 * phase) + rng.normal(0, 0.15, len(t))
    return retime(strip, np.diff(strip.t) * np.exp(depth * swing) * rng.uniform(1, 1.4))


def race(strip: Strip, rng: np.random.Generator) -> Strip:
    """Exercise, up to 220 bpm, steady or on a ramp."""
    rr_s = np.diff(strip.t)
    bpm = rng.uniform(105, 225) * rng.uniform(rng.choice([0.6, 0.85]), 1, 4)
    target_s = 60 / np.interp(np.linspace(0, 3, len(rr_s)), range(4), bpm)
    ectopic = (strip.labels[1:] != "N") | (strip.labels[:-1] != "N")
    return retime(strip, target_s * (rr_s / np.median(rr_s)) ** np.where(ectopic, 0.7, 0.3))


def surge(strip: Strip, rng: np.random.Generator) -> Strip:
    """Standing up or setting off: the sinus node quickens within seconds, but not in one beat."""
    rr_s, number = np.diff(strip.t), np.arange(len(strip.t) - 1)
    start, end = np.sort(rng.uniform(0, 1.3 * len(rr_s), 2))
    rise = np.clip((number - start) / rng.uniform(5, 20), 0, 1)
    fall = np.clip((number - end) / rng.uniform(3, 30), 0, 1)
    return retime(strip, rr_s * rng.uniform(0.5, 0.8) ** (rise * (1 - fall)))


def slow_down(strip: Strip, rng: np.random.Generator) -> Strip:
    return retime(strip, np.diff(strip.t) * rng.uniform(1.2, 2.6))


def add_atrial_beats(strip: Strip, rng: np.random.Generator) -> Strip:
    """Early beats with another P wave: scattered, in short runs, or every second or third beat."""
    rr_s, count = np.diff(strip.t), len(strip.t) - 1
    longest_run = rng.choice([1, 4, 20], p=[0.65, 0.25, 0.1])
    chosen = rng.random(count) < rng.uniform(0.01, 0.15) / longest_run**0.5
    coupling, focus = rng.uniform(0.55, 0.9), _focus(rng)
    pause, scatter = 1 + (1 - coupling) * rng.uniform(0, 0.9), rng.uniform(0.005, 0.05)
    if longest_run == 1 and rng.random() < 0.5:
        spells = np.cumsum(rng.random(count) < rng.choice([0.003, 0.03])) + rng.integers(3)
        chosen |= (np.arange(count) % rng.choice([2, 2, 3, 4]) == 0) & (spells % 3 > 0)
        if rng.random() < 0.4:
            # From near the sinus node: hardly early, and plain only from the pattern.
            coupling, scatter = rng.uniform(0.86, 0.98), rng.uniform(0.003, 0.015)
            pause, focus = coupling + rng.uniform(0.1, 0.22), (rng.uniform(0.4, 1.1), focus[1] // 3)
    for first in np.flatnonzero(chosen):
        end = first + rng.integers(longest_run) + 1
        if first < 2 or end >= count or (strip.labels[first - 1 : end + 1] != "N").any():
            continue
        for i in range(first, end):
            _start_elsewhere(strip, i, *focus)
            rr_s[i - 1] *= (coupling + rng.uniform(-scatter, scatter)) * (1 if i == first else 0.8)
        rr_s[end - 1] *= pause + rng.uniform(-scatter, scatter)
    return retime(strip, rr_s)


def borrow_timing(strip: Strip, donor: Tachogram, rng: np.random.Generator) -> Strip:
    """Another patient's intervals, with each of that patient's early beats made an atrial one."""
    rr_s, focus = np.diff(strip.t), _focus(rng)
    if len(donor.t) < len(strip.t) or not np.isin(donor.labels, list("NSV")).all():
        return strip
    borrowed_s = np.diff(donor.t)
    off = borrowed_s / median_filter(borrowed_s, 7, mode="mirror")
    both_normal = (donor.labels[1:] == "N") & (donor.labels[:-1] == "N")
    # So far off, a beat that its annotator called normal was missed or misplaced.
    borrowed_s = np.where(both_normal & (abs(off - 1) > 0.3), borrowed_s / off, borrowed_s)
    own = (strip.labels[1:] != "N") | (strip.labels[:-1] != "N")
    rr_s = np.where(own, rr_s * np.median(borrowed_s) / np.median(rr_s), borrowed_s)
    for i in np.flatnonzero((donor.labels[1:] != "N") & ~own) + 1:
        _start_elsewhere(strip, i, *focus)
    return retime(strip, np.minimum(rr_s, 3))


def add_atrial_tachycardia(strip: Strip, rng: np.random.Generator) -> Strip:
    """It starts and ends from one beat to the next, as a sinus tachycardia does not."""
    rr_s, focus = np.diff(strip.t), _focus(rng)
    first = rng.integers(min(8, len(rr_s) // 2), len(rr_s) // 2 + 1)
    end = min(first + int(2 ** rng.uniform(3, 9.5)), len(strip.t))
    fast_s = min(rng.uniform(0.28, 0.55), 0.72 * np.median(rr_s))
    drift = np.cumsum(rng.normal(0, 0.002, len(strip.t)))
    for i in range(first, end):
        if strip.labels[i] == "N":
            _start_elsewhere(strip, i, *focus)
        rr_s[i - 1] = fast_s * (rng.normal(1, 0.012) + drift[i] - drift[first])
    rr_s[end - 1 : end] *= rng.uniform(1, 1.6)
    return retime(strip, rr_s)


def fibrillate(strip: Strip, rng: np.random.Generator) -> Strip:
    """Atrial fibrillation: intervals at random, and a ripple in place of the P waves."""
    for t in strip.t[strip.labels == "N"]:
        strip.flatten(t - _P_BEFORE_S, t - QRS_BEFORE_S)
    rr_s = rng.uniform(0.4, 1.1) * np.exp(rng.normal(0, rng.uniform(0.1, 0.3), len(strip.t) - 1))
    strip = retime(strip, np.where(strip.labels[1:] == "V", np.minimum(rr_s, 0.55), rr_s))
    ripple_hz = rng.normal(rng.uniform(4, 8), rng.uniform(3, 14), len(strip.mv))
    phase = 2 * np.pi * np.cumsum(ripple_hz) / FS_HZ
    size_mv = strip.qrs_size_mv() * np.exp(rng.uniform(np.log(0.004), np.log(0.3)))
    strip.mv += size_mv * (np.sin(phase) + rng.uniform(-0.4, 0.4) * np.sin(2 * phase))
    labels = np.where(np.isin(strip.labels, ["N", "S"]), "A", strip.labels)
    return Strip(strip.mv, strip.t, labels, False)


def stop_ventricles(strip: Strip, rng: np.random.Generator) -> None:
    """Blocked beats or a standstill, in which the P waves may go on, even from the start."""
    count = len(strip.t)
    first = int(rng.integers(count - 3)) * (rng.random() < 0.75)
    if rng.random() < 0.75:
        lost = np.arange(first, min(first + int(rng.integers(1, 70)), count))
        lost = lost[rng.random(len(lost)) > rng.choice([0, 0, 0.12, 0.25])]
    else:
        lost = np.flatnonzero(rng.random(count) < 0.1)
    before_s = rng.uniform(0.08, 0.11) if rng.random() < 0.75 else 0.28
    hiss_mv, next_t = rng.uniform(0.001, 0.008), np.r_[strip.t[1:], np.inf]
    for i in lost:
        # An ectopic beat has no P wave to leave, and its QRS may begin early.
        start_t = strip.t[i] - (before_s if strip.labels[i] == "N" else 0.2)
        end_t = min(max(next_t[i] - _P_BEFORE_S, strip.t[i] + 0.15), strip.t[i] + 3)
        beat = strip.flatten(start_t, end_t)
        strip.mv[beat] += rng.normal(0, hiss_mv, len(strip.mv[beat]))
    strip.keep(~np.isin(np.arange(count), lost))


def _focus(rng: np.random.Generator) -> tuple[float, int]:
    """Its P wave's size, and its shift in samples, against the sinus node's."""
    return rng.uniform(-1, 0.9), int(rng.integers(-4, 10))


def _start_elsewhere(strip: Strip, beat: int, gain: float, shift: int) -> None:
    start_t, end_t = strip.t[beat] - _P_BEFORE_S, strip.t[beat] - QRS_BEFORE_S
    strip.labels[beat] = "S"
    if start_t > 0:
        before = strip.mv[span(start_t, end_t)].copy()
        p_wave = before - strip.mv[strip.flatten(start_t, end_t)]
        taper = np.minimum(3 * np.hanning(len(p_wave)), 1)
        strip.add(start_t, gain * np.roll(p_wave, shift) * taper)
