"""The errors of one run, gathered from any thread into one log."""

import contextlib
import logging
import threading
import traceback
from pathlib import Path

from monitor.common.crashes.files import new_log_path, tell_at_next_start, write_log
from monitor.common.crashes.stacks import exception_stack

logger = logging.getLogger(__name__)

_MOST_STACKS = 20
_TELLING_FRAMES = 3
_PATIENCE_S = 5.0
_DRAWING = {"paintEvent", "paint"}


class Faults:
    def __init__(self) -> None:
        self.whereabouts = ""
        """A sentence on where the log is, or why there is none."""
        self.kinds = 0
        """How many different errors there have been."""
        self.failed_drawings = 0
        self._stacks: dict[object, str] = {}
        self._path: Path | None = None
        self._writers: list[threading.Thread] = []
        # The collector may report an error on a thread that holds the lock.
        self._lock = threading.RLock()
        self._disk = threading.Lock()

    def add(self, error: BaseException) -> None:
        """It never waits for the disk, and writes nothing for an error that it has met before."""
        places = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        is_drawing = any(code.co_name in _DRAWING for code, _ in places)
        # PySide raises an error of painting again in whatever is painted next, which varies.
        origin = type(error), *places[-_TELLING_FRAMES:]
        with self._lock:
            self.failed_drawings += is_drawing
            if origin in self._stacks or self.kinds == _MOST_STACKS:
                return
            self._stacks[origin] = exception_stack(error)
            self.kinds += 1
            writer = threading.Thread(target=self._write, name="crash log", daemon=True)
            writer.start()
            self._writers.append(writer)
        if logger.isEnabledFor(logging.DEBUG):
            logger.debug("%s", "".join(traceback.format_exception(error)))

    def add_fatal(self, error: BaseException) -> None:
        """For an error that ends the program. It gains a note on where the log is."""
        self.add(error)
        self.wait()
        error.add_note(self.whereabouts)
        if self._path:
            with contextlib.suppress(OSError):
                tell_at_next_start(self._path)

    def wait(self) -> None:
        """Until the log has been written, unless the disk hangs."""
        for writer in list(self._writers):
            writer.join(_PATIENCE_S)
            if writer.is_alive():
                return

    def _write(self) -> None:
        with self._disk:
            path = self._path = self._path or new_log_path()
            try:
                write_log(path, list(self._stacks.values()))
            except OSError as error:
                self.whereabouts = f"No log could be saved in {path.parent}: {error.strerror}."
            else:
                self.whereabouts = where_log_is(path)


def where_log_is(path: Path) -> str:
    return f"Give this log, which holds no patient data, to whoever looks after hrvmon: {path}"
