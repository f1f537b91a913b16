"""The loop over samples. All decisions fall on ticks, so the cut into chunks cannot matter."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.beats.candidates import FURTHEST_OFFSET, candidate, find_candidate, review_candidates
from kernels.beats.decide import settle_candidate
from kernels.beats.frames import run_frames
from kernels.beats.front import make_ticks, pass_tick, take_samples
from kernels.beats.quality import report_second
from kernels.beats.revision import end_sequence
from kernels.beats.state import (
    BATCH_S,
    FRAME,
    LARGEST_BATCH,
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
# Hindsight and alignment can put a beat this much before its candidate.
_SLACK = 32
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
    weights: Records,
    ending: bool,
    rows: Records,
    examples: Records,
) -> int:
    """Advance the one lead in `state`, and return how many `rows` were written.

    With `ending`, everything still open is settled after the last sample.
    """
    lead, networks = state[0], weights[0]
    lead.rows = 0
    front = lead.front
    batch = min(int(BATCH_S * fs_hz), LARGEST_BATCH)
    for i in range(0, len(t), batch):
        take_samples(front, t[i : i + batch], samples_mv[i : i + batch], fs_hz)
        end = make_ticks(front, low_pass, reach, fs_hz)
        run_frames(lead, networks, end)
        for _ in range(front.ticks, end):
            lead.now_t = pass_tick(front)
            if front.blind_run == _FORGET:
                end_sequence(lead, networks, rows, examples)
                lead.memory = _FRESH[0]
            if front.ticks % FRAME == 0:
                frame = front.ticks // FRAME - 1
                find_candidate(lead, networks, frame, rows)
                review_candidates(lead, networks, frame)
                _settle(lead, _GOING_ON, networks, rows, examples)
    if ending:
        _settle(lead, ending, networks, rows, examples)
        end_sequence(lead, networks, rows, examples)
    return int(lead.rows)


@inlined
def _settle(lead: Record, ending: bool, networks: Record, rows: Records, examples: Records) -> None:
    """The candidates that can be, and then the seconds that no open one can change."""
    while lead.settled < lead.reviewed and settle_candidate(lead, ending, networks, rows, examples):
        pass
    front = lead.front
    tick = front.ticks - LOOK_AHEAD - FURTHEST_OFFSET
    if lead.settled < lead.found:
        tick = min(tick, candidate(lead, lead.settled).tick)
    tick -= _SLACK
    if tick < 0:
        return
    lead.settled_t = max(lead.settled_t, front.t[tick & MASK])
    while lead.next_second <= lead.settled_t:
        last = tick
        while last > 0 and tick - last < 6 * TICK_HZ and front.t[last & MASK] >= lead.next_second:
            last -= 1
        report_second(lead, last, rows)
