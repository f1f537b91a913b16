"""The choice between monitoring and the guided tests, and what each of them opens."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QPushButton, QWidget

from drivers.address import with_bed
from monitor.bed.phases.timetable import Timetable
from monitor.display.bedside.window import MonitorWindow
from monitor.display.guided.window import GuidedWindow
from monitor.display.live_window import Feed, LiveWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.protocols.guided import GuidedTest
from monitor.settings.model import Settings

_TITLES = {
    "monitor": "&Monitor",
    "exercise": "Monitor in e&xercise",
    "walk": "Six-minute &walk test",
    "rest": "Supine res&t test",
}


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
    session: Feed
    """Ready to start, once it has its window."""
    make_window: Callable[[], LiveWindow]
    """For the Qt thread."""


def prepare(
    protocol: str,
    source: str,
    patient_code: str | None,
    settings: Settings,
    oximeter: str | None = None,
    ward_bed: str | None = None,
) -> Prepared:
    """Open the source, which can be slow. Raises what `open_session` does.

    With `ward_bed`, it is published under that name to the broker of the settings.
    """
    options = SessionOptions(
        patient_code=patient_code,
        exercise=protocol in ("walk", "exercise"),
        oximeter=oximeter,
        mqtt_url=settings.mqtt.broker if ward_bed else None,
    )
    session = open_session([with_bed(source, ward_bed) if ward_bed else source], settings, options)
    if protocol in ("monitor", "exercise"):
        return Prepared(session, lambda: MonitorWindow(session, settings, patient_code))
    timetable = (
        Timetable.walk(settings.walk.rest_s, settings.walk.recovery_s, attended=True)
        if protocol == "walk"
        else Timetable.rest(settings.rest.settle_s, settings.rest.record_s, attended=True)
    )
    test = GuidedTest(session, settings, timetable, source, {"patient_code": patient_code})
    return Prepared(session, lambda: GuidedWindow(test))


def prepare_beds(
    sources: Sequence[str], settings: Settings, *, exercise: bool, publish: bool
) -> Prepared:
    """With no patient code and no oximeter, as those belong to one bed."""
    options = SessionOptions(exercise=exercise, mqtt_url=settings.mqtt.broker if publish else None)
    session = open_session(sources, settings, options)
    return Prepared(session, lambda: MonitorWindow(session, settings))


def prepare_station(url: str, settings: Settings) -> Prepared:
    # Imported on first use, so that a monitor does not wait for them.
    from monitor.display.ward.central import CentralWindow
    from monitor.live.ward.station import Station

    station = Station(url, settings)
    return Prepared(station, lambda: CentralWindow(station, settings))
