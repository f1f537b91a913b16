"""The network that labels each beat and judges its interval, from the beats around it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from benchmarks.annotations import pair_up
from dsp.beats.lead import LeadDetector
from kernels.beats.state import CLASSES, EXAMPLE, IS_QRS, LABELS
from kernels.beats.timing import TIMING_FEATURES
from kernels.network import INPUTS
from training.corpus import Corpus
from training.days import Days
from training.finder import some_rate_hz
from training.network import Network
from training.noises import spoil
from training.strips import FS_HZ, UNKNOWN, Strip
from training.variety import Variety

_SHARES = {"mitdb": 0.33, "svdb": 0.39, "qtdb": 0.09, "ludb": 0.05, "cpsc2021": 0.04, "cudb": 0.03}
_BATCH, _STEPS, _FACTS = 24, 160, 4
# Noise on the features keeps the network from learning the patients instead of the task.
# The flags and the timing, which come first, mean the same in everyone.
_JITTER = torch.where(torch.arange(INPUTS) < 4 + TIMING_FEATURES, 0.02, 0.15)
_MOST_TIMING_ERROR_S = 0.009


class Steps(NamedTuple):
    """The candidates of strips end to end. An answer of -1 is not known."""

    features: np.ndarray
    label: np.ndarray
    facts: np.ndarray
    """Whether it is a QRS, and whether its interval is whole, well timed and NN."""


class Labeller(Network):
    def __init__(self) -> None:
        super().__init__(INPUTS, dropout=0.1)
        # Untrained, it keeps every candidate.
        self.at_once.bias.data[IS_QRS] = 4

    def loss(self, steps: Steps, rng: np.random.Generator) -> Tensor:
        at = rng.integers(len(steps.label) - _STEPS, size=(_BATCH, 1)) + np.arange(_STEPS)
        features, label, facts = (torch.from_numpy(column[at]) for column in steps)
        # An offset that lasts the whole sequence is another patient.
        jitter = torch.randn(_STEPS, INPUTS) + torch.randn(_BATCH, 1, INPUTS)
        with torch.autocast("cpu"):
            activity = self(features + _JITTER * jitter * features[..., :1])
            first = self.at_once(activity).float()
            second, chosen = self.in_hindsight(activity, facts[..., 0] >= 0)
        total = _loss(first.flatten(0, 1), label.flatten(), facts.flatten(0, 1))
        return (total + _loss(second, label[chosen], facts[chosen])) / label.numel()


def make_steps(
    corpus: Corpus,
    days: Days,
    noises: list[np.ndarray],
    latest_networks: Callable[[], np.ndarray],
    seconds: float,
    rng: np.random.Generator,
) -> Steps:
    """Short strips teach the start of a stream, and long ones its steady state."""
    variety, parts = Variety(corpus, _SHARES, rng, days), []
    networks = latest_networks()
    while seconds > 0:
        strip = variety.strip(rng.choice([30, 100, 240, 500], p=[0.3, 0.3, 0.3, 0.1]), 0.65)
        fs_hz, calm_t = some_rate_hz(rng), None
        if rng.random() < 0.5:
            calm = _seen(strip.mv, fs_hz, networks, rng)
            calm_t = calm["t"][calm["kept"]]
            spoil(strip, noises, rng)
        parts.append(_answered(_seen(strip.mv, fs_hz, networks, rng), strip, calm_t))
        seconds -= len(strip.mv) / FS_HZ
    return Steps(*map(np.concatenate, zip(*parts, strict=True)))


def _seen(
    mv: np.ndarray, fs_hz: float, networks: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Now and then the run is broken, as by a gap."""
    detector = LeadDetector(fs_hz, networks, np.zeros(len(mv) // 25 + 200, EXAMPLE))
    cuts = np.sort(rng.integers(1, len(mv), rng.choice([0, 2], p=[0.93, 0.07])))
    for run in np.split(np.arange(len(mv)), np.unique(cuts)):
        detector.feed(run / FS_HZ, mv[run])
        detector.flush()
    return detector.examples


def _answered(seen: np.ndarray, strip: Strip, calm_t: np.ndarray | None) -> Steps:
    """`calm_t` are the beats as they were timed before noise was added."""
    label, facts = np.full(len(seen), -1), np.full((len(seen), _FACTS), -1)
    rows = np.flatnonzero(~np.isnan(seen["t"]))
    t, kept = seen["t"][rows], seen["kept"][rows]
    partner = pair_up(strip.t, t)
    names = np.r_[strip.labels, [UNKNOWN]][partner]
    label[rows] = np.where(partner >= 0, [LABELS.find(name) for name in names], -1)
    # The last beat that the detector kept, from which it measures the interval.
    last = np.r_[0, np.maximum.accumulate(np.where(kept, np.arange(len(t)), 0))][: len(t)]
    whole = (partner > 0) & (partner[last] == partner - 1)
    timed = whole.copy()
    if calm_t is not None and len(calm_t):
        twin = pair_up(calm_t, t)
        error_s = np.where(twin >= 0, t - calm_t[twin], np.nan)
        timed &= ~(abs(error_s - error_s[last]) > _MOST_TIMING_ERROR_S)
    may_be_nn = seen["may_be_nn"][rows]
    nn_known = may_be_nn & whole & (names != UNKNOWN) & (names[last] != UNKNOWN)
    is_nn = np.where(nn_known, (names == "N") & (names[last] == "N"), -1)
    facts[rows] = np.c_[partner >= 0, whole, np.where(may_be_nn, timed, -1), is_nn]
    for start_t, end_t, _ in strip.episodes:
        unmarked = rows[(t > start_t - 1) & (t < end_t + 1)]
        label[unmarked] = facts[unmarked] = -1
    return Steps(seen["features"].copy(), label, facts.astype(np.int8))


def _loss(logits: Tensor, label: Tensor, facts: Tensor) -> Tensor:
    named = cross_entropy(logits[:, :CLASSES], label, ignore_index=-1, reduction="sum")
    return named + binary_cross_entropy_with_logits(
        logits[:, IS_QRS : IS_QRS + _FACTS],
        (facts == 1).float(),
        (facts >= 0).float(),
        reduction="sum",
    )
