"""The PhysioNet recordings that the networks learn from, at one rate and with one set of labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import resample_poly

from benchmarks.annotations import Reference, read_episodes, read_reference
from benchmarks.patients import is_aside, judged_alarms, records
from dsp.beat import Beat
from dsp.beat_rows import as_rows
from dsp.rhythm.fibrillation import Fibrillation
from kernels.beats.state import FIBRILLATION, ORDINARY, TACHYCARDIA
from training.strips import FS_HZ, UNCLEAR, UNKNOWN, VENTRICULAR, Strip

# NOISE is left unclear, as it sometimes covers fibrillation.
_WAVEFORMS = {"VF": FIBRILLATION, "VFIB": FIBRILLATION, "VFL": FIBRILLATION, "VT": TACHYCARDIA}
_WAVEFORMS |= dict.fromkeys(
    ["N", "NSR", "NOD", "ASYS", "SBR", "BI", "SVTA", "AFIB", "PM"], ORDINARY
)
_LOOPED_S = 70
# Patients' records in which the beats of atrial fibrillation and flutter are labelled normal.
_WITHOUT_RHYTHMS = "svdb", "chf2db", "ltstdb"
_NO_BEATS = np.zeros(0), np.zeros(0, "U1"), np.zeros(0, bool)


@dataclass(frozen=True)
class Recording:
    path: Path
    mv: np.ndarray
    t: np.ndarray
    labels: np.ndarray
    sinus: np.ndarray
    episodes: tuple[tuple[float, float, int], ...] = ()

    @property
    def length_s(self) -> float:
        return len(self.mv) / FS_HZ

    def strip(self, rng: np.random.Generator, length_s: float) -> Strip:
        """A random stretch of one lead, or of a direction between two."""
        length_s = min(length_s, int(self.length_s))
        start_t = round(self._start_t(rng, length_s) * FS_HZ) / FS_HZ
        leads = self.mv[round(start_t * FS_HZ) :][: int(length_s * FS_HZ)]
        count = leads.shape[1]
        leads = leads[:, rng.choice(count, 2, replace=False) if count > 2 else [0, -1]]
        leads = leads - leads.mean(axis=0)
        angle = _axis(len(leads), rng) if count > 1 else 0.0
        mv = (leads[:, 0] * np.cos(angle) + leads[:, 1] * np.sin(angle)).astype(float)
        inside = (self.t >= start_t) & (self.t < start_t + length_s)
        labels = without_unseen_onset(self.labels[inside])
        normal = labels == "N"
        sinus = normal.sum() > 0.7 * len(labels) and self.sinus[inside][normal].all()
        episodes = [
            (max(first_t - start_t, 0), min(end_t - start_t, length_s), waveform)
            for first_t, end_t, waveform in self.episodes
            if first_t < start_t + length_s and end_t > start_t
        ]
        return Strip(mv, self.t[inside] - start_t, labels, bool(sinus), episodes)

    def _start_t(self, rng: np.random.Generator, length_s: float) -> float:
        grave = [episode for episode in self.episodes if episode[2] > ORDINARY]
        last_t = self.length_s - length_s
        if not grave or rng.random() < (0.75 if len(self.t) else 0.3):
            return rng.uniform(0, last_t)
        first_t, end_t, _ = grave[rng.integers(len(grave))]
        return min(max(rng.uniform(first_t - length_s, min(end_t, last_t)), 0), last_t)


Corpus = dict[str, list[Recording]]


def read_corpus(data: Path) -> Corpus:
    arrests = records(data / "vfdb") + records(data / "vfdb-more")
    return {
        **{
            name: [_annotated(record) for record in records(data / name)]
            for name in ("mitdb", "svdb", "qtdb", "cpsc2021", "cudb")
        },
        "ludb": [_looped(record) for record in records(data / "ludb", "ii")],
        "vfdb": [_with_rhythms_only(record) for record in arrests],
        "icu-alarms": list(_without_ventricular_rhythms(data / "icu-alarms")),
    }


def without_aside(corpus: Corpus) -> Corpus:
    return {name: [r for r in some if not is_aside(r.path)] for name, some in corpus.items()}


def trusted_labels(reference: Reference, database: str) -> np.ndarray:
    """With A for atrial fibrillation, and `UNKNOWN` where a database's N may mean anything."""
    labels = np.where(reference.fibrillating & (reference.labels == "N"), "A", reference.labels)
    if database == "cudb":
        labels[:] = UNKNOWN
    elif database != "mitdb":
        labels[labels == "Q"] = UNKNOWN  # only MIT-BIH has paced beats among its Q
    if database in _WITHOUT_RHYTHMS:
        erratic = _is_erratic(reference.t, labels == "N") & (labels != "V")
        labels[erratic] = UNKNOWN
        if database == "svdb":
            labels[erratic & _is_timed_as_fibrillation(reference)] = "A"
    return labels


