"""Spoils a strip in the ways that electrodes, muscles and amplifiers do."""

from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import butter, lfilter, resample_poly, sosfilt

from training.exercise import add_footfalls
from training.strips import FS_HZ, Strip


def read_noises(folder: Path) -> list[np.ndarray]:
    """Electrode motion and muscle noise, less the minutes that the noise stress test adds.

    That test adds minutes 5 to 7, 9 to 11 and so on, so its noise stays unseen in training.
    """
    noises = []
    for name in ("em", "ma"):
        stored = wfdb.rdrecord(str(folder / name))
        mv = resample_poly(stored.p_signal, FS_HZ, stored.fs, padtype="edge")
        minute = np.arange(len(mv)) / FS_HZ / 60
        unseen = (minute < 5) | ((minute - 5) % 4 >= 2)
        # Joined by their steps, so that the seams make no jump.
        steps = np.diff(mv, axis=0, prepend=mv[:1])[unseen]
        noises += list(lfilter([1], [1, -0.998], steps, axis=0).T)
    return [noise / noise.std() for noise in noises]


def spoil(strip: Strip, noises: list[np.ndarray], rng: np.random.Generator) -> None:
    size_mv, count = strip.qrs_size_mv(), len(strip.mv)
    if rng.random() < 0.2:
        strip.mv *= _gain_changes(count, rng)
    if rng.random() < 0.05 and not strip.episodes:
        _overload(strip, size_mv, rng)
    if rng.random() < 0.06:
        _add_pacing_spikes(strip, size_mv, rng)
    if rng.random() < 0.06 and len(strip.t) and not strip.episodes:
        _remove_heart(strip, rng)
    if rng.random() < (0.6 if len(strip.t) or strip.episodes else 0.8):
        # Fibrillation is lost under far less noise than a QRS is.
        most_mv = size_mv * (0.15 if any(kind for *_, kind in strip.episodes) else 1)
        for _ in range(rng.integers(1, 3)):
            noise, strongest = some_noise(count, noises, rng)
            level = most_mv * strongest * np.exp(rng.uniform(-3.2, 0))
            strip.mv += level * noise * (_bursts(count, rng) if rng.random() < 0.6 else 1)
    if rng.random() < 0.09 and len(strip.t) and not strip.episodes:
        add_footfalls(strip, size_mv, _recorded(count, noises, rng), rng)
    if rng.random() < 0.15:
        strip.mv += size_mv * _jolts(count, rng)
    if rng.random() < 0.08 and not strip.episodes:
        _hook_up(strip, size_mv, noises, rng)
    if rng.random() < 0.2:
        strip.mv = _narrow_band(strip.mv, rng)
    if rng.random() < 0.05:
        _saturate(strip, size_mv, rng)
    if rng.random() < 0.1:
        step_mv = size_mv / rng.uniform(15, 80)
        strip.mv = np.round(strip.mv / step_mv) * step_mv
    if rng.random() < 0.06:
        _lose_samples(strip, rng)


