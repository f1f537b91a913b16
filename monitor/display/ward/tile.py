"""One bed in the grid."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from monitor.display.bed.ecg_panel import phase_notice
from monitor.display.ecg.sweep import BareSweep, Sweep
from monitor.display.state.bed import BedState
from monitor.display.state.identity import Identity
from monitor.display.state.phase import Phase
from monitor.display.ward.tile_intervals import TileIntervals
from monitor.display.ward.tile_numbers import KEY_INDICES, TileIndices, TileRate
from monitor.display.ward.tile_title import Caption, TileTitle, caption_of
from monitor.display.widgets import theme
from monitor.settings.display import DisplaySettings

# A fast replay reports more often than anyone can read.
_REFRESH_EVERY_S = 0.25
_BORDER_PX = 2
_ALL_INDICES_FROM_EM = 7.0
_FULL_PAPER_FROM_EM = 16.0


class BedTile(QWidget):
    """Its parts are widgets of their own, so that a frame repaints only what has changed."""

    clicked = Signal()

    def __init__(
        self, identity: Identity, state: BedState, settings: DisplaySettings, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._state = state
        self._shown: tuple[int, Phase, int] | None = None
        self._refreshed_s = -math.inf
        self._caption = Caption()
        self._selected = False
        self.title = TileTitle(identity.bed)
        self.sweep = BareSweep(settings.speed_mm_per_s, settings.gain_mm_per_mv, identity.watermark)
        self.intervals = TileIntervals(state, identity.watermark)
        self.rate = TileRate(state)
        self.indices = TileIndices(state, settings.window)
        for part in (self.title, self.sweep, self.intervals, self.rate, self.indices):
            part.setParent(self)

    def set_selected(self, selected: bool) -> None:
        if selected != self._selected:
            self._selected = selected
            self.update()

    def draw_frame(self, wall_s: float) -> None:
        state = self._state
        shown = state.revision, state.phase, state.alarms.revision
        if shown != self._shown:
            urgent = self._shown is None or self._shown[1:] != shown[1:]
            if urgent or wall_s - self._refreshed_s >= _REFRESH_EVERY_S:
                self._shown, self._refreshed_s = shown, wall_s
                self._refresh()
        self.title.show_caption(self._caption, wall_s)
        if state.trace:
            lead = state.trace.lead_number(state.lead_in_use)
            self.sweep.show_trace(state.trace, lead, state.head_t)

    def refresh(self) -> None:
        """At once, and with an alarm's light on."""
        self._shown = None
        self.draw_frame(0.0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        em = theme.em_of(self)
        inside = self.rect().adjusted(_BORDER_PX, _BORDER_PX, -_BORDER_PX, -_BORDER_PX)
        left, width = inside.left(), inside.width()
        title_px = round(min(max(0.15 * inside.height(), 1.35 * em), 2.4 * em, width / 14))
        top, height = inside.top() + title_px, inside.height() - title_px
        side_px = round(min(0.34 * width, max(8 * em, 0.9 * height), 13 * em))
        self.indices.rows = len(KEY_INDICES) if height >= _ALL_INDICES_FROM_EM * em else 2
        rate_px = round(height * (0.42 if self.indices.rows > 2 else 0.54))
        self.sweep.least_boxes = (
            Sweep if height >= _FULL_PAPER_FROM_EM * em else BareSweep
        ).least_boxes
        self.title.setGeometry(left, inside.top(), width, title_px)
        for pane in (self.sweep, self.intervals):
            pane.setGeometry(left, top, width - side_px, height)
        left += width - side_px
        self.rate.setGeometry(left, top, side_px, rate_px)
        self.indices.setGeometry(left, top + rate_px, side_px, height - rate_px)
        self.indices.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        look = self._caption.look
        inside = self.rect().adjusted(_BORDER_PX, _BORDER_PX, -_BORDER_PX, -_BORDER_PX)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(look.fill if look else theme.BORDER))
            if self._selected:
                # Dashes leave an alarm's colour to be seen.
                painter.setPen(QPen(QColor(theme.TEXT), 2 * _BORDER_PX, Qt.PenStyle.DashLine))
                painter.drawRect(self.rect())
            painter.fillRect(inside, QColor(theme.PANEL))

    def _refresh(self) -> None:
        state = self._state
        self.rate.refresh()
        self.indices.refresh()
        before, self._caption = self._caption, caption_of(state, self.rate.content)
        if self._caption.look != before.look:
            self.update()
        notice = phase_notice(state)
        self.sweep.setVisible(state.trace is not None)
        self.intervals.setVisible(state.trace is None)
        if state.trace:
            self.sweep.set_notice(notice)
        else:
            self.intervals.refresh(notice)
