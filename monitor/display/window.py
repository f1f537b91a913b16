"""The monitor's window: takes a session's updates and shows a view for each bed."""

from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QStackedWidget, QTabWidget

from monitor.display import keys
from monitor.display.alarms.looks import LOOKS
from monitor.display.bed_view import BedView
from monitor.display.identity import Identity
from monitor.display.live_window import LiveWindow
from monitor.display.state import Phase
from monitor.display.text import without_mnemonics
from monitor.session import Session
from monitor.settings.model import Settings


class MonitorWindow(LiveWindow):
    def __init__(
        self, session: Session, settings: Settings, patient_code: str | None = None
    ) -> None:
        super().__init__(session, settings, session.beds)
        self._session = session
        self._patient_code = patient_code
        several = len(session.beds) > 1
        self.setWindowTitle("hrvmon" if several else f"{session.beds[0]} – hrvmon")

        self._markers: Counter[str] = Counter()
        self.alarm_bar.bed_wanted.connect(self._show_bed)
        self.tabs = QTabWidget()
        self.tabs.setTabBarAutoHide(True)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._views: dict[str, BedView] = {}
        for bed in session.beds:
            self.tabs.addTab(QStackedWidget(), without_mnemonics(bed))
        self.tabs.currentChanged.connect(self.refresh)
        self.hints.show_text(keys.SUMMARY + (" · Page Up/Down bed" if several else ""))
        self.body.addWidget(self.tabs)
        self.refresh()

        keys.bind(self, ["M"], self._set_marker, repeats=False)
        keys.bind(self, ["PgDown"], lambda: self._step_bed(1))
        keys.bind(self, ["PgUp"], lambda: self._step_bed(-1))

    @property
    def view(self) -> BedView:
        """The view of the bed in front."""
        return self._views[self.front_bed]

    @property
    def front_bed(self) -> str:
        return self._session.beds[self.tabs.currentIndex()]

    def draw_frame(self, wall_s: float) -> None:
        self.view.draw_frame()
        self.view.refresh_if_due(wall_s)
        self._mark_tabs()

    def refresh(self) -> None:
        """Views are made when first wanted, as a session may have hundreds of beds."""
        bed, page = self.front_bed, self.tabs.currentWidget()
        if bed not in self._views and isinstance(page, QStackedWidget):
            identity = Identity.of(bed, self._session.sources[bed], self._patient_code)
            self._views[bed] = BedView(identity, self.states[bed], self.settings)
            page.addWidget(self._views[bed])
            self.space_out()
        self.view.draw_frame()
        self.view.refresh()
        self._mark_tabs()

    def _mark_tabs(self) -> None:
        for i, (bed, state) in enumerate(self.states.items()):
            sign = "⚠ " if state.problem or state.phase.is_trouble else ""
            look = next((LOOKS[a.priority] for a in state.alarms.standing if a.priority), None)
            text = (f"{look.sign} " if look else sign) + without_mnemonics(bed)
            if self.tabs.tabText(i) != text:
                self.tabs.setTabText(i, text)
                self.tabs.setTabIcon(i, look.swatch() if look else QIcon())

    def _set_marker(self) -> None:
        bed = self.front_bed
        if self.states[bed].has_data and self.states[bed].phase is not Phase.ENDED:
            self._markers[bed] += 1
            self._session.mark(bed, f"Mark {self._markers[bed]}")

    def _show_bed(self, bed: str) -> None:
        self.tabs.setCurrentIndex(self._session.beds.index(bed))

    def _step_bed(self, by: int) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + by) % self.tabs.count())
