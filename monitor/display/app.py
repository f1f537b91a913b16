"""Runs the windows. Call `startup.require_display` before importing this.

Each screen is imported when it is shown, so that the first trace of `monitor` waits for no other.
"""

import contextlib
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from monitor.common.crashes.hooks import logging_crashes
from monitor.common.errors import RunError
from monitor.display.bedside.window import MonitorWindow
from monitor.display.live_window import LiveWindow
from monitor.display.widgets.application import themed_application
from monitor.display.widgets.crash_notice import CrashTeller
from monitor.live.session import Session
from monitor.live.terminal.endings import ending_signals, stop_when_console_closes
from monitor.live.warm_up import begin_warm_up
from monitor.settings.model import Settings

if TYPE_CHECKING:
    from monitor.live.ward.station import Station
    from monitor.protocols.guided import GuidedTest
    from monitor.stored.review.review import Review

_SIGNAL_POLL_MS = 200


@contextlib.contextmanager
def _telling_of_crashes() -> Iterator[None]:
    """Make the application. A crash within leaves a log, of which the windows tell."""
    with logging_crashes() as faults:
        themed_application()
        teller = CrashTeller(faults)
        try:
            yield
        finally:
            teller.timer.stop()


@_telling_of_crashes()
def show_session(
    session: Session,
    settings: Settings,
    screenshot: Path | None = None,
    patient_code: str | None = None,
) -> None:
    _show_window(MonitorWindow(session, settings, patient_code), screenshot)


@_telling_of_crashes()
def show_test(test: "GuidedTest", screenshot: Path | None, report: Path | None) -> None:
    """Start the test's session, and return when the window has closed and the session ended."""
    from monitor.display.guided.window import GuidedWindow

    _show_window(GuidedWindow(test, report), screenshot)


@_telling_of_crashes()
def show_station(
    station: "Station", settings: Settings, screenshot: Path | None, duration_s: float | None
) -> None:
    """Start the station and show it until the window closes, or for `duration_s`.

    With `screenshot`, save the window's last moment. Whatever went wrong is in `station.failures`.
    """
    from monitor.display.ward.central import CentralWindow

    window = CentralWindow(station, settings)
    if duration_s is not None:
        timer = QTimer(window, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(QApplication.exit)
        timer.start(round(1000 * duration_s))
    _show_window(window, screenshot)


@_telling_of_crashes()
def show_review(review: "Review", screenshot: Path | None = None) -> None:
    """Show the window until it closes. With `screenshot`, save it once analysed, and close."""
    from monitor.display.review.window import ReviewWindow

    window = ReviewWindow(review)
    window.closed.connect(QApplication.exit)
    if screenshot:
        window.settled.connect(QApplication.exit)
    window.show_large()
    # Each edit is on the disk already, so Ctrl-C need wait for nothing.
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        QApplication.exec()
        if screenshot:
            window.save_picture(screenshot)
    finally:
        window.close()
        signal.signal(signal.SIGINT, handler)


def _show_window(window: LiveWindow, screenshot: Path | None = None) -> None:
    """Start the window's feed and show it until the window closes, then wait for it to end.

    With `screenshot`, save the last moment of the streams, or of the window, and close.
    Whatever went wrong is in the feed's `failures`.
    """
    if screenshot:
        window.ended.connect(QApplication.exit)
    window.closed.connect(QApplication.exit)
    window.show_large()
    try:
        with _closing_on_signals():
            stop_when_console_closes(window.feed)
            window.feed.start()
            QApplication.exec()
        if screenshot and not window.never_began:
            window.show_last_moment()
            window.save_picture(screenshot)
    except RunError as error:
        window.feed.failures.append(error)
    finally:
        window.shut()
        window.feed.wait()


@_telling_of_crashes()
def show_start(settings: Settings, config: Path | None = None) -> None:
    """Show the start window, and the sessions begun from it, until it closes."""
    from monitor.display.start.window import StartWindow

    window = StartWindow(settings, config=config)
    window.closed.connect(QApplication.exit)
    window.show()
    begin_warm_up(settings)
    try:
        with _closing_on_signals():
            QApplication.exec()
    finally:
        window.finish()


@contextlib.contextmanager
def _closing_on_signals() -> Iterator[None]:
    # Python runs its handlers only between its own instructions, so an idle Qt must wake it.
    waker = QTimer()
    asked = threading.Event()
    waker.timeout.connect(lambda: asked.is_set() and QApplication.exit())
    waker.start(_SIGNAL_POLL_MS)
    numbers = ending_signals()
    previous = [signal.signal(number, lambda *_: asked.set()) for number in numbers]
    try:
        yield
    finally:
        waker.stop()
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, handler)
