"""Turns a candidate into a beat: its shape, its time, its label and its interval."""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.beats.arrays import microseconds, put
from kernels.beats.candidates import candidate
from kernels.beats.features import (
    describe_detection,
    describe_fit,
    describe_p_waves,
    describe_template,
)
from kernels.beats.front import blind_between, time_at
from kernels.beats.learning import learn_beat, learn_template, learn_trust
from kernels.beats.quality import doubt_between
from kernels.beats.revision import nn_chance, revise, take_step
from kernels.beats.sizes import deflection_mv
from kernels.beats.state import (
    BEAT_ROW,
    IS_QRS,
    IS_WHOLE,
    MASK,
    QRS,
    QRS_HALF,
    TICK_HZ,
    A,
    F,
    N,
    Q,
    Record,
    Records,
    S,
    V,
)
from kernels.beats.templates import (
    assign,
    choose_normal,
    learn_shape,
    measure_widths,
    time_conducted_beat,
)
from kernels.beats.timing import describe_timing
from kernels.compiled import lean_kernel
from kernels.network import answer_at_once, chance, share_out

# Fewer blind ticks than this cannot hide a beat.
_BLIND_GAP = 6
_LONGEST_NN_MS = 3000.0
# The QRS that a pacing spike brings about lasts this much longer.
_CAPTURE = 24
# Nothing that was learnt of this heart may overrule the finder where it is so sure.
BEYOND_DOUBT = 0.97
# Even a sharp P wave does not reach this.
_NO_P_WAVE = 0.997
# Training shows more ectopic beats than patients have.
_NORMAL_WEIGHT = 1.5
# A lone beat needs more proof.
_OUT_OF_SILENCE, _LIKELY, _BEATING = 0.9, 0.7, 4 * TICK_HZ
_TRUSTED, _CLEAN_DOUBT = 0.75, 0.03
# Twice the usual interval is a blocked or missed beat, not the sinus node slowing.
_DROPPED_BEAT = 1.97


@lean_kernel
def report_beat(
    lead: Record,
    number: int,
    following: int,
    after: float,
    networks: Record,
    rows: Records,
    examples: Records,
) -> None:
    """`after` is the interval to the next beat in ticks, or 0 if that is not known.

    The labeller may yet find that the candidate is no beat.
    """
    memory, front, this = lead.memory, lead.front, candidate(lead, number)
    blind = front.blind[this.tick & MASK]
    joined = memory.beats > 0 and blind - memory.last_blind < _BLIND_GAP
    before = this.centre - memory.last_centre if joined else 0.0

    slot, position, nearest = assign(lead, this.centre)
    own = memory.templates[slot]
    share = learn_shape(lead, own, position, this.centre)
    measure_widths(own.wave, own.widths)
    learn_template(memory, own, this, share, before, after)
    looks_conducted = this.p > 0.5 and this.chances[N] + this.chances[S] + this.chances[A] > 0.5
    choose_normal(memory, slot, looks_conducted)
    conducted = looks_conducted or (this.p > 0.5 and slot == memory.normal)
    position, timed = time_conducted_beat(lead, this.centre, position, conducted)
    timed = timed and not blind_between(front, this.tick - QRS_HALF, this.tick + QRS_HALF)
    t = microseconds(
        max(time_at(front, position), lead.settled_t + 1e-5, memory.last_t + 0.1 * joined)
    )
    rr_ms = np.rint(1e6 * (t - memory.last_t)) / 1000 if joined else math.nan
    may_be_nn = timed and memory.last_timed and rr_ms < _LONGEST_NN_MS
    may_be_nn = may_be_nn and before < _DROPPED_BEAT * (memory.rr_median or before)

    doubt = doubt_between(lead, this.tick - int(before) + 2, this.tick - 1)
    used = put(lead.features, 0, (1.0, 1.0 * timed, 1.0 * may_be_nn, math.sqrt(doubt) * 2))
    used = describe_timing(lead, before, after, used)
    used = describe_detection(lead, number, following, used)
    used = describe_template(lead, slot, nearest, used)
    used = describe_fit(lead, number, following, used)
    describe_p_waves(lead, following, used)
    verdict = take_step(lead, networks, t, examples)
    lead.blank_steps = 0

    answer_at_once(lead.labeller, networks.labeller, lead.labeller.steps - 1)
    logits = lead.labeller.answer
    p = chance(logits[IS_QRS])
    sure, plain = this.p > BEYOND_DOUBT, this.p > _NO_P_WAVE
    own.plain_beats += plain
    this.p = max(p, this.p) if sure else p
    among_beats = memory.beats > 0 and this.centre - memory.last_centre < _BEATING
    among_beats |= following >= 0 and candidate(lead, following).p > _LIKELY
    this.accepted = this.p >= (0.5 if among_beats else _OUT_OF_SILENCE)
    if lead.examples <= len(examples):
        examples[lead.examples - 1].kept = this.accepted
        examples[lead.examples - 1].may_be_nn = may_be_nn
    if this.accepted:
        share_out(logits, lead.chances)
        label = _likeliest_label(lead.chances)
        # However unlikely the labeller finds a pause, a clean signal is believed.
        is_clean = sure and memory.sure_run > 0 and doubt < _CLEAN_DOUBT
        verdict.is_beat, verdict.label = True, label
        verdict.nn_chance = nn_chance(logits, label, memory.last_label) if may_be_nn else math.nan
        row = rows[lead.rows]
        lead.rows += 1
        row.kind, row.code, row.nn_chance = BEAT_ROW, label, verdict.nn_chance
        row.t, row.rr_ms = t, rr_ms
        row.seen_t = microseconds(max(this.seen_t if this.seen_t >= 0 else lead.now_t, t))
        row.size_mv = deflection_mv(front, this.tick - QRS_HALF, QRS + 1 + _CAPTURE * this.spike)
        row.slope_mv, row.sure = this.height, plain
        row.atrial, row.ventricular = lead.chances[A], lead.chances[V]
        row.trusted = joined and (is_clean or chance(logits[IS_WHOLE]) > _TRUSTED)
        learn_beat(lead, this, own, before, conducted)
        learn_trust(memory, row.trusted)
        memory.last_t, memory.last_blind = t, blind
        memory.last_timed, memory.last_label = timed, label
    revise(lead, networks, t, rows)


@lean_kernel
def _likeliest_label(chances: NDArray[np.float64]) -> int:
    label, best = N, _NORMAL_WEIGHT * (chances[N] + chances[A])
    for other in (S, V, F, Q):
        if chances[other] > best:
            label, best = other, chances[other]
    return label
