"""Seven seconds of ECG on paper that is true to scale."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drivers.chunks import joined, part
from drivers.recording.reader import Recording
from drivers.stream import EcgChunk, FloatArray, Gap, StoredStream
from dsp.display_filter import BaselineFilter
from dsp.hrv.beat_table import BeatTable, Span
from monitor.bed.leads import keep_lead
from monitor.report.render.document import Picture
from monitor.report.render.figures import COLOURS, INK, MUTED, WIDTH_MM, new_figure
from monitor.stored.review.clock import Clock

MM_PER_S = 25.0
_PULSE_ROOM_MM = 5.0
STRIP_S = (WIDTH_MM - _PULSE_ROOM_MM) / MM_PER_S
_GAINS_MM_PER_MV = (10.0, 5.0, 2.5)
_TALLEST_LEAD_MM = 45.0
_UNCALIBRATED_MM = 15.0
_LABELS_MM = 5.0
_SQUARE_MM = 5.0
_MOST_LEADS = 2
# The baseline filter settles in six seconds.
_LEAD_IN_S = 12.0
_GRID = ((1.0, "#fbe3e0", 0.35), (_SQUARE_MM, "#eeaaa4", 0.6))


class Sample(NamedTuple):
    title: str
    start_t: float

    @classmethod
    def around(cls, title: str, t: float) -> "Sample":
        return cls(title, max(t - STRIP_S / 2, 0.0))

    @classmethod
    def ending(cls, title: str, t: float) -> "Sample":
        return cls(title, max(t - STRIP_S, 0.0))

    @property
    def span(self) -> Span:
        return Span(self.start_t, self.start_t + STRIP_S)


class _Lead(NamedTuple):
    name: str
    t: FloatArray
    mv: FloatArray
    """NaN across a gap."""


def strip_pictures(
    samples: Sequence[Sample],
    stored: StoredStream,
    beats: BeatTable,
    clock: Clock,
    lead: str | None,
) -> list[Picture]:
    """In order of time, without those samples that have no ECG."""
    samples = sorted(samples, key=lambda sample: sample.start_t)
    spans = [Span(sample.start_t - _LEAD_IN_S, sample.span.end_t) for sample in samples]
    pictures = []
    for sample, chunks in zip(samples, _read(stored, spans), strict=True):
        runs = _runs(chunks, lead)
        if leads := _leads(runs, sample.span):
            when = clock.when(sample.start_t)
            figure, scale = _draw(leads, runs[-1].layout.calibrated, beats, sample.span)
            pictures.append(Picture(figure, f"{sample.title}. From {when}; {scale}."))
    return pictures


def _read(stored: StoredStream, spans: Sequence[Span]) -> Iterator[list[EcgChunk | Gap]]:
    """Any stream but a recording can be read only from its start, so it is read once for all."""
    if isinstance(stored, Recording):
        for span in spans:
            yield [piece for chunk in stored.signal(*span) for piece in _cut(chunk, span)]
        return
    found: list[list[EcgChunk | Gap]] = [[] for _ in spans]
    for chunk in stored.blocks() if spans else ():
        for pieces, span in zip(found, spans, strict=True):
            pieces += _cut(chunk, span)
        if isinstance(chunk, EcgChunk) and len(chunk.t) and chunk.t[-1] > spans[-1].end_t:
            break
    yield from found


def _cut(chunk: object, span: Span) -> list[EcgChunk | Gap]:
    if isinstance(chunk, Gap):
        return [chunk] * (chunk.t <= span.end_t and chunk.end_t >= span.start_t)
    if not isinstance(chunk, EcgChunk):
        return []
    first, end = chunk.t.searchsorted(span)
    piece = part(chunk, slice(first, end))
    assert isinstance(piece, EcgChunk)
    return [piece] if end > first else []


def _runs(chunks: list[EcgChunk | Gap], lead: str | None) -> list[EcgChunk]:
    """The unbroken pieces that have the layout of the last."""
    kept = (chunk if lead is None else keep_lead(chunk, lead) for chunk in joined(chunks))
    runs = [chunk for chunk in kept if isinstance(chunk, EcgChunk)]
    return [run for run in runs if run.layout == runs[-1].layout]


def _leads(runs: list[EcgChunk], span: Span) -> list[_Lead]:
    if not runs:
        return []
    layout = runs[-1].layout
    t = np.concatenate([np.append(run.t, run.t[-1]) for run in runs])
    shown = t >= span.start_t
    leads = []
    for column, name in enumerate(layout.lead_names):
        filtered = (
            BaselineFilter(layout.fs_hz, calibrated=layout.calibrated).apply(
                run.samples_mv[:, column]
            )
            for run in runs
        )
        mv = np.concatenate([np.append(piece, np.nan) for piece in filtered])[shown]
        if np.isfinite(mv).any():
            leads.append(_Lead(name, t[shown], mv))
    return leads[:_MOST_LEADS]


def _draw(leads: list[_Lead], calibrated: bool, beats: BeatTable, span: Span) -> tuple[Figure, str]:
    """The figure, whose unit is the millimetre, and its scale in words."""
    range_mv = max(float(np.nanmax(lead.mv) - np.nanmin(lead.mv)) for lead in leads)
    if calibrated:
        fitting = (gain for gain in _GAINS_MM_PER_MV if gain * range_mv <= _TALLEST_LEAD_MM)
        gain = next(fitting, _GAINS_MM_PER_MV[-1])
    else:
        gain = _UNCALIBRATED_MM / (range_mv or 1.0)
    pulse_mm = gain * calibrated
    limit_mm = _TALLEST_LEAD_MM - _SQUARE_MM
    traces_mm = [np.clip(gain * lead.mv, -limit_mm, limit_mm) for lead in leads]
    rooms_mm = [
        (_squares(max(np.nanmax(y), pulse_mm, 1.0)), _squares(max(-np.nanmin(y), 1.0)))
        for y in traces_mm
    ]
    height_mm = _LABELS_MM + sum(map(sum, rooms_mm))
    figure, axes = _paper(height_mm)
    top_mm = height_mm - _LABELS_MM
    for lead, y, (above_mm, below_mm) in zip(leads, traces_mm, rooms_mm, strict=True):
        zero_mm = top_mm - above_mm
        axes.plot(_x_mm(lead.t, span), zero_mm + y, color=INK, linewidth=0.9)
        if calibrated:
            pulse = zero_mm + pulse_mm * np.array([0, 0, 1, 1, 0, 0])
            axes.plot([0.3, 1, 1, 3.5, 3.5, 4.2], pulse, color=INK, linewidth=0.9)
        axes.text(0.5, zero_mm - below_mm + 1, lead.name[:16], color=COLOURS[0], weight="bold")
        top_mm = zero_mm - below_mm
    _label_beats(axes, beats.within(span), span, height_mm - _LABELS_MM / 2)
    height = f"{gain:g} mm/mV" if calibrated else "height not calibrated"
    is_cut = any(np.nanmax(np.abs(y)) >= limit_mm for y in traces_mm)
    return figure, f"{MM_PER_S:g} mm/s, {height}{', cut off at the edge' * is_cut}"


def _squares(mm: float) -> float:
    return _SQUARE_MM * math.ceil(mm / _SQUARE_MM)


def _x_mm(t: FloatArray, span: Span) -> FloatArray:
    return _PULSE_ROOM_MM + MM_PER_S * (t - span.start_t)


def _paper(height_mm: float) -> tuple[Figure, Axes]:
    figure, [axes] = new_figure(height_mm)
    figure.set_layout_engine("none")
    axes.set_position((0, 0, 1, 1))
    axes.set_axis_off()
    axes.set(xlim=(0, WIDTH_MM), ylim=(0, height_mm))
    top_mm = height_mm - _LABELS_MM
    for step_mm, colour, width in _GRID:
        upright = [((x, 0), (x, top_mm)) for x in np.arange(0, WIDTH_MM + 0.1, step_mm)]
        level = [((0, y), (WIDTH_MM, y)) for y in np.arange(0, top_mm + 0.1, step_mm)]
        points = [point for line in upright + level for point in (*line, (np.nan, np.nan))]
        axes.plot(*np.array(points).T, color=colour, linewidth=width)
    return figure, axes


def _label_beats(axes: Axes, beats: BeatTable, span: Span, y_mm: float) -> None:
    x_mm = _x_mm(beats.t, span)
    for x, label, trusted in zip(x_mm, beats.label, beats.trusted, strict=True):
        is_plain = label == "N" or not trusted
        looks = {"color": MUTED} if is_plain else {"color": COLOURS[1], "weight": "bold"}
        axes.text(x, y_mm, label if trusted else "?", looks, ha="center", va="center")
    for left, right, rr_ms in zip(x_mm, x_mm[1:], beats.rr_ms[1:], strict=False):
        # Closer beats leave no room for the number.
        if not math.isnan(rr_ms) and right - left > 7:
            middle = (left + right) / 2
            axes.text(middle, y_mm, f"{rr_ms:.0f}", color=MUTED, size=8, ha="center", va="center")
