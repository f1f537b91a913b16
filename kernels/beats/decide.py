"""Decides twice on each candidate: at first sight, and again once the next beat is known."""

from kernels.beats.candidates import candidate
from kernels.beats.evidence import describe, describe_sequel
from kernels.beats.front import blind_between, time_at
from kernels.beats.labels import report_beat
from kernels.beats.network import consult
from kernels.beats.state import (
    LONGEST_WAIT,
    LOOK_AHEAD,
    REFRACTORY,
    REVIEW,
    SIGHT,
    SIGHTING,
    TICK_HZ,
    Record,
    Records,
)
from kernels.beats.templates import align
from kernels.compiled import lean_kernel

# Outside these chances the first decision stands.
_HOPELESS, _CERTAIN = 0.004, 0.9995
# A beat needs more proof where no heart has been seen lately.
_AMONG_BEATS, _OUT_OF_SILENCE, _BEATING = 0.45, 0.9, 4 * TICK_HZ
_SURE, _SURE_RUN, _VOUCHED_FOR = 0.99, 4, 300 * TICK_HZ
_DOUBT_MEMORY = 1 / 12
_CLUTTER_MEMORY = 1 / 12


@lean_kernel
def sight(lead: Record, networks: Records, rows: Records, examples: Records) -> None:
    """Judge the next candidate on what is known now."""
    number = lead.sighted
    this = candidate(lead, number)
    t = time_at(lead.front, this.centre)
    consult(lead, networks, SIGHT, describe(lead, number), t, examples)
    this.p = lead.outputs[1]
    this.accepted = this.p > 0.5
    lead.sighted += 1
    if not this.accepted:
        return
    this.seen_t = lead.now_t
    for index in range(max(number - 2, 0), number):
        earlier = candidate(lead, index)
        if earlier.accepted and this.centre - earlier.centre < REFRACTORY:
            # One complex with two humps: the review picks between them.
            this.accepted, this.seen_t = False, earlier.seen_t
            return
    row = rows[lead.rows]
    lead.rows += 1
    row.kind, row.t = SIGHTING, t


@lean_kernel
def review(lead: Record, ending: bool, networks: Records, rows: Records, examples: Records) -> bool:
    """Settle the oldest open candidate, or return False if it must wait for its successor."""
    number, memory = lead.reviewed, lead.memory
    this = candidate(lead, number)
    if this.p > _HOPELESS:
        following = _following(lead, number)
        waited = lead.front.ticks - LOOK_AHEAD - this.tick
        if following < 0 and waited < LONGEST_WAIT and not ending:
            lead.review_due = this.tick + LOOK_AHEAD + LONGEST_WAIT
            return False
        if memory.beats and this.centre - memory.last_centre < REFRACTORY:
            this.p = 0.0
        elif this.p < _CERTAIN or not _alone(lead, number, following):
            used = describe_sequel(lead, number, following, describe(lead, number))
            consult(lead, networks, REVIEW, used, time_at(lead.front, this.centre), examples)
            this.p = lead.outputs[1]
        this.accepted = this.p > _OUT_OF_SILENCE or (
            this.p > _AMONG_BEATS and _expected(lead, this)
        )
        if this.accepted:
            memory.sure_run = memory.sure_run + 1 if this.p > _SURE else 0
            if memory.sure_run >= _SURE_RUN:
                memory.sure_until = this.tick + _VOUCHED_FOR
            if this.seen_t < 0:
                this.seen_t = lead.now_t
            after = candidate(lead, following).centre - this.centre if following >= 0 else waited
            if blind_between(lead.front, this.tick, this.tick + int(after) - 1) > 4:
                after = 0.0
            report_beat(lead, number, following, float(after), networks, rows, examples)
    if not this.accepted:
        memory.clutter += _CLUTTER_MEMORY * (this.height - memory.clutter)
    memory.doubt += _DOUBT_MEMORY * (min(this.p, 1 - this.p) - memory.doubt)
    lead.reviewed += 1
    return True


@lean_kernel
def _expected(lead: Record, this: Record) -> bool:
    """The heart has been beating, or this looks just like the beats that it had."""
    memory = lead.memory
    if this.tick > memory.sure_until:
        return False
    if this.centre - memory.last_centre < _BEATING:
        return True
    _, likeness, gain = align(lead, memory.templates[memory.normal], this.centre)
    return likeness > 0.9 and abs(gain) < 0.7


@lean_kernel
def _following(lead: Record, number: int) -> int:
    """The next likely beat after a candidate, or -1."""
    centre = candidate(lead, number).centre
    for later in range(number + 1, lead.sighted):
        other = candidate(lead, later)
        if other.p > 0.5 and other.centre - centre >= REFRACTORY:
            return later
    return -1


@lean_kernel
def _alone(lead: Record, number: int, following: int) -> bool:
    """Nothing before the next beat competes with this candidate."""
    for later in range(number + 1, following):
        if candidate(lead, later).p > 0.1:
            return False
    return following >= 0
