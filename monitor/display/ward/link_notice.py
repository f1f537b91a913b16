"""What the central station says of its broker."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent

from monitor.display.widgets import theme
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import CENTRE, draw_line, draw_wrapped


class Words(NamedTuple):
    title: str = ""
    text: str = ""
    urgent: bool = False


class LinkNotice(Panel[Words]):
    """Takes the place of the beds while there are none to show."""

    def __init__(self) -> None:
        super().__init__(Words())

    def show_words(self, words: Words) -> None:
        self.setAccessibleName(words.title)
        self.setAccessibleDescription(words.text)
        self.show_content(words)

    def paintEvent(self, event: QPaintEvent) -> None:
        title, text, urgent = self.content
        em, whole = theme.em_of(self), QRectF(self.rect())
        inside = whole.adjusted(6 * em, 0, -6 * em, 0)
        top = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop
        with QPainter(self) as painter:
            painter.fillRect(whole, QColor(theme.PANEL))
            if urgent:
                painter.fillRect(band(whole, 0.26, 0.48), QColor(theme.RED))
            size = (4 if urgent else 2.2) * em
            draw_line(painter, band(inside, 0.26, 0.48), title, size, theme.TEXT, CENTRE, bold=True)
            colour = theme.TEXT if urgent else theme.MUTED
            draw_wrapped(painter, band(inside, 0.53, 1), text, 1.5 * em, colour, top)
