"""What a tile shows in place of an ECG: the latest intervals, or why there is nothing."""

import itertools
import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent

from monitor.common.events import BeatEvent
from monitor.display.bed.plots.plot import enclosing
from monitor.display.bed.plots.tachogram import are_successive
from monitor.display.ecg.marks import draw_notice
from monitor.display.ecg.sweep import Notice
from monitor.display.state.bed import BedState
from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import RIGHT, draw_line

_SPAN_S = 60.0
_RANGE_STEP_MS = 100


class TileIntervals(Panel[tuple[list[BeatEvent], float, Notice]]):
    """Its content is the beats, the time at the right edge, and the words across them."""

    def __init__(self, state: BedState, watermark: str) -> None:
        super().__init__(([], 0.0, Notice()))
        self._state = state
        self._watermark = watermark
        self.setAccessibleName("Beat intervals")

    def refresh(self, notice: Notice) -> None:
        now_t = self._state.now_t
        recent = itertools.takewhile(lambda b: b.t > now_t - _SPAN_S, reversed(self._state.beats))
        self.show_content(([beat for beat in recent if beat.rr_ms][::-1], now_t, notice))

    def paintEvent(self, event: QPaintEvent) -> None:
        beats, now_t, notice = self.content
        em, whole = theme.em_of(self), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(whole, QColor(theme.BACKGROUND))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            inside = whole.adjusted(0.3 * em, 0.15 * em, -0.3 * em, -0.15 * em)
            foot = band(inside, 1 - 0.8 * em / inside.height(), 1)
            draw_line(painter, foot, self._watermark, 0.7 * em, theme.VIOLET, RIGHT, bold=True)
            if beats:
                _draw_beats(painter, inside, beats, now_t, em, greyed=notice.greyed)
            if notice.text:
                draw_notice(painter, notice.text, whole.center(), em, urgent=notice.urgent)


def _draw_beats(
    painter: QPainter, box: QRectF, beats: list[BeatEvent], now_t: float, em: int, *, greyed: bool
) -> None:
    """Only intervals that count are joined; the others are dots."""
    rr_ms = np.array([beat.rr_ms for beat in beats])
    used = np.array([beat.nn for beat in beats])
    low_ms, high_ms = enclosing(rr_ms, _RANGE_STEP_MS)
    line = 0.8 * em / box.height()
    taken = draw_line(painter, band(box, 0, line), f"{high_ms:.0f} ms", 0.75 * em, theme.MUTED)
    draw_line(painter, band(box, 1 - line, 1), f"{low_ms:.0f}", 0.75 * em, theme.MUTED)
    t = np.array([beat.t for beat in beats])
    x = box.right() - (now_t - t) / _SPAN_S * (box.width() - taken - 0.3 * em)
    y = box.bottom() - (rr_ms - low_ms) / (high_ms - low_ms) * box.height()
    painter.setPen(round_pen(theme.FAINT if greyed else theme.GREEN, max(1.5, em / 9)))
    breaks = 1 + np.flatnonzero(~are_successive(t, rr_ms))
    line_y = np.where(used, y, math.nan)
    draw_curve(painter, np.insert(x, breaks, 0), np.insert(line_y, breaks, math.nan))
    painter.setPen(round_pen(theme.FAINT if greyed else theme.ORANGE, em / 4))
    for point in zip(x[~used], y[~used], strict=True):
        painter.drawPoint(QPointF(*point))
