"""Fits one perceptron by Adam, on the cross-entropy of weighted examples."""

import itertools

import numpy as np

from kernels.beats.state import FEATURES, HIDDEN, LABEL, LABELS, NETWORK, N
from training.examples import Examples

_BATCH = 512
_LEAST_SPREAD = 0.2
_NEVER = -50.0


def chances(network: np.ndarray, features: np.ndarray) -> np.ndarray:
    layers = [(network[f"w{i}"], network[f"b{i}"]) for i in (1, 2, 3)]
    return _softmax(_activations(layers, features)[-1])


class Learner:
    """A network in training.

    `jitter` is noise added to the standardised features, and `decay` shrinks the weights. Both
    keep the network from learning the patients instead of the task.
    """

    def __init__(self, classes: int, rng: np.random.Generator, jitter: float, decay: float) -> None:
        self._rng, self._decay = rng, decay
        self._layers = [
            (rng.normal(0, (2 / a) ** 0.5, (a, b)).astype(np.float32), np.zeros(b, np.float32))
            for a, b in itertools.pairwise((FEATURES, *HIDDEN, classes))
        ]
        self._parameters = [array for layer in self._layers for array in layer]
        self._moments = [(np.zeros_like(p), np.ones_like(p)) for p in self._parameters]
        self._noise = rng.normal(0, jitter, (64 * _BATCH, FEATURES)).astype(np.float32)
        self._standard: tuple[np.ndarray, np.ndarray] | None = None

    def learn(self, examples: Examples, rates: np.ndarray) -> np.ndarray:
        """Take a step at each learning rate, and return the network for the kernels."""
        if self._standard is None:
            spread = np.maximum(examples.features.std(axis=0), _LEAST_SPREAD)
            self._standard = examples.features.mean(axis=0), 1 / spread
        mean, scale = self._standard
        for rate in rates.tolist():
            batch = examples[self._rng.integers(len(examples.answers), size=_BATCH)]
            noise = self._noise[self._rng.integers(len(self._noise) - _BATCH) :][:_BATCH]
            gradients = _gradients(self._layers, (batch.features - mean) * scale + noise, batch)
            for parameter, gradient, (first, second) in zip(
                self._parameters, gradients, self._moments, strict=True
            ):
                # The small constants keep idle units out of the slow subnormal range.
                first += 0.1 * (gradient + 1e-15 - first)
                second += 0.02 * (gradient**2 + 1e-16 - second)
                parameter -= rate * first / np.sqrt(second)
                if parameter.ndim == 2:
                    parameter *= 1 - rate * self._decay
        return _packed(self._layers, mean, scale)


def _activations(layers: list, inputs: np.ndarray) -> list[np.ndarray]:
    values = [inputs]
    for weights, bias in layers[:-1]:
        values.append(np.maximum(values[-1] @ weights + bias, 0))
    return [*values, values[-1] @ layers[-1][0] + layers[-1][1]]


def _softmax(logits: np.ndarray) -> np.ndarray:
    powers = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -30))
    return powers / powers.sum(axis=1, keepdims=True)


def _gradients(layers: list, inputs: np.ndarray, batch: Examples) -> list[np.ndarray]:
    values = _activations(layers, inputs)
    error = _softmax(values.pop())
    error[np.arange(len(error)), batch.answers] -= 1
    error *= batch.weights[:, None] / len(error)
    gradients = []
    for depth in reversed(range(len(layers))):
        gradients = [values[depth].T @ error, error.sum(axis=0), *gradients]
        if depth:
            error = (error @ layers[depth][0].T) * (values[depth] > 0)
    return gradients


def _packed(layers: list, mean: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The kernels' layout, with the standardisation folded into the first layer."""
    (w1, b1), (w2, b2), (w3, b3) = layers
    network = np.zeros((), NETWORK)
    network["w1"], network["b1"] = w1 * scale[:, None], b1 - (mean * scale) @ w1
    network["w2"], network["b2"] = w2, b2
    network["w3"][:, : len(b3)] = w3
    network["b3"] = np.r_[b3, np.full(len(LABELS) - len(b3), _NEVER)]
    # Subnormal weights would slow the kernel.
    for name in NETWORK.names:
        network[name][abs(network[name]) < 1e-6] = 0
    return network


def height_rule() -> np.ndarray:
    """Networks to start from: a peak is a normal beat if it is about as high as its peers."""
    networks = np.zeros(4, NETWORK)
    networks["b3"][:, 1:] = _NEVER
    networks["b3"][LABEL] = np.arange(len(LABELS)) == N
    networks["w1"][:2, 0, 0] = networks["w2"][:2, 0, 0] = 1
    networks["b1"][:2, 0] = 4
    networks["w3"][:2, 0, 1], networks["b3"][:2, 1] = 8, -8 * (4 - 0.8)
    return networks
