"""Runs the detector over varied strips, and pairs what its networks saw with the right answers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.annotations import nearest, pair_up
from dsp.beats.lead import LeadDetector
from kernels.beats.state import EXAMPLE, LABEL, LABELS, REVIEW, SIGHT
from training.hearts import vary_heart
from training.noises import spoil
from training.strips import FS_HZ, Recording, Strip

_MATCH_S = 0.12
# A second peak this near a beat is neither clearly that beat nor clearly noise.
_UNCLEAR_S = 0.1


@dataclass
class Examples:
    features: np.ndarray
    answers: np.ndarray
    weights: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "Examples":
        return Examples(self.features[which], self.answers[which], self.weights[which])


def joined(parts: list[Examples]) -> Examples:
    return Examples(*(np.concatenate([vars(p)[name] for p in parts]) for name in vars(parts[0])))


def varied_strips(
    recordings: list[Recording], noises: list[np.ndarray], count: int, rng: np.random.Generator
) -> Iterator[Strip]:
    """Short strips teach the start of a stream, and long ones its steady state."""
    # Records rich in ectopic beats are drawn more often, as they have more to teach.
    ectopy = np.array([np.isin(r.reference.labels, list("SVF")).mean() for r in recordings])
    chances = 1 + 4 * np.sqrt(ectopy)
    chances /= chances.sum()
    donors = [r for r in recordings if (r.reference.labels == "V").sum() >= 10]
    while count:
        patient = recordings[rng.choice(len(recordings), p=chances)]
        donor = donors[rng.integers(len(donors))]
        strip = patient.strip(rng, rng.choice([25, 70, 200]))
        if strip is None or len(strip.t) < 12:
            continue
        if rng.random() < 0.8:
            strip = vary_heart(strip, donor.strip(rng, 200), rng)
            spoil(strip, noises, rng)
        count -= 1
        yield strip


def seen_in(mv: np.ndarray, speed: float, networks: np.ndarray) -> np.ndarray:
    """What the networks saw. Another `speed` changes every width and interval together."""
    room = np.zeros(len(mv) // 15, EXAMPLE)
    detector = LeadDetector(round(FS_HZ * speed / 5) * 5, networks, room)
    detector.feed(np.arange(len(mv)) / FS_HZ, mv)
    detector.flush()
    return detector.examples


def examples_from(strip: Strip, networks: np.ndarray, rng: np.random.Generator) -> list[Examples]:
    """One set for each of the three networks that find and label beats."""
    seen = seen_in(strip.mv, np.exp(rng.normal(0, 0.07)), networks)
    sighted, reviewed, labelled = (seen[seen["network"] == n] for n in (SIGHT, REVIEW, LABEL))

    is_beat = pair_up(strip.t, sighted["t"], _MATCH_S) >= 0
    clear = is_beat | (_distance_s(strip.t, sighted["t"]) > _UNCLEAR_S)
    again = np.searchsorted(sighted["t"], reviewed["t"])
    partner = pair_up(strip.t, labelled["t"], _MATCH_S)
    labels = np.array([LABELS.index(label) for label in [*strip.labels, "Q"]])[partner]
    return [
        answered(sighted, is_beat)[clear],
        answered(reviewed, is_beat[again])[clear[again]],
        answered(labelled, labels)[partner >= 0],
    ]


def answered(seen: np.ndarray, answers: np.ndarray) -> Examples:
    weights = np.ones(len(seen), np.float32)
    return Examples(np.ascontiguousarray(seen["features"]), answers.astype(np.int8), weights)


def _distance_s(true_t: np.ndarray, t: np.ndarray) -> np.ndarray:
    return abs(true_t[nearest(true_t, t)] - t) if len(true_t) else np.full(len(t), np.inf)
