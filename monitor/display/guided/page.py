"""The test's own page: the timer or the result, and beside it what the step needs."""

from concurrent.futures import Future

from PySide6.QtWidgets import QSizePolicy, QWidget

from dsp.exercise import RATE_S
from monitor.bed.phases.journal import DONE
from monitor.display.guided.conductor import Conductor
from monitor.display.guided.faces import laps_face, stability_face, timer_face
from monitor.display.guided.outcome import Outcome, Result
from monitor.display.guided.panels import LargePanel
from monitor.display.guided.sheets import Sheets
from monitor.display.widgets.background import in_background
from monitor.display.widgets.layouts import hbox


class GuidePage(QWidget):
    def __init__(self, conductor: Conductor) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._conductor = conductor
        self._test = conductor.test
        self._summed: object = None
        self._summing = False
        self.timer = LargePanel("Timer")
        self.outcome = Outcome()
        self.tally = LargePanel("Laps" if self._test.timetable.protocol == "walk" else "Beats")
        self.sheets = Sheets(self._test)
        hbox((self.timer, 50), (self.outcome, 50), (self.tally, 35), (self.sheets, 56), on=self)

    def refresh(self) -> None:
        conductor, step = self._conductor, self._conductor.step
        counting = step == "walk" or (step == "record" and not self.sheets.typing)
        self.timer.setHidden(step == DONE)
        self.outcome.setHidden(step != DONE)
        self.tally.setHidden(not counting)
        self.sheets.setHidden(counting)
        self.sheets.refresh(step)
        self.timer.show_content(timer_face(conductor))
        if step == "walk":
            self.tally.show_content(laps_face(conductor))
        elif step == "record":
            self.tally.show_content(stability_face(conductor.stability()))
        elif step == DONE and not self._summing and self._summed != self._grounds():
            self._summing, self._summed = True, self._grounds()
            in_background(self, self._test.result, self._show_result)

    def complete(self) -> None:
        """Work out at once what `refresh` leaves for later."""
        if self._conductor.step == DONE:
            self._summed = self._grounds()
            self.outcome.show_result(self._test.result())

    def _grounds(self) -> object:
        """The result changes with each entry, and until the last beats have come."""
        journal, test = self._test.journal, self._test
        last_t = journal.phases[-1].t + 2 * RATE_S if journal.phases else 0.0
        return journal, min(test.now_t, last_t) // (RATE_S / 2), test.session.wait(0)

    def _show_result(self, summed: Future[Result]) -> None:
        self._summing = False
        if error := summed.exception():
            self.outcome.show_instead(f"The result could not be worked out: {error!r}")
        else:
            self.outcome.show_result(summed.result())
