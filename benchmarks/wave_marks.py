"""The wave limits that cardiologists marked in the QT and Lobachevsky databases."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb

_SAME_BEAT_S = 0.15


class Marks(NamedTuple):
    samples_mv: np.ndarray
    fs_hz: float
    points_t: np.ndarray
    """A row a beat: P onset, QRS onset, J point and T end; NaN where there is no mark."""

    def median_ms(self, first: int, last: int) -> float:
        """From one point to another."""
        spans_s = self.points_t[:, last] - self.points_t[:, first]
        spans_s = spans_s[np.isfinite(spans_s)]
        return 1000 * float(np.median(spans_s)) if len(spans_s) else np.nan


def read_marks(record: Path) -> Marks:
    """Of the QT database, the first minute that is marked."""
    stored = wfdb.rdrecord(str(record))
    if record.with_suffix(".q1c").exists():
        points_t = _beats(record, "q1c", stored.fs)
        return Marks(stored.p_signal, stored.fs, points_t[points_t[:, 1] < points_t[0, 1] + 60])
    by_lead = [_beats(record, lead, stored.fs) for lead in stored.sig_name]
    every = np.concatenate(by_lead)
    beats = [every[np.abs(every[:, 1] - t) < _SAME_BEAT_S] for t in max(by_lead, key=len)[:, 1]]
    return Marks(stored.p_signal, stored.fs, np.array(list(map(_of_all_leads, beats))))


def _of_all_leads(points_t: np.ndarray) -> list[float]:
    """The early quartile of onsets and the late one of ends, as the extremes are often slips."""
    return [
        np.nanpercentile(column, rank) if np.isfinite(column).sum() >= 6 else np.nan
        for column, rank in zip(points_t.T, (25, 25, 75, 75), strict=True)
    ]


def _beats(record: Path, annotator: str, fs_hz: float) -> np.ndarray:
    notes = wfdb.rdann(str(record), annotator)
    t = np.r_[notes.sample / fs_hz, np.nan]
    marks = "".join(symbol if symbol in "()tpu" else "N" for symbol in notes.symbol)
    rows = [
        t[[found.start(group) for group in (1, 2, 3, 4)]]
        for found in re.finditer(r"(?:(\()p\))?(\()N(\))(?:\(?t+(\)))?", marks)
    ]
    return np.array(rows).reshape(-1, 4)
