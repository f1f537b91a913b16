"""Names the beds in alarm that the window does not show: on other pages, or behind the open bed."""

from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent

from monitor.display.alarms.banner import short_name
from monitor.display.state.alarm_log import Entry
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS, Look
from monitor.display.widgets.panel import Panel
from monitor.display.widgets.text import CENTRE, draw_line

_MORE_EM = 6.0


class Tag(NamedTuple):
    bed: str
    text: str
    look: Look


class OutOfSight(Panel[list[Tag]]):
    bed_clicked = Signal(str)

    def __init__(self) -> None:
        super().__init__([])
        self.setAccessibleName("Other beds in alarm")

    def show_beds(self, alarms: Mapping[str, Entry]) -> None:
        """Each bed with its most urgent alarm."""
        tags = []
        for bed, alarm in sorted(alarms.items(), key=lambda pair: pair[1].urgency, reverse=True):
            look, tick = LOOKS[alarm.priority or "low"], " ✓" * (alarm.acknowledged_s is not None)
            tags.append(Tag(bed, f"{look.sign} {short_name(bed)}{tick}", look))
        self.show_content(tags)
        self.setVisible(bool(tags))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for tag, box in zip(self.content, self._boxes(), strict=False):
            if box.contains(event.position()):
                self.bed_clicked.emit(tag.bed)

    def paintEvent(self, event: QPaintEvent) -> None:
        em, boxes = theme.em_of(self), self._boxes()
        with QPainter(self) as painter:
            for tag, box in zip(self.content, boxes, strict=False):
                painter.fillRect(box, QColor(tag.look.fill))
                draw_line(painter, box, tag.text, em, tag.look.ink, CENTRE, bold=True)
            if rest := self.content[len(boxes) :]:
                box = QRectF(boxes[-1].right() if boxes else 0, 0, _MORE_EM * em, self.height())
                draw_line(painter, box, f"+{len(rest)} more", em, rest[0].look.glow, CENTRE)

    def _boxes(self) -> list[QRectF]:
        """One for each tag that fits."""
        em = theme.em_of(self)
        metrics, boxes, left = QFontMetricsF(theme.font(em, bold=True)), [], 0.0
        for tag in self.content:
            width = metrics.horizontalAdvance(tag.text) + em
            if left + width > self.width() - _MORE_EM * em:
                break
            boxes.append(QRectF(left, 0, width, self.height()))
            left += width + 0.3 * em
        return boxes
