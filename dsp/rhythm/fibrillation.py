"""Decides on atrial fibrillation by summing the evidence of each beat."""

import functools
import math
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from dsp.beat import Beat
from kernels.rhythm.irregularity import LONG, SHORT, features, log_odds

_SHORTEST_MS, _LONGEST_MS = 250.0, 3000.0
# The AV node hardly passes beats faster, so a strap that reports one is counting noise.
_DOUBTED_AFTER_SHORTER = 8
# Evidence is log odds times seconds. No single beat may say much, since neighbours say the same.
_MOST_TIMING, _MOST_P_WAVE = 3.0, 2.0
# With no P wave to confirm it, timing must speak for longer.
_TIMING_ALONE = 2 / 3
_LIMIT = 30.0
# Beats that tell nothing (ventricular, paced, in noise) count against fibrillation: firmly against
# its beginning, and so weakly against its lasting that it takes 100 s of them to end it.
_UNTELLING, _UNTELLING_IN_AF = -1.5, -0.3


@functools.cache
def _weights() -> NDArray[np.float64]:
    """`python -m training.fibrillation` makes them."""
    with resources.files("dsp.rhythm").joinpath("timing.npy").open("rb") as file:
        weights: NDArray[np.float64] = np.load(file)
    return weights


class Fibrillation:
    """A cumulative sum of the evidence against the present verdict, which turns it at a limit."""

    def __init__(self) -> None:
        self._log_rr: list[float] = []
        self._after_conducted = False
        self._doubted = 0
        self._fibrillating = False
        self._against = 0.0

    def feed(self, beats: list[Beat]) -> list[bool]:
        """The verdict at each beat."""
        known = len(self._log_rr)
        telling = [self._remember(beat) for beat in beats]
        first = max(known, SHORT - 1)
        timing = iter(
            log_odds(features(np.array(self._log_rr), first), _weights())
            .clip(-_MOST_TIMING, _MOST_TIMING)
            .tolist()
            if len(self._log_rr) > first
            else ()
        )
        del self._log_rr[:-LONG]
        verdicts = []
        for beat, tells in zip(beats, telling, strict=True):
            untelling = _UNTELLING_IN_AF if self._fibrillating else _UNTELLING
            self._weigh(_evidence(beat, next(timing)) if tells else untelling, beat)
            verdicts.append(self._fibrillating)
        return verdicts

    def _remember(self, beat: Beat) -> bool:
        """Keep an interval between beats that came from the atria. True if it can be judged."""
        conducted = beat.label in "NS" or beat.corrected
        usable = conducted and self._after_conducted and beat.trusted and not self._doubted
        self._doubted -= self._doubted > 0
        if beat.corrected and beat.rr_ms and beat.rr_ms < _SHORTEST_MS:
            self._doubted = _DOUBTED_AFTER_SHORTER
        self._after_conducted = conducted
        if not (usable and beat.rr_ms and _SHORTEST_MS <= beat.rr_ms <= _LONGEST_MS):
            return False
        self._log_rr.append(math.log(beat.rr_ms / 1000))
        return len(self._log_rr) >= SHORT

    def _weigh(self, evidence_per_s: float, beat: Beat) -> None:
        evidence = evidence_per_s * min(beat.rr_ms or 0.0, _LONGEST_MS) / 1000
        self._against += -evidence if self._fibrillating else evidence
        if self._against < 0:
            self._against = 0.0
        elif self._against >= _LIMIT:
            self._fibrillating, self._against = not self._fibrillating, 0.0


def _evidence(beat: Beat, timing: float) -> float:
    if beat.af_chance is None:
        return _TIMING_ALONE * timing
    return timing + _MOST_P_WAVE * (2 * beat.af_chance - 1)
