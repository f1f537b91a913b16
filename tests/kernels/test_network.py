import numpy as np
import pytest

from dsp.aligned import aligned_zeros
from kernels import network

USED, STEPS = 40, 260


@pytest.fixture(scope="module")
def weights():
    rng, weights = np.random.default_rng(0), aligned_zeros(network.WEIGHTS)
    for name in weights.dtype.names:
        weights[name] = rng.normal(0, 0.09, weights[name].shape)
    return weights[0]


def inputs(seed=1):
    return np.random.default_rng(seed).normal(size=(STEPS, USED)).astype(np.float32)


def stepped(weights, values, group):
    sequence, first, second = aligned_zeros(network.SEQUENCE)[0], [], []
    for start in range(0, len(values), group):
        part = values[start : start + group]
        sequence["inputs"][: len(part), :USED] = part
        network.advance(sequence, weights, len(part), USED)
        for step in range(start, start + len(part)):
            network.answer_at_once(sequence, weights, step)
            first.append(sequence["answer"].copy())
            network.answer_in_hindsight(sequence, weights, step - network.HINDSIGHT_STEPS)
            second.append(sequence["answer"].copy())
    return np.array(first), np.array(second)[network.HINDSIGHT_STEPS :]


def by_matrices(weights, values):
    def layer(matrix, x):
        return x @ matrix[: x.shape[1]].astype(float) + matrix[-1]

    def delayed(x, steps):
        return np.r_[np.zeros((steps, x.shape[1])), x][: len(x)]

    sums = layer(weights["entry"], values)
    for matrix, dilation in zip(weights["layers"], network.DILATIONS, strict=True):
        sums += layer(matrix, np.hstack([delayed(sums.clip(0), dilation * i) for i in range(3)]))
    top, known = sums.clip(0), len(values) - network.HINDSIGHT_STEPS
    later = np.hstack([top[tap:][:known] for tap in network.HINDSIGHT_TAPS])
    units = layer(weights["hindsight_entry"], later).clip(0)
    return layer(weights["at_once"], top), layer(weights["hindsight"], units)


def test_the_steps_give_what_whole_matrices_do(weights):
    for ours, theirs in zip(
        stepped(weights, inputs(), 4), by_matrices(weights, inputs()), strict=True
    ):
        assert ours == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize("group", [2, 3, 4])
def test_grouping_the_steps_changes_no_bit(weights, group):
    for alone, grouped in zip(*(stepped(weights, inputs(), n) for n in (1, group)), strict=True):
        assert np.array_equal(alone, grouped)


def test_it_remembers_exactly_as_long_as_it_says(weights):
    other_start = np.r_[1e3 * inputs(2)[:100], inputs()[100:]]
    differs = (stepped(weights, inputs(), 4)[0] != stepped(weights, other_start, 4)[0]).any(axis=1)
    assert np.flatnonzero(differs)[-1] == 99 + network.MEMORY_STEPS
