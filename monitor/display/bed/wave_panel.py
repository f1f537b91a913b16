"""A few of ST, QTc and the breathing rate, a row each."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from monitor.display.state.bed import BedState
from monitor.display.state.waves import WaveReading
from monitor.display.widgets import theme
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import NO_VALUE, RIGHT, draw_line, draw_wrapped

_ROW_EM = 2.6


class WavePanel(Panel[list[tuple[WaveReading, bool]]]):
    """Each reading, and whether its alarm is on."""

    def __init__(self, state: BedState, name: str) -> None:
        super().__init__([])
        self._state = state
        self.setAccessibleName(name)

    def show_readings(self, readings: Iterable[WaveReading]) -> None:
        is_active = self._state.alarms.is_active
        self.show_content([(each, bool(each.alarm and is_active(each.alarm))) for each in readings])
        words = (f"{each.label} {each.value or 'none'}, {each.note}." for each, _ in self.content)
        self.setAccessibleDescription(" ".join(words))

    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        share = min(1 / max(len(self.content), 1), _ROW_EM * em / max(box.height(), 1))
        width = box.width()
        for i, ((label, value, note, _), in_alarm) in enumerate(self.content):
            row = band(box, i * share, (i + 1) * share)
            size = min(0.78 * row.height(), 1.9 * em)
            name, number = (
                row.adjusted(0, 0, -0.73 * width, 0),
                row.adjusted(0, 0, -0.42 * width, 0),
            )
            tone = theme.YELLOW if in_alarm else theme.TEXT
            draw_line(painter, name, "⚠ " * in_alarm + label, min(size, 1.15 * em), tone, bold=True)
            if value is None:
                rest = row.adjusted(0.29 * width, 0, 0, 0)
                taken = draw_line(painter, rest, NO_VALUE, min(size, 1.15 * em), theme.FAINT)
                rest.adjust(taken + em / 2, 0, 0, 0)
                draw = draw_line if row.height() < 2.4 * em else draw_wrapped
                draw(painter, rest, note, min(size, 0.93 * em), theme.MUTED)
                continue
            number.setLeft(name.right())
            tone = theme.YELLOW if in_alarm else theme.GREEN
            draw_line(painter, number, value, size, tone, RIGHT, bold=True)
            rest = row.adjusted(0.6 * width, 0, 0, 0)
            draw_line(painter, rest, note, min(size, em), theme.MUTED)
