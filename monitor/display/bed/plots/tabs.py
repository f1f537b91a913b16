"""The curve pages as tabs. Only the one in front is drawn."""

import functools

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QTabWidget

from monitor.display.bed.plots.curves import CapacityPage, DfaPage, PoincarePage, SpectrumPage
from monitor.display.state.bed import BedState
from monitor.display.widgets.keys import bind


class CurveTabs(QTabWidget):
    def __init__(self, state: BedState) -> None:
        super().__init__()
        self._state = state
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.pages = [SpectrumPage(), PoincarePage(), DfaPage(), CapacityPage()]
        for i, page in enumerate(self.pages):
            self.addTab(page, page.title)
            bind(self, [str(i + 1)], functools.partial(self.setCurrentIndex, i))

    def refresh(self, window: str) -> None:
        self.pages[self.currentIndex()].refresh(self._state, window)
