"""Draws one quantity over time: its scale, and its values as a line, a band or single beats."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from drivers.stream import FloatArray
from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen
from monitor.display.widgets.text import RIGHT, draw_line

# A flat trend must look flat.
_LEAST_SHARE_OF_SIZE = 0.2


@dataclass(frozen=True)
class Lane:
    painter: QPainter
    box: QRectF
    em: int
    low: float
    high: float

    def y_px(self, values: FloatArray) -> FloatArray:
        """Values off the scale stay at its edge."""
        share = np.clip((values - self.low) / (self.high - self.low), 0, 1)
        return self.box.bottom() - share * self.box.height()

    def draw_line(self, x: FloatArray, values: FloatArray, colour: str) -> None:
        y = self.y_px(values)
        self.painter.setPen(round_pen(colour, self.em / 9))
        draw_curve(self.painter, x, y)
        known = np.pad(np.isfinite(y), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        self._draw_strokes(x[alone] - 0.5, y[alone], x[alone] + 0.5, y[alone])

    def draw_band(self, x: FloatArray, low: FloatArray, high: FloatArray, colour: str) -> None:
        """`x` holds the edges of the bins."""
        known = np.isfinite(low)
        faded = theme.translucent(colour, 0.25)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        corners = (x[:-1], x[1:], self.y_px(high), self.y_px(low))
        for left, right, top, bottom in np.column_stack(corners)[known].round().tolist():
            self.painter.fillRect(QRectF(left, top, right - left, bottom - top + 1), faded)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def draw_crosses(self, x: FloatArray, values: FloatArray, colour: str, size_em: float) -> None:
        """A value above the scale is an arrow, so that it is not read off the scale."""
        y, arm = self.y_px(values), size_em * self.em / 2
        above = values > self.high
        self.painter.setPen(round_pen(colour, self.em / 9))
        for wing in (-0.25 * self.em, 0, 0.25 * self.em):
            length = (0.35 if wing else 0.8) * self.em
            self._draw_strokes(x[above], y[above], x[above] + wing, y[above] + length)
        x, y = x[~above], y[~above]
        self.painter.setPen(round_pen(colour, 1 if size_em < 0.5 else self.em / 11))
        self._draw_strokes(x - arm, y - arm, x + arm, y + arm)
        self._draw_strokes(x - arm, y + arm, x + arm, y - arm)

    def _draw_strokes(self, *ends: FloatArray) -> None:
        self.painter.drawLines([QLineF(*stroke) for stroke in np.column_stack(ends).tolist()])


def scaled_lane(painter: QPainter, box: QRectF, em: int, values: FloatArray) -> Lane | None:
    """A lane that holds the values, with its scale drawn to the left; None if there are none."""
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    low, high = float(values.min()), float(values.max())
    height = 1.12 * max(high - low, _LEAST_SHARE_OF_SIZE * max(abs(low), abs(high))) or 1.0
    lane = Lane(painter, box, em, (low + high - height) / 2, (low + high + height) / 2)
    # No step is wider than this, so there are two ticks at least.
    widest = height / max(2.0, box.height() / (4 * em))
    decade = 10.0 ** math.floor(math.log10(widest))
    step = next((factor * decade for factor in (5, 2.5, 2) if factor * decade <= widest), decade)
    ticks: FloatArray = np.arange(math.ceil(lane.low / step), lane.high / step, dtype=float) * step
    for tick, y in zip(ticks.tolist(), lane.y_px(ticks).tolist(), strict=True):
        painter.fillRect(QRectF(box.left(), round(y), box.width(), 1), QColor(theme.CONTROL))
        beside = QRectF(0, y - em / 2, box.left() - 0.4 * em, em)
        draw_line(painter, beside, f"{tick:z.6g}".replace("-", "−"), 0.86 * em, theme.MUTED, RIGHT)
    return lane
