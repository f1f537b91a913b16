"""The window in which a walk test or a rest test is conducted."""

import functools
import itertools
import time
from datetime import date
from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMessageBox

from drivers.stream import Status
from monitor.bed.phases.journal import DONE, Journal
from monitor.common.events import Update
from monitor.display.bed.view import BedView
from monitor.display.guided.actions import ActionBar
from monitor.display.guided.chime import Chime
from monitor.display.guided.conductor import Conductor
from monitor.display.guided.outcome import Result
from monitor.display.guided.page import GuidePage
from monitor.display.guided.saving import save_test_report
from monitor.display.guided.words import READY, TEST_NAMES
from monitor.display.live_window import LiveWindow
from monitor.display.state.identity import Identity
from monitor.display.widgets import keys
from monitor.protocols.guided import GuidedTest

_HINTS = "A acknowledge · P pause sound · M mark · G test · I indices · H history · F freeze · F11"
_REFRESH_EVERY_S = 0.1


class GuidedWindow(LiveWindow):
    def __init__(self, test: GuidedTest, report: Path | None = None) -> None:
        """`report` is where the caller will save the report once the window has closed."""
        super().__init__(test.session, test.settings, [test.bed])
        self.test = test
        self.question: QMessageBox | None = None
        self._report = report
        self._step = READY
        self._saved: Journal | None = None
        self._refreshed_s = 0.0
        self._marker_numbers = itertools.count(1)
        self.setWindowTitle(f"{TEST_NAMES[test.timetable.protocol]} – hrvmon")
        # A click anywhere then ends typing, and gives the keys back.
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

        state = self.states[test.bed]
        identity = self._shown_identity = self._identity()
        self.conductor = Conductor(test, state, identity.speed)
        self._chime = Chime(test.settings.display.alarm_volume_pct / 100)
        self.page = GuidePage(self.conductor)
        self.view = self._new_view(identity)
        self.bar = ActionBar(self.conductor)
        self.body.addWidget(self.view, 1)
        self.body.addWidget(self.bar)
        self.hints.show_text(_HINTS)

        self.bar.next.clicked.connect(self._press_next)
        for button in (self.bar.stop, self.bar.undo, self.bar.rest):
            button.clicked.connect(self._refresh_test)
        self.page.sheets.left.connect(self.setFocus)
        self.closed.connect(self._put_away)
        keys.bind(self, ["M"], self._set_marker, repeats=False)
        self.setFocus()
        if test.timetable.attended:
            self.page.sheets.begin_typing()
        self._refresh_test()

    @property
    def front_bed(self) -> str:
        return self.test.bed

    def take_update(self, update: Update, wall_s: float) -> None:
        super().take_update(update, wall_s)
        # Another machine's stream tells only now whether it is a patient's.
        if isinstance(update.chunk, Status) and self._identity() != self._shown_identity:
            self._renew_view()

    def draw_frame(self, wall_s: float) -> None:
        self._chime.advance(wall_s)
        if self.conductor.advance(wall_s) and self.test.timetable.attended:
            self._chime.ring()
        self.view.draw_frame()
        self.view.refresh_if_due(wall_s)
        if wall_s - self._refreshed_s >= _REFRESH_EVERY_S or self._step != self.conductor.step:
            self._refreshed_s = wall_s
            self._refresh_test()

    def refresh(self) -> None:
        self.conductor.advance(time.monotonic())
        self.page.complete()
        self._refresh_test()
        self.view.draw_frame()
        self.view.refresh()

    def may_close(self) -> bool:
        self.setFocus()
        step = self.conductor.step
        is_kept = self._saved == self.test.journal or (step == DONE and self._report is not None)
        if not self.test.timetable.attended or step == READY or is_kept:
            return True
        self._ask_before_closing(finished=step == DONE)
        return False

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.isAutoRepeat():
            self.conductor.note_held_key()
        return super().event(event)

    def _identity(self) -> Identity:
        return Identity.of(self.test.bed, self.test.session.sources[self.test.bed], None)

    def _new_view(self, identity: Identity) -> BedView:
        set_up = functools.partial(self.test.session.set_up, self.test.bed)
        return BedView(identity, self.states[self.test.bed], self.settings, set_up, self.page)

    def _renew_view(self) -> None:
        """The test's page moves over, with whatever is being typed on it."""
        old, focus = self.view, self.focusWidget()
        identity = self._shown_identity = self._identity()
        self.view = self._new_view(identity)
        self.body.replaceWidget(old, self.view)
        old.discard()
        self.space_out()
        self.view.show()
        if focus:
            focus.setFocus()

    def _refresh_test(self) -> None:
        step = self.conductor.step
        if step != self._step:
            self._step = step
            # Otherwise someone who is typing as the clock ends a phase must be able to go on.
            if step == "walk":
                self.setFocus()
            self.view.pages.turn_to(self.page)
        self.page.refresh()
        self.bar.refresh(typing=self.page.sheets.typing)
        self.view.header.show_patient(self.test.journal.values.get("patient_code"))

    def _press_next(self) -> None:
        # What is being typed is entered first.
        self.setFocus()
        if self.conductor.press_next():
            self._save()
        self._refresh_test()

    def _set_marker(self) -> None:
        if self.states[self.test.bed].has_data and not self.test.session.wait(0):
            self.test.mark(f"Mark {next(self._marker_numbers)}")

    def _save(self) -> None:
        reported: list[Journal] = []

        def result() -> Result:
            made = self.test.result()
            reported.append(made.course.journal)
            return made

        def note_saved(_: object) -> None:
            self._saved = reported[-1]

        save_test_report(self, self.test.journal, date.today(), result, note_saved)

    def _ask_before_closing(self, *, finished: bool) -> None:
        """Not modal, since laps and alarms go on meanwhile."""
        if self.question:
            self.question.close()
            self.question.deleteLater()
        question = self.question = QMessageBox(self)
        question.setWindowTitle(self.windowTitle())
        question.setText("The report is not saved." if finished else "The test is still running.")
        question.setInformativeText(self._what_closing_does())
        roles = QMessageBox.ButtonRole
        stay = question.addButton("Go back", roles.RejectRole)
        question.setDefaultButton(stay)
        leave = "Close without saving" if finished else "End the test and close"
        question.addButton(leave, roles.DestructiveRole).clicked.connect(self.shut)
        if finished:
            question.addButton("Save PDF…", roles.AcceptRole).clicked.connect(self._save)
        question.setModal(False)
        question.show()

    def _what_closing_does(self) -> str:
        if self._report:
            return "Closing saves the report of the test so far."
        if self.test.bed in self.test.session.recording_paths:
            return "The test is in its recording, from which the report can be made later."
        return "The test is not being recorded, so closing loses it."

    def _put_away(self) -> None:
        self._chime.close()
        if self.question:
            self.question.close()
