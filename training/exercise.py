"""The artefact of running in a loose garment, which can dwarf the heart and mimic a tachycardia."""

import numpy as np

from training.strips import FS_HZ, Strip

_STEP_T = np.arange(round(-0.35 * FS_HZ), round(0.35 * FS_HZ)) / FS_HZ


def add_footfalls(
    strip: Strip, size_mv: float, rustle: np.ndarray, rng: np.random.Generator
) -> None:
    """`rustle` is electrode motion of unit power. The heart goes on beneath, at its own rate."""
    count = len(strip.mv)
    steps = _steps(count, rng) + rng.uniform(0.02, 0.15) * rustle
    strip.mv += size_mv * np.exp(rng.uniform(-0.6, 2.3)) * _effort(count, rng) * steps


def _steps(count: int, rng: np.random.Generator) -> np.ndarray:
    """Of unit height. Unlike a ventricle's beats, no two are quite alike, and the feet differ."""
    step_s = 60 / (rng.uniform(145, 190) if rng.random() < 0.75 else rng.uniform(90, 145))
    waves = rng.integers(3, 7)
    at_s = rng.uniform(-0.5, 0.5, waves) * step_s
    widths_s = np.exp(rng.uniform(np.log(0.018), np.log(0.08), waves))
    heights = rng.normal(0, 1, waves) * np.sqrt(widths_s)
    limp = rng.normal(0, rng.choice([0.15, 0.6]), waves), rng.normal(0, 0.012, waves)
    unevenness = rng.uniform(0.12, 0.45)
    drift = np.zeros(waves)
    track = Strip(np.zeros(count), np.zeros(0), np.zeros(0, "U1"), False)
    steps_t = np.cumsum(step_s * rng.normal(1, 0.015, int(count / FS_HZ / step_s) + 2))
    for number, t in enumerate(steps_t):
        foot = (-1) ** number
        drift = 0.92 * drift + rng.normal(0, 0.1, waves)
        sizes = heights * (1 + foot * limp[0] + drift + rng.normal(0, unevenness, waves))
        places_s = at_s + foot * limp[1] + rng.normal(0, 0.025 * unevenness, waves)
        shape = sizes * np.exp(-0.5 * ((_STEP_T[:, None] - places_s) / widths_s) ** 2)
        track.add(t + _STEP_T[0], shape.sum(axis=1))
    low, middle, high = np.percentile(track.mv, [1, 50, 99])
    return (track.mv - middle) / (high - low + 1e-9)


def _effort(count: int, rng: np.random.Generator) -> np.ndarray:
    """Nobody breaks into a run within one step, as a ventricle does within one beat."""
    t = np.arange(count) / FS_HZ
    start_t = rng.uniform(0, 0.7 * t[-1]) if rng.random() < 0.6 else -30
    end_t = start_t + rng.uniform(8, 90) + 30 * (start_t < 0)
    rise = np.clip(np.minimum(t - start_t, end_t - t) / rng.uniform(3, 12), 0, 1)
    knots_t = np.arange(0, t[-1] + 4, 4)
    return rise**2 * np.interp(t, knots_t, np.exp(rng.normal(0, 0.2, len(knots_t))))
