"""The network that judges bare intervals, and the tachograms that it learns from."""

from typing import NamedTuple

import numba
import numpy as np
import torch
from scipy.ndimage import median_filter
from torch import Tensor
from torch.nn.functional import cross_entropy

from kernels.intervals import judge
from kernels.intervals.judge import FEATURES, STATE, VERDICTS, describe
from kernels.network import HINDSIGHT_STEPS
from training import tachograms
from training.days import Days, some_beats
from training.network import Network
from training.strips import UNKNOWN
from training.tachograms import FALSE, Tachogram

_INVENTED = 0.2
_BATCH, _STEPS = 24, 160
_JITTER = 0.03


class Intervals(NamedTuple):
    features: np.ndarray
    verdict: np.ndarray
    """-1 where it is not known."""


class Cleaner(Network):
    def __init__(self) -> None:
        super().__init__(FEATURES, dropout=0.05)

    def loss(self, intervals: Intervals, rng: np.random.Generator) -> Tensor:
        at = rng.integers(len(intervals.verdict) - _STEPS, size=(_BATCH, 1)) + np.arange(_STEPS)
        features, verdict = (torch.from_numpy(column[at]) for column in intervals)
        with torch.autocast("cpu"):
            activity = self(features + _JITTER * torch.randn(_STEPS, FEATURES) * features[..., :1])
            first = self.at_once(activity).float()
            second, chosen = self.in_hindsight(activity, verdict >= 0)
        first_loss = cross_entropy(
            first[..., :VERDICTS].flatten(0, 1), verdict.flatten(), ignore_index=-1
        )
        return first_loss + cross_entropy(second[:, :VERDICTS], verdict[chosen])


def make_intervals(days: Days, count: int, rng: np.random.Generator) -> Intervals:
    parts = []
    while count > 0:
        recorded, length = rng.random() > _INVENTED, rng.choice([60, 250, 600, 1200])
        beats = some_beats(days, length, rng) if recorded else tachograms.invented(length, rng)
        beats = tachograms.varied(beats, rng, share=0.35 if recorded else 0.6)
        rr_ms = np.r_[np.maximum(1000 * np.diff(beats.t), 1), np.zeros(HINDSIGHT_STEPS)]
        verdict = np.r_[_verdicts(beats, recorded=recorded), np.full(HINDSIGHT_STEPS, -1)]
        parts.append(Intervals(_described(np.zeros(1, STATE), rr_ms), verdict))
        count -= length
    return Intervals(*map(np.concatenate, zip(*parts, strict=True)))


def _verdicts(beats: Tachogram, *, recorded: bool) -> np.ndarray:
    rr_s, first, last = np.diff(beats.t), beats.labels[:-1], beats.labels[1:]
    off = rr_s / (median_filter(rr_s, 7, mode="mirror") + 1e-6)
    sinus, whole = (first == "N") & (last == "N"), beats.missed[1:] == 0
    # Annotators call many an early or misplaced beat normal, and leave out those in noise.
    suspect = (abs(off - 1) > 0.22) & recorded
    suspect[1:] |= suspect[:-1]
    cases = (
        (
            (last == FALSE) & (first != FALSE) & (np.append(last[1:], FALSE) != FALSE) & whole,
            judge.EXTRA,
        ),
        (sinus & (beats.missed[1:] == 1), judge.MISSED),
        (np.isin(last, list("SVF")) & whole, judge.EARLY),
        (~sinus | ~whole, judge.SET_ASIDE),
        (suspect & (abs(off - 2) < 0.25), -1),
        (suspect & (off > 1.75), judge.SET_ASIDE),
        (suspect, -1),
    )
    verdicts = np.select(*zip(*cases, strict=True), judge.NORMAL)
    # Nothing in its timing tells a paced rhythm.
    unknown = ((first == "Q") & (last == "Q")) | (first == UNKNOWN) | (last == UNKNOWN)
    return np.where(unknown, -1, verdicts)


@numba.njit
def _described(states: np.ndarray, rr_ms: np.ndarray) -> np.ndarray:
    features = np.zeros((len(rr_ms), FEATURES), np.float32)
    for i in range(len(rr_ms)):
        describe(states[0], rr_ms, i, features[i])
    return features
