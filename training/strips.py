"""A strip: one lead of ECG with the right answers."""

from dataclasses import dataclass, field

import numpy as np

FS_HZ = 250
UNKNOWN = "?"
"""The label of a beat whose kind the database does not give."""
# What a stretch of waveform can be, beyond the kernels' three: one of the last two, or anything.
VENTRICULAR, UNCLEAR = 3, -1


@dataclass
class Strip:
    mv: np.ndarray
    t: np.ndarray
    labels: np.ndarray
    sinus: bool
    """In normal sinus rhythm throughout, so that its timing may be reshaped."""
    episodes: list[tuple[float, float, int]] = field(default_factory=list)
    """Start, end and waveform of each stretch whose beats are not marked."""

    @property
    def times(self) -> np.ndarray:
        return np.arange(len(self.mv)) / FS_HZ

    def around_beats(self, half_s: float) -> np.ndarray:
        half = round(half_s * FS_HZ)
        at = np.round(self.t * FS_HZ).astype(int)[:, None] + np.arange(-half, half + 1)
        return self.mv[np.clip(at, 0, len(self.mv) - 1)]

    def qrs_size_mv(self) -> float:
        """The typical height of its complexes."""
        sizes_mv = np.ptp(self.around_beats(0.07), axis=1) if len(self.t) else 4 * self.mv.std()
        return float(np.median(sizes_mv)) + 1e-6

    def keep(self, kept: np.ndarray) -> None:
        self.t, self.labels = self.t[kept], self.labels[kept]

    def add(self, start_t: float, mv: np.ndarray) -> None:
        start = round(start_t * FS_HZ)
        mv, start = mv[max(-start, 0) :], max(start, 0)
        self.mv[start : start + len(mv)] += mv[: max(len(self.mv) - start, 0)]

    def flatten(self, start_t: float, end_t: float, kept_share: float = 0.0) -> slice:
        """Draw a stretch toward the straight line between its ends."""
        stretch = span(max(start_t, 0), max(end_t, 0))
        if len(mv := self.mv[stretch]):
            flat = line(mv)
            self.mv[stretch] = flat + kept_share * (mv - flat)
        return stretch

    def centre_marks(self) -> None:
        """Move each mark to the middle of its QRS's slopes. Databases mark different points."""
        smooth = np.convolve(self.mv, np.hanning(7), "same")
        energy = np.r_[0, 0, smooth[4:] - smooth[:-4], 0, 0] ** 2
        away = np.arange(-30, 31)
        marks = centres = self.t * FS_HZ
        for _ in range(3):
            at = np.round(centres).astype(int)[:, None] + away
            weights = energy[np.clip(at, 0, len(energy) - 1)] * np.hanning(len(away)) + 1e-20
            centres = (weights * at).sum(axis=1) / weights.sum(axis=1)
            centres = np.clip(centres, marks - 0.06 * FS_HZ, marks + 0.06 * FS_HZ)
        self.t = np.maximum.accumulate(centres) / FS_HZ

    def then(self, other: "Strip") -> "Strip":
        """This strip followed by another, with no step between them."""
        end_t = len(self.mv) / FS_HZ
        return Strip(
            np.r_[self.mv, other.mv - other.mv[0] + self.mv[-1]],
            np.r_[self.t, other.t + end_t],
            np.r_[self.labels, other.labels],
            False,
            self.episodes + [(a + end_t, b + end_t, kind) for a, b, kind in other.episodes],
        )


def span(start_t: float, end_t: float) -> slice:
    return slice(round(start_t * FS_HZ), round(end_t * FS_HZ))


def line(mv: np.ndarray) -> np.ndarray:
    """The straight line between the ends of a stretch."""
    first, last = mv[:2].sum() / len(mv[:2]), mv[-2:].sum() / len(mv[-2:])
    return first + (last - first) / max(len(mv) - 1, 1) * np.arange(len(mv))


def beatless(mv: np.ndarray) -> Strip:
    return Strip(mv, np.zeros(0), np.zeros(0, "U1"), False)
