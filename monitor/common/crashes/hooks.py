"""The ways by which an error reaches the crash log."""

import contextlib
import logging
import sys
import threading
from collections.abc import Iterator

from drivers.stream import SourceError
from monitor.common.crashes.faults import Faults
from monitor.common.crashes.witness import witnessed
from monitor.common.errors import InputError, RunError

logger = logging.getLogger(__name__)

# These have a sentence of their own, and are no fault of the program.
_EXPLAINED = InputError, RunError, SourceError
# These parts catch their own crashes to keep the rest alive, and log them at the debug level.
_CATCHERS = (
    "monitor.display",
    "monitor.live.session",
    "monitor.live.ward.service",
    "monitor.live.ward.station",
    "monitor.stored.review",
)


@contextlib.contextmanager
def logging_crashes() -> Iterator[Faults]:
    """Log the errors of slots, of threads and of the block itself, and a hard crash."""
    faults = Faults()
    with contextlib.ExitStack() as stack:
        stack.enter_context(witnessed())
        stack.enter_context(_hearing_uncaught(faults))
        stack.enter_context(_hearing_plots(faults))
        for name in _CATCHERS:
            stack.enter_context(_hearing_caught(logging.getLogger(name), faults))
        try:
            yield faults
        except _EXPLAINED:
            raise
        except Exception as error:
            faults.add_fatal(error)
            raise
        faults.wait()
        if faults.kinds:
            logger.warning("hrvmon met an error. %s", faults.whereabouts)


@contextlib.contextmanager
def _hearing_uncaught(faults: Faults) -> Iterator[None]:
    def hear(error: BaseException | None) -> None:
        if isinstance(error, Exception):
            faults.add(error)

    # Python's own hooks print at every frame, and would wait for a stalled terminal.
    previous = sys.excepthook, threading.excepthook
    sys.excepthook = lambda _kind, error, _traceback: hear(error)
    threading.excepthook = lambda failure: hear(failure.exc_value)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = previous


@contextlib.contextmanager
def _hearing_plots(faults: Faults) -> Iterator[None]:
    """pyqtgraph turns an error in painting a curve into a warning, while it is handling it."""

    def hear(record: logging.LogRecord) -> bool:
        if (error := sys.exception()) and "Ignored exception:" in record.getMessage():
            faults.add(error)
        return True

    warnings = logging.getLogger("py.warnings")
    warnings.addFilter(hear)
    try:
        yield
    finally:
        warnings.removeFilter(hear)


class _Listener(logging.Handler):
    """Takes every record of a logger, and passes on those that would have been shown."""

    def __init__(self, faults: Faults, catcher: logging.Logger) -> None:
        super().__init__()
        self._faults = faults
        self._above = catcher.parent or logging.root
        self._shown_level = catcher.getEffectiveLevel()

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        if error is not None and not isinstance(error, _EXPLAINED):
            self._faults.add(error)
        if record.levelno >= self._shown_level:
            self._above.handle(record)


@contextlib.contextmanager
def _hearing_caught(catcher: logging.Logger, faults: Faults) -> Iterator[None]:
    listener = _Listener(faults, catcher)
    level, propagates = catcher.level, catcher.propagate
    catcher.addHandler(listener)
    catcher.propagate = False
    catcher.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        catcher.setLevel(level)
        catcher.propagate = propagates
        catcher.removeHandler(listener)
