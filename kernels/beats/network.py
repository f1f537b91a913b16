"""Runs a perceptron with two hidden layers on a lead's features."""

import math

import numpy as np

from kernels.beats.state import FEATURES, HIDDEN, LABELS, Record, Records
from kernels.compiled import kernel, vector_kernel

_CLASSES = len(LABELS)


@vector_kernel
def _forward(lead: Record, network: Record) -> None:
    first, second = lead.hidden1, lead.hidden2
    for unit in range(HIDDEN[0]):
        total = network.b1[unit]
        for i in range(FEATURES):
            total += network.w1[unit, i] * lead.features[i]
        first[unit] = max(total, np.float32(0))
    for unit in range(HIDDEN[1]):
        total = network.b2[unit]
        for i in range(HIDDEN[0]):
            total += network.w2[unit, i] * first[i]
        second[unit] = max(total, np.float32(0))
    for unit in range(_CLASSES):
        total = network.b3[unit]
        for i in range(HIDDEN[1]):
            total += network.w3[unit, i] * second[i]
        lead.outputs[unit] = total


@kernel
def consult(
    lead: Record, networks: Records, which: int, used: int, t: float, examples: Records
) -> None:
    """Leave the chance of each class in `lead.outputs`, given the first `used` features."""
    lead.features[used:] = 0
    if lead.examples < len(examples):
        example = examples[lead.examples]
        example.network, example.t = which, t
        for i in range(FEATURES):
            example.features[i] = lead.features[i]
        lead.examples += 1
    _forward(lead, networks[which])
    chances = lead.outputs
    largest, total = -math.inf, 0.0
    for i in range(_CLASSES):
        largest = max(largest, chances[i])
    for i in range(_CLASSES):
        chances[i] = math.exp(max(chances[i] - largest, -50.0))
        total += chances[i]
    for i in range(_CLASSES):
        chances[i] /= total
