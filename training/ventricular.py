"""Trains the network that tells ventricular tachycardia and fibrillation from all else."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import butter, resample_poly, sosfilt

from benchmarks.annotations import read_episodes
from kernels.beats.state import FIBRILLATION, ORDINARY, STRETCH, TACHYCARDIA, TICK_HZ, WAVEFORM
from training.examples import Examples, answered, joined, seen_in, varied_strips
from training.fitting import Learner
from training.noises import some_noise
from training.strips import FS_HZ, Recording, Strip

_UNCLEAR = -1
_STRETCH_S = STRETCH / TICK_HZ
# NOISE is left unclear, as it sometimes covers fibrillation.
_ANSWERS = {"VF": FIBRILLATION, "VFIB": FIBRILLATION, "VFL": FIBRILLATION, "VT": TACHYCARDIA}
_ANSWERS |= dict.fromkeys(["N", "NSR", "NOD", "ASYS", "SBR", "BI", "SVTA", "AFIB", "PM"], ORDINARY)
_ORDINARY_STRIPS, _ARREST_STRIPS, _STEPS = 3000, 1500, 10_000


@dataclass(frozen=True)
class Arrest:
    """A record of the malignant ventricular ectopy database, with an answer for each sample."""

    name: str
    mv: np.ndarray
    answers: np.ndarray


def read_arrests(folder: Path) -> list[Arrest]:
    arrests = []
    for record in sorted(path.with_suffix("") for path in folder.glob("*.atr")):
        stored = wfdb.rdrecord(str(record))
        mv = resample_poly(np.nan_to_num(stored.p_signal), FS_HZ, stored.fs)
        answers = np.full(len(mv), _UNCLEAR, np.int8)
        for start_t, _, rhythm in read_episodes(record):
            answers[int(start_t * FS_HZ) :] = _ANSWERS.get(rhythm, _UNCLEAR)
        arrests.append(Arrest(record.name, mv, answers))
    return arrests


def train_waveform(
    recordings: list[Recording],
    arrests: list[Arrest],
    noises: list[np.ndarray],
    networks: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """`networks` must already find and label beats, since the features count those."""
    parts = [
        *(
            _from_beats(strip, networks, rng)
            for strip in varied_strips(recordings, noises, _ORDINARY_STRIPS, rng)
        ),
        *_from_arrests(arrests, noises, networks, rng),
        *(
            _from_made_up_fibrillation(strip, networks, rng)
            for strip in varied_strips(recordings, noises, _ARREST_STRIPS // 3, rng)
        ),
    ]
    learner = Learner(3, rng, jitter=0.25, decay=0.2)
    return learner.learn(joined(parts), np.linspace(3e-3, 0, _STEPS))


def _from_beats(strip: Strip, networks: np.ndarray, rng: np.random.Generator) -> Examples:
    seen = seen_in(strip.mv, np.exp(rng.normal(0, 0.07)), networks)
    seen = seen[seen["network"] == WAVEFORM]
    t = strip.t[strip.labels == "V"]
    # Ventricular beats that follow another within 0.6 s.
    in_run_t = t[1:][np.diff(t) < 0.6]
    count = np.searchsorted(in_run_t, seen["t"]) - np.searchsorted(in_run_t, seen["t"] - _STRETCH_S)
    answers = np.select([count >= 4, count <= 2], [TACHYCARDIA, ORDINARY], _UNCLEAR)
    return answered(seen, answers)[answers != _UNCLEAR]


def _from_made_up_fibrillation(
    strip: Strip, networks: np.ndarray, rng: np.random.Generator
) -> Examples:
    """Eight patients show few forms of it, and teaching simulators show smoother ones."""
    count, centre_hz = 15 * FS_HZ, rng.uniform(3.7, 7.5)
    width = rng.choice([0.01, rng.uniform(0.05, 0.4)], p=[0.2, 0.8])
    band = butter(2, centre_hz * np.array([1 - width, 1 + width]), "band", fs=FS_HZ, output="sos")
    wave = sosfilt(band, rng.normal(size=2 * count))[count:]
    wave /= wave.std()
    wave += rng.uniform(0, 0.15) * wave**2 + rng.normal(0, rng.uniform(0.003, 0.06), count)
    before = np.nan_to_num(strip.mv[: rng.choice([1, 10, 20]) * FS_HZ])
    wave *= (np.ptp(before) or 1) * np.exp(rng.uniform(-3, -0.7))
    seen = seen_in(np.r_[before, wave - wave[0] + before[-1]], 1.0, networks)
    seen = seen[(seen["network"] == WAVEFORM) & (seen["t"] >= len(before) / FS_HZ + _STRETCH_S)]
    return answered(seen, np.full(len(seen), FIBRILLATION))


def _from_arrests(
    arrests: list[Arrest], noises: list[np.ndarray], networks: np.ndarray, rng: np.random.Generator
) -> Iterator[Examples]:
    for _ in range(_ARREST_STRIPS):
        arrest = arrests[rng.integers(len(arrests))]
        wanted = np.flatnonzero(
            arrest.answers[::FS_HZ] >= rng.choice([ORDINARY, TACHYCARDIA], p=[0.2, 0.8])
        )
        if not len(wanted):
            continue
        start = max(rng.choice(wanted) - rng.integers(5, 40), 0) * FS_HZ
        stretch = slice(start, start + 50 * FS_HZ)
        angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)])
        mv = arrest.mv[stretch] @ [np.cos(angle), np.sin(angle)]
        if rng.random() < 0.4:
            noise, strongest = some_noise(len(mv), noises, rng)
            mv += noise * strongest * mv.std() * rng.uniform(0.05, 0.7)
        seen = seen_in(mv, np.exp(rng.normal(0, 0.14)), networks)
        seen = seen[seen["network"] == WAVEFORM]
        at = (seen["t"][:, None] - np.linspace(0.2, _STRETCH_S - 0.4, 5)) * FS_HZ
        spans = arrest.answers[stretch][np.clip(at.astype(int), 0, len(mv) - 1)]
        clear = (spans == spans[:, :1]).all(axis=1) & (spans[:, 0] != _UNCLEAR)
        yield answered(seen, spans[:, 0])[clear]
