"""Makes numba compile, or load from its cache, every kernel that a bed needs."""

import logging
import threading
from collections.abc import Callable

import numpy as np

from drivers.stream import EcgChunk, EcgLayout, IntervalChunk
from monitor.bed.pipeline import Pipeline
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.settings.model import Settings

logger = logging.getLogger(__name__)

_THREAD = "compiler"
_USUAL_S, _NOTICE_S = 1.0, 3.0
# A slow or busy machine shows this too, though it only loads the cache.
_COMPILING = "No alarms yet: preparing the signal processing, which takes a minute the first time."
_READY = "The signal processing is ready."


class Preparation:
    """Warms up on a thread of its own, and says so if that takes long."""

    def __init__(self, settings: Settings, explain: Callable[[str], None]) -> None:
        self.is_done = False
        self._settings = settings
        self._explain = explain
        self._thread = threading.Thread(target=self._work, name=_THREAD, daemon=True)

    def start(self) -> None:
        """Return when it is done, or has taken longer than loading from the cache does."""
        self._thread.start()
        self._thread.join(_USUAL_S)

    def join(self) -> None:
        self._thread.join()

    def _work(self) -> None:
        notice = threading.Timer(_NOTICE_S, self._explain, [_COMPILING])
        notice.daemon = True
        notice.start()
        try:
            warm_up(self._settings)
        except Exception:
            # Each bed will meet the same fault, and report it.
            logger.debug("warming up failed", exc_info=True)
        finally:
            self.is_done = True
        if notice.finished.is_set():
            self._explain(_READY)
        notice.cancel()


def is_compiling() -> bool:
    return any(thread.name == _THREAD for thread in threading.enumerate())


def warm_up(settings: Settings) -> None:
    """Send a full window of made-up intervals, then a moment of ECG, through a pipeline."""
    span_s = max(WINDOW_SPANS_S.values())
    pipeline = Pipeline("warm-up", settings, span_s, curves=True)
    rr_ms = 1000 + 30 * np.sin(np.arange(span_s + 10)) + 20 * np.sin(np.arange(span_s + 10) / 3)
    beat_t = np.cumsum(rr_ms) / 1000
    pipeline.feed(IntervalChunk(beat_t, rr_ms))
    layout = EcgLayout(250.0, ("warm-up",))
    t = beat_t[-1] + np.arange(10) / layout.fs_hz
    pipeline.feed(EcgChunk(t, np.zeros((len(t), 1)), layout))
    pipeline.finish()
