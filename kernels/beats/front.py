"""From samples at the source's rate to the filtered rings at `TICK_HZ`."""

import math

import numpy as np

from kernels.beats.arrays import dot, window_mean
from kernels.beats.state import (
    FILTER_LAG,
    INPUT_RING,
    MASK,
    PHASES,
    RING,
    RING_TAIL,
    TICK_HZ,
    Floats,
    Record,
)
from kernels.compiled import kernel

_HIGH_PASS_HZ = 0.7
_MEAN_S = 4.0
# A hole this short is bridged; after a longer one the new level is not taken for a step.
_BRIDGED_S = 0.02
_RAIL_S, _RAIL_SPREADS = 0.12, 2.5
# A lead that stands still is dead: soon if it never did before, later if it is coarse or noiseless.
_DEAD_S, _SURELY_DEAD_S, _STILL_MEMORY_S = 0.5, 2.5, 60.0
# Far beyond any gain, yet its square fits a float32.
_LARGEST_MV = 1e12
_SLOPE_SPAN = 4
_TAPER = np.hanning(2 * (FILTER_LAG - _SLOPE_SPAN // 2) + 3)[1:-1].astype(np.float32)
_TAPER /= _TAPER.sum()


@kernel
def take_sample(front: Record, t: float, mv: float, fs_hz: float) -> None:
    """High-pass by way of differences, so that any offset starts settled."""
    step, blind = 0.0, False
    if not abs(mv) < _LARGEST_MV:
        front.absent += 1
        blind = True
    elif front.samples == front.absent or front.absent > _BRIDGED_S * fs_hz:
        front.last_mv = front.mean_mv = mv
        front.absent = 0
    else:
        step = mv - front.last_mv
        front.last_mv, front.absent = mv, 0
        away = abs(mv - front.mean_mv)
        if step != 0:
            front.least_step_mv = min(abs(step), front.least_step_mv or math.inf)
            front.longest_still_s *= 1 - 1 / (_STILL_MEMORY_S * fs_hz)
            if front.still < _SURELY_DEAD_S * fs_hz and not front.at_rail:
                front.longest_still_s = max(front.longest_still_s, front.still / fs_hz)
            front.still, front.at_rail = 0, away > _RAIL_SPREADS * front.spread_mv
        else:
            front.still += 1
            dead_s = min(max(_DEAD_S, 3 * front.longest_still_s), _SURELY_DEAD_S)
            blind = front.still > (_RAIL_S if front.at_rail else dead_s) * fs_hz
        share = 1 / (_MEAN_S * fs_hz)
        front.mean_mv += share * (mv - front.mean_mv)
        front.spread_mv += share * (away - front.spread_mv)
    level = front.high_passed_mv * (1 - 2 * math.pi * _HIGH_PASS_HZ / fs_hz) + step
    # Left to decay, the level would reach subnormal numbers, which are slow.
    front.high_passed_mv = level if abs(level) > 1e-15 else 0.0
    at = front.samples & (INPUT_RING - 1)
    front.input_mv[at] = front.input_mv[at + INPUT_RING] = front.high_passed_mv
    front.input_t[at], front.input_blind[at] = t, blind
    if not front.samples:
        front.t[:] = t
    front.samples += 1


@kernel
def samples_needed(front: Record, fs_hz: float, taps: int) -> int:
    """How many samples must have come before the next tick can be made."""
    return int(front.ticks * fs_hz / TICK_HZ) + taps // 2 + 1


@kernel
def make_tick(front: Record, low_pass: Floats, fs_hz: float) -> None:
    """Resample through `low_pass`, which has a row of taps for each phase between samples."""
    tick, taps = front.ticks, low_pass.shape[1]
    position = tick * fs_hz / TICK_HZ
    whole = int(position)
    part = position - whole
    start = (whole - taps // 2 + 1) & (INPUT_RING - 1)
    _store(front.wave, tick, dot(low_pass[int(part * PHASES + 0.5)], front.input_mv[start:]))

    at, after = whole & (INPUT_RING - 1), (whole + 1) & (INPUT_RING - 1)
    front.t[tick & MASK] = front.input_t[at] + part * (front.input_t[after] - front.input_t[at])
    blind = front.input_blind[at]
    front.blind[tick & MASK] = front.blind[(tick - 1) & MASK] + blind
    front.blind_run = front.blind_run + 1 if blind else 0

    rise = front.wave[tick & MASK] - front.wave[(tick - _SLOPE_SPAN) & MASK]
    _store(front.slope, tick - _SLOPE_SPAN // 2, abs(rise))
    centre = tick - FILTER_LAG
    _store(front.envelope, centre, dot(_TAPER, front.slope[(centre - len(_TAPER) // 2) & MASK :]))
    baseline = window_mean(front.wave, centre - FILTER_LAG, 2 * FILTER_LAG + 1)
    _store(front.qrs, centre, front.wave[centre & MASK] - baseline)
    front.ticks += 1


@kernel
def time_at(front: Record, position: float) -> float:
    whole = math.floor(position)
    before, after = front.t[whole & MASK], front.t[(whole + 1) & MASK]
    return float(before + (position - whole) * (after - before))


@kernel
def blind_between(front: Record, first: int, last: int) -> int:
    return int(front.blind[last & MASK] - front.blind[(first - 1) & MASK])


@kernel
def _store(ring: Floats, tick: int, value: float) -> None:
    at = tick & MASK
    ring[at] = value
    if at < RING_TAIL:
        ring[at + RING] = value
