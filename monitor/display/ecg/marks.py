"""What is drawn over a trace: the marks of beats and of the user, and words across it."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from monitor.display.ecg.paper import Paper
from monitor.display.state.trace import Mark
from monitor.display.widgets import theme
from monitor.display.widgets.lines import round_pen
from monitor.display.widgets.text import CENTRE, draw_line

_MARKER_BOXES = 3.0


def mark_box(paper: Paper, mark: Mark) -> QRectF:
    if mark.by_user:
        width = _MARKER_BOXES * paper.box_px
        return QRectF(paper.x_px(mark.t) - width / 2, paper.box_px, width, paper.height_px)
    side = 0.85 * paper.box_px
    left = min(paper.x_px(mark.t) - side / 2, paper.width_px - side)
    return QRectF(left, (paper.box_px - side) / 2, side, side)


def draw_mark(painter: QPainter, box: QRectF, mark: Mark) -> None:
    side = box.width()
    painter.setPen(Qt.PenStyle.NoPen)
    if mark.by_user:
        flag = QRectF(box.topLeft(), QSizeF(side, 0.85 * side / _MARKER_BOXES))
        painter.setBrush(QColor(theme.TEXT))
        painter.drawRect(QRectF(box.center().x() - 1, box.top(), 2, box.height()))
        painter.drawRoundedRect(flag, side / 20, side / 20)
        size = 0.7 * flag.height()
        draw_line(painter, flag, mark.label or "", size, theme.BACKGROUND, CENTRE, bold=True)
    elif mark.label is None:
        painter.setBrush(QColor(theme.MUTED))
        painter.drawEllipse(box.center(), side / 8, side / 8)
    elif mark.label == "N":
        painter.fillRect(box.adjusted(side / 8, 0, -side / 8, 0), QColor(theme.BACKGROUND))
        draw_line(painter, box, mark.label, 0.7 * side, theme.MUTED, CENTRE)
    else:
        painter.setBrush(QColor(theme.ORANGE))
        painter.drawRoundedRect(box, side / 6, side / 6)
        draw_line(painter, box, mark.label, 0.8 * side, theme.BACKGROUND, CENTRE, bold=True)


def draw_notice(
    painter: QPainter, text: str, middle: QPointF, size_px: float, *, urgent: bool
) -> None:
    """`middle` lies halfway across the pane."""
    width = QFontMetricsF(theme.font(size_px, bold=True)).horizontalAdvance(text)
    box = QRectF(0, 0, min(width + 2 * size_px, 2 * middle.x()), 1.7 * size_px)
    box.moveCenter(middle)
    colour = theme.YELLOW if urgent else theme.TEXT
    painter.setPen(round_pen(colour, size_px / 16))
    painter.setBrush(theme.translucent(theme.BACKGROUND, 0.85))
    painter.drawRoundedRect(box, size_px / 5, size_px / 5)
    inside = box.adjusted(size_px / 4, 0, -size_px / 4, 0)
    draw_line(painter, inside, text, size_px, colour, CENTRE, bold=True)
