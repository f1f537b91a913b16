"""Takes one bed through a test in stream time, and keeps its beats."""

import math
import threading
from collections import deque
from collections.abc import Iterable

from dsp.beat import Beat, Revision, apply_revisions
from dsp.exercise import RATE_S
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.catalogue import INDICES
from dsp.hrv.long_measures import History
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.record import report_stretch
from dsp.hrv.report import Report
from dsp.hrv.treatment import Treatment
from monitor.bed.phases.journal import DONE, Journal
from monitor.bed.waves import EVERY_S
from monitor.common.events import EntryEvent, OximetryEvent, PhaseEvent, VitalsEvent

Happening = PhaseEvent | EntryEvent


class Guide:
    """The bed's pipeline drives it, while another thread may give it the user's word."""

    def __init__(self, planned: Iterable[Happening], *, is_walk: bool = False) -> None:
        """`planned` happens when the stream reaches its times."""
        self.is_walk = is_walk
        self.journal = Journal()
        self.beats: list[Beat] = []
        self.spo2: list[tuple[float, float | None]] = []
        self.breathing: list[tuple[float, float]] = []
        self._planned = deque(sorted(planned, key=lambda event: event.t))
        self._unsettled: deque[PhaseEvent] = deque()
        self._lock = threading.Lock()

    @property
    def planned_end_t(self) -> float | None:
        """When the last beat that the test needs will have come, if that is known."""
        phases = (*self.journal.phases, *self._planned)
        ends = (p.t for p in phases if isinstance(p, PhaseEvent) and p.name == DONE)
        return next((t + RATE_S for t in ends), None)

    @property
    def next_phase_t(self) -> float:
        """When the clock will next change the phase."""
        with self._lock:
            return next((p.t for p in self._planned if isinstance(p, PhaseEvent)), math.inf)

    @property
    def boundary_t(self) -> float:
        """The next change of phase that the beats have yet to pass."""
        return self._unsettled[0].t if self._unsettled else math.inf

    def advance(self, now_t: float) -> list[Happening]:
        """What has become due."""
        with self._lock:
            due = []
            while self._planned and self._planned[0].t <= now_t:
                due.append(self._write(self._planned.popleft()))
            return due

    def finish(self) -> list[Happening]:
        """The entries that are still planned, as they may have been made after the last sample."""
        with self._lock:
            due = [self._write(event) for event in self._planned if isinstance(event, EntryEvent)]
            self._planned.clear()
            return due

    def enter(self, entry: EntryEvent) -> None:
        with self._lock:
            self._write(entry)

    def begin(self, phases: list[PhaseEvent], after: PhaseEvent | None) -> bool:
        """Begin the first and plan the others, unless the clock has ended `after` meanwhile."""
        with self._lock:
            if self.journal.phase is not after:
                return False
            self._write(phases[0])
            self._planned = deque(phases[1:])
            return True

    def add(self, beat: Beat) -> None:
        phase = self.journal.phase
        if phase and (phase.name != DONE or beat.t <= phase.t + RATE_S):
            self.beats.append(beat)

    def see(self, vitals: VitalsEvent, oximetry: OximetryEvent | None) -> None:
        phase = self.journal.phase
        if phase and (phase.name != DONE or vitals.t <= phase.t):
            self.spo2 += [(oximetry.t, oximetry.spo2_pct)] if oximetry else []
            if vitals.breaths_per_min and vitals.t % EVERY_S == 0:
                self.breathing.append((vitals.t, vitals.breaths_per_min))

    def revise(self, revisions: Iterable[Revision]) -> None:
        apply_revisions(self.beats, revisions)

    def pass_boundary(self) -> PhaseEvent:
        return self._unsettled.popleft()

    def rest_report(self, end_t: float, parameters: IndexParameters) -> Report:
        """The indices of the rest before a walk. Its last beats may yet be revised."""
        span = self.journal.span("rest", end_t) or Span(end_t, end_t)
        history = History(BeatTable.from_beats(self.beats), breathing=self.breathing)
        return report_stretch(history, span, parameters, list(INDICES), Treatment(), curves=True)

    def _write(self, event: Happening) -> Happening:
        self.journal = self.journal.with_event(event)
        if isinstance(event, PhaseEvent) and event.name != DONE:
            self._unsettled.append(event)
        return event
