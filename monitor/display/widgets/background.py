"""Slow work off the Qt thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer
from shiboken6 import isValid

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

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    _await(thread, owner, lambda: then(future))


def _await(thread: threading.Thread, owner: QObject, then: Callable[[], None]) -> None:
    def poll() -> None:
        if not isValid(owner):
            return
        if thread.is_alive():
            _await(thread, owner, then)
        else:
            then()

    # `poll` may be the last to refer to a closed window. A timer among that window's children
    # would let go of it within its own destructor, and so be deleted twice.
    QTimer.singleShot(_POLL_MS, poll)
