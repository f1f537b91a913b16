"""Train the networks. docs/developers/training.md explains how, and from what.

    python -m training.train DATA WORK [finder] [labeller] [cleaner]

Each network first learns without the patients kept aside, which gives the weights in
benchmarks/held_out, and then goes on with everyone, which gives the shipped ones. WORK keeps each
finished stage, and a stage that is found there is not done again.
"""

import argparse
import functools
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch

from dsp.aligned import aligned_zeros
from kernels.beats.state import NETWORKS
from training.cleaner import Cleaner, make_intervals
from training.corpus import read_corpus, without_aside
from training.days import read_days
from training.finder import Finder, make_frames
from training.labeller import Labeller, make_steps
from training.network import Learner
from training.noises import read_noises

_ROOT = Path(__file__).parents[1]


class Schedule(NamedTuple):
    rounds: int
    """Each has examples that were made afresh."""
    steps: int
    rate: float
    decay: float
    examples: int
    """In a round: seconds of ECG, or intervals."""
    rounds_kept: int = 1


class Stage(NamedTuple):
    name: str
    has_everyone: bool
    finder: Schedule
    labeller: Schedule
    cleaner: Schedule
    networks_file: Path
    cleaner_file: Path


STAGES = (
    Stage(
        "held-out",
        has_everyone=False,
        finder=Schedule(32, 2400, 4e-3, 0.03, 200_000),
        labeller=Schedule(14, 1000, 3e-3, 0.1, 250_000, rounds_kept=8),
        cleaner=Schedule(8, 1200, 3e-3, 0.05, 3_000_000),
        networks_file=_ROOT / "benchmarks/held_out/networks.npy",
        cleaner_file=_ROOT / "benchmarks/held_out/cleaner.npy",
    ),
    Stage(
        "shipped",
        has_everyone=True,
        finder=Schedule(12, 2400, 1.5e-3, 0.03, 200_000),
        labeller=Schedule(9, 1000, 2e-3, 0.1, 250_000, rounds_kept=8),
        cleaner=Schedule(5, 1200, 1.5e-3, 0.05, 3_000_000),
        networks_file=_ROOT / "dsp/beats/networks.npy",
        cleaner_file=_ROOT / "dsp/intervals/network.npy",
    ),
)


def fit(model: Any, schedule: Schedule, make: Callable[..., Any], kept: Path) -> None:
    """`make` takes an amount and a generator, and gives examples as a tuple of columns."""
    if kept.exists():
        model.load_state_dict(torch.load(kept))
        return
    learner = Learner(model, schedule.rate, schedule.decay)
    rng = np.random.default_rng(list(kept.stem.encode()))
    recent: deque[Any] = deque(maxlen=schedule.rounds_kept)
    for number in range(schedule.rounds):
        recent.append(make(schedule.examples, rng))
        examples = recent[0]._make(map(np.concatenate, zip(*recent, strict=True)))
        progress = (number + np.arange(schedule.steps) / schedule.steps) / schedule.rounds
        loss = learner.learn(functools.partial(model.loss, examples, rng), progress)
        print(f"{kept.stem}: round {number + 1} of {schedule.rounds}, loss {loss:.4f}", flush=True)
    torch.save(model.state_dict(), kept)


def packed(finder: Finder, labeller: Labeller) -> np.ndarray:
    networks = aligned_zeros(NETWORKS)
    networks["filters"] = finder.taps().detach().numpy()
    networks["finder"], networks["labeller"] = finder.network.packed(), labeller.packed()
    return networks


def train(data: Path, work: Path, parts: list[str], stages: tuple[Stage, ...] = STAGES) -> None:
    torch.manual_seed(0)
    # Its matrices are too small to share out. Train two parts side by side instead.
    torch.set_num_threads(1)
    every_ecg, every_day, noises = read_corpus(data), read_days(data), read_noises(data / "nstdb")
    finder, labeller, cleaner = Finder(), Labeller(), Cleaner()
    for stage in stages:
        corpus = every_ecg if stage.has_everyone else without_aside(every_ecg)
        days = every_day if stage.has_everyone else without_aside(every_day)
        if "finder" in parts or "labeller" in parts:
            make = functools.partial(make_frames, corpus, noises)
            fit(finder, stage.finder, make, work / f"finder-{stage.name}.pt")
        if "labeller" in parts:
            # It meets the candidates that it has itself kept, so each round takes its latest form.
            make = functools.partial(
                make_steps, corpus, days, noises, lambda: packed(finder, labeller)
            )
            fit(labeller, stage.labeller, make, work / f"labeller-{stage.name}.pt")
            np.save(stage.networks_file, packed(finder, labeller))
        if "cleaner" in parts:
            make = functools.partial(make_intervals, days)
            fit(cleaner, stage.cleaner, make, work / f"cleaner-{stage.name}.pt")
            np.save(stage.cleaner_file, cleaner.packed()[None])


def main() -> None:
    every_part = ["finder", "labeller", "cleaner"]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds the PhysioNet databases")
    parser.add_argument("work", type=Path)
    parser.add_argument("parts", nargs="*", metavar="part", help="by default, all three")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(every_part):
        parser.error(f"there is no part {unknown.pop()!r}")
    arguments.work.mkdir(parents=True, exist_ok=True)
    train(arguments.data, arguments.work, arguments.parts or every_part)


if __name__ == "__main__":
    main()
