"""The beat labels of PhysioNet records, with no signal: real timing to learn from."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.annotations import read_reference
from benchmarks.patients import annotator, records
from training.corpus import trusted_labels, without_unseen_onset
from training.tachograms import Tachogram

SHARES = {
    "ltstdb": 0.25,
    "svdb": 0.21,
    "mitdb": 0.14,
    "nsr2db": 0.16,
    "chf2db": 0.09,
    "nsrdb": 0.1,
    "ltafdb": 0.05,
}
_BLOCK = 100


class Day(NamedTuple):
    path: Path
    beats: Tachogram
    unrest: np.ndarray
    """The chance of drawing each block of beats. Steady sinus rhythm teaches little."""


Days = dict[str, list[Day]]


def read_days(data: Path) -> Days:
    return {
        name: [_day(record) for record in records(data / name, annotator(data / name))]
        for name in SHARES
    }


def some_beats(days: Days, count: int, rng: np.random.Generator) -> Tachogram:
    """A stretch of at most so many."""
    some = days[rng.choice(list(SHARES), p=list(SHARES.values()))]
    day = some[rng.integers(len(some))]
    middle = _BLOCK * rng.choice(len(day.unrest), p=day.unrest)
    first = max(min(middle - rng.integers(count), len(day.beats.t) - count), 0)
    t, labels, missed = (column[first : first + count].copy() for column in day.beats)
    return Tachogram(t, without_unseen_onset(labels), missed)


def _day(record: Path) -> Day:
    reference = read_reference(record, annotator(record.parent))
    labels = trusted_labels(reference, record.parent.name)
    rr_s = np.diff(reference.t)[: (len(labels) - 1) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    unrest = 0.02 + np.minimum(abs(np.diff(np.log(rr_s + 1e-3))), 0.15).mean(axis=1)
    beats = Tachogram(reference.t, labels, np.zeros(len(labels), int))
    return Day(record, beats, unrest / unrest.sum())
