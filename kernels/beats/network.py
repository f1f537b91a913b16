"""Runs a perceptron with two hidden layers on a lead's features."""

import math

import numpy as np

from kernels.beats.state import (
    CLASSES,
    FEATURES,
    HIDDEN,
    Floats,
    Record,
    Records,
)
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import Lanes, highest, load, store

_NEVER = 25.0


@lean_kernel
def consult(
    lead: Record, networks: Records, which: np.integer, used: int, t: float, examples: Records
) -> None:
    """Leave the chance of each class in `lead.outputs`, given the first `used` features."""
    if lead.examples < len(examples):
        example = examples[lead.examples]
        example.network, example.t = which, t
        for i in range(FEATURES):
            example.features[i] = lead.features[i] if i < used else 0
        lead.examples += 1
    net = networks[which]
    store(lead.hidden1, 0, max(_units(lead.features, used, net.w1, net.b1, 0, 32), 0))
    store(lead.hidden1, 32, max(_units(lead.features, used, net.w1, net.b1, 32, 16), 0))
    store(lead.hidden2, 0, max(_units(lead.hidden1, HIDDEN[0], net.w2, net.b2, 0, 32), 0))
    store(lead.logits, 0, _units(lead.hidden2, HIDDEN[1], net.w3, net.b3, 0, 8))
    chances, largest, total = lead.outputs, highest(load(lead.logits, 0, CLASSES)), 0.0
    for i in range(CLASSES):
        # A class that a network does not have lies far below the others.
        below = lead.logits[i] - largest
        chances[i] = 1.0 if below == 0 else math.exp(below) if below > -_NEVER else 0.0
        total += chances[i]
    for i in range(CLASSES):
        chances[i] /= total


@inlined
def _units(
    inputs: Floats, count: int, weights: Floats, bias: Floats, first: int, lanes: int
) -> Lanes:
    """The sums of a layer's units from `first` on. Lanes past its last unit mean nothing."""
    # Four sums, so that one addition need not wait for the last.
    a, width = load(bias, first, lanes), len(bias)
    b = c = d = 0 * a
    for i in range(0, count - 3, 4):
        row = i * width + first
        a += inputs[np.uint64(i)] * load(weights, row, lanes)
        b += inputs[np.uint64(i + 1)] * load(weights, row + width, lanes)
        c += inputs[np.uint64(i + 2)] * load(weights, row + 2 * width, lanes)
        d += inputs[np.uint64(i + 3)] * load(weights, row + 3 * width, lanes)
    for i in range(count - count % 4, count):
        a += inputs[i] * load(weights, i * width + first, lanes)
    return (a + b) + (c + d)
