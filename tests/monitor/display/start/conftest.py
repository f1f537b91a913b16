import threading

import pytest

from drivers.discovery import ScanResult
from monitor.display.start.window import StartWindow
from monitor.settings.load import load_settings
from tests.monitor.display.feeding import activate


@pytest.fixture
def open_start(qtbot):
    windows = []

    def opened(*devices, problems=()):
        async def scan():
            assert threading.current_thread() is not threading.main_thread()
            return ScanResult(list(devices), list(problems))

        window = StartWindow(load_settings(None), scan)
        windows.append(window)
        qtbot.addWidget(window)
        activate(qtbot, window)
        qtbot.waitUntil(window.scan_button.isEnabled)
        return window

    yield opened
    for window in windows:
        window.finish()
