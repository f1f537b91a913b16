"""Steps the labeller, and revises what it said of a beat once it has seen the beats that follow."""

import math

import numpy as np

from kernels.beats.arrays import microseconds
from kernels.beats.state import (
    IS_NN,
    IS_TIMED,
    REVISION,
    VERDICTS,
    A,
    Floats,
    N,
    Record,
    Records,
    S,
)
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import load, store
from kernels.network import (
    ALL_INPUTS,
    HINDSIGHT_STEPS,
    INPUTS,
    ONE_STEP,
    advance,
    answer_in_hindsight,
    chance,
    share_out,
)

# Just short of NN: an interval is never used while a beat of it has another label than N.
_NOT_QUITE = 0.49
_WELL_TIMED = 0.75
# Training draws ectopy far more often than patients have it, and so raises its odds.
_ENRICHED = 2.7
_WORTH_TELLING = 0.02


@lean_kernel
def take_step(lead: Record, networks: Record, t: float, examples: Records) -> Record:
    """Give the labeller `lead.features`, and return the verdict for the caller to fill."""
    store(lead.labeller.inputs, 0, load(lead.features, 0, INPUTS))
    advance(lead.labeller, networks.labeller, ONE_STEP, ALL_INPUTS)
    if lead.examples < len(examples):
        examples[lead.examples].t = t
        store(examples[lead.examples].features, 0, load(lead.features, 0, INPUTS))
    lead.examples += 1
    verdict = lead.verdicts[(lead.labeller.steps - 1) % VERDICTS]
    verdict.t, verdict.is_beat = t, False
    return verdict


@inlined
def nn_chance(logits: Floats, label: int, last_label: int) -> float:
    """It is 0 only for an interval that noise has spoilt, whatever its beats are."""
    if chance(logits[IS_TIMED]) < _WELL_TIMED:
        return 0.0
    p = max(chance(logits[IS_NN] + math.log(_ENRICHED)), 0.001)
    return float(np.rint(1000 * (p if label == last_label == N else min(p, _NOT_QUITE)))) / 1000


@lean_kernel
def revise(lead: Record, networks: Record, known_t: float, rows: Records) -> None:
    """Only N and S may change places, since the alarms have already counted the other labels."""
    step = lead.labeller.steps - 1 - HINDSIGHT_STEPS
    first = lead.verdicts[step % VERDICTS]
    if step < 0 or not first.is_beat:
        return
    answer_in_hindsight(lead.labeller, networks.labeller, step)
    logits = lead.labeller.answer
    label, p = first.label, first.nn_chance
    if label in (N, S):
        share_out(logits, lead.chances)
        label = S if lead.chances[S] > _ENRICHED * (lead.chances[N] + lead.chances[A]) else N
    if not math.isnan(p):
        p = nn_chance(logits, label, lead.last_revised_label)
    lead.last_revised_label = label
    turned = label != first.label or (p > 0.5) != (first.nn_chance > 0.5)
    if turned or abs(p - first.nn_chance) > _WORTH_TELLING:
        row = rows[lead.rows]
        lead.rows += 1
        row.kind, row.code, row.nn_chance = REVISION, label, p
        row.t, row.seen_t = first.t, microseconds(known_t)


@lean_kernel
def end_sequence(lead: Record, networks: Record, rows: Records, examples: Records) -> None:
    """No beats follow, so blank steps stand in for them."""
    store(lead.features, 0, 0 * load(lead.features, 0, INPUTS))
    while lead.blank_steps < HINDSIGHT_STEPS:
        take_step(lead, networks, math.nan, examples)
        revise(lead, networks, max(lead.settled_t, lead.memory.last_t), rows)
        lead.blank_steps += 1
