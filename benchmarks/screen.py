"""What the benchmarks of the window share."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEventLoop, QTimer

from monitor.display.window import MonitorWindow
from monitor.session import Session
from monitor.settings.model import Settings


def pixels(text: str) -> tuple[int, int]:
    width, height = text.split("x")
    return int(width), int(height)


def run_for(seconds: float) -> float:
    """Return the share of a core that the process used."""
    loop, wall_s, cpu_s = QEventLoop(), time.monotonic(), time.process_time()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    return (time.process_time() - cpu_s) / (time.monotonic() - wall_s)


@contextmanager
def shown(session: Session, size: tuple[int, int]) -> Iterator[MonitorWindow]:
    window = MonitorWindow(session, Settings())
    window.resize(*size)
    window.show()
    session.start()
    try:
        yield window
    finally:
        window.close()
        session.wait()
    if session.failures:
        raise ExceptionGroup("the session failed", session.failures)
