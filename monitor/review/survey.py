"""One pass over a stored stream in a thread of its own, with results that grow as it goes."""

import logging
import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from drivers.stream import EcgChunk, Gap, SourceError, StoredStream
from dsp.beat import Beat
from monitor.bed.beats import BeatFinder
from monitor.bed.leads import keep_lead
from monitor.bed.pipeline import Pipeline
from monitor.errors import InputError, RunError
from monitor.events import AlarmEvent, GapEvent, Update, as_dict
from monitor.review.edits import ROW, BeatRows, as_rows
from monitor.review.spool import Spool
from monitor.settings.model import Settings

logger = logging.getLogger(__name__)


class Survey:
    """Finds the beats as `analyze` does. With a spool, it also keeps the ECG and the alarms."""

    def __init__(
        self, stored: StoredStream, settings: Settings, lead: str | None, spool: Spool | None
    ) -> None:
        self.beats: BeatRows = np.empty(0, ROW)
        """Replaced as more are found, and never changed."""
        self.events: list[dict[str, Any]] = []
        """Alarms and gaps, in their JSON form."""
        self.settled_t = 0.0
        """Every beat up to this time is in `beats`."""
        self.failure: Exception | None = None
        self._stored = stored
        self._settings = settings
        self._lead = lead
        self._spool = spool
        self._room = self.beats
        self._stopping = threading.Event()
        self._ended = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, name="survey", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def wait(self, timeout_s: float | None = None) -> bool:
        """Whether it has ended, failed or stopped."""
        return self._ended.wait(timeout_s)

    def _run(self) -> None:
        try:
            self._follow()
        except (SourceError, InputError) as error:
            self.failure = error
        except OSError as error:
            reason = error.strerror or error
            self.failure = RunError(f"The temporary folder cannot hold the ECG: {reason}.")
        except Exception as error:
            logger.debug("the survey failed", exc_info=True)
            self.failure = RunError(f"The analysis failed: {error!r}.")
        finally:
            self._ended.set()

    def _follow(self) -> None:
        finder = BeatFinder()
        bedside = self._spool and Pipeline(
            self._stored.name, self._settings, math.inf, curves=False
        )
        for whole in self._stored.blocks():
            if self._stopping.is_set():
                return
            chunk = whole if self._lead is None else keep_lead(whole, self._lead)
            if self._spool and isinstance(chunk, EcgChunk | Gap):
                self._spool.add(chunk)
            if bedside:
                self._keep_events(bedside.feed(chunk))
            self._keep_beats(finder.feed(chunk))
            self.settled_t = max(self.settled_t, finder.settled_t)
        if bedside:
            self._keep_events(bedside.finish())
        self._keep_beats(finder.finish())
        self.settled_t = finder.now_t

    def _keep_events(self, update: Update) -> None:
        self.events += [as_dict(e) for e in update.events if isinstance(e, AlarmEvent | GapEvent)]

    def _keep_beats(self, beats: Sequence[Beat]) -> None:
        count = len(self.beats)
        total = count + len(beats)
        if total > len(self._room):
            self._room = np.empty(2 * total, ROW)
            self._room[:count] = self.beats
        self._room[count:total] = as_rows(beats)
        self.beats = self._room[:total]
