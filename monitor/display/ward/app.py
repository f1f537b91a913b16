"""Runs the central station's window. Call `startup.require_display` before importing this."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from monitor.display.app import show_window, themed_application
from monitor.display.ward.central import CentralWindow
from monitor.settings.model import Settings
from monitor.ward.station import Station


def show_station(
    station: Station, settings: Settings, screenshot: Path | None, duration_s: float | None
) -> None:
    """Start the station and show it until the window closes, or for `duration_s`.

    With `screenshot`, save the window's last moment. Whatever went wrong is in `station.failures`.
    """
    themed_application()
    window = CentralWindow(station, settings)
    if duration_s is not None:
        timer = QTimer(window, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(QApplication.exit)
        timer.start(round(1000 * duration_s))
    show_window(window, screenshot)
