"""Finds the peaks of the envelope. There is no threshold: the networks judge every one."""

from kernels.beats.arrays import TINY, cut, dot
from kernels.beats.front import blind_between
from kernels.beats.state import CANDIDATES, LOOK_AHEAD, MASK, QRS_HALF, Record
from kernels.compiled import kernel

_APART = 18
_CENTRE_REACH = 10
# Below what any converter resolves, even with the gain a thousand times too low.
_FAINTEST_MV = 1e-7
# The flicker of a converter's last bits is no heart, however regular.
FEWEST_STEPS = 1.3


@kernel
def candidate(lead: Record, number: int) -> Record:
    return lead.candidates[number & (CANDIDATES - 1)]


@kernel
def find_candidate(lead: Record) -> None:
    """Add the tick `LOOK_AHEAD` ago, if the envelope peaks there."""
    front = lead.front
    tick = front.ticks - 1 - LOOK_AHEAD
    height = front.envelope[tick & MASK]
    if height < max(_FAINTEST_MV, FEWEST_STEPS * front.least_step_mv) or tick < 0:
        return
    for away in range(1, _APART + 1):
        if front.envelope[(tick - away) & MASK] >= height:
            return
        if front.envelope[(tick + away) & MASK] > height:
            return
    if blind_between(front, tick - 4, tick + 4) > 4:
        return
    moment, total = 0.0, TINY
    for away in range(-_CENTRE_REACH, _CENTRE_REACH + 1):
        power = front.slope[(tick + away) & MASK] ** 2
        moment += away * power
        total += power
    new = candidate(lead, lead.found)
    new.tick, new.centre, new.height = tick, tick + moment / total, height
    new.p, new.accepted, new.seen_t = 0.0, False, -1.0
    cut(front.qrs, new.centre - QRS_HALF, new.qrs)
    new.energy = dot(new.qrs, new.qrs)
    lead.found += 1


@kernel
def sameness(a: Record, b: Record) -> float:
    """1 for two candidates of the same shape and size."""
    return float(2 * dot(a.qrs, b.qrs) / (a.energy + b.energy + TINY))
