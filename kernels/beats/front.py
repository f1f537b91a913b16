"""From samples at the source's rate to the filtered rings at `TICK_HZ`.

The filters run a batch of ticks ahead of `front.ticks`, the moment of the decisions. Each value is
worked out the same way wherever the batches end.
"""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.beats.state import (
    AHEAD,
    FILTER_LAG,
    INPUT_RING,
    LANES,
    MASK,
    PHASES,
    RING,
    RING_TAIL,
    SLOPE_LAG,
    TICK_HZ,
    Floats,
    Record,
)
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import Lanes, load, magnitude, store, total

_HIGH_PASS_HZ = 0.7
_MEAN_S = 4.0
# A hole this short is bridged; after a longer one the new level is not taken for a step.
_BRIDGED_S = 0.02
_RAIL_S, _RAIL_SPREADS = 0.12, 2.5
# A lead that stands still is dead: soon if it never did before, later if it is coarse or noiseless.
_DEAD_S, _SURELY_DEAD_S, _STILL_MEMORY_S = 0.5, 2.5, 60.0
# Far beyond any gain, yet its square fits a float32.
_LARGEST_MV = 1e12
_SLOPE_SPAN = 2 * SLOPE_LAG
_TAPER = np.hanning(2 * (FILTER_LAG - SLOPE_LAG) + 3)[1:-1].astype(np.float32)
_TAPER /= _TAPER.sum()
_INPUT_MASK = INPUT_RING - 1


@lean_kernel
def take_samples(
    front: Record, t: NDArray[np.float64], samples_mv: NDArray[np.float64], fs_hz: float
) -> None:
    """High-pass by way of differences, so that any offset starts settled."""
    if not front.samples:
        for tick in range(RING):
            front.t[tick] = t[0]
    decay = 1 - 2 * math.pi * _HIGH_PASS_HZ / fs_hz
    share, fading = 1 / (_MEAN_S * fs_hz), 1 - 1 / (_STILL_MEMORY_S * fs_hz)
    # Held here, these stay in registers.
    level, last_mv, mean_mv = front.high_passed_mv, front.last_mv, front.mean_mv
    spread_mv, longest_still = front.spread_mv, front.longest_still
    least_step_mv = front.input_least_step_mv[(front.samples - 1) & _INPUT_MASK] or math.inf
    samples, absent, still, at_rail = front.samples, front.absent, front.still, front.at_rail
    for i in range(len(t)):
        mv, step, blind = samples_mv[i], 0.0, False
        if not abs(mv) < _LARGEST_MV:
            absent += 1
            blind = True
        elif samples == absent or (absent and absent > _BRIDGED_S * fs_hz):
            last_mv = mean_mv = mv
            absent = 0
        else:
            step, away = mv - last_mv, abs(mv - mean_mv)
            last_mv, absent = mv, 0
            moved = step != 0
            least_step_mv = abs(step) if moved & (abs(step) < least_step_mv) else least_step_mv
            # Chosen without branches, as the last bit of a converter moves unpredictably.
            went_on = moved & (still < _SURELY_DEAD_S * fs_hz) & (not at_rail)
            faded = longest_still * (fading if moved else 1.0)
            longest_still = still if went_on & (still > faded) else faded
            at_rail = (moved & (away > _RAIL_SPREADS * spread_mv)) | ((not moved) & at_rail)
            still = (still + 1) * (not moved)
            if still > _RAIL_S * fs_hz:
                dead = min(max(_DEAD_S * fs_hz, 3 * longest_still), _SURELY_DEAD_S * fs_hz)
                blind = at_rail or still > dead
            mean_mv = (1 - share) * mean_mv + share * mv
            spread_mv = (1 - share) * spread_mv + share * away
        level = level * decay + step
        # Left to decay, the level would reach subnormal numbers, which are slow.
        if not samples & 63 and abs(level) < 1e-15:
            level = 0.0
        at = samples & _INPUT_MASK
        front.input_mv[at] = front.input_mv[at + INPUT_RING] = level
        front.input_t[at], front.input_blind[at] = t[i], blind
        front.input_least_step_mv[at] = least_step_mv if least_step_mv < math.inf else 0.0
        samples += 1
    front.high_passed_mv, front.last_mv, front.mean_mv = level, last_mv, mean_mv
    front.spread_mv, front.longest_still = spread_mv, longest_still
    front.samples, front.absent, front.still, front.at_rail = samples, absent, still, at_rail


