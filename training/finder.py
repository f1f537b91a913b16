"""The network that finds QRS complexes and ventricular rhythms in frames of waveform."""

from typing import NamedTuple

import numba
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy, smooth_l1_loss

from dsp.beats.lead import low_pass
from kernels.beats.frames import FRAME_INPUTS, LEVELS, describe_levels
from kernels.beats.front import make_ticks, take_samples
from kernels.beats.state import (
    FIBRILLATION,
    FILTER_TAPS,
    FILTERS,
    FRAME,
    FRONT,
    IS_QRS,
    LABELS,
    LOOK_AHEAD,
    MASK,
    OFFSET,
    ORDINARY,
    TACHYCARDIA,
    TICK_HZ,
    WAVEFORM,
)
from training.corpus import Corpus
from training.network import Network
from training.noises import spoil
from training.strips import FS_HZ, UNCLEAR, UNKNOWN, VENTRICULAR, Strip
from training.variety import Variety

_SHARES = {
    "mitdb": 0.24,
    "svdb": 0.2,
    "qtdb": 0.09,
    "ludb": 0.1,
    "cpsc2021": 0.03,
    "cudb": 0.09,
    "vfdb": 0.06,
    "icu-alarms": 0.05,
}
_STRIP_S, _BATCH, _STEPS = 45, 10, 448
# A frame this near a QRS must answer yes, and one beyond the second distance no.
_NEAR_TICKS, _FAR_TICKS = 8, 18
_SAMPLES = FRAME // 2
_EMPHASIS = 0.85


class Frames(NamedTuple):
    """Strips end to end. An answer of -1 is not known."""

    wave: np.ndarray
    """Every other tick, a row for each frame."""
    levels: np.ndarray
    """The inputs that are not learnt, and then the two scales."""
    is_qrs: np.ndarray
    offset: np.ndarray
    label: np.ndarray
    waveform: np.ndarray
    is_first: np.ndarray


