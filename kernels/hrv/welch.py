"""Welch's method for the few slow frequencies that heart rate has, and the power in bands."""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import lean_kernel, vector_kernel
from kernels.lanes import load, store

Floats = NDArray[np.float64]

ROWS, COLUMNS = 30, 40
SEGMENT = ROWS * COLUMNS
_TURNS = 2j * np.pi * np.arange(SEGMENT // 2 + 1)[:, None]
_DOWN = np.exp(-_TURNS[:ROWS] * np.arange(ROWS) / ROWS)
_ACROSS = np.exp(-_TURNS * np.arange(COLUMNS) / SEGMENT)
DOWN, ACROSS = np.array([_DOWN.real, _DOWN.imag]), np.array([_ACROSS.real, _ACROSS.imag])
"""The factors of the transform's two steps."""


@vector_kernel
def add_segments(
    samples: Floats,
    measured: Floats,
    taper: Floats,
    least_share: float,
    first_scaled: int,
    down: Floats,
    across: Floats,
    total: Floats,
) -> int:
    """Add each segment's power over the taper's energy, and return how many were used.

    From the bin `first_scaled` on, it is scaled up for the share that was measured. The transform
    is Cooley and Tukey's, in two steps, of which the second is taken only for the bins of `total`.
    """
    length, used = len(taper), 0
    segment, halfway = np.zeros(SEGMENT), np.empty((2, ROWS, COLUMNS))
    for start in range(0, len(samples) - length + 1, SEGMENT // 2):
        these, are_measured = samples[start:], measured[start:]
        mean = energy = measured_energy = 0.0
        for i in range(length):
            mean += these[i]
            energy += taper[i] * taper[i]
            measured_energy += taper[i] * taper[i] * are_measured[i]
        if measured_energy < least_share * energy:
            continue
        used, mean = used + 1, mean / length
        for i in range(length):
            segment[i] = (these[i] - mean) * taper[i]
        _down_columns(segment, math.ceil(length / COLUMNS), down, halfway)
        for k in range(len(total)):
            # Of real samples, the later rows mirror the earlier.
            row, sign = min(k % ROWS, ROWS - k % ROWS), 1 if k % ROWS <= ROWS // 2 else -1
            real = imaginary = 0.0
            for i in range(COLUMNS):
                a, b = halfway[0, row, i], sign * halfway[1, row, i]
                real += a * across[0, k, i] - b * across[1, k, i]
                imaginary += a * across[1, k, i] + b * across[0, k, i]
            power = real * real + imaginary * imaginary
            total[k] += power / (measured_energy if k >= first_scaled else energy)
    return used


@lean_kernel
def _down_columns(segment: Floats, rows: int, down: Floats, halfway: Floats) -> None:
    for part in range(2):
        for k in range(ROWS // 2 + 1):
            sums = load(segment, 0, COLUMNS) * down[part, k, 0]
            for row in range(1, rows):
                sums += load(segment, row * COLUMNS, COLUMNS) * down[part, k, row]
            store(halfway, (part * ROWS + k) * COLUMNS, sums)


@lean_kernel
def power_between(density: Floats, low: float, high: float) -> float:
    """The sum between two places, in bins. A bin on an edge is shared in proportion."""
    total = 0.0
    for i in range(max(int(low + 0.5), 0), min(int(high + 1.5), len(density))):
        total += density[i] * max(min(i + 0.5, high) - max(i - 0.5, low), 0.0)
    return total
