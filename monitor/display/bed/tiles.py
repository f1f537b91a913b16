"""One index in large figures, with its trend; and the share of beats behind all of them."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from dsp.hrv.catalogue import INDICES
from monitor.display.state.bed import TREND_S, BedState
from monitor.display.state.readings import Reading, figures, in_words, read_index
from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import NO_VALUE, RIGHT, draw_line, draw_wrapped, set_plain_tooltip

Trend = list[tuple[float, float]]

_SHORTEST_TREND_S = 60.0
# A trend fills its height only when it moves by this share of its size: noise must look flat.
_FULL_HEIGHT_CHANGE = 0.25


class IndexTile(Panel[tuple[Reading, Trend]]):
    def __init__(self, key: str, state: BedState) -> None:
        super().__init__((Reading(), []))
        self._index = INDICES[key]
        self._state = state
        self.setAccessibleName(self._index.label)
        trend = f"The line is its trend over up to {TREND_S / 60:g} minutes."
        set_plain_tooltip(self, f"{self._index.explanation}\n{trend}")

    def refresh(self, window: str, caution: str = "") -> None:
        """A `caution` takes the place of the trend."""
        key = self._index.key
        reading = read_index(self._state, window, key)
        trend = [] if reading.value is None else self._state.trend(window, key)
        if caution and reading.value is not None:
            reading = reading._replace(reason=caution)
        self.show_content((reading, trend))
        words = "" if reading.value is None else in_words(key, reading)
        self.setAccessibleDescription(
            " ".join(filter(None, (words, reading.reason))) or in_words(key, reading)
        )

    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        reading, trend = self.content
        title = band(box, 0, 0.22)
        draw_line(painter, title, self._index.label, 1.25 * em, theme.TEXT, bold=True)
        draw_line(painter, title, self._index.unit, 1.1 * em, theme.MUTED, RIGHT)
        number = band(box, 0.22, 0.78)
        size = min(0.88 * number.height(), box.width() / 3.3)
        if reading.value is None:
            draw_line(painter, band(box, 0.22, 0.57), NO_VALUE, 0.7 * size, theme.FAINT, bold=True)
            draw_wrapped(painter, band(box, 0.57, 1), reading.reason, em, theme.MUTED)
            return
        colour = theme.FAINT if reading.final else theme.CYAN
        draw_line(painter, number, figures(self._index.key, reading.value), size, colour, bold=True)
        foot = band(box, 0.8, 0.98)
        if reading.reason:
            draw_line(painter, band(box, 0.78, 1), f"⚠ {reading.reason}", em, theme.YELLOW)
            return
        if reading.final:
            foot.setRight(
                foot.right() - em / 2 - draw_line(painter, foot, "final", em, theme.MUTED, RIGHT)
            )
        _draw_trend(painter, foot, trend, colour, em)


def _draw_trend(painter: QPainter, box: QRectF, trend: Trend, colour: str, em: int) -> None:
    t, values = np.array(trend).reshape(-1, 2).T
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return
    low, high = values[known].min(), values[known].max()
    height = max(high - low, _FULL_HEIGHT_CHANGE * max(abs(low), abs(high))) or 1.0
    span_s = max(t[-1] - t[known[0]], _SHORTEST_TREND_S)
    x = box.left() + (t - t[known[0]]) / span_s * (box.width() - em / 5)
    y = box.center().y() - (values - (low + high) / 2) / height * box.height()
    painter.setPen(round_pen(QColor(colour).darker(135), em / 9))
    draw_curve(painter, x, y)
    painter.setPen(round_pen(colour, em / 2.8))
    painter.drawPoint(QPointF(x[known[-1]], y[known[-1]]))


class UsableBeats(Panel[tuple[Reading, Reading]]):
    """The shares of usable and of corrected beats."""

    def __init__(self, state: BedState, enough_pct: float) -> None:
        super().__init__((Reading(), Reading()))
        self._state = state
        self._enough_pct = enough_pct
        self._usable, self._corrected = INDICES["usable_pct"], INDICES["corrected_pct"]
        self.setAccessibleName(self._usable.label)
        explained = (f"{i.label}: {i.explanation}" for i in (self._usable, self._corrected))
        set_plain_tooltip(self, "\n".join(explained))

    def refresh(self, window: str) -> None:
        usable = read_index(self._state, window, self._usable.key)
        if usable.value is not None and usable.value < self._enough_pct:
            # Rounded down, as in the tiles' reasons.
            usable = usable._replace(value=math.floor(usable.value))
        self.show_content((usable, read_index(self._state, window, self._corrected.key)))
        self.setAccessibleDescription(usable.reason or in_words(self._usable.key, usable))

    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        usable, corrected = self.content
        low = usable.value is not None and usable.value < self._enough_pct
        colour = theme.FAINT if usable.final else theme.YELLOW if low else theme.TEXT
        words = band(box, 0, 0.72)
        text = "⚠ " * low + in_words(self._usable.key, usable)
        taken = draw_line(painter, words, text, 1.25 * em, colour, bold=True)
        if corrected.value:
            rest = words.adjusted(taken + em, 0, 0, 0)
            text = in_words(self._corrected.key, corrected)
            draw_line(painter, rest, text, em, theme.MUTED, RIGHT)
        bar = band(box, 0.84, 1)
        painter.fillRect(bar, QColor(theme.BORDER))
        bar.setWidth(bar.width() * (usable.value or 0) / 100)
        painter.fillRect(bar, QColor(theme.CYAN if colour == theme.TEXT else colour))
