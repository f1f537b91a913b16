"""A window of beds whose updates a test makes by hand."""

import dataclasses
import time

from monitor.display.bedside.window import MonitorWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.settings.display import DisplaySettings
from monitor.settings.model import Settings
from tests.monitor.display.feeding import activate, ecg, link, numbers

# No bed falls silent while a slow machine looks at it.
SETTINGS = Settings(display=DisplaySettings(silence_s=60))


def show(qtbot, count, size=(1366, 768)):
    """Beds named bed-1 and so on, each running with a rate of 72."""
    sources = [f"sim:rest?bed=bed-{i + 1}" for i in range(count)]
    window = MonitorWindow(open_session(sources, SETTINGS, SessionOptions()), SETTINGS)
    qtbot.addWidget(window)
    window.resize(*size)
    activate(qtbot, window)
    for bed in window.states:
        give(window, bed, link("connected"), ecg(0, 8, events=numbers(7)))
    window.show_last_moment()
    return window


def give(window, bed, *updates):
    for update in updates:
        window.take_update(dataclasses.replace(update, bed=bed), time.monotonic())
