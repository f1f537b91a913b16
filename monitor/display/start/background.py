"""Slow work off the Qt thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer

Outcome = TypeVar("Outcome")

_POLL_MS = 40


def in_background(
    owner: QObject, work: Callable[[], Outcome], then: Callable[[Future[Outcome]], None]
) -> None:
    """Call `then` on the Qt thread when `work` has returned or raised, unless `owner` is gone."""
    future: Future[Outcome] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    def poll() -> None:
        if future.done():
            timer.stop()
            timer.deleteLater()
            then(future)

    timer = QTimer(owner)
    timer.timeout.connect(poll)
    timer.start(_POLL_MS)
    threading.Thread(target=run, daemon=True).start()
