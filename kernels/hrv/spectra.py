"""The inner loops of the autoregressive and Lomb-Scargle spectra."""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import vector_kernel

Floats = NDArray[np.float64]


@vector_kernel
def burg(x: Floats, order: int) -> tuple[Floats, float]:
    """The prediction-error filter (1, a1, ...) by Burg's method, and the variance it leaves."""
    forward, backward = x.copy(), x.copy()
    a = np.zeros(order + 1)
    a[0] = 1.0
    variance = (x * x).mean()
    # Keeps the poles of a series without noise, such as a ramp, inside the unit circle.
    floor = 1e-10 * len(x) * variance
    for step in range(1, order + 1):
        ahead = forward[step:]
        cross = energy = 0.0
        for i in range(len(ahead)):
            cross += ahead[i] * backward[i]
            energy += ahead[i] * ahead[i] + backward[i] * backward[i]
        reflection = -2 * cross / (energy + floor)
        for i in range(len(ahead)):
            error = ahead[i]
            ahead[i] += reflection * backward[i]
            backward[i] += reflection * error
        before = a.copy()
        for i in range(1, step + 1):
            a[i] += reflection * before[step - i]
        variance *= 1 - reflection * reflection
    return a, variance


@vector_kernel
def lomb(t: Floats, x: Floats, step_hz: float, n_bins: int) -> Floats:
    """The unnormalised Lomb-Scargle periodogram of centred `x`, at multiples of `step_hz`."""
    angle = 2 * np.pi * step_hz * (t - t[0])
    turn_cos, turn_sin = np.cos(angle), np.sin(angle)
    cos, sin = np.ones(len(t)), np.zeros(len(t))
    power = np.zeros(n_bins)
    for k in range(1, n_bins):
        xc = xs = cc = cs = 0.0
        for i in range(len(t)):
            c = cos[i] * turn_cos[i] - sin[i] * turn_sin[i]
            s = sin[i] * turn_cos[i] + cos[i] * turn_sin[i]
            cos[i], sin[i] = c, s
            xc += x[i] * c
            xs += x[i] * s
            cc += c * c
            cs += c * s
        ss = len(t) - cc
        determinant = cc * ss - cs * cs
        if determinant > 1e-9 * len(t) ** 2:
            power[k] = 0.5 * (ss * xc * xc - 2 * cs * xc * xs + cc * xs * xs) / determinant
    return power