def without_unseen_onset(labels: np.ndarray) -> np.ndarray:
    """An atrial tachycardia that is already under way would teach that exercise is one."""
    under_way = np.cumsum(labels == "S") > 0.8 * np.arange(len(labels)) - 4
    in_run = (
        under_way & (labels == "S") & (np.mean(labels[:30] == "S") > 0.85 if len(labels) else False)
    )
    return np.where(in_run, UNKNOWN, labels)


def _is_erratic(t: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """The beats around which most intervals between normal beats jump, as in fibrillation."""
    triples = normal[2:] & normal[1:-1] & normal[:-2]
    jumps = triples & (abs(np.diff(np.log(np.diff(t) + 1e-3))) > 0.09)
    around = np.ones(31)
    erratic = np.convolve(jumps, around, "same") > 0.5 * np.convolve(triples, around, "same") + 3
    return np.convolve(np.r_[False, erratic, False], around, "same") > 0


def _is_timed_as_fibrillation(reference: Reference) -> np.ndarray:
    """By the product's own rule, with its delay taken back. These labels are a model's."""
    rows = zip(reference.t, reference.labels, 1000 * np.diff(reference.t, prepend=0), strict=True)
    verdicts = Fibrillation().feed(as_rows([Beat(t, t, *rest, False) for t, *rest in rows]))
    return verdicts[np.minimum(np.searchsorted(reference.t, reference.t + 20), len(verdicts) - 1)]


def _signal(record: Path) -> np.ndarray:
    stored = wfdb.rdrecord(str(record))
    mv, places = stored.p_signal, np.arange(stored.sig_len)
    for lead in mv.T:
        known = ~np.isnan(lead)
        lead[:] = np.interp(places, places[known], lead[known]) if known.any() else 0
    return resample_poly(mv, FS_HZ, round(stored.fs), padtype="edge").astype(np.float32)


def _annotated(record: Path) -> Recording:
    reference, mv = read_reference(record), _signal(record)
    labels = trusted_labels(reference, record.parent.name)
    kind = FIBRILLATION if record.parent.name == "mitdb" else VENTRICULAR
    episodes = tuple((a, min(b, len(mv) / FS_HZ), kind) for a, b in reference.flutter_s)
    return Recording(record, mv, reference.t, labels, reference.sinus, episodes)


def _looped(record: Path) -> Recording:
    """The marked beats of a twelve-lead strip of ten seconds, over and over."""
    marks, mv = wfdb.rdann(str(record), "ii"), _signal(record)
    t = marks.sample[np.array(marks.symbol) == "N"] / marks.fs
    first, end = (round((at - 0.3) * FS_HZ) for at in (t[0], t[-1]))
    cycle = mv[first:end] - np.linspace(mv[first], mv[end], end - first, endpoint=False)
    notes = " ".join(wfdb.rdheader(str(record)).comments).lower()
    kinds = {"extrasystole": UNKNOWN, "pacing": "Q", "wandering": UNKNOWN, "rhythm: atrial": "A"}
    label = next((label for words, label in kinds.items() if words in notes), "N")
    turns = _LOOPED_S * FS_HZ // len(cycle) + 1
    t = (t[:-1] - first / FS_HZ + np.arange(turns)[:, None] * len(cycle) / FS_HZ).ravel()
    return Recording(record, np.tile(cycle, (turns, 1)), t, np.full(len(t), label), t > 0)


def _with_rhythms_only(record: Path) -> Recording:
    episodes = [(a, b, _WAVEFORMS.get(name, UNCLEAR)) for a, b, name in read_episodes(record)]
    return Recording(record, _signal(record), *_NO_BEATS, ((0, episodes[0][0], UNCLEAR), *episodes))


def _without_ventricular_rhythms(folder: Path) -> Iterator[Recording]:
    """Around a false alarm there was none, whatever the signal looks like."""
    for name, _, true in judged_alarms(folder):
        if not true:
            mv = _signal(folder / name)[50 * FS_HZ : 92 * FS_HZ]
            yield Recording(folder / name, mv, *_NO_BEATS, ((0, len(mv) / FS_HZ, ORDINARY),))


def _axis(count: int, rng: np.random.Generator) -> np.ndarray:
    """The direction of a lead, which may sway with the breath and turn with the body."""
    angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)], p=[0.5, 0.15, 0.35])
    if rng.random() < 0.7:
        return np.float32(angle)
    t = np.arange(count) / FS_HZ
    knots_t = np.cumsum(1 + rng.exponential(t[-1] / 4, 8))
    turns = np.interp(
        t, np.ravel([knots_t, knots_t + 1], "F"), np.repeat(rng.normal(0, 0.5, 9), 2)[1:-1]
    )
    sway = rng.uniform(0, 0.35) * np.sin(2 * np.pi * t / rng.uniform(2.5, 6))
    return (angle + turns + sway).astype(np.float32)
