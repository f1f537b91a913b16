"""Train the beat detector's networks, or validate that training by patient.

    python -m training.train DATA              writes dsp/beats/networks.npy
    python -m training.train DATA --folds DIR  writes, for each record, a set that never saw it

The beat networks' features depend on their own earlier decisions, so training goes in rounds:
the detector runs with the latest networks, and the next ones learn from what it met.
"""

import argparse
from collections import deque
from collections.abc import Collection
from pathlib import Path

import numpy as np

from kernels.beats.state import FEEDBACK_FEATURES, LABEL, LABELS, WAVEFORM, V
from training.examples import Examples, examples_from, joined, varied_strips
from training.fitting import Learner, chances, height_rule
from training.noises import read_noises
from training.strips import Recording, read_recordings
from training.ventricular import read_arrests, train_waveform

# By patient (201 and 202 are one man), each with a paced record and a like share of ectopy.
FOLDS = (
    ("100", "102", "106", "109", "112", "115", "118", "123", "203", "209", "214", "221"),
    ("101", "104", "108", "113", "116", "121", "124", "200", "208", "212", "220", "222"),
    ("103", "107", "111", "114", "119", "122", "201", "202", "207", "213", "215", "230"),
    ("105", "117", "205", "210", "217", "219", "223", "228", "231", "232", "233", "234"),
)
_ROUNDS, _ROUNDS_REMEMBERED, _STRIPS_PER_ROUND = 16, 8, 600
_LEARNING_RATE = 3e-3
# For each network: classes, jitter, decay, and steps in a round.
_RECIPES = ((2, 0.05, 0.05, 2500), (2, 0.05, 0.05, 1500), (len(LABELS), 0.15, 0.15, 2000))
_EASY_CHANCE, _EASY_KEPT = 0.998, 0.2
_MISLED = 0.06
_CLASS_WEIGHTS = np.array([1, 1.5, 1, 1, 0.5, 0.7], np.float32)
_NETWORKS_FILE = Path(__file__).parents[1] / "dsp" / "beats" / "networks.npy"


def train(
    recordings: list[Recording],
    noises: list[np.ndarray],
) -> np.ndarray:
    """The three networks that find and label beats."""
    rng = np.random.default_rng(0)
    networks = height_rule()
    learners = [Learner(classes, rng, jitter, decay) for classes, jitter, decay, _ in _RECIPES]
    recent: deque[list[Examples]] = deque(maxlen=_ROUNDS_REMEMBERED)
    for number in range(_ROUNDS):
        recent.append(collect(recordings, noises, networks, _STRIPS_PER_ROUND, rng))
        for which, (learner, (*_, steps)) in enumerate(zip(learners, _RECIPES, strict=True)):
            progress = (number + np.arange(steps) / steps) / _ROUNDS
            examples = joined([batch[which] for batch in recent])
            networks[which] = learner.learn(examples, _LEARNING_RATE * (1 - progress))
    return networks


def collect(
    recordings: list[Recording],
    noises: list[np.ndarray],
    networks: np.ndarray,
    strips: int,
    rng: np.random.Generator,
) -> list[Examples]:
    parts: list[list[Examples]] = [[], [], []]
    for strip in varied_strips(recordings, noises, strips, rng):
        for which, examples in enumerate(examples_from(strip, networks, rng)):
            if which == LABEL:
                _mislead(examples, rng)
                examples.weights = _CLASS_WEIGHTS[examples.answers]
            parts[which].append(_thinned(examples, networks[which], rng))
    return [joined(part) for part in parts]


def _mislead(examples: Examples, rng: np.random.Generator) -> None:
    """Make some of the network's earlier answers wrong, so that it learns to leave a mistake."""
    misled = np.flatnonzero(rng.random(len(examples.answers)) < _MISLED)
    answers = rng.dirichlet([0.3, 0.1, 0.3, 0.03, 0.1, 0.2], len(misled))
    shapes = answers[:, [V, V]] * rng.random((len(misled), 2)) ** 0.5
    examples.features[misled, :FEEDBACK_FEATURES] = np.c_[answers[:, 1:], shapes]


def _thinned(examples: Examples, network: np.ndarray, rng: np.random.Generator) -> Examples:
    """Few of the examples that are already right, with more weight, so that the odds stay true."""
    right = chances(network, examples.features)[np.arange(len(examples.answers)), examples.answers]
    easy = right > _EASY_CHANCE
    examples.weights[easy] /= _EASY_KEPT
    return examples[~easy | (rng.random(len(easy)) < _EASY_KEPT)]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds mitdb, nstdb and vfdb")
    parser.add_argument("--folds", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    recordings = read_recordings(arguments.data / "mitdb")
    noises, arrests = read_noises(arguments.data / "nstdb"), read_arrests(arguments.data / "vfdb")

    def train_without(held_out: Collection[str]) -> np.ndarray:
        patients = [recording for recording in recordings if recording.name not in held_out]
        networks = train(patients, noises)
        others = [arrest for arrest in arrests if arrest.name not in held_out]
        rng = np.random.default_rng(1)
        networks[WAVEFORM] = train_waveform(patients, others, noises, networks, rng)
        return networks

    if arguments.folds is None:
        np.save(_NETWORKS_FILE, train_without(()))
        return
    arguments.folds.mkdir(exist_ok=True)
    for number, fold in enumerate(FOLDS):
        held_out = [*fold, *(arrest.name for arrest in arrests[number :: len(FOLDS)])]
        networks = train_without(held_out)
        for name in held_out:
            np.save(arguments.folds / f"{name}.npy", networks)


if __name__ == "__main__":
    main()
