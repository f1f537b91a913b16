"""The review window: lays out its parts, and feeds them as the analysis goes on."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QStackedWidget

from drivers.origin import is_simulated
from monitor.common.words import DISCLAIMER
from monitor.display.review.controls import button
from monitor.display.review.edit_bar import EditBar
from monitor.display.review.entry_list import EntryList
from monitor.display.review.group_panel import GroupPanel
from monitor.display.review.header import Header
from monitor.display.review.stretch_panel import StretchPanel
from monitor.display.review.strip_panel import StripPanel
from monitor.display.review.trend_panel import TrendPanel
from monitor.display.review.view import View
from monitor.display.widgets import keys
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.scaled_window import ScaledWindow
from monitor.display.widgets.text import ElidedLabel, PlainLabel
from monitor.stored.review.review import Review

_REFRESH_MS = 300
_HINTS = "Wheel zooms · drag selects · ← → beat · ↑ ↓ event · Page Up/Down ECG · N S V F Q X label"
_GROUP_HINTS = "Tab next group · N S V F Q X label it · J K its beats · Esc back to the group"


class ReviewWindow(ScaledWindow):
    """It starts the review's analysis once it is on screen, and closes the review with itself."""

    settled = Signal()
    """The analysis has ended, and all that follows from it is shown. Sent once."""
    closed = Signal()

    def __init__(self, review: Review) -> None:
        super().__init__(1366, 768)
        self.setWindowTitle(f"{review.stored.path.name} – review – hrvmon")
        self.view = view = View(review, self)
        self.header = Header(view)
        self.trends = TrendPanel(view)
        self.ecg = StripPanel(view, "SIMULATED" * is_simulated(review.stored))
        self.groups = GroupPanel(view, self.ecg.strip)
        self.editing = EditBar(view, self.ecg.strip)
        self.stretch = StretchPanel(view)
        self.events = EntryList(view)
        self._upper = QStackedWidget()
        self._hints = ElidedLabel(role="small")
        self._lay_out()

        self.editing.saved.connect(self.header.show_problem)
        self.events.removal_asked.connect(self.editing.change)
        keys.bind(self, ["Esc"], self._back_out)
        self.bind_window_keys()
        self._was_settled = False
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_REFRESH_MS)
        QTimer.singleShot(0, self, review.survey.start)

    @property
    def is_settled(self) -> bool:
        return self.view.review.has_ended and not (
            self.trends.worker.is_busy or self.stretch.is_busy or self.groups.is_busy
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        self._timer.stop()
        self.view.review.close()
        self.closed.emit()

    def _lay_out(self) -> None:
        to_groups = button("Groups", "Show the beats by shape and prematurity", "G")
        to_trends = button("Trends", "Show the trends again", "G")
        to_groups.clicked.connect(lambda: self._show_upper(self.groups, _GROUP_HINTS))
        to_trends.clicked.connect(lambda: self._show_upper(self.trends, _HINTS))
        self.trends.controls.addWidget(to_groups)
        self.groups.controls.addWidget(to_trends)
        self._upper.addWidget(self.trends)
        self._upper.addWidget(self.groups)
        grid = QGridLayout()
        grid.setProperty("spacing_em", 0.7)
        grid.addWidget(self._upper, 0, 0)
        grid.addWidget(self.ecg, 1, 0)
        grid.addWidget(self.stretch, 0, 1)
        grid.addWidget(self.events, 1, 1)
        for part in (self._upper, self.stretch, self.events):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for i, (width, height) in enumerate([(74, 54), (26, 46)]):
            grid.setColumnStretch(i, width)
            grid.setRowStretch(i, height)
        self._hints.show_text(_HINTS)
        footer = hbox(PlainLabel(DISCLAIMER, "small"), "stretch", self._hints)
        vbox(self.header, (grid, 1), self.editing, footer, on=self, margin_em=0.6)

    def _show_upper(self, part: TrendPanel | GroupPanel, hints: str) -> None:
        self._upper.setCurrentWidget(part)
        self._hints.show_text(hints)

    def _tick(self) -> None:
        view, had_beats = self.view, len(self.view.review.beats) > 0
        if view.review.refresh():
            view.updated.emit()
            if not (had_beats or view.strip_t or self.ecg.strip.traces) and len(view.review.beats):
                view.go_to(float(view.review.beat_t[0]) + view.strip_s / 2)
        if self.is_settled and not self._was_settled:
            self._was_settled = True
            self._timer.stop()
            self.settled.emit()

    def _back_out(self) -> None:
        if self.editing.note_text.isVisible():
            self.editing.end_note()
            return
        self.header.show_problem("")
        self.view.select(None)
        self.view.choose_beat(None)
        # From a beat back to its group, and from there to none.
        self.view.choose_group(None if self.view.is_group_target else self.view.group)
