"""The row of standing alarms."""

from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from monitor.display.state.alarm_log import Entry
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS, Look
from monitor.display.widgets.lines import round_pen
from monitor.display.widgets.text import CENTRE, LEFT, clock_text, draw_line, set_plain_tooltip

_HEIGHT_EM, _FIRST_EM, _OTHERS_EM, _MORE_EM = 2.7, 1.6, 1.1, 6.5
_BED_NAME_CHARS = 18
_MOST_CHIPS, _MOST_LISTED = 12, 30
# Their detail is the rate when they were raised, which must not pass for the present one.
_WITH_A_RATE = "tachycardia", "extreme_tachycardia", "vt", "svt", "ventricular_rhythm"
WHOLE_WINDOW = ""
"""In place of a bed, for an alarm that concerns all of them."""


def short_name(bed: str) -> str:
    return bed if len(bed) <= _BED_NAME_CHARS else "…" + bed[1 - _BED_NAME_CHARS :]


def headline(alarm: Entry) -> tuple[str, str]:
    """Its title, with no sign or bed, and a note."""
    title = alarm.label.upper() if alarm.priority == "high" else alarm.label
    note = alarm.detail or ""
    if alarm.name in _WITH_A_RATE and note:
        note = f"began at {note}"
    if alarm.name.startswith("advisory_") and note:
        finding, _, note = note.partition(". ")
        title += f": {finding}"
    if alarm.end_t is not None:
        title += " (ended)"
        note = f"from {clock_text(alarm.t)} to {clock_text(alarm.end_t)}"
    return title + " ✓" * (alarm.acknowledged_s is not None), note


class Chip(NamedTuple):
    bed: str
    title: str
    note: str
    look: Look
    lit: bool


class Banner(QWidget):
    """The most urgent alarm is large, and the others follow as far as there is room."""

    bed_clicked = Signal(str)

    def __init__(self, *, name_beds: bool) -> None:
        super().__init__()
        self.chips: list[Chip] = []
        self.calm_text = ""
        self._name_beds = name_beds
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAccessibleName("Alarms")

    def sizeHint(self) -> QSize:
        return QSize(0, round(_HEIGHT_EM * theme.em_of(self)))

    def show_alarms(self, standing: Mapping[Entry, str], calm_text: str, wall_s: float) -> None:
        chips = [self._chip(alarm, bed, wall_s) for alarm, bed in standing.items()]
        if (chips, calm_text) == (self.chips, self.calm_text):
            return
        self.chips, self.calm_text = chips, calm_text
        words = "\n".join(f"{chip.title}  {chip.note}" for chip in chips[:_MOST_LISTED])
        if words != self.accessibleDescription():
            self.setAccessibleDescription(words)
            set_plain_tooltip(self, words)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for chip, box in zip(self.chips, self._boxes(), strict=False):
            if box.contains(event.position()) and chip.bed != WHOLE_WINDOW:
                self.bed_clicked.emit(chip.bed)

    def paintEvent(self, event: QPaintEvent) -> None:
        em, whole, boxes = theme.em_of(self), QRectF(self.rect()), self._boxes()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not boxes:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(theme.PANEL))
                painter.drawRoundedRect(whole, 0.4 * em, 0.4 * em)
                draw_line(painter, whole.adjusted(em, 0, 0, 0), self.calm_text, em, theme.MUTED)
            for i, (chip, box) in enumerate(zip(self.chips, boxes, strict=False)):
                _draw_chip(painter, box, chip, em, first=i == 0)
            if unseen := self.chips[len(boxes) :]:
                whole.setLeft(boxes[-1].right())
                text, colour = f"+{len(unseen)} more", unseen[0].look.glow
                draw_line(painter, whole, text, _OTHERS_EM * em, colour, CENTRE, bold=True)

    def _chip(self, alarm: Entry, bed: str, wall_s: float) -> Chip:
        look = LOOKS[alarm.priority or "low"]
        acknowledged = alarm.acknowledged_s is not None
        title, note = headline(alarm)
        if bed == WHOLE_WINDOW:
            if alarm.end_t is not None:
                note = f"at {alarm.heard_at:%H:%M:%S}, for {alarm.end_t - alarm.t:.0f} s"
        elif self._name_beds:
            title = f"{short_name(bed)}: {title}"
        title = f"{look.sign} {title}"
        return Chip(bed, title, note, look, acknowledged or look.is_lit(wall_s))

    def _boxes(self) -> list[QRectF]:
        """One for each chip that fits."""
        if not self.chips:
            return []
        em = theme.em_of(self)
        gap = 0.4 * em
        first = _width(self.chips[0].title, _FIRST_EM * em) + 2 * em
        widths = [
            _width(chip.title, _OTHERS_EM * em) + 2 * em for chip in self.chips[1:_MOST_CHIPS]
        ]
        room = self.width() - _MORE_EM * em * (len(self.chips) > _MOST_CHIPS)
        while widths and first + sum(widths) + gap * len(widths) > room:
            widths.pop()
            room = self.width() - _MORE_EM * em
        boxes, left = [], 0.0
        for width in (room - sum(widths) - gap * len(widths), *widths):
            boxes.append(QRectF(left, 0, width, self.height()))
            left += width + gap
        return boxes


def _width(text: str, size_px: float) -> float:
    return QFontMetricsF(theme.font(size_px, bold=True)).horizontalAdvance(text)


def _draw_chip(painter: QPainter, box: QRectF, chip: Chip, em: int, *, first: bool) -> None:
    """The words stay legible in the dark half of a flash."""
    painter.setPen(round_pen(chip.look.fill, em / 7))
    painter.setBrush(QColor(chip.look.fill if chip.lit else theme.BACKGROUND))
    painter.drawRoundedRect(box.adjusted(em / 7, em / 7, -em / 7, -em / 7), 0.3 * em, 0.3 * em)
    ink = chip.look.ink if chip.lit else chip.look.glow
    inside = box.adjusted(0.9 * em, 0, -0.9 * em, 0)
    size = (_FIRST_EM if first else _OTHERS_EM) * em
    inside.adjust(draw_line(painter, inside, chip.title, size, ink, bold=True) + em, 0, 0, 0)
    if first and inside.width() > 4 * em:
        painter.setFont(font := theme.font(_OTHERS_EM * em))
        note = QFontMetricsF(font).elidedText(
            chip.note, Qt.TextElideMode.ElideRight, inside.width()
        )
        painter.drawText(inside, LEFT, note)
