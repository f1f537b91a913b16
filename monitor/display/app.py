"""Runs the windows. Call `startup.require_display` before importing this."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from monitor.display import theme
from monitor.display.live_window import LiveWindow
from monitor.display.window import MonitorWindow
from monitor.errors import RunError
from monitor.outputs.endings import ending_signals, stop_when_console_closes
from monitor.session import Session
from monitor.settings.model import Settings

_SIGNAL_POLL_MS = 200


def show_session(
    session: Session,
    settings: Settings,
    screenshot: Path | None = None,
    patient_code: str | None = None,
) -> None:
    themed_application()
    show_window(MonitorWindow(session, settings, patient_code), screenshot)


def show_window(window: LiveWindow, screenshot: Path | None = None) -> None:
    """Start the window's feed and show it until the window closes, then wait for it to end.

    Call `themed_application` before making the window. With `screenshot`, save the last moment
    of the streams, or of the window, and close. Whatever went wrong is in the feed's `failures`.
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


def show_start(settings: Settings) -> None:
    """Show the start window, and the sessions begun from it, until it closes."""
    # Imported here so that the first trace of `monitor` does not wait for it.
    from monitor.display.start.window import StartWindow

    application = themed_application()
    window = StartWindow(settings)
    window.closed.connect(application.exit)
    window.show()
    try:
        with _closing_on_signals():
            application.exec()
    finally:
        window.finish()


def themed_application() -> QApplication:
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["hrvmon"])
    application.setStyle("Fusion")
    application.setPalette(theme.palette())
    application.setQuitOnLastWindowClosed(False)
    return application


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
