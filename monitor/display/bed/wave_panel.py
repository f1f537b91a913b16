"""A few of ST, QTc and the breathing rate, a row each, and SpO₂ large beside them."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from monitor.display.state.bed import BedState
from monitor.display.state.waves import WaveReading
from monitor.display.widgets import theme
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import CENTRE, NO_VALUE, RIGHT, draw_line, draw_wrapped

_ROW_EM, _LARGE = 2.6, 0.36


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
        rows = self.content
        if rows and rows[0][0].alarm == "low_spo2":
            _draw_large(
                painter, box.adjusted(0, 0, (_LARGE - 1) * box.width() - em, 0), em, *rows[0]
            )
            box, rows = box.adjusted(_LARGE * box.width(), 0, 0, 0), rows[1:]
        share = min(1 / max(len(rows), 1), _ROW_EM * em / max(box.height(), 1))
        width = box.width()
        for i, ((label, value, note, _), in_alarm) in enumerate(rows):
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


def _draw_large(
    painter: QPainter, box: QRectF, em: int, reading: WaveReading, in_alarm: bool
) -> None:
    label, value, note, _ = reading
    title, rest = band(box, 0, 0.27), band(box, 0.27, 1)
    words = "⚠ " * in_alarm + (f"{label} {note}" if value else label)
    tone = theme.YELLOW if in_alarm else theme.CYAN
    draw_line(painter, title, words, min(title.height(), 1.15 * em), tone, bold=True)
    if value:
        draw_line(painter, rest, value, 1.1 * rest.height(), tone, CENTRE, bold=True)
    else:
        draw_wrapped(painter, rest, note, min(rest.height() / 3.6, 0.93 * em), theme.MUTED)
