"""Seeded interval series, and beats made from them."""

import numpy as np

from dsp.beat import Beat


def resting_ms(n, seed=0, mean_ms=800.0):
    """Breathing, a ten-second wave and noise."""
    k = np.arange(n)
    waves = 0.02 * np.sin(2 * np.pi * k / 4.7) + 0.03 * np.sin(2 * np.pi * k / 12.9)
    return mean_ms * (1 + waves + np.random.default_rng(seed).normal(0, 0.008, n))


def beats_of(rr_ms, excluded=(), gaps_s=None, corrected=()):
    """A first beat at 0, then one an interval. `gaps_s` maps an interval to the gap before it."""
    beats, t = [Beat(0.0, 0.0, "N", None, False)], 0.0
    for i, interval_ms in enumerate(np.asarray(rr_ms, float).tolist()):
        if gaps_s and i in gaps_s:
            t += gaps_s[i]
            beats.append(Beat(t, t, "N", None, False))
        t += interval_ms / 1000
        beats.append(Beat(t, t, "N", interval_ms, i not in excluded, i in corrected))
    return beats
