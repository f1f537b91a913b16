"""When the simulated heart beats. Nothing here knows of samples, so no rate can change a beat."""

import cmath
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from drivers.simulator.scenarios import Rhythm, Scenario

_FIRST_BEAT_S = 0.4
_MAYER_HZ = 0.1
_MAYER_DECAY_S = 25.0
_PAUSE_S = 3.2
_VT_RR_S = 60 / 170
_AF_REFRACTORY_S = 0.34
_AF_MEAN_RR_S = 0.62
_SINUS_BEATS_BETWEEN_ECTOPICS: dict[Rhythm, int] = {
    "atrial_ectopy": 9,
    "ventricular_ectopy": 9,
    "bigeminy": 1,
    "rare_ectopy": 110,
}

Origin = Literal["N", "S", "V"]


class TrueBeat(NamedTuple):
    t: float
    """The time of the R wave, in seconds."""
    label: Origin
    """Beats conducted in atrial fibrillation are N, as in the PhysioNet databases."""
    rhythm: Rhythm
    breaths: float
    """Breaths taken so far; the fraction is the phase of the present one."""


class _SinusNode:
    """Sinus intervals under breathing, Mayer waves and 1/f variability."""

    # Equally strong relaxations at evenly spaced logarithms of time add up to a 1/f spectrum.
    _KEEP = np.exp(-1 / np.geomspace(1.5, 3000, 8))
    _RENEW = np.sqrt(1 - _KEEP**2)

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._scenario = scenario
        self._rng = rng
        self._relaxations = 0.5 * rng.standard_normal(len(self._KEEP))
        self._mayer = complex(*rng.standard_normal(2))
        self._breath_drift = 0.0
        self._t = 0.0
        self.breaths = rng.random()

    def interval_s(self, t: float) -> float:
        """The sinus interval that would follow a beat at `t`."""
        scenario, elapsed_s = self._scenario, t - self._t
        self._t = t
        effort = scenario.effort(t)
        shocks = self._rng.standard_normal(len(self._KEEP) + 4)
        real, imaginary, drift, jitter = shocks[:4].tolist()

        self._relaxations = self._KEEP * self._relaxations + self._RENEW * shocks[4:]
        fractal = float(self._relaxations.sum()) / math.sqrt(len(self._KEEP))

        keep = math.exp(-elapsed_s / _MAYER_DECAY_S)
        self._mayer *= keep * cmath.exp(2j * math.pi * _MAYER_HZ * elapsed_s)
        self._mayer += math.sqrt(1 - keep**2) * complex(real, imaginary)

        self._breath_drift = 0.9 * self._breath_drift + 0.04 * drift
        self.breaths += elapsed_s * (0.24 + 0.14 * effort) * (1 + self._breath_drift)
        vagal = math.sqrt(2) * math.sin(2 * math.pi * self.breaths) + 0.3 * jitter

        # Exercise withdraws the vagus first, and the slower rhythms less.
        change = (1 - 0.85 * effort) * scenario.breathing_share * vagal + (1 - 0.65 * effort) * (
            scenario.mayer_share * self._mayer.real + scenario.fractal_share * fractal
        )
        return 60 / scenario.mean_bpm(t) * math.exp(change)


def heartbeats(scenario: Scenario, seed: int) -> Iterator[TrueBeat]:
    """Every beat of an endless life."""
    rng = np.random.default_rng([seed, 0])
    node = _SinusNode(scenario, rng)
    t = _FIRST_BEAT_S + 0.1 * rng.random()
    label: Origin = "N"
    rhythm = scenario.rhythm(t)
    sinus_run = 0
    prematurity_s = 0.0
    while True:
        rr_s = node.interval_s(t)
        yield TrueBeat(t, label, rhythm, node.breaths)
        sinus_run = sinus_run + 1 if label == "N" else 0
        # A ventricular beat leaves the node's timing alone; an atrial one resets it.
        rr_s = 1.08 * rr_s if label == "S" else rr_s + prematurity_s
        rhythm = scenario.rhythm(t)
        label, next_rr_s = _next_beat(rhythm, rr_s, sinus_run, rng)
        prematurity_s = rr_s - next_rr_s if label == "V" and rhythm != "vt" else 0.0
        t += next_rr_s


def _next_beat(
    rhythm: Rhythm, sinus_rr_s: float, sinus_run: int, rng: np.random.Generator
) -> tuple[Origin, float]:
    if rhythm == "pause":
        return "N", _PAUSE_S
    if rhythm == "vt":
        return "V", (0.6 * sinus_rr_s if sinus_run else _VT_RR_S) * rng.uniform(0.98, 1.02)
    if rhythm == "af":
        return "N", _AF_REFRACTORY_S + rng.gamma(3, (_AF_MEAN_RR_S - _AF_REFRACTORY_S) / 3)
    if sinus_run < _SINUS_BEATS_BETWEEN_ECTOPICS.get(rhythm, math.inf):
        return "N", sinus_rr_s
    if rhythm == "atrial_ectopy":
        return "S", sinus_rr_s * rng.uniform(0.64, 0.72)
    return "V", sinus_rr_s * rng.uniform(0.60, 0.66)
