"""Template matching of QRS complexes in one pass, with a fixed number of templates."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dsp.grouping.waves import FloatArray

MOST_LEADS = 3
MIXED, NO_ECG = -1, -2
"""In place of a shape's number."""
_STEP_S, _SHIFTS = 0.008, 3
OFFSETS_S = _STEP_S * np.arange(-12 - _SHIFTS, 20 + _SHIFTS, dtype=np.float64)
"""From 96 ms before a beat to 152 ms after it, and 24 ms more on each side to align it."""
_WIDTH = len(OFFSETS_S) - 2 * _SHIFTS
_RAMP = np.linspace(-1, 1, _WIDTH) / np.linalg.norm(np.linspace(-1, 1, _WIDTH))
_MOST_TEMPLATES, _NEWEST = 200, 50
# Distances are the size of the difference of two waves over their root-mean-square size.
_ALIKE, _SAME = 0.35, 0.3


class Shapes(NamedTuple):
    """An item a beat."""

    number: NDArray[np.intp]
    """From 0 for the commonest shape; or `MIXED` or `NO_ECG`."""
    misfit: FloatArray
    """The distance from its template."""


class ShapeSorter:
    """A beat joins the nearest template that is alike, or else begins one.

    A template is the mean of its beats. When all are in use, the one with the fewest beats gives
    way and these become `MIXED`. The newest are spared, so that a late shape has time to grow.
    """

    def __init__(self, n_beats: int) -> None:
        self._sums = np.zeros((_MOST_TEMPLATES, MOST_LEADS * _WIDTH))
        self._counts = np.zeros(_MOST_TEMPLATES, np.intp)
        self._founders = np.full(_MOST_TEMPLATES, -1)
        """A template is known by the row of the beat that began it."""
        self._founder_of = np.full(n_beats, NO_ECG)
        self._misfit = np.zeros(n_beats)

    def add(self, rows: NDArray[np.intp], waves_mv: FloatArray) -> None:
        """Take the beats of these rows, as beat × lead × `OFFSETS_S`, with NaN where unknown."""
        shifted = _shifted(waves_mv)
        is_seen = shifted.any(axis=(1, 2))
        self._founder_of[rows[~is_seen]] = MIXED
        rows, shifted = rows[is_seen], shifted[is_seen]
        slots = np.flatnonzero(self._counts)
        while len(rows):
            if len(slots):
                left = ~self._join(rows, shifted, slots)
                rows, shifted = rows[left], shifted[left]
            if len(rows):
                slots = np.array([self._begin(rows[0], shifted[0, _SHIFTS])])
                rows, shifted = rows[1:], shifted[1:]

    def shapes(self) -> Shapes:
        """Templates that have grown to be the same are one shape."""
        slots = np.argsort(-self._counts, kind="stable")[: np.count_nonzero(self._counts)]
        means = self._sums[slots] / self._counts[slots, None]
        distances = _distances(means, means)
        leaders = np.arange(len(slots))
        for i in range(len(slots)):
            if leaders[i] == i:
                leaders[(distances[i] < _SAME) & (leaders > i)] = i
        totals = np.bincount(leaders, self._counts[slots])
        ranks = np.argsort(np.argsort(-totals, kind="stable"))
        number_of = np.full(len(self._founder_of), MIXED)
        number_of[self._founders[slots]] = ranks[leaders]
        founder = self._founder_of
        return Shapes(np.where(founder < 0, founder, number_of[founder.clip(0)]), self._misfit)

    def _join(
        self, rows: NDArray[np.intp], shifted: FloatArray, slots: NDArray[np.intp]
    ) -> NDArray[np.bool_]:
        """Return which beats found a template among these."""
        distances = _distances(shifted, self._sums[slots] / self._counts[slots, None])
        distances = distances.reshape(len(rows), -1)
        shift, nearest = np.divmod(distances.argmin(axis=1), len(slots))
        misfit = distances.min(axis=1)
        joins = np.asarray(misfit < _ALIKE)
        joined = slots[nearest[joins]]
        np.add.at(self._sums, joined, shifted[joins, shift[joins]])
        np.add.at(self._counts, joined, 1)
        self._founder_of[rows[joins]] = self._founders[joined]
        self._misfit[rows[joins]] = misfit[joins]
        return joins

    def _begin(self, row: int, wave: FloatArray) -> int:
        older = np.argsort(self._founders, kind="stable")[:-_NEWEST]
        slot = int(older[self._counts[older].argmin()])
        self._sums[slot], self._counts[slot] = wave, 1
        self._founders[slot] = self._founder_of[row] = row
        return slot


def _shifted(waves_mv: FloatArray) -> FloatArray:
    """Beat × shift × the samples of all leads, each less its trend, or 0 if it has a hole."""
    whole = np.isfinite(waves_mv).all(axis=2, keepdims=True)
    padded = np.zeros((len(waves_mv), MOST_LEADS, len(OFFSETS_S)))
    padded[:, : waves_mv.shape[1]] = np.where(whole, waves_mv - waves_mv[..., :1], 0)
    windows = sliding_window_view(padded, _WIDTH, axis=2).transpose(0, 2, 1, 3)
    centred = windows - windows.mean(axis=3, keepdims=True)
    centred -= (centred @ _RAMP)[..., None] * _RAMP
    return np.asarray(centred.reshape(len(waves_mv), 2 * _SHIFTS + 1, MOST_LEADS * _WIDTH))


def _distances(waves: FloatArray, templates: FloatArray) -> FloatArray:
    energies = (waves**2).sum(axis=-1)[..., None] + (templates**2).sum(axis=-1)
    return np.asarray(np.sqrt((2 - 4 * (waves @ templates.T) / energies).clip(0)))
