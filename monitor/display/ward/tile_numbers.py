"""The figures of a tile: the heart rate and the key indices."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dsp.hrv.catalogue import INDICES
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.display.bed.heart_rate import HeartRatePanel
from monitor.display.state.bed import BedState
from monitor.display.state.readings import figures, read_index
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import LEFT, NO_VALUE, RIGHT, draw_line, set_plain_tooltip

KEY_INDICES = ("sdnn_ms", "rmssd_ms", "dc_ms", "dfa_alpha1")
"""A small tile has room for the first two."""


class TileRate(HeartRatePanel):
    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        rate, alarm = self.content.rate, self.content.alarm
        tone = LOOKS[alarm].glow if alarm else theme.GREEN
        whole = QRectF(self.rect()).adjusted(0.4 * em, 0, -0.3 * em, 0)
        unit = QRectF(whole.left(), 0, 0.24 * whole.width(), whole.height())
        draw_line(painter, band(unit, 0.1, 0.55), "♥", 1.3 * em, tone if rate else theme.FAINT)
        draw_line(painter, band(unit, 0.5, 0.95), "bpm", 0.9 * em, theme.MUTED)
        whole.setLeft(unit.right())
        # Three digits must fit, so that the size does not change at 100.
        size = min(1.1 * whole.height(), whole.width() / 2.1)
        colour = tone if rate else theme.FAINT
        draw_line(painter, whole, rate or NO_VALUE, size, colour, RIGHT, bold=True)


class TileIndices(Panel[tuple[dict[str, str | None], bool]]):
    """Its content is the figures of each index that has room, and whether they are history."""

    def __init__(self, state: BedState, window: str) -> None:
        super().__init__(({}, False))
        self.rows = len(KEY_INDICES)
        self._state = state
        self._window = window
        self.setAccessibleName("Indices")
        set_plain_tooltip(self, f"Over the last {WINDOW_SPANS_S[window] / 60:g} minutes")

    def refresh(self) -> None:
        readings = {k: read_index(self._state, self._window, k) for k in KEY_INDICES[: self.rows]}
        texts = {k: None if r.value is None else figures(k, r.value) for k, r in readings.items()}
        self.show_content((texts, any(reading.final for reading in readings.values())))

    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        texts, final = self.content
        whole = QRectF(self.rect()).adjusted(0.4 * em, 0, -0.3 * em, 0)
        for row, (key, text) in enumerate(texts.items()):
            index, line = INDICES[key], band(whole, row / len(texts), (row + 1) / len(texts))
            size = min(0.92 * line.height(), line.width() / 8.2)
            colour = theme.FAINT if final or text is None else theme.CYAN
            taken = draw_line(painter, line, text or NO_VALUE, 1.1 * size, colour, RIGHT, bold=True)
            line.setRight(line.right() - taken - size / 4)
            label = f"{index.label} {index.unit}"
            draw_line(painter, line, label, 0.85 * size, theme.MUTED, LEFT)
