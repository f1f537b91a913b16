"""Turns the finder's answers into candidates: at first sight, and again in hindsight."""

from kernels.beats.arrays import TINY, cut, dot
from kernels.beats.front import blind_between, time_at
from kernels.beats.sizes import is_spike
from kernels.beats.state import (
    CANDIDATES,
    DETECTION,
    FILTER_LAG,
    FRAME,
    FRAMES_MASK,
    IS_QRS,
    LOOK_AHEAD,
    MASK,
    OFFSET,
    QRS,
    QRS_HALF,
    REFRACTORY,
    WAVEFORM,
    Floats,
    Record,
    Records,
)
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import highest, load, store, total
from kernels.network import HINDSIGHT_STEPS, answer_at_once, answer_in_hindsight, chance, share_out

_LEAST_LOGIT = -5.5
# Frames that place a QRS this close together mean the same one.
_SAME_QRS = 20
FURTHEST_OFFSET = 2 * FRAME
# Below what any converter resolves, even with the gain a thousand times too low.
_FAINTEST_MV = 1e-7
# The flicker of a converter's last bits is no heart, however regular.
FEWEST_STEPS = 1.3


@inlined
def candidate(lead: Record, number: int) -> Record:
    return lead.candidates[number & (CANDIDATES - 1)]


@lean_kernel
def find_candidate(lead: Record, networks: Record, frame: int, rows: Records) -> None:
    """Open a candidate where the newest frame may hold a QRS, or improve the last one."""
    answer_at_once(lead.finder, networks.finder, frame)
    logits = lead.finder.answer
    for kind in range(lead.waveform_logits.shape[1]):
        lead.waveform_logits[frame & FRAMES_MASK, kind] = logits[WAVEFORM + kind]
    if logits[IS_QRS] < _LEAST_LOGIT:
        return
    front, centre = lead.front, _centre(frame, logits)
    tick = round(centre)
    if tick < 0 or blind_between(front, tick - 4, tick + 4) > 4:
        return
    if _height(front, tick) < max(_FAINTEST_MV, FEWEST_STEPS * front.least_step_mv):
        return
    this = candidate(lead, lead.found - 1)
    if lead.found == lead.reviewed or centre - this.centre > _SAME_QRS:
        this = candidate(lead, lead.found)
        this.p, this.accepted, this.seen_t = 0.0, False, -1.0
        lead.found += 1
    if chance(logits[IS_QRS]) <= this.p:
        return
    this.frame = frame
    _take_answer(front, this, logits)
    if this.p > 0.5 and this.seen_t < 0:
        _report_detection(lead, this, rows)


@inlined
def review_candidates(lead: Record, networks: Record, frame: int) -> None:
    """Judge again those that enough frames have followed."""
    while lead.reviewed < lead.found:
        this = candidate(lead, lead.reviewed)
        if this.frame + HINDSIGHT_STEPS > frame:
            return
        answer_in_hindsight(lead.finder, networks.finder, this.frame)
        _take_answer(lead.front, this, lead.finder.answer)
        lead.reviewed += 1


@inlined
def _centre(frame: int, logits: Floats) -> float:
    offset = min(max(FRAME * float(logits[OFFSET]), -FURTHEST_OFFSET), FURTHEST_OFFSET)
    return (frame + 1) * FRAME - 1 - LOOK_AHEAD + offset


@inlined
def _height(front: Record, tick: int) -> float:
    return highest(load(front.envelope, (tick - 8) & MASK, 16)) + TINY


@lean_kernel
def _take_answer(front: Record, this: Record, logits: Floats) -> None:
    this.p, this.centre = chance(logits[IS_QRS]), max(_centre(this.frame, logits), 0.0)
    this.tick = round(this.centre)
    share_out(logits, this.chances)
    qrs = cut(front.qrs, this.centre - QRS_HALF, QRS, front.ticks - FILTER_LAG)
    store(this.qrs, 0, qrs)
    this.height, this.energy = _height(front, this.tick), total(qrs * qrs)
    this.spike = is_spike(front, this.tick)


@lean_kernel
def _report_detection(lead: Record, this: Record, rows: Records) -> None:
    for number in range(max(lead.found - 3, 0), lead.found - 1):
        earlier = candidate(lead, number)
        if earlier.seen_t >= 0 and this.centre - earlier.centre < REFRACTORY:
            # One complex with two humps: hindsight picks between them.
            this.seen_t = earlier.seen_t
            return
    this.seen_t = lead.now_t
    row = rows[lead.rows]
    lead.rows += 1
    row.kind, row.t = DETECTION, time_at(lead.front, this.centre)


@inlined
def sameness(a: Record, b: Record) -> float:
    """1 for two candidates of the same shape and size."""
    return float(2 * dot(a.qrs, b.qrs, QRS) / (a.energy + b.energy + TINY))
