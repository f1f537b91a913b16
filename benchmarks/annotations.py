"""Reference beats of a PhysioNet record, in our five classes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

_CLASS_OF = {
    symbol: label
    for label, symbols in {"N": "NLRB", "S": "AaJSejn", "V": "VEr", "F": "F", "Q": "/fQ?"}.items()
    for symbol in symbols
}


@dataclass(frozen=True)
class Reference:
    t: np.ndarray
    labels: np.ndarray
    sinus: np.ndarray
    """Whether each beat is a normal one in normal sinus rhythm."""
    fibrillating: np.ndarray
    """Whether each beat falls in atrial fibrillation or flutter."""
    flutter_s: list[tuple[float, float]]
    """Ventricular flutter and fibrillation, which have no beats to score."""

    def in_flutter(self, t: np.ndarray) -> np.ndarray:
        inside = np.zeros(len(t), bool)
        for start_t, end_t in self.flutter_s:
            inside |= (t > start_t) & (t <= end_t)
        return inside


def read_reference(record: Path, extension: str = "atr") -> Reference:
    marks = wfdb.rdann(str(record), extension)
    t, labels, rhythms, flutter_s = [], [], [], []
    rhythm = "(N"
    for sample, symbol, note in zip(marks.sample, marks.symbol, marks.aux_note, strict=True):
        at = sample / marks.fs
        if symbol == "+":
            rhythm = note.rstrip("\0")
        elif symbol == "[":
            flutter_s.append((at, np.inf))
        elif symbol == "]" and flutter_s:
            flutter_s[-1] = flutter_s[-1][0], at
        elif symbol in _CLASS_OF:
            t.append(at)
            labels.append(_CLASS_OF[symbol])
            rhythms.append(rhythm)
    sinus = np.isin(rhythms, "(N") & np.isin(labels, "N")
    fibrillating = np.isin(rhythms, ["(AFIB", "(AFL"])
    return Reference(np.array(t), np.array(labels), sinus, fibrillating, flutter_s)


def nearest(times: np.ndarray, t: np.ndarray) -> np.ndarray:
    """For each of `t`, the position of the closest of the sorted `times`."""
    after = np.minimum(np.searchsorted(times, t), len(times) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(t - times[before] <= times[after] - t, before, after)


def pair_up(true_t: np.ndarray, found_t: np.ndarray, within_s: float = 0.15) -> np.ndarray:
    """For each found beat, the true one that it stands for, or -1. No beat is used twice."""
    if not len(true_t) or not len(found_t):
        return np.full(len(found_t), -1)
    partner = nearest(true_t, found_t)
    returned = nearest(found_t, true_t[partner]) == np.arange(len(found_t))
    return np.where(returned & (abs(true_t[partner] - found_t) <= within_s), partner, -1)


def read_episodes(record: Path) -> list[tuple[float, float, str]]:
    """The start, end and name of each rhythm that the annotations mark."""
    marks = wfdb.rdann(str(record), "atr")
    starts = [
        (sample / marks.fs, note.strip("(\0"))
        for sample, note in zip(marks.sample, marks.aux_note, strict=True)
        if note.startswith("(")
    ]
    header = wfdb.rdheader(str(record))
    ends_t = [*(t for t, _ in starts[1:]), header.sig_len / header.fs]
    return [(t, end_t, name) for (t, name), end_t in zip(starts, ends_t, strict=False)]
