"""Text on screen. Qt takes anything like HTML for markup, so all text goes through here."""

import html
import textwrap

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

from monitor.display.widgets import theme

NO_VALUE = "– –"
_TOOLTIP_COLUMNS = 100

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


class PlainLabel(QLabel):
    def __init__(self, text: str = "", role: str = "", *, wraps: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setWordWrap(wraps)
        self.setProperty("role", role)

    def show_text(self, text: str | None) -> None:
        """With no text, take up no room."""
        self.setText(text or "")
        # Shown before it has a parent, it would flash up as a window and take the keyboard.
        if self.parentWidget() or not text:
            self.setVisible(bool(text))


class ElidedLabel(PlainLabel):
    """One line that gives way when room is short, with the whole text on hover."""

    def show_text(self, text: str | None) -> None:
        super().show_text(text and " ".join(text.split()))
        set_plain_tooltip(self, self.text())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.text()
        if self.width() < self.sizeHint().width():
            shown = self.fontMetrics().elidedText(shown, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), LEFT, shown)


def coloured_label(text: str, colour: str, role: str = "") -> PlainLabel:
    label = PlainLabel(text, role)
    label.setStyleSheet(f"QLabel {{ color: {colour}; }}")
    return label


def set_plain_tooltip(widget: QWidget, text: str) -> None:
    widget.setToolTip(plain_tooltip(text))


def plain_tooltip(text: str) -> str:
    lines = (textwrap.fill(line, _TOOLTIP_COLUMNS) for line in text.splitlines())
    escaped = html.escape("\n".join(lines))
    return f"<p style='white-space: pre'>{escaped}</p>" if text else ""


def without_mnemonics(text: str) -> str:
    """For tabs and buttons, where & would mark a shortcut."""
    return text.replace("&", "&&")


def draw_line(
    painter: QPainter,
    box: QRectF,
    text: str,
    size_px: float,
    colour: str,
    align: Qt.AlignmentFlag = LEFT,
    *,
    bold: bool = False,
) -> float:
    """Draw one line, smaller where it would not fit, and return its width."""
    font = theme.font(size_px, bold=bold)
    width = QFontMetricsF(font).horizontalAdvance(text)
    if width > box.width() > 0:
        font = theme.font(int(size_px * box.width() / width), bold=bold)
        width = QFontMetricsF(font).horizontalAdvance(text)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(box, align | Qt.TextFlag.TextDontClip, text)
    return width


def draw_wrapped(
    painter: QPainter,
    box: QRectF,
    text: str,
    size_px: float,
    colour: str,
    align: Qt.AlignmentFlag = LEFT,
) -> None:
    """Draw a sentence over several lines, smaller where it would not fit."""
    flags = align | Qt.TextFlag.TextWordWrap
    for shrink in (1.0, 0.9, 0.8, 0.7):
        painter.setFont(theme.font(size_px * shrink))
        if painter.fontMetrics().boundingRect(box.toRect(), flags, text).height() <= box.height():
            break
    painter.setPen(QColor(colour))
    painter.drawText(box, flags, text)


def clock_text(seconds: float) -> str:
    """1:05, or 2:01:05 from the first hour on."""
    minutes, second = divmod(int(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
