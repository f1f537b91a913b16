"""A drop-down list in the monitor's style."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox

from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen
from monitor.display.widgets.text import set_plain_tooltip


class Chooser(QComboBox):
    """It draws its own arrow, as a style sheet could only take one from a file, at one size."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)

    def step(self, by: int) -> None:
        self.setCurrentIndex(min(max(self.currentIndex() + by, 0), self.count() - 1))

    def cycle(self) -> None:
        self.setCurrentIndex((self.currentIndex() + 1) % max(self.count(), 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.count() < 2:
            return
        em = theme.em_of(self)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(round_pen(theme.MUTED, em / 9))
            x = self.width() - em * np.array([1.2, 0.9, 0.6])
            draw_curve(painter, x, self.height() / 2 + em * np.array([-0.15, 0.15, -0.15]))


def key_chooser(hint: str) -> Chooser:
    """It never takes the focus, so the keys stay with the window."""
    choices = Chooser()
    choices.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    choices.setAccessibleName(hint)
    set_plain_tooltip(choices, hint)
    return choices
