"""A test's forms as tabs, with whatever is wrong on any of them below."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QSizePolicy, QTabWidget, QWidget

from monitor.bed.phases.journal import DONE, Journal
from monitor.display.guided.forms import Form, PatientForm, ReadingsForm, StopForm
from monitor.display.guided.words import READY, contraindication_warning
from monitor.display.widgets.layouts import vbox
from monitor.display.widgets.text import PlainLabel
from monitor.protocols.guided import GuidedTest


class Sheets(QWidget):
    left = Signal()
    """The tester is through with typing."""

    def __init__(self, test: GuidedTest) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._test = test
        self._step = READY
        self._shown: Journal | None = None
        walk = test.timetable.protocol == "walk"
        self.forms: dict[str, Form] = {"Patient": PatientForm(test.enter, walk=walk)}
        if walk:
            stop = StopForm(test.enter)
            stop.chosen.connect(lambda: self._turn_to("After"))
            self.forms |= {
                "Before": ReadingsForm(test.enter, "before"),
                "Early stop": stop,
                "After": ReadingsForm(test.enter, "after"),
            }
        self.tabs = QTabWidget()
        self.tabs.setTabBarAutoHide(True)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for title, form in self.forms.items():
            self.tabs.addTab(form, title)
            form.left.connect(self.left)
        self.warning = PlainLabel(role="caution", wraps=True)
        vbox((self.tabs, 1), self.warning, on=self)

    @property
    def typing(self) -> bool:
        focus = QApplication.focusWidget()
        return focus is not None and self.isAncestorOf(focus)

    def begin_typing(self) -> None:
        form = list(self.forms.values())[self.tabs.currentIndex()]
        form.inputs[0][1].setFocus()

    def refresh(self, step: str) -> None:
        journal = self._test.journal
        walked = journal.has_ended("walk") or step == DONE
        stopped = _stopped_early(journal)
        if journal is not self._shown or step != self._step:
            self._shown = journal
            for i, (title, form) in enumerate(self.forms.items()):
                form.show_journal(journal)
                self.tabs.setTabVisible(
                    i, {"After": walked, "Early stop": stopped}.get(title, True)
                )
        if step != self._step:
            if step == "rest":
                self._turn_to("Before")
            elif walked and self._step != "recovery":
                unexplained = stopped and "stop_reason" not in journal.values
                self._turn_to("Early stop" if unexplained else "After")
            self._step = step
        refusals = (c.refusal for form in self.forms.values() for _, c in form.inputs)
        warnings = [f"⚠ {refusal}" for refusal in refusals if refusal][:1]
        warnings += filter(None, [None if walked else contraindication_warning(journal)])
        self.warning.show_text("\n".join(warnings))

    def _turn_to(self, title: str) -> None:
        if title in self.forms:
            self.tabs.setCurrentWidget(self.forms[title])


def _stopped_early(journal: Journal) -> bool:
    ends = zip(journal.phases, journal.phases[1:], strict=False)
    return any(p.name == "walk" and following.t < (p.end_t or 0) for p, following in ends)
