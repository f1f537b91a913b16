"""Beats of one label, one shape and one degree of prematurity."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dsp.beat import Label
from dsp.grouping.shapes import MIXED, NO_ECG, Shapes
from dsp.grouping.waves import FloatArray
from dsp.hrv.beat_table import BeatTable

ON_TIME = "on time"
_LABELS: tuple[Label, ...] = "N", "V", "S", "F", "Q"
_RECENT = 5
_FEWEST_OF_A_SHAPE = 3
# Each class of timing, after the share of the usual interval from which it holds.
_Scale = dict[float, str]
_FINE: _Scale = {
    0.0: "over 30% early",
    0.7: "20–30% early",
    0.8: "10–20% early",
    0.9: ON_TIME,
    1.2: "20–60% late",
    1.6: "over 60% late",
}
_NARROW: _Scale = {0.0: "over 20% early", 0.8: "10–20% early", 0.9: ON_TIME, 1.6: "over 60% late"}
# Of these beats the shape says nearly all.
_WIDE: _Scale = {0.0: "early", 0.9: "not early"}
_IN_AF, _UNTIMED = "in fibrillation", "no interval"
_TIMINGS = list(dict.fromkeys([*_FINE.values(), *_NARROW.values(), *_WIDE.values()]))
_TIMINGS += _IN_AF, _UNTIMED


class GroupKey(NamedTuple):
    label: Label
    shape: int
    timing: str


class Group(NamedTuple):
    key: GroupKey
    rows: NDArray[np.intp]
    """Of its beats, in order of time."""
    oddness: FloatArray
    """For each, how unlike the rest it is: in shape, or else in timing."""


def usual_intervals_ms(beats: BeatTable) -> FloatArray:
    """For each beat, the median of the last five intervals between N beats before its own."""
    is_n = beats.label == "N"
    sources = np.flatnonzero(is_n & np.append(False, is_n)[:-1] & beats.has_interval)
    if len(sources) < _RECENT:
        sources = np.flatnonzero(beats.has_interval)
    if not len(sources):
        return np.full(len(beats.t), np.nan)
    windows = sliding_window_view(beats.rr_ms[sources], min(_RECENT, len(sources)))
    last = sources.searchsorted(np.arange(len(beats.t))) - _RECENT
    return np.asarray(np.median(windows, axis=1)[last.clip(0, len(windows) - 1)])


def group_beats(beats: BeatTable, shapes: Shapes, wanted: NDArray[np.bool_]) -> list[Group]:
    """The `wanted` beats, the largest group first."""
    share = beats.rr_ms / usual_intervals_ms(beats)
    label = np.argmax(beats.label[:, None] == np.array(_LABELS), axis=1)
    _, kind, counts = np.unique(
        shapes.number * len(_LABELS) + label, return_inverse=True, return_counts=True
    )
    is_rare = (counts[kind] < _FEWEST_OF_A_SHAPE) & (shapes.number >= 0)
    shape = np.where(is_rare, MIXED, shapes.number)
    timing = _timings(beats, share, has_ecg=shape != NO_ECG)
    code = ((shape - NO_ECG) * len(_LABELS) + label) * len(_TIMINGS) + timing
    rows = np.flatnonzero(wanted)
    rows = rows[np.argsort(code[rows], kind="stable")]
    groups = []
    for own in np.split(rows, np.flatnonzero(np.diff(code[rows])) + 1) if len(rows) else ():
        key = GroupKey(_LABELS[label[own[0]]], int(shape[own[0]]), _TIMINGS[timing[own[0]]])
        shares = np.nan_to_num(share[own])
        oddness = shapes.misfit[own] if key.shape >= 0 else abs(shares - np.median(shares))
        groups.append(Group(key, own, oddness))
    return sorted(groups, key=lambda group: -len(group.rows))


def _timings(beats: BeatTable, share: FloatArray, has_ecg: NDArray[np.bool_]) -> NDArray[np.intp]:
    def classes(scale: _Scale) -> NDArray[np.intp]:
        numbers = np.array([_TIMINGS.index(name) for name in scale.values()])
        return numbers[np.searchsorted(list(scale)[1:], share, "right")]

    is_wide = has_ecg & np.isin(beats.label, ("V", "F", "Q"))
    return np.select(
        [np.isnan(share), beats.is_af, is_wide, has_ecg],
        [_TIMINGS.index(_UNTIMED), _TIMINGS.index(_IN_AF), classes(_WIDE), classes(_NARROW)],
        classes(_FINE),
    )
