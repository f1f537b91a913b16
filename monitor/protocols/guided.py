"""A test on a session's one bed, as the window and the command line conduct it."""

import dataclasses
from collections.abc import Container, Mapping

from drivers.replay import Replay
from dsp.hrv.beat_table import BeatTable
from monitor.bed.phases.fields import checked
from monitor.bed.phases.guide import Guide, Happening
from monitor.bed.phases.journal import Journal
from monitor.bed.phases.timetable import Timetable
from monitor.common.events import EntryEvent, EntryValue, MarkerEvent
from monitor.live.session import Session
from monitor.protocols.desaturation import Saturation
from monitor.protocols.rest import RestResult, Stability, rest_result, stability
from monitor.protocols.result import Course
from monitor.protocols.walk import WalkResult, walk_result
from monitor.settings.model import Settings
from monitor.stored.edits.apply import edited_beats


class GuidedTest:
    """Make it once the recorder has subscribed, and before the session starts.

    Every method is safe from any thread.
    """

    def __init__(
        self,
        session: Session,
        settings: Settings,
        timetable: Timetable,
        source: str,
        entries: Mapping[str, EntryValue] | None = None,
        *,
        retime: bool = False,
    ) -> None:
        """`source` names the stream in the result, and `entries` are known from the start.

        A recording that holds such a test plays it again; with `retime`, by the timetable.
        """
        self.session = session
        self.settings = settings
        [self.bed] = session.beds
        self._source = source
        self._timer_t = 0.0
        followed = session.sources[self.bed]
        self._replayed = followed.stored if isinstance(followed, Replay) else None
        held = Journal.of(self._replayed) if self._replayed else Journal()
        if not held.phase or held.phase.protocol != timetable.protocol:
            held = Journal()
        self.timetable = dataclasses.replace(timetable, attended=False) if held.phase else timetable
        given = {key: value for key, value in (entries or {}).items() if value is not None}
        if timetable.protocol == "walk" and "course_m" not in held.values:
            given.setdefault("course_m", settings.walk.course_m)
        self._guide = Guide(self._plan(held, given, retime), is_walk=timetable.protocol == "walk")
        session.guide(self.bed, self._guide)
        for key, value in given.items():
            self.enter(key, value)

    @property
    def journal(self) -> Journal:
        return self._guide.journal

    @property
    def now_t(self) -> float:
        """The test's clock. It goes on through a lost link, but some seconds behind."""
        return self.session.now_t(self.bed)

    @property
    def press_t(self) -> float:
        """The date of what the tester does now."""
        return max(self.now_t, self._timer_t)

    @property
    def planned_end_t(self) -> float | None:
        return self._guide.planned_end_t

    def follow_timer(self, t: float) -> None:
        """Note what the tester's timer shows, which does not wait for the stream."""
        self._timer_t = round(t, 6)

    def begin(self, phase: str) -> bool:
        """End the present phase now, and begin a later one. False if the test is already there."""
        names, present = self.timetable.names, self.journal.phase
        if present and names.index(phase) <= names.index(present.name):
            return False
        # The timer may have passed a change of phase that the stream has yet to reach.
        t = min(self.press_t, self._guide.next_phase_t)
        phases = self.timetable.from_phase(self.bed, phase, t)
        if begun := self._guide.begin(phases, after=present):
            self.session.announce(phases[0])
        return begun

    def enter(self, key: str, value: EntryValue) -> None:
        """Note the value of one of `FIELDS`; None takes it back.

        Raises
        ------
        InputError
            If the field cannot have this value.
        """
        value = checked(key, value)
        if value != self.journal.values.get(key):
            entry = EntryEvent(self.bed, self.press_t, key, value)
            self._guide.enter(entry)
            self.session.announce(entry)

    def mark(self, text: str) -> None:
        self.session.announce(MarkerEvent(self.bed, self.press_t, text))

    def stability(self) -> Stability:
        """Of a rest test."""
        beats = BeatTable.from_beats(self._guide.beats[:])
        return stability(Course(self._source, self.journal, beats, self.now_t), self.settings)

    def result(self) -> WalkResult | RestResult:
        """Of the test so far. Beats come some seconds after the clock."""
        beats = self._guide.beats[:]
        if self._replayed:
            beats = edited_beats(self._replayed, beats)
        course = Course(
            self._source,
            self.journal,
            BeatTable.from_beats(beats),
            self.now_t,
            self._replayed or self.session.recording(self.bed),
            self.session.options.lead,
            Saturation.of(self._guide.spo2[:]),
            self._guide.breathing[:],
        )
        summarise = walk_result if self.timetable.protocol == "walk" else rest_result
        return summarise(course, self.settings)

    def _plan(self, held: Journal, given: Container[str], retime: bool) -> list[Happening]:
        timetable, bed = self.timetable, self.bed
        planned: list[Happening] = [
            dataclasses.replace(entry, bed=bed)
            for entry in held.entries
            if entry.field not in given
        ]
        if held.phase and not retime:
            planned += (dataclasses.replace(phase, bed=bed) for phase in held.phases)
        elif not timetable.attended:
            planned += timetable.from_phase(bed, timetable.names[0], 0.0)
        return planned
