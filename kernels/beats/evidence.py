"""Describes a candidate to the networks that decide whether it is a QRS.

No feature depends on the signal's gain or polarity. Changing one means training again.
"""

import math

import numpy as np

from kernels.beats.arrays import TINY, block_means, closeness, log_ratio, put, window_mean
from kernels.beats.candidates import candidate, sameness
from kernels.beats.front import blind_between
from kernels.beats.state import HISTORY, MASK, QRS_HALF, REFRACTORY, TICK_HZ, Record
from kernels.beats.templates import align
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import Lanes, every, highest, load, lowest, store

_PEERS, _PEER_LANES = 28, 32
_NO_HEIGHTS = np.full(_PEER_LANES, np.finfo(np.float32).max)
_PEER_AGE = 6 * TICK_HZ
_ALIKE = 0.8
_ENVELOPE_TICKS = (-64, -48, -36, -26, -16, -8, 8, 16, 22, 28)


@lean_kernel
def describe(lead: Record, number: int) -> int:
    """Fill `lead.features` from what has been seen so far, and return how many there are."""
    at = _describe_peers(lead, number, 0)
    at = _describe_rhythm(lead, number, at)
    return _describe_shape(lead, candidate(lead, number), at)


@lean_kernel
def describe_sequel(lead: Record, number: int, following: int, at: int) -> int:
    """Add what came after the candidate: `following` is the next likely beat, or -1."""
    this, memory = candidate(lead, number), lead.memory
    rival = rival_height = between = 0.0
    for later in range(number + 1, following if following >= 0 else lead.sighted):
        other = candidate(lead, later)
        if other.centre - this.centre < REFRACTORY:
            rival, rival_height = max(rival, other.p), max(rival_height, other.height)
        else:
            between = max(between, other.p)
    odds = log_ratio(this.p + 1e-4, 1.0001 - this.p, 10.0) / 4
    at = put(lead.features, at, (odds, rival, min(rival_height / this.height, 3.0), between))
    neighbour = (2.0, -2.0, 0.0)
    if number + 1 < lead.sighted:
        neighbour = _beside(this, candidate(lead, number + 1))
    at = put(lead.features, at, neighbour)
    if following < 0:
        return at
    after = candidate(lead, following)
    until = after.centre - this.centre
    span = after.centre - memory.last_centre if memory.beats else 0.0
    usual = memory.rr_median
    sequel = (
        1.0,
        after.p,
        log_ratio(until, 0.7 * TICK_HZ, 2.0),
        log_ratio(until, usual, 2.0),
        min(abs(log_ratio(until, usual, 2.0)), 0.4) * 4,
        log_ratio(span, usual, 2.0),
        min(abs(log_ratio(span, usual, 2.0)), 0.4) * 4,
        min(abs(log_ratio(span, 2 * usual, 2.0)), 0.4) * 4,
        log_ratio(this.height, after.height, 3.0),
        closeness(sameness(this, after)),
    )
    return put(lead.features, at, sequel)


