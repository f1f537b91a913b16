"""The monitor's window: takes a session's updates and shows a view for each bed."""

import contextlib
import logging
import time
from collections import Counter

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QTabWidget, QVBoxLayout

from monitor.display import keys
from monitor.display.alarms.bar import AlarmBar
from monitor.display.alarms.looks import LOOKS
from monitor.display.bed_view import BedView
from monitor.display.identity import Identity
from monitor.display.scaled_window import ScaledWindow
from monitor.display.state import BedState, Phase
from monitor.display.text import (
    CENTRE,
    DISCLAIMER,
    ElidedLabel,
    PlainLabel,
    without_mnemonics,
)
from monitor.errors import RunError
from monitor.session import Session
from monitor.settings.model import Settings

logger = logging.getLogger(__name__)


class MonitorWindow(ScaledWindow):
    """Make it before the session starts. Closing it stops the session.

    It closes by itself if the session fails before there was anything to show.
    """

    began = Signal()
    """The first data has come."""
    ended = Signal()
    """The last update has been taken."""
    closed = Signal()

    def __init__(
        self, session: Session, settings: Settings, patient_code: str | None = None
    ) -> None:
        super().__init__(1366, 768)
        self._session = session
        self._settings = settings
        self._patient_code = patient_code
        self._mailbox = session.subscribe(curves=True)
        self._has_data = self._end_announced = False
        self.states = {bed: BedState(bed, settings.display) for bed in session.beds}
        several = len(session.beds) > 1
        self.setWindowTitle("hrvmon" if several else f"{session.beds[0]} – hrvmon")

        self._markers: Counter[str] = Counter()
        self.alarm_bar = AlarmBar(self.states, settings.display)
        self.alarm_bar.bed_wanted.connect(self._show_bed)
        self.tabs = QTabWidget()
        self.tabs.setTabBarAutoHide(True)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._views: dict[str, BedView] = {}
        for bed in session.beds:
            self.tabs.addTab(QStackedWidget(), without_mnemonics(bed))
        self.tabs.currentChanged.connect(self._bring_up_view)
        self._failure = PlainLabel(role="title")
        self._failure.setAlignment(CENTRE)
        self._failure.setWordWrap(True)
        self._failure.hide()
        hints = ElidedLabel(role="small")
        hints.show_text(keys.SUMMARY + (" · Page Up/Down bed" if several else ""))
        footer = QHBoxLayout()
        footer.addWidget(PlainLabel(DISCLAIMER, "small"))
        footer.addStretch(1)
        footer.addWidget(hints)
        rows = QVBoxLayout(self)
        rows.setProperty("margin_em", 0.6)
        rows.addWidget(self.alarm_bar)
        rows.addWidget(self.tabs, 1)
        rows.addWidget(self._failure, 1)
        rows.addLayout(footer)
        self._bring_up_view()

        keys.bind(self, ["M"], self._set_marker, repeats=False)
        keys.bind(self, ["F11"], self._toggle_full_screen)
        keys.bind(self, ["Ctrl+Q", "Ctrl+W"], self.close)
        keys.bind(self, ["PgDown"], lambda: self._step_bed(1))
        keys.bind(self, ["PgUp"], lambda: self._step_bed(-1))
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start(1000 // settings.display.frames_per_s)

    @property
    def view(self) -> BedView:
        """The view of the bed in front."""
        return self._views[self._front_bed]

    @property
    def _front_bed(self) -> str:
        return self._session.beds[self.tabs.currentIndex()]

    @property
    def never_began(self) -> bool:
        """Whether the session failed before any bed had data."""
        return bool(self._session.failures) and not self._has_data

    def show_large(self) -> None:
        """Fill the screen, also where no window manager would maximise the window."""
        if QGuiApplication.platformName() == "offscreen":
            self.show()
            return
        self.setGeometry(self.screen().availableGeometry())
        self.showMaximized()

    def show_last_moment(self) -> None:
        """Show the ended streams as they were just before their end."""
        for state in self.states.values():
            state.rewind_to_last_moment()
            state.advance(time.monotonic())
        self.view.draw_frame()
        self.view.refresh()
        self._mark_tabs()
        self.alarm_bar.advance(time.monotonic(), self._front_bed)
        self.alarm_bar.show_lit()
        # Layouts and plots catch up with a change only in the event loop.
        for _ in range(3):
            QGuiApplication.sendPostedEvents()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._timer.stop()
        self.alarm_bar.fall_silent()
        self._mailbox.abandon()
        self._session.stop()
        self.closed.emit()

    def _bring_up_view(self) -> None:
        """Views are made when first wanted, as a session may have hundreds of beds."""
        bed, page = self._front_bed, self.tabs.currentWidget()
        if bed not in self._views and isinstance(page, QStackedWidget):
            identity = Identity.of(bed, self._session.sources[bed], self._patient_code)
            self._views[bed] = BedView(identity, self.states[bed], self._settings)
            page.addWidget(self._views[bed])
            self.space_out()
        self.view.draw_frame()
        self.view.refresh()

    def _tick(self) -> None:
        try:
            self._draw_frame()
        except Exception as error:
            # A window that stood still would go on showing its last numbers.
            logger.debug("the window failed", exc_info=True)
            self._session.failures.append(RunError(f"The window failed: {error!r}"))
            self._failure.show_text(f"The window failed ({error!r}). Any recording goes on.")
            self.tabs.hide()
            self._timer.timeout.disconnect()
            self._timer.timeout.connect(self._tick_after_failure)
            self._mailbox.abandon()
            for state in self.states.values():
                state.stop_with_alarm("Window failed", "it shows no further alarm")
        self._announce_end()

    def _tick_after_failure(self) -> None:
        # The alarm bar may be the very part that failed.
        with contextlib.suppress(Exception):
            self.alarm_bar.advance(time.monotonic(), self._front_bed)
        self._announce_end()

    def _draw_frame(self) -> None:
        updates = self._mailbox.take()
        wall_s = time.monotonic()
        for update in updates:
            self.states[update.bed].apply(update, wall_s)
        for state in self.states.values():
            state.advance(wall_s)
            if state.has_data and not self._has_data:
                self._has_data = True
                self.began.emit()
        self.alarm_bar.advance(wall_s, self._front_bed)
        self.view.draw_frame()
        self.view.refresh_if_due(wall_s)
        self._mark_tabs()

    def _announce_end(self) -> None:
        if not self._end_announced and self._mailbox.finished and self._session.wait(0):
            self._end_announced = True
            self.ended.emit()
            if self.never_began:
                self.close()

    def _mark_tabs(self) -> None:
        for i, (bed, state) in enumerate(self.states.items()):
            sign = "⚠ " if state.problem or state.phase.is_trouble else ""
            look = next((LOOKS[a.priority] for a in state.alarms.standing if a.priority), None)
            text = (f"{look.sign} " if look else sign) + without_mnemonics(bed)
            if self.tabs.tabText(i) != text:
                self.tabs.setTabText(i, text)
                self.tabs.setTabIcon(i, look.swatch() if look else QIcon())

    def _set_marker(self) -> None:
        bed = self._front_bed
        if self.states[bed].has_data and self.states[bed].phase is not Phase.ENDED:
            self._markers[bed] += 1
            self._session.mark(bed, f"Mark {self._markers[bed]}")

    def _show_bed(self, bed: str) -> None:
        self.tabs.setCurrentIndex(self._session.beds.index(bed))

    def _step_bed(self, by: int) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + by) % self.tabs.count())

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)
