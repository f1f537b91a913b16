"""Labelled strips of ECG, cut from the MIT-BIH records."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from benchmarks.annotations import Reference, read_reference

FS_HZ = 360


@dataclass
class Strip:
    """One lead at `FS_HZ`, with its true beats."""

    mv: np.ndarray
    t: np.ndarray
    labels: np.ndarray
    sinus: bool
    """In normal sinus rhythm throughout, so that its timing may be reshaped."""

    @property
    def times(self) -> np.ndarray:
        return np.arange(len(self.mv)) / FS_HZ

    def qrs_size_mv(self) -> float:
        """The typical height of its complexes."""
        at = np.round(self.t * FS_HZ).astype(int)[:, None] + np.arange(-20, 21)
        return float(np.median(np.ptp(self.mv[np.clip(at, 0, len(self.mv) - 1)], axis=1)))


@dataclass(frozen=True)
class Recording:
    name: str
    mv: np.ndarray
    reference: Reference

    def strip(self, rng: np.random.Generator, length_s: float) -> Strip | None:
        """A random stretch of the first lead, the second, or a direction between them."""
        reference = self.reference
        start = int(rng.integers(len(self.mv) - int(length_s * FS_HZ)))
        start_t = start / FS_HZ
        if reference.in_flutter(np.arange(start_t, start_t + length_s, 0.5)).any():
            return None
        leads = self.mv[start : start + int(length_s * FS_HZ)]
        leads = leads - leads.mean(axis=0)
        angle = _axis(len(leads), rng)
        mv = (leads[:, 0] * np.cos(angle) + leads[:, 1] * np.sin(angle)).astype(float)
        inside = (reference.t >= start_t) & (reference.t < start_t + length_s)
        labels = np.where(reference.fibrillating & (reference.labels == "N"), "A", reference.labels)
        labels = labels[inside]
        sinus = bool(reference.sinus[inside][labels == "N"].all() and (labels == "N").mean() > 0.7)
        return Strip(mv, reference.t[inside] - start_t, labels, sinus)


def _axis(count: int, rng: np.random.Generator) -> np.ndarray:
    """The direction of a lead, which may sway with the breath and turn with the body."""
    angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)], p=[0.45, 0.2, 0.35])
    if rng.random() < 0.65:
        return np.float32(angle)
    t = np.arange(count) / FS_HZ
    knots_t = np.cumsum(1 + rng.exponential(t[-1] / 4, 8))
    turns = np.interp(
        t, np.ravel([knots_t, knots_t + 1], "F"), np.repeat(rng.normal(0, 0.5, 9), 2)[1:-1]
    )
    sway = rng.uniform(0, 0.35) * np.sin(2 * np.pi * t / rng.uniform(2.5, 6))
    return (angle + turns + sway).astype(np.float32)


def read_recordings(folder: Path) -> list[Recording]:
    records = sorted(path.with_suffix("") for path in folder.glob("*.atr"))
    return [
        Recording(
            record.name,
            wfdb.rdrecord(str(record), return_res=32).p_signal,
            read_reference(record),
        )
        for record in records
    ]
