"""A page of groups, each a card with its beats drawn over one another."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from drivers.stream import FloatArray
from dsp.grouping.groups import GroupKey
from dsp.grouping.shapes import MIXED, NO_ECG
from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen
from monitor.display.widgets.text import CENTRE, RIGHT, draw_line, draw_wrapped

_CARD_EM = 9.6, 11.0
_SHARES_SHOWN = 0.45, 2.2
_NOTCH = 120


class Card(NamedTuple):
    key: GroupKey
    labels: Counter[str]
    """Of its beats, with the edits."""
    overlay: FloatArray | None
    """None until it has been read."""


def shape_text(shape: int) -> str:
    return {MIXED: "mixed shapes", NO_ECG: "no ECG"}.get(shape, f"shape {shape + 1}")


class GroupCards(QWidget):
    picked = Signal(object)
    """With a group's key."""
    turned = Signal(int)
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Groups of beats")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.cards: list[Card] = []
        self.message = ""
        self._usual_mv: FloatArray | None = None
        self._chosen: GroupKey | None = None
        self._is_target = False
        self._picture: QPixmap | None = None
        self._wheel = 0

    @property
    def capacity(self) -> int:
        columns, rows = self._grid()
        return columns * rows

    def show_cards(self, cards: list[Card], usual_mv: FloatArray | None, message: str) -> None:
        """`usual_mv` is the overlay of the commonest beats. The message stands in for no cards."""
        self.cards, self._usual_mv, self.message, self._picture = cards, usual_mv, message, None
        self.update()

    def mark(self, chosen: GroupKey | None, *, is_target: bool) -> None:
        self._chosen, self._is_target = chosen, is_target
        self.update()

    def box(self, place: int) -> QRectF:
        columns, rows = self._grid()
        width, height, gap = self.width() / columns, self.height() / rows, theme.em_of(self) / 6
        cell = QRectF(place % columns * width, place // columns * height, width, height)
        return cell.adjusted(gap, gap, -gap, -gap)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for place, card in enumerate(self.cards):
            if self.box(place).contains(event.position()):
                self.picked.emit(card.key)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # A touchpad sends small parts of a notch.
        self._wheel += event.angleDelta().y()
        if abs(self._wheel) >= _NOTCH:
            self.turned.emit(-1 if self._wheel > 0 else 1)
            self._wheel = 0

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._picture = None
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        em = theme.em_of(self)
        if self._picture is None:
            self._picture = self._draw_picture(em)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            for place, card in enumerate(self.cards):
                if card.key == self._chosen:
                    pen = round_pen(theme.CYAN if self._is_target else theme.FAINT, em / 6)
                    painter.setPen(pen)
                    painter.drawRect(self.box(place))

    def _grid(self) -> tuple[int, int]:
        width_px, height_px = (size * theme.em_of(self) for size in _CARD_EM)
        return max(int(self.width() / width_px), 1), max(round(self.height() / height_px), 1)

    def _draw_picture(self, em: int) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(theme.BACKGROUND if self.cards else theme.PANEL))
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not self.cards:
                draw_wrapped(painter, QRectF(self.rect()), self.message, em, theme.MUTED, CENTRE)
            for place, card in enumerate(self.cards):
                self._draw_card(painter, self.box(place), card, em)
        return picture

    def _draw_card(self, painter: QPainter, box: QRectF, card: Card, em: int) -> None:
        painter.fillRect(box, QColor(theme.PANEL))
        box = box.adjusted(0.4 * em, 0.25 * em, -0.4 * em, -0.25 * em)
        (label, _), *others = card.labels.most_common()
        colour = {"N": theme.GREEN, "X": theme.FAINT}.get(label, theme.ORANGE)
        top = QRectF(box.left(), box.top(), box.width(), 1.4 * em)
        name = label if label == card.key.label else f"{card.key.label} → {label}"
        name_colour = colour if label == card.key.label else theme.CYAN
        draw_line(painter, top, name.replace("X", "✕"), 1.15 * em, name_colour, bold=True)
        draw_line(painter, top, f"{card.labels.total():,}", 1.15 * em, theme.TEXT, RIGHT, bold=True)
        line = QRectF(box.left(), box.bottom() - 1.2 * em, box.width(), 1.2 * em)
        draw_line(painter, line, card.key.timing, 0.9 * em, theme.TEXT)
        below_top = line.translated(0, top.bottom() - line.top() - 0.15 * em)
        if card.key.shape != NO_ECG:
            draw_line(painter, below_top, shape_text(card.key.shape), 0.8 * em, theme.MUTED)
        rest = ", ".join(f"{count:,} {other}" for other, count in others).replace("X", "✕")
        below_top.setLeft(below_top.center().x())
        draw_line(painter, below_top, rest, 0.8 * em, theme.CYAN, RIGHT)
        plot = box.adjusted(0, (1.4 if card.key.shape == NO_ECG else 2.5) * em, 0, -1.3 * em)
        if card.overlay is None:
            draw_line(painter, plot, "…", em, theme.MUTED, CENTRE)
        elif len(card.overlay):
            painter.setClipRect(plot)
            self._draw_overlay(painter, plot, card.overlay, card.key.shape != NO_ECG, colour)
            painter.setClipping(False)

    def _draw_overlay(
        self, painter: QPainter, box: QRectF, overlay: FloatArray, is_ecg: bool, colour: str
    ) -> None:
        """The usual beat or interval lies behind in grey, and so gives the scale."""
        median = _median(overlay)
        if is_ecg:
            usual_mv = self._usual_mv
            usual = median if usual_mv is None or not len(usual_mv) else _median(usual_mv)
            low, high = np.nanmin([median, usual]), np.nanmax([median, usual])
            spare = 0.15 * (high - low) or 1.0
            low, high = low - spare, high + spare
        else:
            # On a scale of ratios, half the usual interval is as far off as twice it.
            overlay, median = (np.log(each.clip(*_SHARES_SHOWN)) for each in (overlay, median))
            usual, (low, high) = np.zeros_like(median), 1.03 * np.log(_SHARES_SHOWN)
            painter.fillRect(QRectF(box.center().x(), box.top(), 1, box.height()), theme.BORDER)
        x = np.linspace(box.left(), box.right(), len(median))
        # Qt draws a line one pixel wide many times as fast as any other.
        faint = round_pen(theme.translucent(colour, max(0.25, 1 / len(overlay))), 0)
        strong = round_pen(colour, theme.em_of(self) / 9)
        layers = [(round_pen(theme.FAINT, 1), [usual]), (faint, list(overlay)), (strong, [median])]
        for pen, curves in layers:
            painter.setPen(pen)
            for curve in curves:
                draw_curve(painter, x, box.bottom() - (curve - low) / (high - low) * box.height())


def _median(overlay: FloatArray) -> FloatArray:
    known = np.isfinite(overlay).any(axis=0)
    return np.where(known, np.nanmedian(np.where(known, overlay, 0.0), axis=0), np.nan)
