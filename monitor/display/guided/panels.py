"""What is read from across a corridor: the timer with its cue, the laps, the stable beats."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from monitor.display.widgets import theme
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import CENTRE, LEFT, RIGHT, draw_line, draw_wrapped


class Face(NamedTuple):
    title: str = ""
    aside: str = ""
    figure: str = ""
    """Without one, the words take its place."""
    colour: str = theme.TEXT
    share: float | None = None
    """How full the bar is."""
    words: str = ""
    spoken: bool = False
    """The words are for the patient, now."""


class LargePanel(Panel[Face]):
    def __init__(self, name: str) -> None:
        super().__init__(Face())
        self.setAccessibleName(name)

    def show_content(self, content: Face) -> None:
        if content != self.content:
            self.setAccessibleDescription(f"{content.title}: {content.figure}. {content.words}")
        super().show_content(content)

    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        face, top = self.content, band(box, 0, 0.11)
        taken = draw_line(painter, top, face.title, 1.9 * em, face.colour, LEFT, bold=True)
        rest = top.adjusted(taken + em, 0, 0, 0)
        draw_line(painter, rest, face.aside, 1.2 * em, theme.MUTED, RIGHT)
        if not face.figure:
            align = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop
            draw_wrapped(painter, band(box, 0.18, 1), face.words, 1.45 * em, theme.TEXT, align)
            return
        number = band(box, 0.11, 0.73)
        # Sized by its length, not its digits, so that it stays still.
        size = min(1.2 * number.height(), box.width() / (0.7 * max(len(face.figure), 3)))
        draw_line(painter, number, face.figure, size, face.colour, CENTRE, bold=True)
        if face.share is not None:
            bar = band(box, 0.745, 0.77)
            painter.fillRect(bar, QColor(theme.BORDER))
            bar.setWidth(bar.width() * min(face.share, 1))
            painter.fillRect(bar, QColor(face.colour))
        foot = band(box, 0.8, 1)
        if face.spoken:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.TEXT))
            painter.drawRoundedRect(foot, 0.3 * em, 0.3 * em)
            inside = foot.adjusted(em / 2, 0, -em / 2, 0)
            draw_wrapped(painter, inside, f"“{face.words}”", 1.8 * em, theme.BACKGROUND, CENTRE)
        else:
            draw_wrapped(painter, foot, face.words, 1.3 * em, theme.MUTED, CENTRE)
