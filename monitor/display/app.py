"""Runs the windows. Call `startup.require_display` before importing this."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QBuffer, QTimer
from PySide6.QtWidgets import QApplication

from monitor.display import theme
from monitor.display.start.window import StartWindow
from monitor.display.window import MonitorWindow
from monitor.errors import RunError
from monitor.session import Session
from monitor.settings.model import Settings

_SIGNAL_POLL_MS = 200


def show_session(
    session: Session,
    settings: Settings,
    screenshot: Path | None = None,
    patient_code: str | None = None,
) -> None:
    """Start the session and show it until the window closes, then wait for it to end.

    With `screenshot`, save the last moment of the streams, or of the window, and close.
    Whatever went wrong is added to `session.failures`.
    """
    application = themed_application()
    window = MonitorWindow(session, settings, patient_code)
    if screenshot:
        window.ended.connect(application.exit)
    window.closed.connect(application.exit)
    window.show_large()
    try:
        with _closing_on_signals():
            session.start()
            application.exec()
        if screenshot and not window.never_began:
            _save_picture(window, screenshot, session)
    finally:
        window.close()
        session.wait()


def show_start(settings: Settings) -> None:
    """Show the start window, and the sessions begun from it, until it closes."""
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


def _save_picture(window: MonitorWindow, path: Path, session: Session) -> None:
    window.show_last_moment()
    png = QBuffer()
    window.grab().save(png, "PNG")
    try:
        path.write_bytes(png.data().data())
    except OSError as error:
        reason = error.strerror or error
        session.failures.append(RunError(f"The screenshot {path} could not be saved: {reason}."))


@contextlib.contextmanager
def _closing_on_signals() -> Iterator[None]:
    # Python runs its handlers only between its own instructions, so an idle Qt must wake it.
    waker = QTimer()
    asked = threading.Event()
    waker.timeout.connect(lambda: asked.is_set() and QApplication.exit())
    waker.start(_SIGNAL_POLL_MS)
    numbers = (signal.SIGINT, signal.SIGTERM)
    previous = [signal.signal(number, lambda *_: asked.set()) for number in numbers]
    try:
        yield
    finally:
        waker.stop()
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, handler)
