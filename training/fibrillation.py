"""Train the network that tells atrial fibrillation from the timing of beats.

    python -m training.fibrillation DATA      writes dsp/rhythm/timing.npy

DATA holds the folders ltafdb, mitdb, nsr2db and chf2db. Only the first half of each is used (see
`benchmarks.fibrillation.halves`), so that the second half measures the result.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from sklearn.neural_network import MLPClassifier

from benchmarks.fibrillation import halves, read_rhythms
from dsp.intervals.cleaner import IntervalCleaner
from kernels.rhythm.irregularity import FEATURES, HIDDEN, SHORT, features

_WEIGHTS_FILE = Path(__file__).parents[1] / "dsp" / "rhythm" / "timing.npy"
_STRETCH = 120
_STRETCHES_PER_RECORD = {"ltafdb": 900, "mitdb": 60, "nsr2db": 100, "chf2db": 200}
_INVENTED = 6000
_KEPT = 0.12

Stretch = tuple[np.ndarray, np.ndarray]
"""Intervals in seconds, and whether each is in fibrillation."""


def recorded(data: Path, rng: np.random.Generator) -> Iterator[Stretch]:
    for name, count in _STRETCHES_PER_RECORD.items():
        for record in halves(data / name)[0]:
            t, rhythms = read_rhythms(record)
            rr_s, rhythms = np.diff(t), rhythms[1:]
            # Steady sinus rhythm is most of a day, and teaches little.
            unrest = np.minimum(abs(np.diff(np.log(rr_s + 1e-3))), 0.1) ** 2
            chance = np.convolve(unrest, np.ones(_STRETCH), "valid")
            for start in rng.choice(len(chance), count, p=chance / chance.sum()):
                span = slice(start, start + _STRETCH)
                if "(AFL" not in rhythms[span] and 0.15 < rr_s[span].min() <= rr_s[span].max() < 4:
                    yield rr_s[span], rhythms[span] == "(AFIB"


def invented(rng: np.random.Generator) -> Stretch:
    """What the records have too little of: deep breathing, dense ectopy, a slipping strap."""
    mean_s = rng.uniform(0.35, 1.4)
    beats = np.arange(_STRETCH)
    kind = rng.choice(["breathing", "ectopy", "faults", "af"], p=[0.35, 0.25, 0.15, 0.25])
    if kind == "af":
        noise = rng.gamma(shape := rng.uniform(3, 40), 1, _STRETCH) / shape**0.5
        noise = np.convolve(noise - noise.mean(), [1, rng.uniform(0, 0.25)], "same")
        return min(mean_s, 1.2) * np.exp(rng.uniform(0.09, 0.26) * noise), beats >= 0
    depth = (
        rng.uniform(0.03, 0.22) * min(mean_s, 1) if kind == "breathing" else rng.uniform(0, 0.03)
    )
    pace = 2 * np.pi * mean_s / np.exp(rng.uniform(np.log(max(3, 3.2 * mean_s)), np.log(12)))
    phase = np.cumsum(pace * rng.normal(1, rng.uniform(0.05, 0.3), _STRETCH))
    depth *= np.exp(rng.uniform(0, 0.5) * np.sin(np.cumsum(rng.normal(0.3, 0.3, _STRETCH))))
    wave = np.sin(phase) + rng.uniform(0, 0.3) * np.sin(2 * phase + rng.uniform(0, 6.3))
    rr_s = mean_s * np.exp(
        depth * wave + rng.normal(0, 0.004 + depth * rng.uniform(0.05, 0.3), _STRETCH)
    )
    if kind == "ectopy":
        early = rng.random(_STRETCH) < rng.uniform(0.1, 0.5)
        if rng.random() < 0.5:
            early = (beats % rng.integers(2, 5) == 0) & (rng.random(_STRETCH) < 0.9)
        coupling, scatter, repaid = rng.uniform((0.55, 0, 0), (0.85, 0.08, 2))
        for i in np.flatnonzero(early[:-1] & ~np.roll(early, 1)[:-1]):
            lost_s = rr_s[i] * (1 - coupling * rng.lognormal(0, scatter))
            rr_s[i : i + 2] += -lost_s, min(repaid, 1) * lost_s
    if kind == "faults":
        t = np.cumsum(rr_s)
        missed, extra = rng.uniform(0, 0.25, 2)
        false_t = rng.uniform(0, t[-1], int(extra * _STRETCH))
        rr_s = np.diff(np.sort(np.r_[t[rng.random(_STRETCH) > missed], false_t]))
        rr_s = rr_s[rr_s > 0.2]
    return rr_s, np.zeros(len(rr_s), bool)


def examples(stretch: Stretch, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """At another rate, and half the time as the interval cleaner would pass it on."""
    rr_s, fibrillating = stretch
    t = np.cumsum(rr_s * rng.lognormal(0, 0.12)) + rng.normal(0, 0.002, len(rr_s))
    rr_s = np.diff(t, prepend=0)
    if rng.random() < 0.5:
        beats = IntervalCleaner().feed(t, 1000 * rr_s)[1:]
        fibrillating = fibrillating[np.searchsorted(t, [beat.t for beat in beats])]
        rr_s = np.array([beat.rr_ms for beat in beats]) / 1000
    rows = features(np.log(rr_s), SHORT - 1)
    kept = rng.random(len(rows)) < _KEPT
    return rows[kept], fibrillating[SHORT - 1 :][kept]


def train(data: Path, seed: int = 0) -> np.ndarray:
    rng = np.random.default_rng(seed)
    stretches = [*recorded(data, rng), *(invented(rng) for _ in range(_INVENTED))]
    rows, answers = zip(*(examples(stretch, rng) for stretch in stretches), strict=True)
    network = MLPClassifier((HIDDEN,), alpha=0.05, batch_size=512, tol=1e-3, random_state=seed)
    network.fit(np.concatenate(rows), np.concatenate(answers))
    weights = np.zeros((HIDDEN + 1, FEATURES + 2))
    weights[:-1] = np.c_[network.coefs_[0].T, network.intercepts_[0], network.coefs_[1]]
    weights[-1, -1] = network.intercepts_[1][0]
    return weights.round(6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    np.save(_WEIGHTS_FILE, train(parser.parse_args().data))


if __name__ == "__main__":
    main()
