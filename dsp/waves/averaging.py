"""From raw samples to the averaged beat of each lead. No filter touches the ST segment."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsp.hrv.series import FloatArray

FS_HZ, STEP_MS = 250, 4
BEFORE, LENGTH = 100, 288
"""Samples before the beat's time, and in all."""
OFFSETS_MS = STEP_MS * (np.arange(LENGTH, dtype=np.float64) - BEFORE)
FEWEST_BEATS = 6
Waves = NDArray[np.float32]

# In or near the PR segment. It need not be level, only the same place in every beat.
_KNOT = slice(BEFORE - 22, BEFORE - 12)
_JUDGED = slice(BEFORE - 40, BEFORE + 90, 2)
_OUTLIER = 6.0
_AROUND_ST, _MOST_AT_RAIL = slice(BEFORE - 25, BEFORE + 45), 10


class Cuts(NamedTuple):
    mv: Waves
    """By beat, lead and sample, without the line from the beat's knot to that of a later one."""
    levels_mv: FloatArray
    """Of each beat's knot."""


def cut_beats(
    t: FloatArray, samples_mv: FloatArray, fs_hz: float, beats_t: FloatArray, later_t: FloatArray
) -> Cuts:
    """`later_t` has a later beat of the same shape for each. What is missing gives NaN."""
    width = max(round(fs_hz / FS_HZ), 1)
    offsets_s = OFFSETS_MS / 1000
    at_t = np.concatenate([beats_t[:, None] + offsets_s, later_t[:, None] + offsets_s[_KNOT]], 1)
    rows = np.interp(at_t, t, np.arange(len(t)), np.nan, np.nan)
    # Over a hole in the times, too few rows go by.
    spans_s = (np.nanmax(rows, 1, initial=0) - rows[:, 0]) / fs_hz
    is_whole = np.abs(spans_s / (at_t.max(1) - at_t[:, 0]) - 1) < 0.03
    is_whole &= np.isfinite(rows).all(1)
    rows = np.where(is_whole[:, None], rows - (width - 1) / 2, 0).clip(0, len(t) - width - 1)
    first, share = rows.astype(np.intp), (rows % 1).astype(np.float32)
    leads = samples_mv.T.astype(np.float32)
    if width > 1:
        leads = np.mean([leads[:, i : len(t) - width + 1 + i] for i in range(width)], 0)
    before = leads.take(first, 1)
    mv = (before + share * (leads.take(first + 1, 1) - before)).swapaxes(0, 1)
    # A clipped lead has a steady ST level, and a wrong one.
    for rail_mv in mv.min(2, keepdims=True), mv.max(2, keepdims=True):
        mv[(mv[:, :, _AROUND_ST] == rail_mv).sum(2) > _MOST_AT_RAIL] = np.nan
    levels_mv, later_mv = mv[:, :, _KNOT].mean(2), mv[:, :, LENGTH:].mean(2)
    slopes = (later_mv - levels_mv) / (later_t - beats_t)[:, None].astype(np.float32)
    from_knot_s = (offsets_s - offsets_s[_KNOT].mean()).astype(np.float32)
    mv = mv[:, :, :LENGTH] - levels_mv[:, :, None] - slopes[:, :, None] * from_knot_s
    mv[~is_whole] = np.nan
    return Cuts(mv, levels_mv.astype(np.float64))


def average(beats_mv: Waves) -> tuple[Waves, Waves]:
    """Each lead's beat, and the weight that each of its beats was given.

    A beat counts less the further it lies from the median. A lead with too few has no weights.
    """
    judged = beats_mv[:, :, _JUDGED]
    counts = np.isfinite(beats_mv.sum(2)).sum(0)
    leads = np.arange(len(counts))
    # NaN is sorted last.
    median = np.sort(judged, 0)[counts // 2, leads]
    errors = np.square(judged - median).mean(2) + 0 * beats_mv.sum(2)
    usual = np.sort(errors, 0)[counts // 2, leads] + np.float32(1e-6)
    is_used = errors < _OUTLIER * usual
    is_used &= is_used.sum(0) >= FEWEST_BEATS
    weights = np.where(is_used, 1 / (errors + usual), 0).astype(np.float32)
    weights /= np.maximum(weights.sum(0), 1e-30)
    known_mv = beats_mv if is_used.all() else np.where(is_used[:, :, None], beats_mv, 0)
    return np.einsum("bl,bls->ls", weights, known_mv), weights
