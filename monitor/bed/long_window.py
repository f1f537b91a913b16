"""A bed's `long` window: when it is refreshed, and on which thread."""

import logging
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime, timedelta
from typing import NamedTuple

from drivers.replay import Replay
from drivers.stream import Source
from dsp.beat import REVISABLE_BEATS, Beat, Revision, apply_revisions
from dsp.hrv.beat_table import BeatTable
from dsp.hrv.long_term import KEYS, MEMORY_S, report_long
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.report import Report
from monitor.common.events import IndicesEvent
from monitor.common.times import zoned

logger = logging.getLogger(__name__)

WINDOW = "long"
REFRESH_S = 300.0

# One thread for all beds, so that a ward's refreshes take one core at most.
_WORKER = ThreadPoolExecutor(1, thread_name_prefix="long-window")


class Timing(NamedTuple):
    """How a stream stands to the clock."""

    is_device: bool = False
    """It cannot wait for a refresh, and its clock time is this machine's."""
    start_time: datetime | None = None


def timing_of(source: Source) -> Timing:
    start_time = zoned(source.stored.start_time) if isinstance(source, Replay) else None
    return Timing(source.is_device, start_time)


class LongWindow:
    """Refreshed at the first report of every five minutes.

    For a stored stream the event comes with that report. For a device it is computed on another
    thread, and comes with the first report after it is ready.
    """

    def __init__(self, bed: str, parameters: IndexParameters, timing: Timing) -> None:
        self._bed = bed
        self._parameters = parameters
        self._timing = timing
        self._recent: list[Beat] = []
        self._earlier: deque[BeatTable] = deque()
        self._due_t = REFRESH_S
        self._pending: Future[IndicesEvent] | None = None

    def add(self, beat: Beat) -> None:
        self._recent.append(beat)

    def revise(self, revisions: list[Revision]) -> None:
        apply_revisions(self._recent, revisions)

    def events(self, t: float) -> list[IndicesEvent]:
        """What is ready at the report for `t`, once every beat up to `t` has been added."""
        ready = []
        if self._pending and self._pending.done():
            ready, self._pending = [self._pending.result()], None
        if t < self._due_t or self._pending:
            return ready
        self._due_t = (t // REFRESH_S + 1) * REFRESH_S
        parts = self._snapshot(t)
        if not self._timing.is_device:
            return [self._refresh(parts, t, self._timing.start_time)]
        start_time = zoned(datetime.now().astimezone() - timedelta(seconds=t))
        self._pending = _WORKER.submit(self._refresh, parts, t, start_time)
        return ready

    def _snapshot(self, t: float) -> Sequence[BeatTable]:
        if settled := self._recent[:-REVISABLE_BEATS]:
            self._earlier.append(BeatTable.from_beats(settled))
            del self._recent[:-REVISABLE_BEATS]
        while self._earlier and self._earlier[0].t[-1] < t - MEMORY_S:
            self._earlier.popleft()
        return *self._earlier, BeatTable.from_beats(self._recent)

    def _refresh(
        self, parts: Sequence[BeatTable], t: float, start_time: datetime | None
    ) -> IndicesEvent:
        try:
            report = report_long(BeatTable.concatenate(parts), t, self._parameters, start_time)
        except Exception:
            # The beats and the alarms of this bed matter more than its long-term indices.
            logger.exception("The long window of %s could not be computed.", self._bed)
            report = Report(dict.fromkeys(KEYS), dict.fromkeys(KEYS, "could not be computed"))
        return IndicesEvent(self._bed, t, WINDOW, report.values, report.missing, report.curves)
