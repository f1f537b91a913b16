"""The ECG of simulated beats: lead II as a sum of Gaussian waves, with what disturbs it."""

import itertools
import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from drivers.simulator.heart import TrueBeat, heartbeats
from drivers.simulator.scenarios import Scenario
from drivers.stream import FloatArray

BLOCK_S = 20.0
# How far from its R wave a beat's waves reach.
_BEFORE_S, _AFTER_S = 0.32, 0.68

Wave = tuple[float, float, float]
"""Centre from the R wave in s, width (SD) in s, and height in mV."""

_HEALTHY_QRS = [(-0.026, 0.007, -0.09), (0.0, 0.0095, 1.25), (0.027, 0.008, -0.24)]
_INFARCT_QRS = [(-0.031, 0.010, -0.34), (0.0, 0.0095, 0.82), (0.050, 0.022, 0.13)]
_VENTRICULAR_QRS = [(0.0, 0.022, 1.55), (0.068, 0.022, -0.50)]
# Gaussians as far apart as they are wide add up to a level plateau.
_ST_STEP_S = 0.016
_ST_S = [0.03 + _ST_STEP_S * i for i in range(14)]


def _waves(beat: TrueBeat, recent_rr_s: float, scenario: Scenario) -> list[Wave]:
    # Fridericia: repolarisation follows the cube root of the recent intervals.
    pace = recent_rr_s ** (1 / 3)
    qt = pace * scenario.qt_stretch(beat.t)
    if beat.label == "V":
        return [*_VENTRICULAR_QRS, (0.17 * qt, 0.06 * qt, -0.22), (0.27 * qt, 0.05 * qt, -0.50)]
    if scenario.infarct:
        waves = [*_INFARCT_QRS, (0.13 * qt, 0.055 * qt, 0.21), (0.235 * qt, 0.05 * qt, 0.22)]
        waves.append((0.325 * qt, 0.035 * qt, -0.14))
    else:
        waves = [*_HEALTHY_QRS, (0.215 * qt, 0.058 * qt, 0.13), (0.275 * qt, 0.035 * qt, 0.24)]
    if shift_mv := scenario.st_shift_mv(beat.t):
        waves += [(centre_s, _ST_STEP_S, shift_mv / math.sqrt(2 * math.pi)) for centre_s in _ST_S]
    p_centre_s = -0.09 - 0.065 * pace
    if beat.label == "S":
        waves.append((p_centre_s + 0.03, 0.017, -0.10))
    elif beat.rhythm != "af":
        waves.append((p_centre_s, 0.021, 0.14))
    return waves


def _drawn(scenario: Scenario, seed: int) -> Iterator[tuple[TrueBeat, FloatArray]]:
    """Each beat with its waves, as three columns: centres, widths and heights."""
    recent_rr_s = 60 / scenario.rest_bpm
    last_t = -recent_rr_s / 2
    for beat in heartbeats(scenario, seed):
        recent_rr_s += 0.15 * (min(beat.t - last_t, 1.3) - recent_rr_s)
        last_t = beat.t
        waves = np.array(_waves(beat, recent_rr_s, scenario))
        waves[:, 2] *= 1 + 0.05 * math.sin(2 * math.pi * beat.breaths)
        yield beat, waves.T[:, :, np.newaxis]


def ecg_blocks(
    scenario: Scenario, seed: int, fs_hz: float, noise_mv: float
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Times and millivolts, block after block without end."""
    rng = np.random.default_rng([seed, 1])
    wander = list(zip((0.013, 0.047, 0.11), rng.random(3), (0.035, 0.02, 0.01), strict=True))
    beats = _drawn(scenario, seed)
    near = deque([next(beats)])
    size = round(BLOCK_S * fs_hz)
    for first in itertools.count(0, size):
        t = np.arange(first, first + size) / fs_hz
        while near[-1][0].t < t[-1] + _BEFORE_S:
            near.append(next(beats))
        while near[1][0].t < t[0] - _AFTER_S:
            near.popleft()

        beat_t = [beat.t for beat, _ in near]
        effort = np.interp(t, beat_t, [scenario.effort(at) for at in beat_t])
        breaths = np.interp(t, beat_t, [beat.breaths for beat, _ in near])
        mv = (0.025 + 0.05 * effort) * np.sin(2 * np.pi * breaths)
        for hz, phase, height_mv in wander:
            mv += height_mv * np.sin(2 * np.pi * (hz * t + phase))
        mv += noise_mv * (1 + 1.5 * effort) * rng.standard_normal(size)
        if any(beat.rhythm == "af" for beat, _ in near):
            share = np.interp(t, beat_t, [float(beat.rhythm == "af") for beat, _ in near])
            mv += share * _fibrillation_mv(t)
        for beat, (centre_s, width_s, wave_mv) in near:
            span = slice(*t.searchsorted((beat.t - _BEFORE_S, beat.t + _AFTER_S)))
            z = (t[span] - beat.t - centre_s) / width_s
            mv[span] += (wave_mv * np.exp(-0.5 * np.minimum(z * z, 80))).sum(axis=0)
        yield t, mv


def _fibrillation_mv(t: FloatArray) -> FloatArray:
    """A sawtooth of about 6 Hz whose rate and size wander."""
    phase = 2 * np.pi * 6.1 * t + 2.5 * np.sin(1.9 * t) + 1.2 * np.sin(5.3 * t)
    waves: FloatArray = (0.04 + 0.015 * np.sin(1.3 * t)) * (np.sin(phase) + 0.3 * np.sin(2 * phase))
    return waves
