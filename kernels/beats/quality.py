"""Judges each second of a lead by how sure the detector was of what it saw there."""

from kernels.beats.arrays import known, microseconds
from kernels.beats.candidates import FEWEST_STEPS, candidate
from kernels.beats.front import blind_between
from kernels.beats.sizes import deflection_mv
from kernels.beats.state import (
    CANDIDATES,
    FIBRILLATION,
    FLAT,
    FRAME,
    FRAMES_MASK,
    GOOD,
    MISSING,
    NOISY,
    SECOND,
    TACHYCARDIA,
    TICK_HZ,
    Record,
    Records,
)
from kernels.compiled import lean_kernel
from kernels.lanes import every, highest
from kernels.network import share_out

_MOST_BLIND = TICK_HZ // 4
_MOST_DOUBT = 0.3
_MOST_RUNNING_DOUBT, _REASSURING_BEATS = 0.06, 4
_BEATLESS = 3 * TICK_HZ
# Activity under this share of the last QRS, or under this level if there was none, is silence.
_QUIET_SHARE, _QUIET_MV = 0.35, 0.03
_UNUSABLE = 10.0
_LOOKS = 4


@lean_kernel
def doubt_between(lead: Record, first: int, last: int) -> float:
    """The expected number of wrong decisions among the candidates of a stretch."""
    doubt = 0.0
    for index in range(lead.settled - 1, max(lead.found - CANDIDATES, 0) - 1, -1):
        other = candidate(lead, index)
        if other.tick < first:
            break
        if other.tick <= last:
            doubt += 1 - other.p if other.accepted else other.p
    return doubt


@lean_kernel
def _unsettled(memory: Record) -> bool:
    """Recent decisions were doubtful, and no run of sure beats has followed."""
    return bool(memory.doubt > _MOST_RUNNING_DOUBT and memory.sure_run < _REASSURING_BEATS)


@lean_kernel
def report_second(lead: Record, last: int, rows: Records) -> None:
    """Write the row of the second that ends at tick `last`."""
    front, memory = lead.front, lead.memory
    first = max(last - TICK_HZ + 1, 0)
    envelope = known(front.envelope, first, TICK_HZ, last + 1)
    activity = highest(every(envelope, 2))
    doubt = doubt_between(lead, first, last)
    noise = doubt + 4 * memory.doubt + memory.typical_misfits[0]
    level = memory.calm_level or memory.level
    if blind_between(front, first, last) > _MOST_BLIND:
        quality, noise = MISSING, _UNUSABLE
    elif not memory.beats or last - memory.last_centre > _BEATLESS:
        quiet = activity < (_QUIET_SHARE * level if level else _QUIET_MV)
        quality, noise = FLAT if quiet else NOISY, _UNUSABLE / 2
    elif doubt > _MOST_DOUBT or _unsettled(memory):
        quality = NOISY
    else:
        quality = GOOD
    row = rows[lead.rows]
    lead.rows += 1
    row.kind, row.code = SECOND, quality
    row.t, row.seen_t = lead.next_second, microseconds(lead.now_t)
    row.noise, row.size_mv = noise, deflection_mv(front, first, last + 1 - first)
    row.ventricular = row.fibrillation = 0.0
    if quality != MISSING and activity > FEWEST_STEPS * front.least_step_mv:
        chances = lead.scratch[: lead.waveform_logits.shape[1]]
        for look in range(_LOOKS):
            frame = (last - look * TICK_HZ // _LOOKS) // FRAME
            share_out(lead.waveform_logits[frame & FRAMES_MASK], chances)
            row.ventricular += chances[TACHYCARDIA] / _LOOKS
            row.fibrillation += chances[FIBRILLATION] / _LOOKS
    lead.next_second += 1
