"""Hearts drawn from bell curves, for shapes and blocks that no recording here shows."""

import numpy as np
from scipy.signal import butter, sosfilt

from kernels.beats.state import FIBRILLATION
from training.strips import FS_HZ, Strip, beatless

_SPAN_T = np.arange(round(-0.4 * FS_HZ), round(0.8 * FS_HZ)) / FS_HZ
Wave = tuple[float, float, float]
"""Its time from the beat's, its width and its height."""


def sinus_rhythm(length_s: float, rng: np.random.Generator) -> Strip:
    """With a QRS of any width, each after its own P wave, until a block may stop them."""
    rr_s = np.exp(rng.uniform(np.log(0.55), np.log(1.3)))
    t = _beats_t(length_s, rr_s, rng.uniform(0.003, 0.04), rng)
    width_s = rng.uniform(0.05, 0.11) if rng.random() < 0.7 else rng.uniform(0.11, 0.22)
    strip = _with_complexes(length_s, t, "N", _complex(width_s, rr_s, rng), rng)
    p_wave = _p_wave(-width_s / 2 - rng.uniform(0.07, 0.16), rng.uniform(0.03, 0.3), rng)
    _draw(strip, t, p_wave, rng)
    return strip


def ventricular_rhythm(length_s: float, rng: np.random.Generator) -> Strip:
    """A tachycardia, an escape rhythm or pacing, with the atria beating on their own."""
    rr_s = np.exp(rng.uniform(np.log(0.26), np.log(3.4)))
    t = _beats_t(length_s, rr_s, rng.uniform(0.001, 0.03), rng)
    label, width_s = "V", min(rng.uniform(0.14, 0.28), 0.7 * rr_s)
    if rr_s > 1.2 and rng.random() < 0.3:
        label, width_s = "S", rng.uniform(0.07, 0.11)
    elif 0.6 < rr_s < 1.2 and rng.random() < 0.7:
        label = "Q"
    strip = _with_complexes(length_s, t, label, _complex(width_s, rr_s, rng), rng)
    if label == "Q":
        for before_s in (0, rng.uniform(0.12, 0.2))[: rng.integers(1, 3)]:
            height = rng.choice([-1, 1]) * rng.uniform(0.3, 4)
            _draw(strip, t, [(-width_s / 2 - before_s, 0.002, height)], rng)
    _add_atria(strip, rng.uniform(0, 0.35), rng)
    return strip


def standstill(length_s: float, rng: np.random.Generator) -> Strip:
    """P waves or pacing spikes, with no QRS."""
    strip = beatless(_hiss(length_s, rng))
    if rng.random() < 0.3:
        t = _beats_t(length_s, rng.uniform(0.6, 1.1), 0, rng)
        _draw(strip, t, [(0, rng.uniform(0.0015, 0.003), rng.uniform(-4, 4))], rng)
    _add_atria(strip, rng.uniform(0.03, 0.4), rng)
    return strip


def fibrillation(length_s: float, rng: np.random.Generator) -> Strip:
    """The recordings show few forms of it, and teaching simulators show smoother ones."""
    count, centre_hz = round(length_s * FS_HZ), rng.uniform(4, 7.5)
    width = rng.choice([0.01, rng.uniform(0.05, 0.4)], p=[0.2, 0.8])
    band = butter(2, centre_hz * np.array([1 - width, 1 + width]), "band", fs=FS_HZ, output="sos")
    wave = sosfilt(band, rng.normal(size=2 * count))[count:]
    wave /= wave.std()
    wave += rng.uniform(0, 0.15) * wave**2 + rng.normal(0, rng.uniform(0.003, 0.06), count)
    strip = beatless(wave / 3)
    strip.episodes.append((0, length_s, FIBRILLATION))
    return strip


def _with_complexes(
    length_s: float, t: np.ndarray, label: str, waves: list[Wave], rng: np.random.Generator
) -> Strip:
    """In some, the ventricles stop for a while."""
    strip = Strip(_hiss(length_s, rng), t, np.full(len(t), label), label == "N")
    if rng.random() < 0.25:
        stop_t = rng.uniform(2, length_s)
        strip.keep((t < stop_t) | (t > stop_t + rng.uniform(3, 30)))
        strip.sinus = False
    _draw(strip, strip.t, waves, rng)
    return strip


def _beats_t(length_s: float, rr_s: float, swing: float, rng: np.random.Generator) -> np.ndarray:
    number = np.arange(int(length_s / rr_s) + 2)
    changes = np.sin(number * rng.uniform(0.5, 1.8)) + rng.normal(0, 0.4, len(number))
    changes += np.sin(number * rng.uniform(0.1, 0.6))
    t = np.cumsum(rr_s * (1 + swing * changes)) - rng.uniform(0, rr_s)
    return t[(t > 0) & (t < length_s)]


def _complex(width_s: float, rr_s: float, rng: np.random.Generator) -> list[Wave]:
    """A QRS of up to four deflections, and a T wave, which opposes a wide one."""
    waves = [(rng.uniform(-0.12, 0.12) * width_s, rng.uniform(0.1, 0.2) * width_s, 1.0)]
    for place in rng.choice([-0.32, -0.22, 0.22, 0.32], rng.integers(4), replace=False):
        waves.append((place * width_s, rng.uniform(0.07, 0.15) * width_s, rng.uniform(-0.9, 0.6)))
    pace = min(rr_s, 1.3) ** 0.55
    t_mv = rng.uniform(-0.4, 0.6)
    if width_s > 0.12:
        t_mv = -np.sign(sum(w * h for _, w, h in waves)) * rng.uniform(0.18, 0.7)
    delay_s, t_width_s = width_s / 2 + rng.uniform(0.17, 0.29) * pace, rng.uniform(0.04, 0.075)
    st_mv = t_mv * rng.uniform(0, 0.6)
    return [*waves, (delay_s, t_width_s * pace, t_mv), (0.65 * delay_s, 0.22 * delay_s, st_mv)]


def _p_wave(at_s: float, height: float, rng: np.random.Generator) -> list[Wave]:
    width_s, height = rng.uniform(0.014, 0.03), height * rng.choice([-1, 1])
    second = (at_s + rng.uniform(0.03, 0.055), width_s, height * rng.uniform(-0.8, 0.8))
    return [(at_s, width_s, height), second][: rng.integers(1, 3)]


def _add_atria(strip: Strip, height: float, rng: np.random.Generator) -> None:
    t = _beats_t(len(strip.mv) / FS_HZ, rng.uniform(0.42, 1.3), 0.02, rng)
    _draw(strip, t, _p_wave(0, height, rng), rng)


def _draw(strip: Strip, t: np.ndarray, waves: list[Wave], rng: np.random.Generator) -> None:
    at_s, width_s, height = np.array(waves).T[:, :, None]
    fine_t = np.arange(8 * len(_SPAN_T)) / (8 * FS_HZ) + _SPAN_T[0]
    shape = (height * np.exp(-0.5 * ((fine_t - at_s) / width_s) ** 2)).sum(axis=0)
    gains = 1 + rng.uniform(0, 0.15) * np.sin(t * rng.uniform(1, 2.5))
    for beat_t, gain in zip(t, gains, strict=True):
        start = np.ceil((beat_t + _SPAN_T[0]) * FS_HZ)
        late = int((start - (beat_t + _SPAN_T[0]) * FS_HZ) * 8)
        strip.add(start / FS_HZ, gain * shape[late::8])


def _hiss(length_s: float, rng: np.random.Generator) -> np.ndarray:
    return rng.normal(0, np.exp(rng.uniform(-7.5, -3.9)), round(length_s * FS_HZ))