class Finder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.filters = nn.Parameter(torch.from_numpy(_first_filters()))
        self.network = Network(FRAME_INPUTS)

    def taps(self) -> Tensor:
        """Slopes are learnt more evenly than levels, and no filter may see the baseline."""
        taps = self.filters - _EMPHASIS * torch.roll(self.filters, -1, 0)
        return taps - taps.mean(0)

    def inputs(self, wave: Tensor, levels: Tensor) -> Tensor:
        sizes = (wave.unfold(1, FILTER_TAPS, _SAMPLES) @ self.taps()).abs()
        scales = levels[..., LEVELS:].repeat_interleave(FILTERS // 2, 2)
        return torch.cat((4 * sizes / (sizes + scales) - 1, levels[..., :LEVELS]), 2)

    def loss(self, frames: Frames, rng: np.random.Generator) -> Tensor:
        lead_in = FILTER_TAPS // _SAMPLES - 1
        starts = rng.integers(lead_in, len(frames.is_qrs) - 4 * _STEPS, _BATCH)
        # Some begin where their strip does, as a stream would.
        for i in range(_BATCH // 3):
            starts[i] += frames.is_first[starts[i] : starts[i] + 3 * _STEPS].argmax()
        at = starts[:, None] + np.arange(-lead_in, _STEPS)
        wave = torch.from_numpy(frames.wave[at]).flatten(1)
        levels, is_qrs, offset, label, waveform = (
            torch.from_numpy(column[at[:, lead_in:]]) for column in frames[1:-1]
        )
        inputs = self.inputs(wave, levels)
        with torch.autocast("cpu"):
            activity = self.network(inputs)
            first = self.network.at_once(activity).float()
            likely = (first[..., IS_QRS] > -5.5) | (is_qrs == 1)
            second, chosen = self.network.in_hindsight(activity, likely & (is_qrs >= 0))
        total = 0.5 * _beat_loss(first, is_qrs, offset, label)
        total += _beat_loss(second, is_qrs[chosen], offset[chosen], label[chosen])
        total += 0.15 * _waveform_loss(first[..., WAVEFORM : WAVEFORM + 3], waveform)
        return 10 * total / is_qrs.numel()


def make_frames(
    corpus: Corpus, noises: list[np.ndarray], seconds: float, rng: np.random.Generator
) -> Frames:
    variety, parts = Variety(corpus, _SHARES, rng), []
    while seconds > 0:
        strip = variety.strip(_STRIP_S, 0.75)
        if rng.random() < 0.85:
            spoil(strip, noises, rng)
        parts.append(frames_of(strip, some_rate_hz(rng)))
        seconds -= len(strip.mv) / FS_HZ
    return Frames(*map(np.concatenate, zip(*parts, strict=True)))


def some_rate_hz(rng: np.random.Generator) -> float:
    """Played at a rate other than its own, a strip changes every width and interval together."""
    return round(FS_HZ * np.exp(rng.normal(0, 0.1)) / 10) * 10.0


def frames_of(strip: Strip, fs_hz: float) -> Frames:
    """The strip ends with a second of missing samples, as a stream does."""
    mv = np.r_[strip.mv, np.full(FS_HZ, np.nan)]
    wave, levels = _run_front(np.zeros(1, FRONT), mv, fs_hz, *low_pass(fs_hz))
    ticks_per_s = TICK_HZ * FS_HZ / fs_hz
    places = np.arange(1, len(wave) + 1) * FRAME - 1 - LOOK_AHEAD
    beats = np.r_[-1e6, strip.t * ticks_per_s, 1e9]
    nearest = np.searchsorted((beats[1:] + beats[:-1]) / 2, places)
    offset = beats[nearest] - places
    is_qrs = np.select([abs(offset) <= _NEAR_TICKS, abs(offset) > _FAR_TICKS], [1, 0], -1)
    kinds = np.array([-1, *(LABELS.find(label) for label in strip.labels), -1])
    frames_t = places / ticks_per_s
    waveform = _waveform_of_beats(strip, frames_t)
    for start_t, end_t, kind in strip.episodes:
        is_qrs[(frames_t > start_t - 1) & (frames_t < end_t + 1)] = -1
        waveform[(frames_t > start_t - 1) & (frames_t < end_t + 2)] = UNCLEAR
        inside = (frames_t > start_t + 1.5) & (frames_t < end_t - 0.5)
        waveform[inside] = kind
        # Flutter looks like beats, so only a share of fibrillation teaches that it has none.
        is_qrs[inside & (kind == FIBRILLATION) & (places // FRAME % 3 == 0)] = 0
    label = np.where(is_qrs == 1, kinds[nearest], -1)
    answers = is_qrs.astype(np.int8), (offset / FRAME).astype(np.float32), label.astype(np.int8)
    return Frames(wave, levels, *answers, waveform.astype(np.int8), places == places[0])


def _waveform_of_beats(strip: Strip, frames_t: np.ndarray) -> np.ndarray:
    """Tachycardia once four ventricular beats have come fast; unclear on the way there."""

    def fast_lately(labels: list[str]) -> np.ndarray:
        t = strip.t[np.isin(strip.labels, labels)]
        in_run_t = t[1:][np.diff(t) < 0.6]
        return np.searchsorted(in_run_t, frames_t) - np.searchsorted(in_run_t, frames_t - 2.5)

    sure, possible = fast_lately(["V"]), fast_lately(["V", "F", UNKNOWN])
    return np.select([sure >= 4, possible <= 1], [TACHYCARDIA, ORDINARY], UNCLEAR)


@numba.njit
def _run_front(
    fronts: np.ndarray, mv: np.ndarray, fs_hz: float, taps: np.ndarray, reach: int
) -> tuple[np.ndarray, np.ndarray]:
    front, room = fronts[0], int(len(mv) / fs_hz * TICK_HZ / FRAME) + 1
    wave, levels = np.zeros((room, _SAMPLES), np.float32), np.zeros((room, LEVELS + 2), np.float32)
    inputs, t, frame = np.zeros(FRAME_INPUTS, np.float32), np.arange(len(mv)) / fs_hz, 0
    for start in range(0, len(mv), 64):
        take_samples(front, t[start : start + 64], mv[start : start + 64], fs_hz)
        front.ticks = make_ticks(front, taps, reach, fs_hz)
        while (frame + 1) * FRAME <= front.ticks:
            levels[frame, LEVELS], levels[frame, LEVELS + 1] = describe_levels(front, frame, inputs)
            levels[frame, :LEVELS] = inputs[FILTERS:]
            for i in range(_SAMPLES):
                wave[frame, i] = front.wave[(frame * FRAME + 2 * i + 1) & MASK]
            frame += 1
    return wave[:frame], levels[:frame]


def _beat_loss(logits: Tensor, is_qrs: Tensor, offset: Tensor, label: Tensor) -> Tensor:
    found = binary_cross_entropy_with_logits(
        logits[..., IS_QRS], (is_qrs == 1).float(), (is_qrs >= 0).float(), reduction="sum"
    )
    at = is_qrs == 1
    logits, label = logits[at], label[at].long()
    placed = smooth_l1_loss(logits[:, OFFSET], offset[at], reduction="sum", beta=0.3)
    named = cross_entropy(logits[:, : len(LABELS)], label, ignore_index=-1, reduction="sum")
    return found + 0.25 * placed + 0.25 * named


def _waveform_loss(logits: Tensor, waveform: Tensor) -> Tensor:
    allowed = torch.zeros(VENTRICULAR + 2, 3)
    allowed[:3], allowed[VENTRICULAR, 1:], allowed[UNCLEAR] = torch.eye(3), 1, 1
    return -((logits.softmax(-1) * allowed[waveform.long()]).sum(-1) + 1e-6).log().sum()


def _first_filters() -> np.ndarray:
    """Wavelets of every width, most of them narrow and recent."""
    rng = np.random.default_rng(0)
    width = np.exp(rng.uniform(np.log(1.2), np.log(9), FILTERS))
    centre = FILTER_TAPS - 1 - width * rng.uniform(1, 2.5, FILTERS) - rng.exponential(6, FILTERS)
    away = (np.arange(FILTER_TAPS)[:, None] - np.maximum(centre, 2 * width)) / width
    waves = np.exp(-(away**2) / 2) * np.cos(
        away * rng.uniform(0.3, 1.5, FILTERS) + 7 * rng.random(FILTERS)
    )
    return (waves / width**0.3).astype(np.float32)
