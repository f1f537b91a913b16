"""Where the waves of an averaged beat begin and end, by a small network that sees all leads."""

import functools
from importlib import resources
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsp.hrv.series import FloatArray
from dsp.waves.averaging import BEFORE, LENGTH, OFFSETS_MS, Waves

STRIDE, WIDTH = 4, 40
PLACES = LENGTH // STRIDE
INPUTS = 3 * STRIDE + 3
LEAD_DILATIONS, JOINT_DILATIONS = (1, 2, 4), (1, 3, 9, 18, 2, 1)
POINTS = 4
WEIGHTS = np.dtype(
    [
        ("entry", "f4", (INPUTS + 1, WIDTH)),
        ("lead", "f4", (len(LEAD_DILATIONS), 3 * WIDTH + 1, WIDTH)),
        ("join", "f4", (2 * WIDTH + 1, WIDTH)),
        ("joint", "f4", (len(JOINT_DILATIONS), 3 * WIDTH + 1, WIDTH)),
        ("exit", "f4", (WIDTH + 1, POINTS * STRIDE + 1)),
    ]
)
"""The last row of each is its bias."""
_NEAR_MS = np.array([24.0, 16.0, 20.0, 36.0])[:, None]


class Points(NamedTuple):
    """In ms from the beat's time."""

    p_onset_ms: float
    qrs_onset_ms: float
    j_ms: float
    t_end_ms: float


class Delineation(NamedTuple):
    points: Points
    chances: tuple[float, ...]
    """That each point lies about there; for the P wave, also that there is one."""


@functools.cache
def trained_weights() -> NDArray[Any]:
    with resources.files(__package__).joinpath("network.npy").open("rb") as file:
        weights: NDArray[Any] = np.load(file)
    return weights


def describe(beat_mv: Waves, rr_ms: float) -> Waves:
    """The network's inputs, by lead and place. Gain and offset do not matter."""
    leads = len(beat_mv)
    sizes = np.ptp(beat_mv[:, BEFORE - 25 : BEFORE + 25], axis=1, keepdims=True)
    wave = beat_mv / (0.5 * (sizes + sizes.max()) + 1e-9)
    smooth = wave.copy()
    smooth[:, 2:-2] = sum(wave[:, i : LENGTH - 4 + i] for i in range(5)) / 5
    slope, slow_slope = np.zeros_like(wave), np.zeros_like(wave)
    slope[:, 1:] = wave[:, 1:] - wave[:, :-1]
    slow_slope[:, 3:-3] = smooth[:, 6:] - smooth[:, :-6]
    inputs = np.empty((leads, PLACES, INPUTS), np.float32)
    for i, each in enumerate((12 * wave, 40 * slope, 60 * slow_slope)):
        inputs[:, :, i * STRIDE : (i + 1) * STRIDE] = (
            np.arcsinh(each).reshape(leads, PLACES, -1) / 2
        )
    at_ms = OFFSETS_MS[::STRIDE]
    inputs[:, :, -3] = np.tanh(at_ms / 150)
    inputs[:, :, -2] = np.tanh((at_ms - rr_ms) / 200)
    inputs[:, :, -1] = np.tanh((at_ms - 370 * (rr_ms / 1000) ** (1 / 3)) / 250)
    return inputs


def delineate(beat_mv: Waves, rr_ms: float) -> Delineation:
    weights = trained_weights()[0]
    x = _dense(describe(beat_mv, rr_ms), weights["entry"])
    x = _convolved(x, weights["lead"], LEAD_DILATIONS)
    x = _dense(np.concatenate([x.mean(0), x.max(0)], 1)[None], weights["join"])
    answer = _dense(_convolved(x, weights["joint"], JOINT_DILATIONS), weights["exit"])[0]
    logits = answer[:, :-1].reshape(PLACES, POINTS, STRIDE).swapaxes(0, 1).reshape(POINTS, LENGTH)
    points_ms, chances = _modes(logits.astype(np.float64))
    chances[0] /= 1 + np.exp(-answer[: BEFORE // STRIDE, -1].mean())
    return Delineation(Points(*points_ms.tolist()), tuple(chances.tolist()))


def _dense(x: Waves, weights: Waves) -> Waves:
    return np.asarray(x @ weights[:-1] + weights[-1])


def _convolved(x: Waves, layers: Waves, dilations: tuple[int, ...]) -> Waves:
    taps = np.zeros((len(x), PLACES, 3, WIDTH), np.float32)
    for weights, step in zip(layers, dilations, strict=True):
        taps[:, :step, 0] = taps[:, -step:, 2] = 0
        taps[:, step:, 0], taps[:, :, 1], taps[:, :-step, 2] = x[:, :-step], x, x[:, step:]
        x = x + np.maximum(_dense(taps.reshape(len(x), PLACES, -1), weights), 0)
    return x


def _modes(logits: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The mean around each median, and the chance that lies there."""
    chances = np.exp(logits - logits.max(1, keepdims=True))
    chances /= chances.sum(1, keepdims=True)
    medians_ms = OFFSETS_MS[(chances.cumsum(1) < 0.5).sum(1), None]
    near = chances * (np.abs(OFFSETS_MS - medians_ms) <= _NEAR_MS)
    return near @ OFFSETS_MS / near.sum(1), near.sum(1)
