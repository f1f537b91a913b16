"""Settles the candidates in order, each once its rivals and the next beat are known."""

from kernels.beats.candidates import candidate
from kernels.beats.front import blind_between
from kernels.beats.labels import BEYOND_DOUBT, report_beat
from kernels.beats.state import LONGEST_WAIT, LOOK_AHEAD, REFRACTORY, Record, Records
from kernels.beats.templates import is_familiar
from kernels.compiled import lean_kernel

# From this chance on, the labeller has the last word: it knows this heart's shapes and rhythm.
_WORTH_LABELLING = 0.1
_SURE = 0.98
_DOUBT_MEMORY = 1 / 12


@lean_kernel
def settle_candidate(
    lead: Record, ending: bool, networks: Record, rows: Records, examples: Records
) -> bool:
    """Settle the oldest open candidate, or return False if it must wait."""
    number, memory = lead.settled, lead.memory
    this = candidate(lead, number)
    if memory.beats and this.centre - memory.last_centre < REFRACTORY:
        this.p = 0.0
    elif this.p <= BEYOND_DOUBT and is_familiar(lead, this.centre):
        # Blind to gain, the finder can take a QRS whose T wave is lost in noise for a P wave.
        this.p = BEYOND_DOUBT + 0.005
    for later in range(number + 1, lead.found):
        rival = candidate(lead, later)
        if rival.centre - this.centre < REFRACTORY and this.p > _WORTH_LABELLING:
            if later >= lead.reviewed:
                return False
            this.p *= this.p >= rival.p
    if this.p > _WORTH_LABELLING:
        following = _following(lead, number)
        waited = lead.front.ticks - LOOK_AHEAD - this.tick
        if following < 0 and waited < LONGEST_WAIT and not ending:
            return False
        after = candidate(lead, following).centre - this.centre if following >= 0 else waited
        if blind_between(lead.front, this.tick, this.tick + int(after) - 1) > 4:
            after = 0.0
        report_beat(lead, number, following, float(after), networks, rows, examples)
    if this.accepted:
        memory.sure_run = memory.sure_run + 1 if this.p > _SURE else 0
    memory.doubt += _DOUBT_MEMORY * (min(this.p, 1 - this.p) - memory.doubt)
    lead.settled += 1
    return True


@lean_kernel
def _following(lead: Record, number: int) -> int:
    """The next likely beat after a candidate, or -1."""
    centre = candidate(lead, number).centre
    for later in range(number + 1, lead.found):
        other = candidate(lead, later)
        if other.p > 0.5 and other.centre - centre >= REFRACTORY:
            return later
    return -1
