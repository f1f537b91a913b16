"""Standard error, written by a thread of its own, since a terminal can block a writer for ever."""

import contextlib
import logging
import os
import queue
import sys
import threading
from typing import NoReturn

_MOST_WAITING = 1000
_PATIENCE_S = 2.0


class _Handler(logging.Handler):
    """It drops what does not fit."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.Queue[str | threading.Event] = queue.Queue(_MOST_WAITING)
        threading.Thread(target=self._write, name="log", daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(self.format(record))

    def drain(self) -> bool:
        written = threading.Event()
        with contextlib.suppress(queue.Full):
            self._lines.put(written, timeout=_PATIENCE_S)
        return written.wait(_PATIENCE_S)

    def _write(self) -> None:
        while True:
            line = self._lines.get()
            if isinstance(line, threading.Event):
                line.set()
            elif sys.stderr:
                with contextlib.suppress(OSError, ValueError):
                    sys.stderr.write(line + "\n")
                    sys.stderr.flush()


def start_log(*, debug: bool) -> None:
    """For every library's messages and warnings too."""
    logging.basicConfig(format="%(message)s", handlers=[_Handler()])
    logging.captureWarnings(True)
    logging.getLogger("monitor").setLevel(logging.DEBUG if debug else logging.WARNING)


def drain_log() -> bool:
    """Whether all has been written, after waiting a moment."""
    return all(each.drain() for each in logging.root.handlers if isinstance(each, _Handler))


def leave_at_once(status: int) -> NoReturn:
    """An ordinary exit would wait for a stalled terminal. Recordings survive this."""
    drain_log()
    os._exit(status)
