"""Finds the peaks of the envelope. There is no threshold: the networks judge every one."""

import math

from kernels.beats.arrays import PLACES, TINY, cut, dot
from kernels.beats.front import blind_between
from kernels.beats.state import (
    CANDIDATES,
    FILTER_LAG,
    LOOK_AHEAD,
    MASK,
    QRS,
    QRS_HALF,
    TICK_HZ,
    Record,
)
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import highest, load, magnitude, store, total

_APART = 18
_CENTRE_REACH = 10
_CENTRE_SPAN = 2 * _CENTRE_REACH + 1
# Below what any converter resolves, even with the gain a thousand times too low.
_FAINTEST_MV = 1e-7
# The flicker of a converter's last bits is no heart, however regular.
FEWEST_STEPS = 1.3
_SPIKE_REACH, _SPIKE_HALF, _SPIKE_SHARE = 16, 6, 0.75
_SPIKE_SPAN = 2 * _SPIKE_REACH
# That of a 26.3 Hz wave. A pulse comes out of the filter at 27 Hz or more, a QRS at about 18.
_SPIKE_BENDING = (2 * math.sin(math.pi * 26.3 / TICK_HZ)) ** 2


@inlined
def candidate(lead: Record, number: int) -> Record:
    return lead.candidates[number & (CANDIDATES - 1)]


@inlined
def find_candidate(lead: Record) -> None:
    """Add the tick `LOOK_AHEAD` ago, if the envelope peaks there."""
    front = lead.front
    tick = front.ticks - 1 - LOOK_AHEAD
    envelope, height = front.envelope, front.envelope[tick & MASK]
    if (envelope[(tick - 1) & MASK] < height) & (envelope[(tick + 1) & MASK] <= height):
        _examine(lead, tick, height)


@lean_kernel
def _examine(lead: Record, tick: int, height: float) -> None:
    front = lead.front
    if height < max(_FAINTEST_MV, FEWEST_STEPS * front.least_step_mv) or tick < 0:
        return
    if highest(load(front.envelope, (tick - _APART) & MASK, _APART)) >= height:
        return
    if highest(load(front.envelope, (tick + 1) & MASK, _APART)) > height:
        return
    if blind_between(front, tick - 4, tick + 4) > 4:
        return
    slope = load(front.slope, (tick - _CENTRE_REACH) & MASK, _CENTRE_SPAN)
    moment = total((load(PLACES, 0, _CENTRE_SPAN) - _CENTRE_REACH) * slope * slope)
    new = candidate(lead, lead.found)
    new.tick, new.centre, new.height = tick, tick + moment / (total(slope * slope) + TINY), height
    new.p, new.accepted, new.seen_t = 0.0, False, -1.0
    qrs = cut(front.qrs, new.centre - QRS_HALF, QRS, front.ticks - FILTER_LAG)
    store(new.qrs, 0, qrs)
    new.energy = total(qrs * qrs)
    new.spike = _is_spike(front, round(new.centre))
    lead.found += 1


@inlined
def _is_spike(front: Record, centre: int) -> bool:
    """It fills the filter's whole band, as a QRS hardly does, and stands alone, unlike hiss."""
    start = (centre - _SPIKE_REACH - 1) & MASK
    rise = load(front.wave, start + 1, _SPIKE_SPAN) - load(front.wave, start, _SPIKE_SPAN)
    bend = (
        load(front.wave, start + 2, _SPIKE_SPAN) - load(front.wave, start + 1, _SPIKE_SPAN) - rise
    )
    near = magnitude(load(PLACES, 0, _SPIKE_SPAN) - _SPIKE_REACH) < _SPIKE_HALF
    bending = total(bend * bend)
    sharp = bending > _SPIKE_BENDING * total(rise * rise)
    return sharp & (total(bend * bend * near) > _SPIKE_SHARE * bending)


@inlined
def sameness(a: Record, b: Record) -> float:
    """1 for two candidates of the same shape and size."""
    return float(2 * dot(a.qrs, b.qrs, QRS) / (a.energy + b.energy + TINY))
