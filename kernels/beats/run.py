"""The loop over samples. All decisions fall on ticks, so the cut into chunks cannot matter."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.beats.candidates import candidate, find_candidate
from kernels.beats.decide import review, sight
from kernels.beats.front import make_ticks, pass_tick, take_samples
from kernels.beats.quality import report_second
from kernels.beats.state import (
    BATCH_S,
    LARGEST_BATCH,
    LEARNING,
    LOOK_AHEAD,
    MASK,
    MEMORY,
    TICK_HZ,
    Floats,
    Record,
    Records,
)
from kernels.compiled import inlined, lean_kernel

FORGET_S = 5
_FORGET = FORGET_S * TICK_HZ
# Alignment can put a beat this much before its candidate.
_SLACK = 24
# A plain False is a literal type to numba, and would compile every callee twice.
_GOING_ON: Any = np.bool_(False)
_FRESH = np.zeros(1, MEMORY)


@lean_kernel
def run(
    state: Records,
    t: NDArray[np.float64],
    samples_mv: NDArray[np.float64],
    fs_hz: float,
    low_pass: Floats,
    reach: int,
    networks: Records,
    ending: bool,
    rows: Records,
    examples: Records,
) -> int:
    """Advance the one lead in `state`, and return how many `rows` were written.

    With `ending`, everything still open is settled after the last sample.
    """
    lead = state[0]
    lead.rows = 0
    front = lead.front
    batch = min(int(BATCH_S * fs_hz), LARGEST_BATCH)
    for i in range(0, len(t), batch):
        take_samples(front, t[i : i + batch], samples_mv[i : i + batch], fs_hz)
        for _ in range(front.ticks, make_ticks(front, low_pass, reach, fs_hz)):
            lead.now_t = pass_tick(front)
            if front.blind_run == _FORGET:
                lead.sighted = lead.reviewed = lead.found
                lead.memory = _FRESH[0]
            lead.memory.seeing += not front.blind_run
            find_candidate(lead)
            if lead.sighted < lead.found or front.ticks >= lead.review_due:
                _decide(lead, _GOING_ON, networks, rows, examples)
            _settle(lead, networks, rows, examples)
    if ending:
        _decide(lead, ending, networks, rows, examples)
        _settle(lead, networks, rows, examples)
    return int(lead.rows)


@lean_kernel
def _decide(
    lead: Record, ending: bool, networks: Records, rows: Records, examples: Records
) -> None:
    lead.review_due = lead.front.ticks + _FORGET
    if lead.memory.seeing < LEARNING:
        # The first candidates wait until there are peers to compare them with.
        while lead.sighted < lead.found and (
            ending or lead.front.ticks - candidate(lead, lead.sighted).tick > _FORGET
        ):
            lead.sighted = lead.reviewed = lead.sighted + 1
        return
    while True:
        while lead.reviewed < lead.sighted:
            last = lead.sighted == lead.found
            if not review(lead, ending and last, networks, rows, examples):
                break
        if lead.sighted == lead.found:
            return
        sight(lead, networks, rows, examples)


@inlined
def _settle(lead: Record, networks: Records, rows: Records, examples: Records) -> None:
    front = lead.front
    tick = front.ticks - LOOK_AHEAD
    if lead.reviewed < lead.found:
        tick = candidate(lead, lead.reviewed).tick
    tick -= _SLACK
    if tick < 0:
        return
    lead.settled_t = max(lead.settled_t, front.t[tick & MASK])
    while lead.next_second <= lead.settled_t:
        last = tick
        while last > 0 and tick - last < 6 * TICK_HZ and front.t[last & MASK] > lead.next_second:
            last -= 1
        report_second(lead, last, networks, rows, examples)
