"""The top line of a tile: the bed's name, and what matters most about it now."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent

from monitor.display.alarms.banner import headline
from monitor.display.bed.heart_rate import Rate
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS, Look
from monitor.display.widgets.panel import Panel
from monitor.display.widgets.text import LEFT, RIGHT, set_plain_tooltip

_SIZES = (1.0, 0.9, 0.8)


class Caption(NamedTuple):
    text: str = ""
    colour: str = theme.MUTED
    look: Look | None = None
    """Of the alarm that the text names."""
    flashes: bool = False


def caption_of(state: BedState, rate: Rate) -> Caption:
    if standing := state.alarms.standing:
        first, look = standing[0], LOOKS[standing[0].priority or "low"]
        more = f" +{len(standing) - 1}" if len(standing) > 1 else ""
        text = f"{look.sign} {headline(first)[0]}{more}"
        return Caption(text, look.glow, look, first.acknowledged_s is None)
    if problem := state.problem or (state.status.problem and state.status.detail):
        return Caption(f"⚠ {problem}", theme.YELLOW)
    if state.phase is Phase.WAITING:
        return Caption(state.status.detail or "")
    if state.phase is not Phase.RUNNING:
        return Caption()
    if off := state.alarms_off:
        return Caption(f"⚠ Alarms off: {', '.join(off)}", theme.YELLOW)
    if rate.needs_attention:
        return Caption(f"⚠ {rate.note}", theme.YELLOW)
    return Caption("Intervals only" if state.intervals_alone else "")


class TileTitle(Panel[tuple[Caption, bool]]):
    """Its content is the caption, and whether an alarm's light is on."""

    def __init__(self, bed: str) -> None:
        super().__init__((Caption(), False))
        self._bed = bed
        self.setAccessibleName(bed)
        set_plain_tooltip(self, bed)

    def show_caption(self, caption: Caption, wall_s: float) -> None:
        if caption != self.content[0]:
            self.setAccessibleDescription(caption.text)
            set_plain_tooltip(self, f"{self._bed}\n{caption.text}".strip())
        look = caption.look
        self.show_content((caption, bool(look and (not caption.flashes or look.is_lit(wall_s)))))

    def paintEvent(self, event: QPaintEvent) -> None:
        (text, colour, look, _), lit = self.content
        size = 0.7 * self.height()
        box = QRectF(self.rect()).adjusted(0.4 * size, 0, -0.4 * size, 0)
        name_colour = theme.TEXT
        with QPainter(self) as painter:
            if look and lit:
                painter.fillRect(self.rect(), QColor(look.fill))
                colour = name_colour = look.ink
            name_share = 0.4 if look else 0.6 if text else 1
            room = QRectF(box.left(), 0, name_share * box.width(), box.height())
            taken = _draw_elided(painter, room, self._bed, size, name_colour, LEFT)
            box.setLeft(box.left() + taken + 0.6 * size)
            _draw_elided(painter, box, text, 0.92 * size, colour, RIGHT)


def _draw_elided(
    painter: QPainter, box: QRectF, text: str, size_px: float, colour: str, align: Qt.AlignmentFlag
) -> float:
    """A little smaller where it would not fit, and then cut. Return its width."""
    for share in _SIZES:
        font = theme.font(share * size_px, bold=True)
        metrics = QFontMetricsF(font)
        if metrics.horizontalAdvance(text) <= box.width():
            break
    else:
        # The name is on the left, and names tend to differ at their ends.
        cut = Qt.TextElideMode.ElideMiddle if align == LEFT else Qt.TextElideMode.ElideRight
        text = metrics.elidedText(text, cut, box.width())
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(box, align | Qt.TextFlag.TextSingleLine, text)
    return metrics.horizontalAdvance(text)
