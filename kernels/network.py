"""A causal convolutional network over a sequence, advanced step by step.

Its memory is finite: nothing older than `MEMORY_STEPS` can touch an answer. It answers twice for
each step: at once, and `HINDSIGHT_STEPS` later with what followed. The same shape serves for frames
of waveform, for beats and for bare intervals. `training/network.py` is its twin in PyTorch.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import inlined, lean_kernel
from kernels.lanes import load, store

Record = Any
Floats = NDArray[np.float32]

WIDTH, INPUTS, OUTPUTS = 64, 128, 16
DILATIONS = (1, 2, 5, 13, 30)
HINDSIGHT_TAPS = (0, 1, 3, 6, 11, 18)
LAYERS, TAPS = len(DILATIONS), 3
MEMORY_STEPS = (TAPS - 1) * sum(DILATIONS)
HINDSIGHT_STEPS = HINDSIGHT_TAPS[-1]
# Steps that share one pass over the weights.
GROUP = 4
KEPT_STEPS = 64
# Python's own integers are literal types to numba, which would compile a callee for each.
ONE_STEP: Any = np.int64(1)
ALL_INPUTS: Any = np.int64(INPUTS)
_LAST = KEPT_STEPS - 1
_HALF = WIDTH // 2
_HINDSIGHT_INPUTS = len(HINDSIGHT_TAPS) * WIDTH

# Each matrix has a row for each input, and then a row of biases.
WEIGHTS = np.dtype(
    [
        ("entry", "f4", (INPUTS + 1, WIDTH)),
        ("layers", "f4", (LAYERS, TAPS * WIDTH + 1, WIDTH)),
        ("at_once", "f4", (WIDTH + 1, OUTPUTS)),
        ("hindsight_entry", "f4", (_HINDSIGHT_INPUTS + 1, WIDTH)),
        ("hindsight", "f4", (WIDTH + 1, OUTPUTS)),
    ],
    align=True,
)

# All zeros is the start of a sequence.
SEQUENCE = np.dtype(
    [
        ("inputs", "f4", (GROUP, INPUTS)),
        ("sums", "f4", (GROUP, WIDTH)),
        ("gathered", "f4", (GROUP, TAPS * WIDTH)),
        ("activity", "f4", (LAYERS + 1, KEPT_STEPS, WIDTH)),
        ("answer", "f4", OUTPUTS),
        ("steps", "i8"),
        ("padding", "i8", 7),  # to whole cache lines
    ],
    align=True,
)


@lean_kernel
def advance(sequence: Record, weights: Record, count: int, used: int) -> None:
    """Take the first `count` rows of `sequence.inputs`, with `used` values each, as next steps."""
    sums, gathered, activity = sequence.sums, sequence.gathered, sequence.activity
    for row in range(count):
        store(sums, row * WIDTH, load(weights.entry, INPUTS * WIDTH, WIDTH))
    _accumulate(sums, count, sequence.inputs, used, weights.entry)
    for layer in range(LAYERS + 1):
        kept = activity[layer]
        for row in range(count):
            place = (sequence.steps + row) & _LAST
            store(kept, place * WIDTH, max(load(sums, row * WIDTH, WIDTH), 0))
        if layer == LAYERS:
            break
        matrix = weights.layers[layer]
        bias = load(matrix, TAPS * WIDTH * WIDTH, WIDTH)
        for row in range(count):
            store(sums, row * WIDTH, load(sums, row * WIDTH, WIDTH) + bias)
            for tap in range(TAPS):
                place = (sequence.steps + row - tap * DILATIONS[layer]) & _LAST
                store(gathered, (row * TAPS + tap) * WIDTH, load(kept, place * WIDTH, WIDTH))
        _accumulate(sums, count, gathered, gathered.shape[1], matrix)
    sequence.steps += count


@lean_kernel
def answer_at_once(sequence: Record, weights: Record, step: int) -> None:
    """Leave the logits of a recent step in `sequence.answer`."""
    _read_out(sequence.activity[LAYERS, step & _LAST], weights.at_once, sequence.answer)


@lean_kernel
def answer_in_hindsight(sequence: Record, weights: Record, step: int) -> None:
    """The same for a step that `HINDSIGHT_STEPS` others have followed."""
    matrix = weights.hindsight_entry
    units = load(matrix, _HINDSIGHT_INPUTS * WIDTH, WIDTH)
    for tap in range(len(HINDSIGHT_TAPS)):
        seen = sequence.activity[LAYERS, (step + HINDSIGHT_TAPS[tap]) & _LAST]
        for i in range(WIDTH):
            units += seen[i] * load(matrix, (tap * WIDTH + i) * WIDTH, WIDTH)
    store(sequence.sums, 0, max(units, 0))
    _read_out(sequence.sums[0], weights.hindsight, sequence.answer)


@inlined
def chance(logit: float) -> float:
    return 1 / (1 + math.exp(-min(max(logit, -30.0), 30.0)))


@lean_kernel
def share_out(logits: Floats, chances: NDArray[np.float64]) -> None:
    """The softmax of the first logits, as many as `chances` holds."""
    largest, whole = logits[0], 0.0
    for i in range(len(chances)):
        largest = max(largest, logits[i])
    for i in range(len(chances)):
        chances[i] = math.exp(max(logits[i] - largest, -30.0))
        whole += chances[i]
    for i in range(len(chances)):
        chances[i] /= whole


@inlined
def _read_out(units: Floats, matrix: Floats, answer: Floats) -> None:
    even = load(matrix, WIDTH * OUTPUTS, OUTPUTS)
    odd = 0 * even
    for i in range(0, WIDTH, 2):
        even += units[i] * load(matrix, i * OUTPUTS, OUTPUTS)
        odd += units[i + 1] * load(matrix, (i + 1) * OUTPUTS, OUTPUTS)
    store(answer, 0, even + odd)


@lean_kernel
def _accumulate(sums: Floats, count: int, inputs: Floats, used: int, matrix: Floats) -> None:
    """`sums += inputs @ matrix`. Both ways add in one order, so the grouping cannot matter."""
    if count == 1:
        a = load(sums, 0, WIDTH)
        for i in range(used):
            a += inputs[0, np.uint64(i)] * load(matrix, i * WIDTH, WIDTH)
        store(sums, 0, a)
        return
    for half in range(0, WIDTH, _HALF):
        a, b = load(sums, half, _HALF), load(sums, half + WIDTH, _HALF)
        c, d = load(sums, half + 2 * WIDTH, _HALF), load(sums, half + 3 * WIDTH, _HALF)
        for i in range(used):
            row, at = load(matrix, i * WIDTH + half, _HALF), np.uint64(i)
            a += inputs[0, at] * row
            b += inputs[1, at] * row
            c += inputs[2, at] * row
            d += inputs[3, at] * row
        store(sums, half, a)
        store(sums, half + WIDTH, b)
        store(sums, half + 2 * WIDTH, c)
        store(sums, half + 3 * WIDTH, d)
