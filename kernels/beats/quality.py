"""Judges each second of a lead by how sure the detector was of what it saw there."""

from kernels.beats.arrays import PLACES, TINY, known, microseconds
from kernels.beats.candidates import FEWEST_STEPS, candidate
from kernels.beats.front import blind_between
from kernels.beats.network import consult
from kernels.beats.state import (
    CANDIDATES,
    FIBRILLATION,
    FLAT,
    GOOD,
    MASK,
    MISSING,
    NOISY,
    SECOND,
    STRETCH,
    TACHYCARDIA,
    TICK_HZ,
    WAVEFORM,
    Record,
    Records,
)
from kernels.beats.waveform import describe_stretch
from kernels.compiled import lean_kernel
from kernels.lanes import every, highest, load, magnitude

_MOST_BLIND = TICK_HZ // 4
_MOST_DOUBT = 0.3
_MOST_RUNNING_DOUBT, _REASSURING_BEATS = 0.06, 4
_BEATLESS = 3 * TICK_HZ
# Activity under this share of the last QRS, or under this level if there was none, is silence.
_QUIET_SHARE, _QUIET_MV = 0.35, 0.03
_UNUSABLE = 10.0
_PIECE = 64
_SPIKE_RINGS = 8


@lean_kernel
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


@lean_kernel
def unsettled(memory: Record) -> bool:
    """Recent decisions were doubtful, and no run of sure beats has followed."""
    return bool(memory.doubt > _MOST_RUNNING_DOUBT and memory.sure_run < _REASSURING_BEATS)


@lean_kernel
def deflection_mv(lead: Record, first: int, length: int) -> float:
    """The height of a stretch between 4 and 12 Hz, where hiss has little, without its spikes."""
    front, largest = lead.front, 0.0
    for piece in range(0, length, _PIECE):
        start = (first + piece - 20) & MASK
        narrow = load(front.wave, start + 16, _PIECE)
        for tick in range(17, 24):
            narrow += load(front.wave, start + tick, _PIECE)
        broad = narrow
        for tick in range(16):
            later = load(front.wave, start + 24 + tick, _PIECE)
            broad += load(front.wave, start + tick, _PIECE) + later
        places = load(PLACES, 0, _PIECE)
        within = places < length - piece
        for index in range(lead.found - 1, max(lead.found - CANDIDATES, 0) - 1, -1):
            other = candidate(lead, index)
            away = other.centre - first - piece
            if away < -_SPIKE_RINGS:
                break
            if other.spike:
                within = within * (1 - (magnitude(places - away) < _SPIKE_RINGS))
        largest = max(largest, highest(every(magnitude(narrow / 8 - broad / 40) * within, 2)))
    return largest


@lean_kernel
def report_second(
    lead: Record, last: int, networks: Records, rows: Records, examples: Records
) -> None:
    """Write the row of the second that ends at tick `last`."""
    front, memory = lead.front, lead.memory
    first = max(last - TICK_HZ + 1, 0)
    envelope = known(front.envelope, first, TICK_HZ, last + 1)
    activity = highest(every(envelope, 2))
    doubt = doubt_between(lead, first, last)
    noise = doubt + 4 * memory.doubt + memory.typical_misfits[0]
    noise += 0.1 * min(memory.clutter / (memory.level + TINY), 2.0)
    level = memory.calm_level or memory.level
    if blind_between(front, first, last) > _MOST_BLIND:
        quality, noise = MISSING, _UNUSABLE
    elif not memory.beats or last - memory.last_centre > _BEATLESS:
        quiet = activity < (_QUIET_SHARE * level if level else _QUIET_MV)
        quality, noise = FLAT if quiet else NOISY, _UNUSABLE / 2
    elif doubt > _MOST_DOUBT or unsettled(memory):
        quality = NOISY
    else:
        quality = GOOD
    row = rows[lead.rows]
    lead.rows += 1
    row.kind, row.code = SECOND, quality
    row.t, row.seen_t = lead.next_second, microseconds(lead.now_t)
    row.noise, row.size_mv = noise, deflection_mv(lead, first, last + 1 - first)
    row.ventricular = row.fibrillation = 0.0
    in_view = last >= STRETCH and blind_between(front, last - STRETCH + 1, last) < STRETCH // 4
    if in_view and activity > FEWEST_STEPS * front.least_step_mv:
        consult(lead, networks, WAVEFORM, describe_stretch(lead, last), row.t, examples)
        row.ventricular, row.fibrillation = lead.outputs[TACHYCARDIA], lead.outputs[FIBRILLATION]
    lead.next_second += 1