@lean_kernel
def _describe_peers(lead: Record, number: int, at: int) -> int:
    """Its height among recent candidates, and whether its shape has occurred before."""
    this, heights = candidate(lead, number), lead.spare
    store(heights, 0, load(_NO_HEIGHTS, 0, _PEER_LANES))
    count, near_height, twin_period = 0, TINY, 0.0
    this.period = 0.0
    twin = second_twin = third_twin = accepted_twin = rejected_twin = 0.0
    for index in range(max(lead.found - _PEERS, 0), lead.found):
        peer = candidate(lead, index)
        age = abs(this.tick - peer.tick)
        if index == number or age > _PEER_AGE:
            continue
        heights[count] = peer.height
        count += 1
        if age < 1.5 * TICK_HZ:
            near_height = max(near_height, peer.height)
        same = sameness(this, peer)
        third_twin = max(third_twin, min(second_twin, same))
        second_twin = max(second_twin, min(twin, same))
        twin = max(twin, same)
        if same > _ALIKE and index < number:
            this.period, twin_period = this.centre - peer.centre, peer.period
        if peer.accepted:
            accepted_twin = max(accepted_twin, same)
        elif index < lead.sighted:
            rejected_twin = max(rejected_twin, same)
    heights[count] = this.height
    every_height = load(heights, 0, _PEER_LANES)
    ranks = heights[0] < every_height
    for other in range(1, count + 1):
        ranks += heights[other] < every_height
    envelope = lead.front.envelope
    last_second = load(envelope, (this.tick + 32 - TICK_HZ) & MASK, TICK_HZ)
    quietest = min(this.height, lowest(every(last_second, 8)))
    peers = (
        log_ratio(this.height, _ranked(every_height, ranks, max(count - 1, 0)), 4.0),
        log_ratio(this.height, _ranked(every_height, ranks, count - count // 5), 4.0),
        log_ratio(this.height, _ranked(every_height, ranks, count // 2), 4.0),
        log_ratio(this.height, _ranked(every_height, ranks, count // 5), 4.0),
        log_ratio(this.height, near_height, 3.0),
        log_ratio(this.height, window_mean(envelope, this.tick - 140, 120) + TINY, 4.0),
        log_ratio(this.height, 8 * quietest + TINY, 3.0),
        count / _PEERS,
        closeness(twin),
        closeness(second_twin),
        closeness(third_twin),
        closeness(accepted_twin),
        closeness(rejected_twin),
        min(abs(log_ratio(this.period, twin_period, 1.0)), 0.3) * 5 if twin_period else 2.0,
        log_ratio(this.period, 0.7 * TICK_HZ, 2.0) if this.period else 2.0,
    )
    at = put(lead.features, at, peers)
    neighbour = _beside(this, candidate(lead, number - 1)) if number else (2.0, -2.0, 0.0)
    return put(lead.features, at, neighbour)


@inlined
def _ranked(values: Lanes, ranks: Lanes, place: int) -> float:
    """The value at a place in their order. `ranks` counts the smaller ones."""
    return highest(values * (ranks < place + 1))


@inlined
def _beside(this: Record, other: Record) -> tuple[float, float, float]:
    """The candidate next to this one, which may be its P or T wave, or the other way round."""
    apart = min(abs(this.centre - other.centre) / (0.2 * TICK_HZ), 2.0)
    return apart, log_ratio(other.height, this.height, 2.0), other.p


@lean_kernel
def _describe_rhythm(lead: Record, number: int, at: int) -> int:
    """How it fits the beats so far: in time, in height and in shape."""
    this, memory = candidate(lead, number), lead.memory
    known = memory.beats > 0
    last_centre, last_height, last_p = memory.last_centre, memory.last_height, memory.last_p
    last_rr = memory.rr[(memory.intervals - 1) % HISTORY]
    for index in range(lead.reviewed, number):
        earlier = candidate(lead, index)
        if earlier.accepted:
            last_rr = earlier.centre - last_centre if known else 0.0
            last_centre, last_height, last_p = earlier.centre, earlier.height, earlier.p
            known = True
    passed_over = passed_height = 0.0
    for index in range(max(number - 8, 0), number):
        earlier = candidate(lead, index)
        if earlier.centre > last_centre:
            passed_over = max(passed_over, earlier.p)
            passed_height = max(passed_height, earlier.height)
    since = this.centre - last_centre if known else 4.0 * TICK_HZ
    usual = memory.rr_median
    likeness = gain = 0.0
    if memory.beats:
        _, likeness, gain = align(lead, memory.templates[memory.normal], this.centre)
    blinded = blind_between(lead.front, this.tick - int(min(since, 2.0 * TICK_HZ)), this.tick)
    rhythm = (
        min(memory.beats, 8) / 8,
        log_ratio(since, 0.7 * TICK_HZ, 3.5),
        min(since / (0.25 * TICK_HZ), 2.0) - 1,
        log_ratio(since, usual, 2.0),
        min(abs(log_ratio(since, usual, 2.0)), 0.4) * 4,
        log_ratio(since, last_rr, 2.0),
        log_ratio(since + last_rr, usual, 2.0),
        log_ratio(usual, 0.7 * TICK_HZ, 2.0) if usual else 0.0,
        min(memory.rr_change, 0.5) * 4,
        log_ratio(this.height, memory.level, 4.0),
        log_ratio(this.height, last_height, 4.0),
        log_ratio(this.height, memory.clutter, 4.0),
        last_p,
        passed_over,
        min(passed_height / this.height, 3.0),
        math.sqrt(memory.doubt) * 3,
        closeness(likeness),
        abs(likeness),
        gain,
        closeness(1 - memory.typical_misfits[0]) if memory.beats else 0.0,
        min(blinded / 10, 1.0),
    )
    return put(lead.features, at, rhythm)


@lean_kernel
def _describe_shape(lead: Record, this: Record, at: int) -> int:
    front, features = lead.front, lead.features
    core = load(this.qrs, QRS_HALF - 8, 17)
    scale = math.copysign(0.5, highest(core) + lowest(core)) / this.height
    middle = round(this.centre)
    # The newest tick of the wave is `LOOK_AHEAD` after the candidate's own.
    middle = min(middle, this.tick + 6)
    baseline = window_mean(front.wave, middle - 24, 48)
    # Means of the wave: fine over the QRS, coarse around it.
    store(features, at, block_means(front.wave, middle - 64, 40, 8))
    store(features, at + 5, block_means(front.wave, middle - 24, 12, 4))
    store(features, at + 8, block_means(front.wave, middle - 12, 26, 2))
    store(features, at + 21, block_means(front.wave, middle + 14, 20, 4))
    store(features, at, min(max((load(features, at, 26) - baseline) * scale, -3.0), 3.0))
    at += 26
    for away in _ENVELOPE_TICKS:
        features[at] = min(front.envelope[(this.tick + away) & MASK] / this.height, 3.0)
        at += 1
    steepest = highest(load(front.slope, (this.tick - 10) & MASK, 21))
    sharpness = steepest / this.height - 2
    return put(features, at, (sharpness, log_ratio(this.energy, 8 * this.height**2, 3.0)))
