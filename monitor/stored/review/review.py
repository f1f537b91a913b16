"""A recording or a file as it is being reviewed."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from drivers.chunks import Signal
from drivers.files.common import FileStream
from drivers.recording.reader import Recording
from drivers.sources import open_stored
from dsp.beat_rows import BeatRows, as_rows
from monitor.common.errors import InputError
from monitor.common.times import zoned
from monitor.settings.model import Settings
from monitor.stored.analysis.waves import WaveCourse
from monitor.stored.edits.apply import edited_rows
from monitor.stored.edits.changes import Change, Edit
from monitor.stored.edits.journal import Journal
from monitor.stored.edits.rows import recorded_beats
from monitor.stored.review.clock import Clock
from monitor.stored.review.entries import (
    EVENT_KINDS,
    Entry,
    edit_entries,
    event_entries,
    phase_entries,
    setup_entries,
)
from monitor.stored.review.spool import Spool
from monitor.stored.review.survey import Survey
from monitor.stored.review.trends import Trend, beat_rates, recorded_trends

_OVERVIEW_ROWS = 400
# Enough for an edit just outside a stretch to find its beat, and to reach the next interval.
MARGIN_S = 5.0


class Review:
    """Its attributes change only in its own methods, so one thread sees one state.

    The beats are found anew, as `analyze` finds them. Until that has come far enough, a recording
    shows what it stored.

    Raises
    ------
    SourceError, InputError
        If the file or its edits cannot be read.
    """

    def __init__(self, source: str, settings: Settings, lead: str | None = None) -> None:
        stored = open_stored(source)
        if not isinstance(stored, Recording | FileStream):
            raise InputError(f"{source} is no file; record it with --record-dir, and review that.")
        self.stored: Recording | FileStream = stored
        self.source = source
        self.settings = settings
        self.lead = lead
        self.is_closed = False
        self.clock = Clock(zoned(stored.start_time))
        self.journal = Journal(stored)
        self.recorded_trends: dict[str, Trend] = {}
        self._recorded_entries: list[Entry] = []
        self._spool: Spool | None = None
        self._signal: Recording | Spool
        if isinstance(stored, Recording):
            self._signal = stored
            self.recorded_trends = recorded_trends(stored.sampled_events("indices", _OVERVIEW_ROWS))
            events = (event for kind in EVENT_KINDS for event in stored.events(kind))
            self._recorded_entries = event_entries(events, stored.duration_s)
            self._recorded_entries += phase_entries(stored.events("phase"))
            self._recorded_entries += setup_entries(stored.events("setup"))
        else:
            self._signal = self._spool = Spool()
        self.survey = Survey(stored, settings, lead, self._spool)
        self._take_up()

    @property
    def is_complete(self) -> bool:
        return self.has_ended and self.survey.failure is None

    @property
    def duration_s(self) -> float:
        """As far as it is known."""
        return self.settled_t if self.is_complete else max(self.settled_t, self._stated_s)

    @property
    def progress(self) -> float | None:
        """The share analysed, where the length is known."""
        return min(self.settled_t / self._stated_s, 1.0) if self._stated_s else None

    def wave_course(self) -> WaveCourse | None:
        """As far as it is known."""
        return self.survey.waves.course(self.edits) if self.survey.waves else None

    def refresh(self) -> bool:
        """Take up what the survey has found since the last call; return whether there was any."""
        if (self.has_ended, self.settled_t) == (self.survey.wait(0), self.survey.settled_t):
            return False
        self._take_up()
        return True

    def change(self, change: Change) -> None:
        self._in_journal(lambda: self.journal.add(change))

    def undo(self) -> None:
        self._in_journal(self.journal.undo)

    def redo(self) -> None:
        self._in_journal(self.journal.redo)

    def has_analysed(self, end_t: float) -> bool:
        return self.is_complete or end_t <= self.settled_t

    def beats_between(self, t: float, end_t: float) -> BeatRows:
        """With the edits. Past the analysis they are a recording's own, which are slow to read."""
        beats = self.beats
        if isinstance(self.stored, Recording) and not self.has_analysed(end_t):
            recorded = list(recorded_beats(self.stored, t - MARGIN_S, end_t + MARGIN_S))
            beats = edited_rows(as_rows(recorded), self.edits)
            return beats[slice(*beats["t"].searchsorted((t, end_t)))]
        return beats[slice(*self.beat_t.searchsorted((t, end_t)))]

    def signal(self, t: float, end_t: float) -> Iterator[Signal]:
        """Chunks that cover the stretch, as far as they are at hand."""
        return self._signal.signal(t, end_t)

    def close(self) -> None:
        self.is_closed = True
        self.survey.stop()
        if self._spool:
            self._spool.close()

    @property
    def _stated_s(self) -> float:
        return self.stored.duration_s or 0.0

    def _in_journal(self, write: Callable[[], None]) -> None:
        try:
            write()
        finally:
            # Even a write that failed has read what another window added.
            self._take_up()

    def _take_up(self) -> None:
        survey = self.survey
        # In this order, each is at least as far on as the one before it says.
        self.has_ended: bool = survey.wait(0)
        self.settled_t: float = survey.settled_t
        found = survey.beats
        self.edits: list[Edit] = self.journal.edits()
        # A beat added further on would pass for the end of what has been analysed.
        due = [e for e in self.edits if e.kind != "beat" or self.has_analysed(e.t)]
        self.beats: BeatRows = edited_rows(found, due) if due else found
        self.beat_t = np.ascontiguousarray(self.beats["t"])
        self.rates: Trend = beat_rates(self.beat_t, self.beats["rr_ms"], self.beats["trusted"])
        entries = [
            *self._recorded_entries,
            *event_entries(list(survey.events), self.settled_t),
            *edit_entries(self.edits, found["t"], math.inf if self.is_complete else self.settled_t),
        ]
        self.entries: list[Entry] = sorted(entries, key=lambda entry: entry.t)
