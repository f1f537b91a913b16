"""The base of the widgets that paint a few numbers on a rounded panel."""

from typing import Generic, TypeVar

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from monitor.display.widgets import theme

Content = TypeVar("Content")


class Panel(QWidget, Generic[Content]):
    """Repaints only when its content changes, and takes whatever room it is given."""

    def __init__(self, content: Content) -> None:
        super().__init__()
        self.content = content
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_content(self, content: Content) -> None:
        if content != self.content:
            self.content = content
            self.update()

    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        em = theme.em_of(self)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.PANEL))
            painter.drawRoundedRect(self.rect(), 0.4 * em, 0.4 * em)
            inside = QRectF(self.rect()).adjusted(0.8 * em, 0.5 * em, -0.8 * em, -0.5 * em)
            self.draw(painter, inside, em)


def band(box: QRectF, top: float, bottom: float) -> QRectF:
    """The part of a box between two shares of its height."""
    height = box.height()
    return QRectF(box.left(), box.top() + top * height, box.width(), (bottom - top) * height)
