"""The top of the review: whose data it is, how far the analysis is, and what went wrong."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from drivers.origin import is_simulated
from drivers.recording.reader import Recording
from monitor.common.words import length_text
from monitor.display.review.controls import button
from monitor.display.review.view import View
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.saving import save_report_as
from monitor.display.widgets.text import ElidedLabel, PlainLabel
from monitor.report.render.document import Document
from monitor.stored.review.clock import Clock

_ELSEWHERE = "This file's folder cannot take the edits, so they are kept in {}."


class Header(QWidget):
    def __init__(self, view: View) -> None:
        super().__init__()
        self._review = review = view.review
        stored = review.stored
        meta = stored.meta if isinstance(stored, Recording) else {}
        self.name = ElidedLabel(role="title")
        self.name.show_text(meta.get("bed") or stored.path.name)
        self.patient = ElidedLabel(role="title")
        self.patient.show_text(meta.get("patient_code") and f"Patient {meta['patient_code']}")
        self.patient.setStyleSheet(f"QLabel {{ color: {theme.CYAN}; }}")
        self.detail = ElidedLabel(role="muted")
        facts = (
            Clock(stored.start_time).beginning() or "Times are since the start",
            review.lead and f"Beats from lead {review.lead}",
            *(
                (meta.get("device"), stored.path.name)
                if isinstance(stored, Recording)
                else [stored.detail]
            ),
        )
        self.detail.show_text(" · ".join(filter(None, facts)))
        self.progress = PlainLabel(role="heading")
        self.report = button("Report…", "Save a report of the whole, with the edits", "Ctrl+P")
        self.report.clicked.connect(self._save_report)
        self.banner = PlainLabel(wraps=True)

        top = hbox(spacing_em=1.0)
        origin = PlainLabel("REVIEW" + " · SIMULATED" * is_simulated(stored), "artificial")
        for label in (origin, self.name, self.patient):
            top.addWidget(label, 0, Qt.AlignmentFlag.AlignVCenter)
        top.addWidget(self.detail, 1)
        top.addWidget(self.progress)
        top.addWidget(self.report)
        vbox(top, self.banner, on=self)
        self._problem = ""
        view.updated.connect(self._refresh)
        self._refresh()

    def show_problem(self, problem: str) -> None:
        self._problem = problem
        self._refresh()

    def _save_report(self) -> None:
        review = self._review

        def make() -> Document:
            # Imported on first use, and off the Qt thread.
            from monitor.report.recording import recording_document

            return recording_document(review.source, review.settings, review.lead)

        save_report_as(self.window(), make, review.stored.path.stem)

    def _refresh(self) -> None:
        review = self._review
        if review.has_ended:
            self.progress.show_text(None)
        elif not review.settled_t:
            self.progress.show_text("Preparing the analysis…")
        elif review.progress is None:
            self.progress.show_text(f"Analysing: {length_text(review.settled_t)} so far")
        else:
            self.progress.show_text(f"Analysing: {review.progress:.0%}")
        problem = self._problem or (review.has_ended and review.survey.failure)
        if not problem and isinstance(review.stored, Recording):
            problem = review.stored.warning
        notice = _ELSEWHERE.format(review.journal.path) if review.journal.is_elsewhere else None
        self.banner.show_text(f"⚠ {problem}" if problem else notice)
        theme.set_role(self.banner, "warning" if problem else "muted")
