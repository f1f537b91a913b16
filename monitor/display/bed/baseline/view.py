"""The page that compares now with the baseline."""

from PySide6.QtWidgets import QGridLayout, QWidget

from monitor.bed.phases.journal import DONE
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.common.events import IndicesEvent, PhaseEvent
from monitor.display.bed.baseline.course import Course
from monitor.display.bed.baseline.looks import NOW, REST
from monitor.display.bed.baseline.overlays import (
    CapacityOverlay,
    DfaOverlay,
    PoincareOverlay,
    SpectrumOverlay,
)
from monitor.display.bed.baseline.rows import Subject, change_rows, later_report
from monitor.display.bed.baseline.table import ChangeTable
from monitor.display.bed.baseline.trends import Trends
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import clock_text, coloured_label

_GATHER_UNSEEN_S = 60.0
_GATHER_SEEN_S = 2.0


class BaselineView(QWidget):
    def __init__(self, state: BedState) -> None:
        super().__init__()
        self._state = state
        self._course: Course | None = None
        self._mistimed = False
        self._chosen = Subject("rmssd_ms")
        self._drawn: object = None
        self.table = ChangeTable()
        self.trends = Trends()
        self.overlays = [SpectrumOverlay(), PoincareOverlay(), DfaOverlay(), CapacityOverlay()]
        self.rest_key, self.now_key = coloured_label("", REST), coloured_label("", NOW)
        self.table.chosen.connect(self._choose)

        key = hbox(self.rest_key, "stretch", self.now_key)
        grid = QGridLayout()
        for i, overlay in enumerate(self.overlays):
            grid.addWidget(overlay, *divmod(i, 2))
        curves = vbox(key, (grid, 1))
        hbox((self.table, 42), (self.trends, 21), (curves, 37), on=self)

    def refresh(self, *, in_front: bool) -> None:
        """Call it also while another page is in front, to keep up the trends."""
        state, baseline, phases = self._state, self._state.baseline, self._phases()
        if phases:
            course = self._follow(phases[0].t, _GATHER_SEEN_S if in_front else _GATHER_UNSEEN_S)
            wanted = course.gathered_t, phases, self._chosen
            if in_front and self._drawn != wanted:
                self._drawn = wanted
                self.trends.show_course(course, phases, self._chosen)
        if baseline is None or not in_front:
            return
        rows = change_rows(state, baseline)
        self.table.show_rows(rows, self._chosen)
        report = later_report(state, "short")
        for overlay in self.overlays:
            reason = rows[Subject(overlay.index)].reason or "no curves were sent"
            overlay.show_curves(baseline.curves, report.curves if report else None, reason)
        length = f", {clock_text(round(baseline.t - phases[0].t))}" if phases else ""
        self.rest_key.setText(f"╍ ▼ Rest{length}")
        self.now_key.setText(f"━ ● {self._now_text(report, phases) if phases else 'Now'}")

    def _follow(self, start_t: float, every_s: float) -> Course:
        was_mistimed, self._mistimed = self._mistimed, self._state.mistiming.is_active
        if self._mistimed and not was_mistimed:
            self._course = None
        if self._course is None or self._course.start_t != start_t:
            self._course = Course(start_t)
        if self._state.now_t - self._course.gathered_t >= every_s:
            self._course.gather(self._state)
        return self._course

    def _phases(self) -> list[PhaseEvent]:
        """From the rest on; none where a station joined too late to hear of the rest.

        The windows do not begin afresh when a test is done, so that is no phase here.
        """
        phases = [phase for phase in self._state.test_phases if phase.name != DONE]
        phases.sort(key=lambda phase: phase.t)
        return phases if phases and phases[0].name == "rest" else []

    def _now_text(self, report: IndicesEvent | None, phases: list[PhaseEvent]) -> str:
        if report is None:
            return "Now: no values"
        phase = max((p for p in phases if p.t < report.t), key=lambda p: p.t, default=phases[0])
        length_s = min(report.t - phase.t, WINDOW_SPANS_S[report.window])
        when = "Final" if self._state.phase is Phase.ENDED else "Now"
        of_phase = "" if phase.name == "after" else f" of the {phase.name}"
        return f"{when}: last {clock_text(round(length_s))}{of_phase}"

    def _choose(self, subject: Subject) -> None:
        self._chosen = subject
        self.refresh(in_front=True)
