"""Makes numba compile, or load from its cache, every kernel that a bed needs."""

import functools
import logging
import threading
from collections.abc import Callable

import numpy as np

from drivers.stream import EcgChunk, EcgLayout, IntervalChunk
from dsp.hrv.series import NnSeries
from dsp.hrv.survey import Surveyor
from monitor.bed.beats import BeatFinder
from monitor.bed.pipeline import Pipeline
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.live.compilers import run_compiled
from monitor.settings.model import Settings

logger = logging.getLogger(__name__)

_THREAD = "compiler"
_USUAL_S, _NOTICE_S = 1.0, 3.0
# A slow or busy machine shows this too, though it only loads the cache.
_COMPILING = "No alarms yet: preparing the signal processing, which takes longest the first time."
_READY = "The signal processing is ready."
# A session begun from the start window waits for the compiling that the window began.
_ONE_AT_A_TIME = threading.Lock()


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
            _try_warm_up(self._settings)
        finally:
            self.is_done = True
        if notice.finished.is_set():
            self._explain(_READY)
        notice.cancel()


def begin_warm_up(settings: Settings) -> None:
    """Warm up in the background and in silence, before any bed asks for it."""
    threading.Thread(target=_try_warm_up, args=(settings,), name=_THREAD, daemon=True).start()


def is_compiling() -> bool:
    return any(thread.name == _THREAD for thread in threading.enumerate())


def warm_up(settings: Settings) -> None:
    """The two halves share no kernel, and take about as long to compile."""
    with _ONE_AT_A_TIME:
        run_compiled([functools.partial(_feed_intervals, settings), _feed_ecg])


def _try_warm_up(settings: Settings) -> None:
    try:
        warm_up(settings)
    except Exception:
        # Each bed will meet the same fault, and report it.
        logger.debug("warming up failed", exc_info=True)


def _feed_intervals(settings: Settings) -> None:
    """A full window of them, so that every index is computed."""
    span_s = max(WINDOW_SPANS_S.values())
    pipeline = Pipeline("warm-up", settings, span_s, curves=True)
    rr_ms = 1000 + 30 * np.sin(np.arange(span_s + 10)) + 20 * np.sin(np.arange(span_s + 10) / 3)
    pipeline.feed(IntervalChunk(np.cumsum(rr_ms) / 1000, rr_ms))
    pipeline.finish()
    # What only doubtful beats call for.
    series = NnSeries(np.cumsum(rr_ms) / 1000, rr_ms, rr_ms > 0)
    Surveyor(settings.indices.parameters(), with_entropy=False).of_other(series)


def _feed_ecg() -> None:
    layout = EcgLayout(250.0, ("warm-up",))
    BeatFinder().feed(EcgChunk(np.arange(10) / layout.fs_hz, np.zeros((10, 1)), layout))
