"""Everything about one bed, laid out for the kind of data that it gives."""

import gc
import math

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStackedWidget, QWidget

from monitor.common.events import IndicesEvent
from monitor.display.alarms.history import History
from monitor.display.alarms.setup_page import SetUp, SetupPage
from monitor.display.bed.baseline.view import BaselineView
from monitor.display.bed.ecg_panel import EcgPanel
from monitor.display.bed.header import Header
from monitor.display.bed.heart_rate import HeartRatePanel
from monitor.display.bed.index_board import IndexBoard
from monitor.display.bed.long_view import LongView
from monitor.display.bed.plots.tabs import CurveTabs
from monitor.display.bed.plots.tachogram import Tachogram
from monitor.display.bed.wave_page import WavePage
from monitor.display.bed.wave_panel import WavePanel
from monitor.display.state.bed import BedState
from monitor.display.state.identity import Identity
from monitor.display.state.phase import Phase
from monitor.display.state.waves import beside_the_rate
from monitor.display.widgets.keys import bind
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.pages import Pages
from monitor.display.widgets.scaled_window import ScaledWindow
from monitor.settings.model import Settings

# A fast replay reports more often than anyone can read.
_REFRESH_EVERY_S = 0.25


class BedView(QWidget):
    def __init__(
        self,
        identity: Identity,
        state: BedState,
        settings: Settings,
        set_up: SetUp | None = None,
        test_page: QWidget | None = None,
    ) -> None:
        """The page of a guided test comes first, stays in front, and has the space bar.

        Without `set_up`, the bed's setup can only be read.
        """
        super().__init__()
        self._state = state
        self._in_test = test_page is not None
        self._baseline: IndicesEvent | None = None
        self._shown: tuple[int, Phase, int] | None = None
        self._refreshed_s = -math.inf
        self._intervals_alone: bool | None = None
        self.header = Header(identity, state)
        self.ecg = EcgPanel(identity, state, settings.display)
        self.heart_rate = HeartRatePanel(state)
        self.waves = WavePanel(state, "ST, QTc and breathing")
        self.board = IndexBoard(state, settings)
        self.tachogram = Tachogram(state)
        self.curves = CurveTabs(state)
        self.long = LongView()
        self.baseline: BaselineView | None = None
        """Made with the first baseline, as its seven plots take as long as all the rest."""
        self._baseline_page = QStackedWidget()
        self.wave_page: WavePage | None = None
        """Made when it is first opened."""
        self._wave_place, self._set_up = QStackedWidget(), set_up
        self.history = History(state, live=identity.origin == "live")
        self.setup = SetupPage(state, set_up)
        self.board.window_changed.connect(self.refresh)
        self.ecg.rearranged.connect(self._share_height)
        self.curves.currentChanged.connect(self.refresh)

        self._top = hbox((self.ecg, 76), (vbox((self.heart_rate, 63), (self.waves, 37)), 24))
        self._plots = vbox((self.curves, 65))
        indices = QWidget()
        hbox((self._plots, 58), (self.board, 42), on=indices)
        self.pages = Pages(self.header.pages)
        if test_page:
            self.pages.add_page(test_page, "Test", "G")
        else:
            bind(self.ecg, ["Space"], self.ecg.freeze.toggle)
        self.pages.add_page(indices, "Indices", "I")
        self.pages.add_page(self._baseline_page, "Baseline", "C")
        self.pages.add_page(self._wave_place, "ST, QT", "Q")
        self.pages.add_page(self.long, self.long.title, "T")
        self.pages.add_page(self.history, "History", "H")
        self.pages.add_page(self.setup, "Setup", "S")
        self.pages.offer(self._baseline_page, False)
        self.pages.offer(self.long, not self._in_test)
        self.pages.currentChanged.connect(self._turn_page)
        self._rows = vbox(self.header, self._top, self.pages, on=self)
        self._share_height()
        self._arrange()

    def draw_frame(self) -> None:
        self.ecg.draw_frame()

    def refresh_if_due(self, wall_s: float) -> None:
        state = self._state
        if self._shown == (state.revision, state.phase, state.alarms.revision):
            return
        urgent = self._shown is None or self._shown[1:] != (state.phase, state.alarms.revision)
        if urgent or wall_s - self._refreshed_s >= _REFRESH_EVERY_S:
            self._refreshed_s = wall_s
            self.refresh()

    def refresh(self) -> None:
        """Bring everything but the sweep up to date."""
        self._shown = self._state.revision, self._state.phase, self._state.alarms.revision
        self._arrange()
        self._offer_baseline()
        for part in (self.header, self.ecg, self.heart_rate, self.board):
            part.refresh()
        self.waves.show_readings(beside_the_rate(self._state))
        self.tachogram.refresh(self.board.chosen_window)
        self.curves.refresh(self.board.chosen_window)
        if self.baseline:
            self.baseline.refresh(in_front=self.pages.currentWidget() is self._baseline_page)
        if self.pages.currentWidget() is self.history:
            self.history.refresh()
        elif self.wave_page and self.pages.currentWidget() is self._wave_place:
            self.wave_page.refresh()
        elif self.pages.currentWidget() is self.setup:
            self.setup.refresh()
        elif self.pages.currentWidget() is self.long:
            self.long.refresh(self._state)

    def discard(self) -> None:
        self.hide()
        self.deleteLater()
        # Its plots leave Qt objects in cycles, which no other thread may be the one to collect.
        self.destroyed.connect(lambda: QTimer.singleShot(0, gc.collect))

    def _turn_page(self) -> None:
        if self.pages.currentWidget() is self.history:
            self.history.show_newest()
        elif self.pages.currentWidget() is self._wave_place and self.wave_page is None:
            self.wave_page = WavePage(self._state, self._set_up)
            self._wave_place.addWidget(self.wave_page)
            self._space_out()
        self._share_height()
        self.refresh()

    def _offer_baseline(self) -> None:
        if self._baseline is self._state.baseline:
            return
        self._baseline = self._state.baseline
        if self.baseline is None:
            self.baseline = BaselineView(self._state)
            self._baseline_page.addWidget(self.baseline)
            self.pages.offer(self._baseline_page, True)
            self._space_out()
        if not self._in_test:
            self.pages.turn_to(self._baseline_page)

    def _space_out(self) -> None:
        if isinstance(window := self.window(), ScaledWindow):
            window.space_out()

    def _share_height(self) -> None:
        crowded = self._in_test or self.pages.currentWidget() is self._baseline_page
        is_indices = self.pages.currentIndex() == 0
        leads = len(self.ecg.stack.sweeps)
        signal_pct = 34 if crowded else 43 + (0, 3, 6, 12)[min(leads, 4) - 1] * is_indices
        self._rows.setStretchFactor(self._top, signal_pct)
        self._rows.setStretchFactor(self.pages, 100 - signal_pct)

    def _arrange(self) -> None:
        """With no ECG, the tachogram takes its place."""
        if self._intervals_alone == self._state.intervals_alone:
            return
        self._intervals_alone = self._state.intervals_alone
        self.ecg.setVisible(not self._intervals_alone)
        self._top.removeWidget(self.tachogram)
        self._plots.removeWidget(self.tachogram)
        if self._intervals_alone:
            self._top.insertWidget(0, self.tachogram, 76)
        else:
            self._plots.insertWidget(0, self.tachogram, 35)
