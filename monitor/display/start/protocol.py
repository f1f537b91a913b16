"""The choice between monitoring and the guided tests, and what each of them opens."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QPushButton, QWidget

from monitor.bed.phases.timetable import Timetable
from monitor.display.bedside.window import MonitorWindow
from monitor.display.guided.window import GuidedWindow
from monitor.display.live_window import LiveWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.live.session import Session
from monitor.protocols.guided import GuidedTest
from monitor.settings.model import Settings

_TITLES = {"monitor": "&Monitor", "walk": "Six-minute &walk test", "rest": "Supine res&t test"}


class ProtocolChoice(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.buttons = {name: QPushButton(title) for name, title in _TITLES.items()}
        group = QButtonGroup(self)
        row = QHBoxLayout(self)
        for button in self.buttons.values():
            button.setCheckable(True)
            button.setProperty("role", "heading")
            group.addButton(button)
            row.addWidget(button, 1)
        self.buttons["monitor"].setChecked(True)

    @property
    def chosen(self) -> str:
        return next(name for name, button in self.buttons.items() if button.isChecked())


class Prepared(NamedTuple):
    session: Session
    """Ready to start, once it has its window."""
    make_window: Callable[[], LiveWindow]
    """For the Qt thread."""


def prepare(
    protocol: str,
    source: str,
    patient_code: str | None,
    settings: Settings,
    oximeter: str | None = None,
) -> Prepared:
    """Open the source, which can be slow. Raises what `open_session` does."""
    options = SessionOptions(
        patient_code=patient_code, exercise=protocol == "walk", oximeter=oximeter
    )
    session = open_session([source], settings, options)
    if protocol == "monitor":
        return Prepared(session, lambda: MonitorWindow(session, settings, patient_code))
    timetable = (
        Timetable.walk(settings.walk.rest_s, settings.walk.recovery_s, attended=True)
        if protocol == "walk"
        else Timetable.rest(settings.rest.settle_s, settings.rest.record_s, attended=True)
    )
    test = GuidedTest(session, settings, timetable, source, {"patient_code": patient_code})
    return Prepared(session, lambda: GuidedWindow(test))
