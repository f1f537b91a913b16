"""The ECG paper: where a time and a voltage lie, and the grid that proves it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPixmap

from drivers.stream import FloatArray
from monitor.display.state.trace import KEPT_S
from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen
from monitor.display.widgets.text import CENTRE, RIGHT, draw_line

BOX_MM = 5
PULSE_S = 0.2
# Smaller boxes have no room for millimetre lines or a caption.
_DETAILED_BOX_PX = 15
_LEAST_WATERMARK_PX = 9


@dataclass(frozen=True)
class Paper:
    """A millimetre is a fifth of a square box, which grows with the window.

    The top row holds the beat marks, and the left margin the calibration pulse.
    """

    width_px: int
    height_px: int
    pixel_ratio: float
    speed_mm_per_s: float
    gain_mm_per_mv: float
    calibrated: bool
    zero_mm: float
    """Height of 0 mV above the middle of the room for the trace."""
    least_rows: int = 9
    least_columns: int = 32

    @cached_property
    def box_px(self) -> float:
        """A whole number of the screen's pixels, so that every box is the same."""
        largest = min(self.height_px / self.least_rows, self.width_px / self.least_columns)
        return max(5, math.floor(largest * self.pixel_ratio)) / self.pixel_ratio

    @cached_property
    def mm_px(self) -> float:
        return self.box_px / BOX_MM

    @cached_property
    def px_per_s(self) -> float:
        return self.speed_mm_per_s * self.mm_px

    @cached_property
    def left_px(self) -> float:
        return (1 + math.ceil(PULSE_S * self.speed_mm_per_s / BOX_MM)) * self.box_px

    @cached_property
    def span_s(self) -> float:
        """The duration of one sweep."""
        return min(KEPT_S, max(1.0, self.width_px - self.left_px) / self.px_per_s)

    @cached_property
    def room_mm(self) -> float:
        return (self.height_px - self.box_px) / self.mm_px

    @cached_property
    def line_px(self) -> float:
        return max(1.5, 0.4 * self.mm_px)

    def x_px(self, t: float) -> float:
        return self.left_px + t % self.span_s * self.px_per_s

    def y_px(self, mv: FloatArray) -> FloatArray:
        y = self._zero_px() - mv * self.gain_mm_per_mv * self.mm_px
        # Far enough out to leave the picture, near enough for Qt's fixed-point arithmetic.
        return np.clip(y, -self.height_px, 2 * self.height_px)

    def _zero_px(self) -> float:
        middle = (self.height_px + self.box_px) / 2
        return round((middle - self.zero_mm * self.mm_px) / self.box_px) * self.box_px

    def draw(self, watermark: str) -> QPixmap:
        ratio = self.pixel_ratio
        sheet = QPixmap(math.ceil(self.width_px * ratio), math.ceil(self.height_px * ratio))
        sheet.fill(QColor(theme.BACKGROUND))
        with QPainter(sheet) as painter:
            box = self.box_px * ratio
            thickness = max(1, round(box / 40))
            minor = [(box / BOX_MM, theme.GRID_MINOR)] if box >= _DETAILED_BOX_PX else []
            for step, name in (*minor, (box, theme.GRID_MAJOR)):
                colour = QColor(name)
                for x in np.arange(0, sheet.width(), step):
                    painter.fillRect(round(x), 0, thickness, sheet.height(), colour)
                for y in np.arange(0, sheet.height(), step):
                    painter.fillRect(0, round(y), sheet.width(), thickness, colour)
            painter.scale(ratio, ratio)
            if self.calibrated:
                self._draw_pulse(painter)
            else:
                margin = QRectF(0, self._zero_px() - self.box_px, self.left_px, self.box_px)
                draw_line(painter, margin, "? mV", 0.55 * self.box_px, theme.MUTED, CENTRE)
            # So that no photograph of the trace alone can pass for a patient's.
            foot = QRectF(0, self.height_px - self.box_px, self.width_px - self.mm_px, self.box_px)
            size_px = max(0.7 * self.box_px, _LEAST_WATERMARK_PX)
            foot.setTop(min(foot.top(), self.height_px - 1.4 * size_px))
            draw_line(painter, foot, watermark, size_px, theme.VIOLET, RIGHT, bold=True)
        sheet.setDevicePixelRatio(ratio)
        return sheet

    def _draw_pulse(self, painter: QPainter) -> None:
        box = self.box_px
        tall = self.gain_mm_per_mv * self.mm_px
        lowest = (self.height_px // box - 1) * box
        foot = min(max(self._zero_px(), math.ceil(tall / box + 1) * box), lowest)
        wide = PULSE_S * self.px_per_s
        rise = (self.left_px - wide) / 2
        x = np.array([rise - box / 3, rise, rise, rise + wide, rise + wide, rise + wide + box / 3])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(round_pen(theme.MUTED, 0.8 * self.line_px))
        draw_curve(painter, x, foot - tall * np.array([0.0, 0, 1, 1, 0, 0]))
        if box >= _DETAILED_BOX_PX:
            caption = QRectF(0, foot, self.left_px, box)
            draw_line(painter, caption, "1 mV", 0.55 * box, theme.MUTED, CENTRE)
