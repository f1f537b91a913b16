"""A few seconds of ECG on calibrated paper with their beats, or the intervals where none is."""

import math
from bisect import bisect_left, bisect_right

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent

from drivers.chunks import part
from drivers.stream import EcgChunk, EcgLayout, Gap, SourceError
from dsp.beat_rows import ROW, BeatRows
from monitor.bed.leads import keep_lead
from monitor.display.ecg.paper import Paper
from monitor.display.ecg.placement import Placement, place
from monitor.display.review.lanes import scaled_lane
from monitor.display.review.time_pane import RHYTHM_COLOURS, TimePane, entry_colour
from monitor.display.review.view import Span, View
from monitor.display.state.trace import Trace
from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen
from monitor.display.widgets.text import CENTRE, draw_line, draw_wrapped
from monitor.stored.edits.changes import BeatEdit, RhythmMark, times_of
from monitor.stored.edits.rows import TOLERANCE_S, nearest_beat
from monitor.stored.review.entries import in_words

# The baseline filter settles in six seconds.
_LEAD_IN_S = 12.0
_INTERVALS_SPAN_S = 16.0
_NEAR_BEAT_EM = 2.0


class Strip(TimePane):
    decimals = 2
    loaded = Signal()

    def __init__(self, view: View, watermark: str) -> None:
        super().__init__(view, "ECG")
        settings = view.review.settings.display
        self.speed_mm_per_s, self.gain_mm_per_mv = settings.speed_mm_per_s, settings.gain_mm_per_mv
        self.lead = 0
        self.ecg_layout: EcgLayout | None = None
        """That of the ECG here, with all its leads; None where there is no ECG."""
        self.beats: BeatRows = np.empty(0, ROW)
        self.traces: list[Trace] = []
        self._watermark = watermark
        self._shows_intervals = False
        self._problem: str | None = None
        self._placement = Placement()
        self._sheet: tuple[Paper, QPixmap] | None = None
        view.moved.connect(self.load)
        view.updated.connect(self.load)

    def paper(self) -> Paper:
        return Paper(
            max(self.width(), 200),
            max(self.height(), 50),
            self.devicePixelRatioF(),
            self.speed_mm_per_s,
            self.gain_mm_per_mv,
            self.ecg_layout is None or self.ecg_layout.calibrated,
            self._placement.zero_mm,
        )

    def span(self) -> Span:
        return self.view.strip

    def area(self) -> QRectF:
        if self._shows_intervals:
            return QRectF(self.rect()).adjusted(3.6 * theme.em_of(self), 0, 0, 0)
        paper = self.paper()
        return QRectF(paper.left_px, 0, paper.span_s * paper.px_per_s, self.height())

    def click(self, t: float) -> None:
        near_s = self.t_at(_NEAR_BEAT_EM * theme.em_of(self)) - self.t_at(0)
        beat = nearest_beat(self.beats["t"], t, near_s)
        if beat is None:
            self.view.choose_point(t)
        else:
            self.view.beat_t = float(self.beats["t"][beat])
            self.view.moved.emit()

    def pan(self, by_s: float) -> None:
        self.view.scroll(by_s / self.view.strip_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.view.scroll(-(event.angleDelta().x() or event.angleDelta().y()) / 1200)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view.moved.emit()

    def load(self) -> None:
        """Read what is in sight."""
        view = self.view
        view.strip_s = self.paper().span_s
        try:
            self._load_traces()
            self.beats = view.review.beats_between(*view.strip)
            self._shows_intervals = not self.traces and len(self.beats) > 0
            if self._shows_intervals:
                view.strip_s = _INTERVALS_SPAN_S
                self.beats = view.review.beats_between(*view.strip)
            self._problem = None
        except SourceError as error:
            self.traces, self.beats, self._problem = [], self.beats[:0], str(error)
        self.loaded.emit()
        self.update()

    def _load_traces(self) -> None:
        review, (t, end_t) = self.view.review, self.view.strip
        self.traces, self.ecg_layout = [], None
        # Whole pieces of lead-in, so that the trace stays the same while it is scrolled a little.
        from_t = _LEAD_IN_S * (t // _LEAD_IN_S - 1)
        for chunk in review.signal(from_t, end_t):
            if isinstance(chunk, Gap) and self.traces and chunk.t <= end_t:
                self.traces[-1].add_gap()
            if not isinstance(chunk, EcgChunk):
                continue
            piece = part(chunk, slice(*chunk.t.searchsorted((from_t, end_t + 0.1))))
            if not len(piece.t):
                continue
            lead = keep_lead(piece, str(min(self.lead, len(chunk.layout.lead_names) - 1)))
            assert isinstance(lead, EcgChunk)
            if not self.traces or self.traces[-1].layout != lead.layout:
                self.traces.append(Trace(lead.layout, review.settings.display.baseline_hz))
            self.traces[-1].add_chunk(lead)
            if piece.t[-1] >= t:
                self.ecg_layout = chunk.layout
        if self.ecg_layout is None:
            self.traces = []
            return
        calibrated = self.ecg_layout.calibrated
        # Heights that are millivolts and heights that are not cannot share one paper.
        self.traces = [trace for trace in self.traces if trace.layout.calibrated == calibrated]
        now = self._placement._replace(magnification=1.0) if calibrated else self._placement
        room_mm = self.paper().room_mm
        self._placement = place(self.traces[-1], 0, end_t, self.gain_mm_per_mv, room_mm, now)

    def paintEvent(self, event: QPaintEvent) -> None:
        em, area = theme.em_of(self), self.area()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.traces:
                self._draw_ecg(painter)
            elif self._shows_intervals:
                self._draw_rhythms(painter, em)
                self._draw_intervals(painter, em)
            else:
                is_known = self.view.review.has_analysed(self.span()[0])
                text = self._problem or ("No signal here" if is_known else "Not read yet")
                draw_wrapped(painter, QRectF(self.rect()), text, 1.2 * em, theme.MUTED, CENTRE)
            painter.setClipRect(area)
            self.draw_stretches(painter, area)
            self._draw_beats(painter, em)
            self._draw_choices(painter, em)
            self._draw_entries(painter, em)
            self._draw_times(painter, em)

    def _draw_ecg(self, painter: QPainter) -> None:
        paper = self.paper()
        if self._sheet is None or self._sheet[0] != paper:
            self._sheet = paper, paper.draw(self._watermark)
        painter.drawPixmap(0, 0, self._sheet[1])
        self._draw_rhythms(painter, theme.em_of(self))
        painter.setClipRect(self.area())
        painter.setPen(round_pen(theme.GREEN, paper.line_px))
        for trace in self.traces:
            t, mv = trace.samples(0, *self.span())
            draw_curve(painter, self.x_px(t), paper.y_px(mv * self._placement.magnification))

    def _draw_intervals(self, painter: QPainter, em: int) -> None:
        box = self.area().adjusted(0, 3.2 * em, 0, -2 * em)
        x, rr_ms, is_nn = self.x_px(self.beats["t"]), self.beats["rr_ms"], self.beats["is_nn"]
        if lane := scaled_lane(painter, box, em, rr_ms):
            left_out = ~is_nn & np.isfinite(rr_ms)
            lane.draw_line(x, rr_ms, theme.BORDER)
            lane.draw_line(x, np.where(is_nn, rr_ms, np.nan), theme.GREEN)
            lane.draw_crosses(x[left_out], rr_ms[left_out], theme.ORANGE, 0.6)
        draw_line(
            painter, QRectF(0, 1.5 * em, box.left(), em), "ms", 0.86 * em, theme.MUTED, CENTRE
        )

    def _draw_beats(self, painter: QPainter, em: int) -> None:
        """A label above each beat, and between two beats their interval, bracketed if unused."""
        t, end_t = self.span()
        verdicts = self.verdicts()
        px_per_s = self.area().width() / (end_t - t)
        fields = ["t", "label", "rr_ms", "is_nn"]
        for beat_t, label, rr_ms, is_nn in self.beats[fields].tolist():
            box = QRectF(self.x_px(beat_t) - 0.7 * em, 0.2 * em, 1.4 * em, 1.4 * em)
            colour = theme.MUTED if label == "N" else theme.ORANGE
            if self.view.beat_t is not None and abs(beat_t - self.view.beat_t) <= TOLERANCE_S:
                below = QRectF(box.left(), 0, box.width(), self.height())
                painter.fillRect(below, theme.translucent(theme.TEXT, 0.13))
                painter.fillRect(box, QColor(theme.TEXT))
                colour = theme.BACKGROUND
            draw_line(painter, box, label, 1.15 * em, colour, CENTRE, bold=label != "N")
            if any(abs(at - beat_t) <= TOLERANCE_S for at, _ in verdicts):
                painter.fillRect(box.adjusted(0, 1.4 * em, 0, 0.15 * em), QColor(theme.CYAN))
            width = 0.0 if math.isnan(rr_ms) else rr_ms / 1000 * px_per_s
            between = QRectF(box.center().x() - width, 1.6 * em, width, em)
            if width > 1.9 * em and between.center().x() > self.area().left() + 1.4 * em:
                text, colour = (
                    (f"{rr_ms:.0f}", theme.MUTED) if is_nn else (f"({rr_ms:.0f})", theme.ORANGE)
                )
                draw_line(painter, between, text, 0.8 * em, colour, CENTRE)
        for at, verdict in verdicts:
            if verdict == "X" and nearest_beat(self.beats["t"], at) is None:
                box = QRectF(self.x_px(at) - 0.7 * em, 0.2 * em, 1.4 * em, 1.4 * em)
                if self.view.beat_t is not None and abs(at - self.view.beat_t) <= TOLERANCE_S:
                    below = QRectF(box.left(), 0, box.width(), self.height())
                    painter.fillRect(below, theme.translucent(theme.TEXT, 0.13))
                draw_line(painter, box, "✕", em, theme.CYAN, CENTRE)

    def verdicts(self) -> list[tuple[float, str]]:
        """Those of the edits on the beats in sight."""
        (t, end_t), verdicts = self.span(), []
        for edit in self.view.review.edits:
            if isinstance(edit, BeatEdit):
                times = times_of(edit)
                in_sight = times[bisect_left(times, t) : bisect_right(times, end_t)]
                verdicts += [(at, str(edit.label)) for at in in_sight]
        return verdicts

    def _draw_choices(self, painter: QPainter, em: int) -> None:
        """A frame for each beat of the chosen group, and a line where a beat would be added."""
        view = self.view
        if view.grouping and view.group:
            beats_t = view.grouping.beat_t[view.group.rows]
            painter.setPen(round_pen(theme.CYAN, 1))
            for x in self.x_px(beats_t[slice(*beats_t.searchsorted(self.span()))]).tolist():
                painter.drawRect(QRectF(x - 0.7 * em, 0.2 * em, 1.4 * em, 1.4 * em))
        if view.point_t is not None:
            line = self.column(view.point_t, view.point_t, self.area(), 1.5)
            painter.fillRect(line, QColor(theme.TEXT))

    def _draw_rhythms(self, painter: QPainter, em: int) -> None:
        """The later of two marks lies on top, as it is the one that holds."""
        row = QRectF(self.area().left(), 2.7 * em, self.area().width(), 1.2 * em)
        for edit in self.view.review.edits:
            if isinstance(edit, RhythmMark) and (box := self.column(edit.t, edit.end_t, row)):
                painter.fillRect(box, QColor(theme.CONTROL))
                words = box.adjusted(em / 3, 0, 0, 0)
                if words.width() > 6 * em:
                    draw_line(
                        painter, words, in_words(edit), 0.86 * em, RHYTHM_COLOURS[edit.rhythm]
                    )

    def _draw_entries(self, painter: QPainter, em: int) -> None:
        t, end_t = self.span()
        shown = [e for e in self.view.review.entries if t <= e.t <= end_t and e.kind != "edit"]
        for row, entry in enumerate(shown):
            x, colour = self.x_px(entry.t), entry_colour(entry)
            painter.fillRect(QRectF(x, 2.8 * em, 1.5, self.height()), QColor(colour))
            painter.setFont(theme.font(em, bold=True))
            text = painter.fontMetrics().elidedText(
                entry.text, Qt.TextElideMode.ElideRight, 20 * em
            )
            width = painter.fontMetrics().horizontalAdvance(text) + 0.6 * em
            top = self.height() - (2.9 + 1.4 * (row % 3)) * em
            box = QRectF(x if x + width < self.width() else x - width, top, width, 1.3 * em)
            painter.fillRect(box, QColor(colour))
            draw_line(painter, box, text, em, theme.BACKGROUND, CENTRE, bold=True)

    def _draw_times(self, painter: QPainter, em: int) -> None:
        area = self.area()
        last_x = area.right() - (14 if self._watermark and self.traces else 4.5) * em
        for t, text in self.view.review.clock.ticks(*self.span(), int(area.width() / (9 * em))):
            x = self.x_px(t)
            if x < last_x:
                painter.fillRect(QRectF(x, area.bottom() - em, 1, em), QColor(theme.MUTED))
                box = QRectF(x + em / 4, area.bottom() - 1.3 * em, 5 * em, 1.2 * em)
                draw_line(painter, box, text, 0.86 * em, theme.MUTED)
