"""Judges each second of a lead by how sure the detector was of what it saw there."""

from kernels.beats.arrays import TINY, window_mean
from kernels.beats.candidates import candidate
from kernels.beats.front import blind_between
from kernels.beats.state import (
    CANDIDATES,
    FLAT,
    GOOD,
    MASK,
    MISSING,
    NOISY,
    SECOND,
    TICK_HZ,
    Record,
    Records,
)
from kernels.compiled import kernel

_MOST_BLIND = TICK_HZ // 4
_MOST_DOUBT = 0.3
_MOST_RUNNING_DOUBT = 0.06
_BEATLESS = 3 * TICK_HZ
# Activity under this share of the last QRS, or under this level if there was none, is silence.
_QUIET_SHARE, _QUIET_MV = 0.15, 0.02
_UNUSABLE = 10.0


@kernel
def doubt_between(lead: Record, first: int, last: int) -> float:
    """The expected number of wrong decisions among the candidates of a stretch."""
    doubt = 0.0
    for index in range(lead.sighted - 1, max(lead.found - CANDIDATES, 0) - 1, -1):
        other = candidate(lead, index)
        if other.tick < first:
            break
        if other.tick <= last:
            doubt += 1 - other.p if other.accepted else other.p
    return doubt


@kernel
def report_second(lead: Record, last: int, rows: Records) -> None:
    """Write the row of the second that ends at tick `last`."""
    front, memory = lead.front, lead.memory
    first = max(last - TICK_HZ + 1, 0)
    half = TICK_HZ // 2
    envelope = front.envelope
    activity = (window_mean(envelope, first, half) + window_mean(envelope, first + half, half)) / 2
    doubt = doubt_between(lead, first, last)
    noise = doubt + 4 * memory.doubt + memory.typical_misfits[0]
    noise += 0.1 * min(memory.clutter / (memory.level + TINY), 2.0)
    if front.missing[last & MASK] - front.missing[(first - 1) & MASK] > _MOST_BLIND:
        quality, noise = MISSING, _UNUSABLE
    elif blind_between(front, first, last) > _MOST_BLIND:
        quality, noise = FLAT, _UNUSABLE
    elif not memory.beats or last - memory.last_centre > _BEATLESS:
        quiet = activity < (_QUIET_SHARE * memory.level if memory.beats else _QUIET_MV)
        quality, noise = FLAT if quiet else NOISY, _UNUSABLE / 2
    elif doubt > _MOST_DOUBT or memory.doubt > _MOST_RUNNING_DOUBT:
        quality = NOISY
    else:
        quality = GOOD
    row = rows[lead.rows]
    lead.rows += 1
    row.kind, row.t, row.code, row.score = SECOND, lead.next_second, quality, noise
    lead.next_second += 1
