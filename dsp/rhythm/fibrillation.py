"""Decides on atrial fibrillation by summing the evidence of each beat."""

import functools
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from dsp.beat_rows import BeatRows
from kernels.rhythm.evidence import STATE_SIZE, find_usable, weigh
from kernels.rhythm.irregularity import LONG, SHORT, features, log_odds

_SHORTEST_MS, _LONGEST_MS = 250.0, 3000.0
# Evidence is log odds times seconds. No single beat may say much, since neighbours say the same.
_MOST_TIMING, _MOST_P_WAVE = 3.0, 2.0
# With no P wave to confirm it, timing must speak for longer.
_TIMING_ALONE = 2 / 3
_BLOCK = 1024


@functools.cache
def _weights() -> NDArray[np.float64]:
    """`python -m training.fibrillation` makes them."""
    with resources.files("dsp.rhythm").joinpath("timing.npy").open("rb") as file:
        weights: NDArray[np.float64] = np.load(file)
    return weights


class Fibrillation:
    """A cumulative sum of the evidence against the present verdict, which turns it at a limit."""

    def __init__(self) -> None:
        self._log_rr = np.zeros(0)
        self._state = np.zeros(STATE_SIZE)

    def feed(self, rows: BeatRows) -> NDArray[np.bool_]:
        """The verdict at each beat."""
        rr_ms, label, corrected = rows["rr_ms"], rows["label"], rows["corrected"]
        usable = rows["trusted"] & (rr_ms >= _SHORTEST_MS) & (rr_ms <= _LONGEST_MS)
        conducted = (label == "N") | (label == "S") | corrected
        find_usable(self._state, conducted, corrected & (rr_ms < _SHORTEST_MS), usable)
        first = max(len(self._log_rr), SHORT - 1)
        log_rr = np.concatenate([self._log_rr, np.log(rr_ms[usable] / 1000)])
        self._log_rr = log_rr[-LONG:]
        evidence_per_s = np.full(len(rows), np.nan)
        if len(log_rr) > first:
            telling = usable.nonzero()[0][first - len(log_rr) :]
            timing = _timing(log_rr, first)
            by_p_wave = timing + _MOST_P_WAVE * (2 * rows["af_chance"][telling] - 1)
            is_alone = np.isnan(by_p_wave)
            evidence_per_s[telling] = np.where(is_alone, _TIMING_ALONE * timing, by_p_wave)
        verdicts = np.empty(len(rows), np.bool_)
        weigh(self._state, evidence_per_s, np.minimum(np.fmax(rr_ms, 0), _LONGEST_MS), verdicts)
        return verdicts


def _timing(log_rr: NDArray[np.float64], first: int) -> NDArray[np.float64]:
    """The log odds of each interval from `first` on, in blocks whose features stay in the cache."""
    blocks = range(first, len(log_rr), _BLOCK)
    odds = [log_odds(features(log_rr[: at + _BLOCK], at), _weights()) for at in blocks]
    return np.minimum(np.maximum(np.concatenate(odds), -_MOST_TIMING), _MOST_TIMING)
