"""ECGs whose beats are known."""

import functools

import numpy as np

from benchmarks.annotations import pair_up
from drivers.simulator import Simulation
from drivers.stream import EcgChunk, EcgLayout


@functools.cache
def _simulated(scenario, fs_hz, duration_s, seed):
    simulation = Simulation(scenario, fs_hz, seed, duration_s)
    mv = np.concatenate(
        [c.samples_mv[:, 0] for c in simulation.blocks() if isinstance(c, EcgChunk)]
    )
    return mv, simulation.true_beats(duration_s)


def simulated(scenario="rest", fs_hz=250, duration_s=60, seed=1):
    """The samples, and the true beats' times."""
    mv, beats = _simulated(scenario, fs_hz, duration_s, seed)
    return mv.copy(), np.array([beat.t for beat in beats])


def true_labels(scenario, fs_hz, duration_s, seed=1):
    return np.array([beat.label for beat in _simulated(scenario, fs_hz, duration_s, seed)[1]])


def drawn(beats_t, duration_s, *, wide=(), t_wave_mv=0.25, fs_hz=250):
    """Gaussian P, QRS and T waves at given times. Beats listed in `wide` are ventricular."""
    t = np.arange(round(duration_s * fs_hz)) / fs_hz
    mv = np.random.default_rng(0).normal(0, 0.006, len(t))
    rr_s = np.diff(beats_t, append=beats_t[-1] + 0.8)
    for number, (at, rr) in enumerate(zip(beats_t, rr_s, strict=True)):
        pace = min(rr, 1.0) ** 0.6
        waves = [(-0.17 * pace, 0.022, 0.12), (0, 0.011, 1.0), (0.028, 0.01, -0.25)]
        waves.append((0.28 * pace, 0.045 * pace, t_wave_mv))
        if number in wide:
            waves = [(0, 0.03, -1.4), (0.05, 0.025, -0.5), (0.24 * pace + 0.06, 0.055, 0.55)]
        near = slice(*np.searchsorted(t, (at - 0.5, at + 0.7)))
        for offset_s, width_s, height_mv in waves:
            mv[near] += height_mv * np.exp(-0.5 * ((t[near] - at - offset_s) / width_s) ** 2)
    return mv


def fibrillation(duration_s, fs_hz=250):
    """A wave of about 5 Hz that wanders in rate and size."""
    rng = np.random.default_rng(2)
    t = np.arange(round(duration_s * fs_hz)) / fs_hz
    knots_t = np.arange(0, duration_s + 1, 0.3)
    rate_hz = np.interp(t, knots_t, rng.uniform(3.5, 6.5, len(knots_t)))
    size_mv = np.interp(t, knots_t, rng.uniform(0.15, 0.7, len(knots_t)))
    return size_mv * np.sin(2 * np.pi * np.cumsum(rate_hz) / fs_hz) + rng.normal(0, 0.006, len(t))


def ecg_chunk(mv, fs_hz=250, start_t=0.0):
    mv = mv.reshape(len(mv), -1)
    layout = EcgLayout(fs_hz, tuple(f"lead {i}" for i in range(mv.shape[1])))
    return EcgChunk(start_t + np.arange(len(mv)) / fs_hz, mv, layout)


def errors(true_t, beats, start_t=0.3, end_t=None):
    """How many beats of a stretch were missed, and how many invented."""
    end_t = true_t[-1] - 0.1 if end_t is None else end_t
    t = np.array([beat.t for beat in beats])
    partner = pair_up(true_t, t, 0.06)
    missed_t, invented_t = np.delete(true_t, partner[partner >= 0]), t[partner < 0]
    return tuple(int(np.sum((at > start_t) & (at < end_t))) for at in (missed_t, invented_t))