def some_noise(
    count: int, noises: list[np.ndarray], rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """Noise of unit power, and the most of it that leaves a heart visible, in QRS heights."""
    choice = rng.random()
    if choice < 0.65:
        # Two at once, or the network would learn these few minutes by heart.
        angle = rng.uniform(0, 2 * np.pi)
        first, second = (_recorded(count, noises, rng) for _ in range(2))
        return np.cos(angle) * first + np.sin(angle) * second, 1.2
    if choice < 0.75:
        return _rubbing(count, rng), 0.9
    low_hz = np.exp(rng.uniform(np.log(0.3), np.log(25)))
    band_hz = low_hz, min(low_hz * rng.uniform(2, 30), 120)
    noise = sosfilt(butter(1, band_hz, "band", fs=FS_HZ, output="sos"), rng.normal(size=count))
    if rng.random() < 0.5:
        knots = np.arange(0, count + FS_HZ, rng.uniform(0.1, 1) * FS_HZ)
        noise *= np.interp(np.arange(count), knots, np.exp(rng.normal(0, 0.8, len(knots))))
    return noise / noise.std(), 0.35


def _recorded(count: int, noises: list[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    noise = noises[rng.choice(len(noises), p=[0.38, 0.38, 0.12, 0.12])]
    speed = np.exp(rng.uniform(-0.35, 0.45)) * rng.choice([-1, 1])
    at = rng.uniform(0, len(noise)) + np.arange(count) * speed
    whole = np.floor(at).astype(int)
    before, after = noise.take(whole, mode="wrap"), noise.take(whole + 1, mode="wrap")
    return before + (at - whole) * (after - before)


def _rubbing(count: int, rng: np.random.Generator) -> np.ndarray:
    """A sway, a tremor or a hand that rubs: nearly regular, and no heart."""
    knots = np.arange(0, count + FS_HZ, FS_HZ / 3)
    wobbles = rng.normal(0, 1, (4, len(knots)))
    pace, *sizes = (np.interp(np.arange(count), knots, wobble) for wobble in wobbles)
    phase = 2 * np.pi * np.cumsum(rng.uniform(1.2, 5.5) * (1 + 0.05 * pace)) / FS_HZ
    noise = sum(
        (1 + 0.4 * size) * np.sin(i * phase + rng.uniform(0, 7)) * rng.uniform(0.3, 1) / i**1.3
        for i, size in enumerate(sizes, 1)
    )
    return noise / noise.std()


def _hook_up(
    strip: Strip, size_mv: float, noises: list[np.ndarray], rng: np.random.Generator
) -> None:
    """Electrodes being put on: tugs, hum and taps that dwarf the heart, and then stop."""
    start = int(rng.integers(len(strip.mv) // 2)) * (rng.random() < 0.5)
    count = min(int(rng.uniform(1, 20) * FS_HZ), len(strip.mv) - start)
    level_mv = size_mv * np.exp(rng.uniform(1.2, 4))
    hum = np.sin(2 * np.pi * rng.choice([50, 60]) * np.arange(count) / FS_HZ)
    mv = _recorded(count, noises, rng) + rng.uniform(0, 6) * _recorded(count, noises, rng) * hum
    for at in rng.integers(count, size=rng.integers(count // FS_HZ + 2)):
        tap = np.hanning(rng.integers(5, 60))[: count - at]
        mv[at : at + len(tap)] += rng.uniform(-12, 12) * tap
    strip.mv[start : start + count] = level_mv * np.clip(mv, -12, 12)
    strip.keep((strip.t < start / FS_HZ) | (strip.t > (start + count) / FS_HZ + 0.1))


def _bursts(count: int, rng: np.random.Generator) -> np.ndarray:
    knots = np.cumsum(rng.exponential(rng.uniform(1, 15) * FS_HZ, 200) + 20)
    return np.interp(np.arange(count), knots, np.repeat(rng.random(100) < 0.5, 2))


def _gain_changes(count: int, rng: np.random.Generator) -> np.ndarray:
    starts = np.sort(rng.integers(count, size=3))
    knots = np.stack([starts, starts + rng.choice([10, 200, 1500])], axis=1).ravel()
    levels = np.repeat(np.exp(rng.uniform(-1, 1, 4) * rng.choice([0.7, 1.8])), 2)[1:-1]
    return np.interp(np.arange(count), np.maximum.accumulate(knots), levels)


def _overload(strip: Strip, size_mv: float, rng: np.random.Generator) -> None:
    """A jolt blocks the amplifier, whose gain comes back over some seconds."""
    since_s = strip.times - rng.uniform(0, strip.times[-1])
    gain = 1 / (1 + np.exp(np.minimum((rng.uniform(0.5, 7) - since_s) / rng.uniform(0.3, 2), 30)))
    gain[since_s < 0] = 1
    since_s = np.maximum(since_s, 0)
    jolt = np.exp(-since_s / rng.uniform(0.5, 2)) - np.exp(-since_s / 0.05)
    strip.mv = strip.mv * gain + size_mv * rng.uniform(-3, 3) * jolt
    strip.keep(np.interp(strip.t, strip.times, gain) > 0.02)


def _add_pacing_spikes(strip: Strip, size_mv: float, rng: np.random.Generator) -> None:
    """A pacemaker's spikes can dwarf the QRS, and so a ventricular run that has none."""
    atrial_t = strip.t[np.isin(strip.labels, ["N", "Q"])] - rng.uniform(0.14, 0.3)
    ventricular_t = strip.t[strip.labels == "Q"] - rng.uniform(0.05, 0.09)
    at = np.round(np.r_[atrial_t, ventricular_t] * FS_HZ).astype(int)
    at = at[(at >= 0) & (at < len(strip.mv))]
    strip.mv[at] += size_mv * rng.uniform(-5, 5) * rng.uniform(0.6, 1, len(at))


def _narrow_band(mv: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The filters of a bedside monitor or a strap."""
    band_hz = rng.uniform(0.3, 2.5), rng.uniform(15, 45)
    return sosfilt(butter(int(rng.integers(1, 3)), band_hz, "band", fs=FS_HZ, output="sos"), mv)


def _remove_heart(strip: Strip, rng: np.random.Generator) -> None:
    """From the start, or from some moment on."""
    from_t = 0.0 if rng.random() < 0.6 else float(rng.choice(strip.t)) + 0.4
    start = min(round(from_t * FS_HZ), len(strip.mv) - 1)
    hiss_mv = strip.qrs_size_mv() * rng.uniform(0.001, 0.02)
    strip.mv[start:] = strip.mv[start] + rng.normal(0, hiss_mv, len(strip.mv) - start)
    strip.keep(strip.t < from_t)


def _jolts(count: int, rng: np.random.Generator) -> np.ndarray:
    """Steps that decay, and spikes of a sample or two."""
    jolts = np.zeros(count)
    at = rng.integers(count, size=rng.integers(1, 25))
    jolts[at] = rng.choice([-1, 1], len(at)) * np.exp(rng.uniform(-1.5, 2.3, len(at)))
    decay_s = rng.choice([0.002, rng.uniform(0.08, 1.5)])
    return lfilter([1], [1, -np.exp(-1 / (decay_s * FS_HZ))], jolts)


def _saturate(strip: Strip, size_mv: float, rng: np.random.Generator) -> None:
    """Wander that drives the amplifier to its rails, where beats vanish."""
    rail_mv = size_mv * rng.uniform(0.5, 2)
    knots = np.arange(0, len(strip.mv) + FS_HZ, rng.uniform(0.7, 4) * FS_HZ)
    heights = rail_mv * rng.normal(0, 1.5, len(knots)) * (rng.random(len(knots)) < 0.25)
    strip.mv += np.interp(np.arange(len(strip.mv)), knots, heights)
    strip.mv = np.clip(strip.mv, -rail_mv, rail_mv)
    strip.keep(strip.around_beats(0.035).std(axis=1) > 0.02 * size_mv)


def _lose_samples(strip: Strip, rng: np.random.Generator) -> None:
    for start in rng.integers(len(strip.mv), size=rng.integers(1, 12)):
        strip.mv[start : start + int(np.exp(rng.uniform(0, 7.4)))] = np.nan
    strip.keep(np.isnan(strip.around_beats(0.035)).mean(axis=1) < 0.5)