@lean_kernel
def make_ticks(front: Record, low_pass: Floats, reach: int, fs_hz: float) -> int:
    """Make every tick that the samples allow, and return the end of them.

    `low_pass` has a row of taps for each phase between samples; the last is `reach` samples on.
    """
    first = tick = front.ticks
    taps, blind = low_pass.shape[1], front.blind[(tick - 1) & MASK]
    while True:
        position = tick * fs_hz / TICK_HZ
        whole = int(position)
        if whole + reach >= front.samples:
            break
        part = position - whole
        start, row = (whole + reach + 1 - taps) & _INPUT_MASK, taps * int(part * PHASES + 0.5)
        products = load(low_pass, row, LANES) * load(front.input_mv, start, LANES)
        for tap in range(LANES, taps, LANES):
            products += load(low_pass, row + tap, LANES) * load(front.input_mv, start + tap, LANES)
        here = tick & MASK
        front.wave[here] = mv = total(products)
        if here < RING_TAIL:
            front.wave[here + RING] = mv
        before_t = front.input_t[whole & _INPUT_MASK]
        front.t[here] = before_t + part * (front.input_t[(whole + 1) & _INPUT_MASK] - before_t)
        blind += front.input_blind[whole & _INPUT_MASK]
        front.blind[here] = blind
        front.last_sample[tick & (AHEAD - 1)] = (whole + reach) & _INPUT_MASK
        tick += 1
    for newest in range(first, tick, LANES):
        rise = _lanes(front.wave, newest) - _lanes(front.wave, newest - _SLOPE_SPAN)
        _store(front.slope, newest - SLOPE_LAG, magnitude(rise))
    for newest in range(first, tick, LANES):
        _smooth(front, newest - FILTER_LAG)
    return int(tick)


@inlined
def pass_tick(front: Record) -> float:
    """Move the decisions on to the next tick, and return when its last sample came."""
    tick = front.ticks
    sample = front.last_sample[tick & (AHEAD - 1)] & _INPUT_MASK
    blind = front.blind[tick & MASK] - front.blind[(tick - 1) & MASK]
    front.blind_run = (front.blind_run + 1) * blind
    front.least_step_mv = front.input_least_step_mv[sample]
    front.ticks = tick + 1
    return float(front.input_t[sample])


@inlined
def time_at(front: Record, position: float) -> float:
    whole = math.floor(position)
    before, after = front.t[whole & MASK], front.t[(whole + 1) & MASK]
    return float(before + (position - whole) * (after - before))


@inlined
def blind_between(front: Record, first: int, last: int) -> int:
    return int(front.blind[last & MASK] - front.blind[(first - 1) & MASK])


@inlined
def _smooth(front: Record, centre: int) -> None:
    """The envelope and the QRS band, from `centre` on."""
    start = (centre - len(_TAPER) // 2) & MASK
    envelope = _TAPER[0] * load(front.slope, start, LANES)
    for tap in range(1, len(_TAPER)):
        envelope += _TAPER[tap] * load(front.slope, start + tap, LANES)
    _store(front.envelope, centre, envelope)
    start = (centre - FILTER_LAG) & MASK
    around = load(front.wave, start, LANES)
    for tap in range(1, 2 * FILTER_LAG + 1):
        around += load(front.wave, start + tap, LANES)
    _store(front.qrs, centre, _lanes(front.wave, centre) - around / (2 * FILTER_LAG + 1))


@inlined
def _lanes(ring: Floats, tick: int) -> Lanes:
    return load(ring, tick & MASK, LANES)


@inlined
def _store(ring: Floats, tick: int, values: Lanes) -> None:
    at = tick & MASK
    store(ring, at, values)
    if at < RING_TAIL:
        store(ring, at + RING, values)
    for over in range(at + LANES - RING):
        ring[over] = ring[RING + over]
