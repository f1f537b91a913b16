"""The last minute of filtered ECG, with its beat marks."""

from collections import deque
from typing import NamedTuple

import numpy as np

from drivers.stream import EcgChunk, EcgLayout, FloatArray
from dsp.display_filter import BaselineFilter

KEPT_S = 60.0
# Aligning a beat moves it by less than this from where its QRS was first seen.
_SAME_BEAT_S = 0.15
_CONFIRM_WITHIN_S = 3.5


class Mark(NamedTuple):
    t: float
    label: str | None
    """None for a QRS that awaits its label."""
    by_user: bool = False
    """A marker, whose text is the label."""


class Trace:
    """Holds every lead of one layout, in memory of a fixed size."""

    def __init__(self, layout: EcgLayout, baseline_hz: float) -> None:
        self.layout = layout
        self._baseline_hz = baseline_hz
        self._kept = round(KEPT_S * layout.fs_hz)
        # Twice the room means moving the samples only once a minute.
        self._t = np.zeros(2 * self._kept)
        self._mv = np.zeros((2 * self._kept, len(layout.lead_names)))
        self._count = 0
        self._filters: list[BaselineFilter] = []
        self._beats: deque[Mark] = deque()
        self._detections: deque[Mark] = deque()
        self._markers: deque[Mark] = deque()

    def lead_number(self, name: str | None) -> int:
        """The first lead stands in for one that this trace lacks."""
        names = self.layout.lead_names
        return names.index(name) if name in names else 0

    def add_chunk(self, chunk: EcgChunk) -> None:
        if not self._filters:
            self._filters = [
                BaselineFilter(
                    self.layout.fs_hz, self._baseline_hz, calibrated=self.layout.calibrated
                )
                for _ in self.layout.lead_names
            ]
        leads = zip(self._filters, chunk.samples_mv.T, strict=True)
        self._append(chunk.t, np.column_stack([f.apply(samples) for f, samples in leads]))

    def add_gap(self) -> None:
        """Break the line, and let the filters settle anew."""
        if self._filters and self._count:
            self._append(self._t[self._count - 1 : self._count], np.nan)
        self._filters = []

    def add_detection(self, t: float) -> None:
        self._detections.append(Mark(t, None))

    def add_beat(self, t: float, label: str) -> None:
        # Beats come in order, so an earlier detection that is still here was noise.
        while self._detections and self._detections[0].t < t + _SAME_BEAT_S:
            self._detections.popleft()
        self._beats.append(Mark(t, label))

    def relabel_beat(self, t: float, label: str) -> None:
        self._beats = deque(Mark(t, label) if mark.t == t else mark for mark in self._beats)

    def add_marker(self, t: float, text: str) -> None:
        self._markers.append(Mark(t, text, by_user=True))

    def forget_old_marks(self, now_t: float) -> None:
        for marks, age_s in (
            (self._detections, _CONFIRM_WITHIN_S),
            (self._beats, KEPT_S),
            (self._markers, KEPT_S),
        ):
            while marks and marks[0].t < now_t - age_s:
                marks.popleft()

    def marks(self, from_t: float, to_t: float) -> set[Mark]:
        every = *self._beats, *self._detections, *self._markers
        return {mark for mark in every if from_t <= mark.t <= to_t}

    def samples(self, lead: int, from_t: float, to_t: float) -> tuple[FloatArray, FloatArray]:
        """Times and millivolts between two times, and of one more sample on either side."""
        start, stop = np.searchsorted(self._t[: self._count], (from_t, to_t))
        rows = slice(max(start - 1, 0), min(stop + 1, self._count))
        return self._t[rows], self._mv[rows, lead]

    def _append(self, t: FloatArray, mv: FloatArray | float) -> None:
        t, mv = t[-self._kept :].copy(), np.atleast_2d(mv)[-self._kept :]
        if self._count + len(t) > len(self._t):
            newest = slice(self._count - self._kept, self._count)
            self._t[: self._kept], self._mv[: self._kept] = self._t[newest], self._mv[newest]
            self._count = self._kept
        rows = slice(self._count, self._count + len(t))
        self._t[rows], self._mv[rows] = t, mv
        self._count += len(t)
