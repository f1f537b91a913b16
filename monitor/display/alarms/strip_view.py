"""Draws the half minute around an event: three rows of ECG, or else the intervals."""

import dataclasses

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from drivers.stream import FloatArray
from monitor.display.ecg.paper import BOX_MM, Paper
from monitor.display.state.strip import AFTER_S, BEFORE_S, Strip
from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen
from monitor.display.widgets.text import CENTRE, clock_text, draw_line

_ROWS = 3
_ROW_S = (BEFORE_S + AFTER_S) / _ROWS
_SPEED_MM_PER_S = 25.0
_GAINS_MM_PER_MV = (10.0, 5.0, 2.5)
_LEAST_BOXES_HIGH = 5


class StripView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setAccessibleName("The signal around the event")
        self.strip: Strip | None = None
        self.reason = ""
        self._at_t, self._lead, self._colour = 0.0, 0, theme.TEXT

    def show_strip(self, strip: Strip, at_t: float, lead: int, colour: str) -> None:
        self.strip, self._at_t, self._lead, self._colour = strip, at_t, lead, colour
        self.update()

    def show_reason(self, reason: str) -> None:
        self.strip, self.reason = None, reason
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.strip is None:
                box = QRectF(self.rect())
                draw_line(painter, box, self.reason, theme.em_of(self), theme.MUTED, CENTRE)
            elif self.strip.layout is None:
                self._draw_intervals(painter, self.strip)
            else:
                self._draw_ecg(painter, self.strip, calibrated=self.strip.layout.calibrated)

    def _draw_ecg(self, painter: QPainter, strip: Strip, *, calibrated: bool) -> None:
        mv = strip.mv[self._lead].astype(float)
        paper = self._paper(mv, calibrated=calibrated)
        sheet, box = paper.draw(""), paper.box_px
        for row in range(_ROWS):
            from_t = self._at_t - BEFORE_S + row * _ROW_S
            origin_px = paper.left_px - from_t * paper.px_per_s
            painter.save()
            painter.translate(0, row * (self.height() // _ROWS))
            painter.setClipRect(sheet.rect())
            painter.drawPixmap(0, 0, sheet)
            if from_t + _ROW_S > 0:
                corner = QRectF(0, 0, paper.left_px, box)
                draw_line(painter, corner, clock_text(max(from_t, 0)), 0.7 * box, theme.TEXT)
            within = (strip.t >= from_t) & (strip.t <= from_t + _ROW_S)
            painter.setPen(round_pen(theme.GREEN, 0.85 * paper.line_px))
            draw_curve(
                painter, origin_px + strip.t[within] * paper.px_per_s, paper.y_px(mv[within])
            )
            for beat in strip.beats:
                if from_t <= beat.t < from_t + _ROW_S:
                    where = QRectF(origin_px + beat.t * paper.px_per_s - box / 2, 0, box, box)
                    odd = beat.label != "N"
                    colour = theme.ORANGE if odd else theme.MUTED
                    draw_line(painter, where, beat.label, 0.7 * box, colour, CENTRE, bold=odd)
            if from_t <= self._at_t < from_t + _ROW_S:
                self._draw_moment(painter, origin_px + self._at_t * paper.px_per_s, paper.height_px)
            painter.restore()

    def _paper(self, mv: FloatArray, *, calibrated: bool) -> Paper:
        """One row, at the largest usual gain with which the complexes fit."""
        columns = round(_ROW_S * _SPEED_MM_PER_S / BOX_MM) + 2
        size = self.width(), self.height() // _ROWS - 3, self.devicePixelRatioF()
        paper = Paper(*size, _SPEED_MM_PER_S, 10, calibrated, 0, _LEAST_BOXES_HIGH, columns)
        known = mv[np.isfinite(mv)]
        low, high = np.percentile(known, (0.5, 99.5)).tolist() if len(known) else (0.0, 0.0)
        # The baseline lies on a line of the grid, which can cost half a box.
        fitting = (paper.room_mm - BOX_MM / 2) / (high - low) if high > low else 10.0
        gain = next((g for g in _GAINS_MM_PER_MV if g <= fitting), _GAINS_MM_PER_MV[-1])
        gain = gain if calibrated else 0.9 * fitting
        return dataclasses.replace(
            paper,
            width_px=min(paper.width_px, round(columns * paper.box_px) + 1),
            gain_mm_per_mv=gain,
            zero_mm=-gain * (low + high) / 2,
        )

    def _draw_intervals(self, painter: QPainter, strip: Strip) -> None:
        em = theme.em_of(self)
        box = QRectF(self.rect()).adjusted(5 * em, em, -em, -2 * em)
        timed = [(beat.t, beat.rr_ms) for beat in strip.beats if beat.rr_ms]
        top_ms = 500 * (max((rr_ms for _, rr_ms in timed), default=1000) // 500 + 1)

        def point(t: float, rr_ms: float) -> QPointF:
            share = (t - self._at_t + BEFORE_S) / (BEFORE_S + AFTER_S)
            return box.bottomLeft() + QPointF(share * box.width(), -rr_ms / top_ms * box.height())

        for rr_ms in (0, top_ms / 2, top_ms):
            y = point(0, rr_ms).y()
            painter.fillRect(QRectF(box.left(), y, box.width(), 1), QColor(theme.BORDER))
            draw_line(painter, QRectF(0, y - em, 5 * em, 2 * em), f"{rr_ms:g} ms", em, theme.MUTED)
        for t in self._at_t + np.arange(-15, AFTER_S, 5):
            where = QRectF(point(t, 0).x() - 3 * em, box.bottom(), 6 * em, 2 * em)
            draw_line(painter, where, clock_text(t) if t >= 0 else "", em, theme.MUTED, CENTRE)
        painter.setPen(round_pen(theme.GREEN, em / 2))
        painter.drawPoints([point(*beat) for beat in timed])
        self._draw_moment(painter, point(self._at_t, 0).x(), box.bottom())

    def _draw_moment(self, painter: QPainter, x_px: float, height_px: float) -> None:
        pen = round_pen(self._colour, theme.em_of(self) / 6)
        pen.setStyle(Qt.PenStyle.DashLine)
        painter.setPen(pen)
        painter.drawLine(QPointF(x_px, 0), QPointF(x_px, height_px))
