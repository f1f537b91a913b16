"""The base of the panes that lay time out from left to right."""

from typing import TypeVar

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter
from PySide6.QtWidgets import QSizePolicy, QWidget

from drivers.stream import FloatArray
from monitor.display.review.view import Span, View
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS
from monitor.stored.edits.changes import Noise
from monitor.stored.review.entries import Entry

Times = TypeVar("Times", float, FloatArray)

_DRAG_PX = 4
RHYTHM_COLOURS = {"af": theme.YELLOW, "sinus": theme.GREEN}
_KIND_COLOURS = {"marker": theme.VIOLET, "gap": theme.FAINT, "edit": theme.TEXT}


def entry_colour(entry: Entry) -> str:
    if entry.edit and entry.edit.kind == "rhythm":
        return RHYTHM_COLOURS[entry.edit.rhythm]
    return LOOKS[entry.priority].glow if entry.priority else _KIND_COLOURS[entry.kind]


class TimePane(QWidget):
    """A drag selects a stretch or moves one of its edges; with the right button it pans."""

    decimals = 0
    """Of the seconds at which a selection begins and ends."""

    def __init__(self, view: View, name: str) -> None:
        super().__init__()
        self.view = view
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMouseTracking(True)
        self._pressed_x = self._anchor_t = 0.0
        self._is_dragging = False
        for signal in (view.moved, view.selected, view.updated):
            signal.connect(self.update)

    def span(self) -> Span:
        raise NotImplementedError

    def area(self) -> QRectF:
        """Where the span lies."""
        raise NotImplementedError

    def click(self, t: float) -> None:
        raise NotImplementedError

    def pan(self, by_s: float) -> None:
        raise NotImplementedError

    def x_px(self, t: Times) -> Times:
        area, (first_t, end_t) = self.area(), self.span()
        return area.left() + (t - first_t) * (area.width() / (end_t - first_t))

    def t_at(self, x_px: float) -> float:
        area, (t, end_t) = self.area(), self.span()
        return t + (x_px - area.left()) / area.width() * (end_t - t)

    def column(self, t: float, end_t: float, within: QRectF, least_px: float = 0) -> QRectF:
        """The part of a box that lies between two times; empty if none does."""
        left, right = self.x_px(t), self.x_px(end_t)
        spare = max(0.0, least_px - (right - left)) / 2
        left, right = max(left - spare, within.left()), min(right + spare, within.right())
        return (
            QRectF(left, within.top(), right - left, within.height()) if right > left else QRectF()
        )

    def draw_stretches(self, painter: QPainter, within: QRectF) -> None:
        """Noise is hatched, and the selection is tinted between two lines."""
        hatching = QBrush(theme.translucent(theme.FAINT, 0.6), Qt.BrushStyle.BDiagPattern)
        for edit in self.view.review.edits:
            if isinstance(edit, Noise):
                painter.fillRect(self.column(edit.t, edit.end_t, within, 2), hatching)
        if selection := self.view.selection:
            painter.fillRect(self.column(*selection, within), theme.translucent(theme.CYAN, 0.13))
            for t in selection:
                painter.fillRect(self.column(t, t, within, 1.5), QColor(theme.CYAN))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_x = event.position().x()
        self._is_dragging = False
        held = self._far_edge(self._pressed_x)
        self._anchor_t = round(self.t_at(self._pressed_x), self.decimals) if held is None else held

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if not event.buttons():
            is_on_edge = self._far_edge(x) is not None
            self.setCursor(
                Qt.CursorShape.SizeHorCursor if is_on_edge else Qt.CursorShape.ArrowCursor
            )
        elif event.buttons() != Qt.MouseButton.LeftButton:
            by_s, self._pressed_x = self.t_at(self._pressed_x) - self.t_at(x), x
            self.pan(by_s)
        elif self._is_dragging or abs(x - self._pressed_x) > _DRAG_PX:
            self._is_dragging = True
            x = min(max(x, self.area().left()), self.area().right())
            self.view.select((self._anchor_t, round(self.t_at(x), self.decimals)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self._is_dragging:
            self.click(self.t_at(event.position().x()))

    def _far_edge(self, x_px: float) -> float | None:
        """If an edge of the selection is here, the time of the other."""
        if selection := self.view.selection:
            for near_t, far_t in (selection[::-1], selection):
                if abs(self.x_px(near_t) - x_px) <= _DRAG_PX:
                    return far_t
        return None
