"""One pass over a stored stream in a thread of its own, with results that grow as it goes."""

import dataclasses
import logging
import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from drivers.stream import EcgChunk, Gap, IntervalChunk, SourceError, StoredStream
from dsp.beat import Beat
from dsp.beat_rows import ROW, BeatRows, as_rows
from monitor.bed.beats import BeatFinder, Settling
from monitor.bed.leads import keep_lead
from monitor.bed.pacing import Pacing
from monitor.common.errors import InputError, RunError
from monitor.common.events import as_dict
from monitor.settings.model import Settings
from monitor.stored.analysis.reading import read_beats
from monitor.stored.analysis.waves import StoredWaves
from monitor.stored.review.alarms import FileAlarms
from monitor.stored.review.spool import Spool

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
        self.waves: StoredWaves | None = None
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
        finder = BeatFinder(Pacing.recorded_in(self._stored))
        limits = self._settings.alarms.limits_for(self._stored.name, exercise=False)
        waves = self.waves = StoredWaves(self._stored, limits, self._lead)
        alarms = self._spool and FileAlarms(self._stored.name, self._settings, finder, waves.causes)
        settling, is_labelled = Settling(finder), False

        def keep(beats: list[Beat]) -> None:
            waves.hear(finder, beats)
            self.events += map(as_dict, alarms.see(beats) if alarms else ())
            if not is_labelled:
                self._keep_beats(settling.see(beats))
                held_t = settling.held[0].t - 1e-6 if settling.held else math.inf
                self.settled_t = max(self.settled_t, min(finder.settled_t, held_t))

        for chunk in self._stored.blocks():
            if self._stopping.is_set():
                return
            if isinstance(chunk, IntervalChunk) and chunk.labels is not None and not is_labelled:
                is_labelled = True
                self._keep_labelled_beats()
            if self._spool and isinstance(chunk, EcgChunk | Gap):
                self._spool.add(chunk)
            if self._spool and isinstance(chunk, Gap):
                self.events.append({"type": "gap", **dataclasses.asdict(chunk)})
            [analysed] = waves.watch(
                [chunk if self._lead is None else keep_lead(chunk, self._lead)]
            )
            keep(finder.feed(analysed))
        keep(finder.finish())
        if not is_labelled:
            self._keep_beats(settling.held)
            self.settled_t = max(self.settled_t, finder.settled_t)

    def _keep_labelled_beats(self) -> None:
        """`analyze` takes an annotator's labels over those that the monitor would give."""

        def take(rows: BeatRows) -> BeatRows:
            self.beats, self.settled_t = rows, float(rows["t"][-1])
            return rows[:0]

        read_beats(self._stored.blocks(), "auto", take)

    def _keep_beats(self, beats: Sequence[Beat]) -> None:
        count = len(self.beats)
        total = count + len(beats)
        if total > len(self._room):
            self._room = np.empty(2 * total, ROW)
            self._room[:count] = self.beats
        self._room[count:total] = as_rows(beats)
        self.beats = self._room[:total]
