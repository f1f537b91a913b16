"""The groups of a review: finding them, what they show, and the edit that relabels one."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from drivers.stream import EcgChunk, FloatArray
from dsp.grouping.groups import Group, group_beats, usual_intervals_ms
from dsp.grouping.shapes import MOST_LEADS, NO_ECG, OFFSETS_S, Shapes, ShapeSorter
from dsp.grouping.waves import waves_at
from dsp.hrv.beat_table import BeatTable
from monitor.bed.leads import keep_lead
from monitor.stored.edits.apply import edited_rows, rows_within
from monitor.stored.edits.changes import Edit, GroupLabel, Noise, Relabel, RhythmMark, Verdict
from monitor.stored.edits.rows import nearest_beats
from monitor.stored.review.beat_waves import ecg_around, lead_mv
from monitor.stored.review.review import Review

OVERLAY_S = np.arange(-75, 111, dtype=np.float64) * 0.004
"""The times of an overlay's samples: from before the P wave to after the T wave."""
OVERLAY_INTERVALS = np.arange(-3, 4)
_SPREAD, _ODDEST = 30, 10


def find_shapes(review: Review, tell: Callable[[float], None] = lambda share: None) -> Shapes:
    """Of the beats as found. It reads all the ECG, on any thread, and tells how far it is."""
    beat_t = np.ascontiguousarray(review.survey.beats["t"])
    sorter = ShapeSorter(len(beat_t))
    for rows, chunk in ecg_around(review, beat_t):
        kept = chunk if review.lead is None else keep_lead(chunk, review.lead)
        assert isinstance(kept, EcgChunk)
        count = len(kept.layout.lead_names)
        # Of twelve leads, the first three would all be limb leads.
        leads = np.linspace(0, count - 1, min(count, MOST_LEADS)).round().astype(int)
        sorter.add(rows, waves_at(kept.t, kept.samples_mv[:, leads], beat_t[rows], OFFSETS_S))
        tell(rows[-1] / len(beat_t))
    return sorter.shapes()


def stretch_edits(edits: Sequence[Edit]) -> list[Noise | RhythmMark]:
    """Those on which the groups depend. A label leaves a beat in its group."""
    return [edit for edit in edits if isinstance(edit, Noise | RhythmMark)]


class Grouping:
    """It is made on any thread. `overlay` is for any thread too, and the rest for the review's."""

    def __init__(
        self, review: Review, shapes: Shapes, stretches: Sequence[Noise | RhythmMark]
    ) -> None:
        self._review = review
        self.shapes = shapes
        marks = [edit for edit in stretches if isinstance(edit, RhythmMark)]
        beats = BeatTable.from_rows(edited_rows(review.survey.beats, marks))
        self.beat_t, self._rr_ms, self._usual_ms = beats.t, beats.rr_ms, usual_intervals_ms(beats)
        wanted = np.ones(len(beats.t), np.bool_)
        for edit in stretches:
            wanted[rows_within(beats.t, edit)] &= not isinstance(edit, Noise)
        self.groups: list[Group] = group_beats(beats, shapes, wanted)

    def labels_now(self) -> list[Counter[str]]:
        """For each group, its beats by their labels with the edits; X for those that are gone."""
        review = self._review
        rows = review.beat_t.searchsorted(self.beat_t)
        is_kept = np.append(review.beat_t, np.inf)[rows] == self.beat_t
        labels = np.where(is_kept, np.append(review.beats["label"], "X")[rows], "X")
        return [Counter(labels[group.rows].tolist()) for group in self.groups]

    def relabelling(self, group: Group, label: Verdict) -> GroupLabel | None:
        """It spares the beats that were labelled one by one, and is None if that is all of them."""
        singles_t = [edit.t for edit in self._review.edits if isinstance(edit, Relabel)]
        rows = group.rows[~np.isin(group.rows, nearest_beats(self.beat_t, singles_t))]
        beats_t = tuple(self.beat_t[rows].round(3).tolist())
        return GroupLabel(beats_t, label, group.key.label) if beats_t else None

    def overlay(self, group: Group, lead: int) -> FloatArray:
        """A row for each of some beats, with NaN where nothing is known.

        It holds mV at `OVERLAY_S`, or with no ECG the `OVERLAY_INTERVALS` over the usual one.
        """
        rows = _sample(group)
        if group.key.shape == NO_ECG:
            around = rows[:, None] + OVERLAY_INTERVALS
            inside = around.clip(0, len(self.beat_t) - 1)
            shares = self._rr_ms[inside] / self._usual_ms[rows, None]
            return np.where(around == inside, shares, np.nan)
        beat_t = self.beat_t[rows]
        waves_mv = np.full((len(rows), len(OVERLAY_S)), np.nan)
        for own, chunk in ecg_around(self._review, beat_t):
            waves_mv[own] = waves_at(chunk.t, lead_mv(chunk, lead), beat_t[own], OVERLAY_S)[:, 0]
        waves_mv = waves_mv[np.isfinite(waves_mv).any(axis=1)]
        return np.asarray(waves_mv - np.nanmedian(waves_mv, axis=1, keepdims=True))


def oddest_first(group: Group) -> NDArray[np.intp]:
    return group.rows[np.argsort(-group.oddness, kind="stable")]


def _sample(group: Group) -> NDArray[np.intp]:
    """Beats from all over the group, and its oddest, which a sample of thousands would miss."""
    count = len(group.rows)
    if count <= _SPREAD + _ODDEST:
        return group.rows
    spread = group.rows[np.linspace(0, count - 1, _SPREAD).astype(int)]
    return np.union1d(spread, oddest_first(group)[:_ODDEST])
