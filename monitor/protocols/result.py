"""What the results of all guided tests have in common."""

from dataclasses import dataclass
from typing import Any

from drivers.stream import StoredStream
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.long_measures import Breathing
from monitor.bed.phases.journal import DONE, Journal
from monitor.common.times import clock_text
from monitor.common.words import length_text
from monitor.protocols.desaturation import Saturation
from monitor.settings.alarms import AlarmLimits
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.published import PublishedRow
from monitor.stored.analysis.reading import Reading
from monitor.stored.analysis.result import Result, analyze_stretches
from monitor.stored.analysis.stretches import Stretch

_PHASE_WORDS = {"settle": "settling", "record": "recording"}


@dataclass(frozen=True, slots=True)
class Course:
    """How a test went, as far as `end_t`."""

    source: str
    journal: Journal
    beats: BeatTable
    end_t: float
    stored: StoredStream | None = None
    """Where the signal can be read again: the recording, the file or the simulation."""
    lead: str | None = None
    spo2: Saturation | None = None
    breathing: Breathing = ()

    def span(self, phase: str) -> Span | None:
        return self.journal.span(phase, self.end_t)

    @property
    def shortfall(self) -> str | None:
        """A sentence, if the test did not reach its end."""
        phase = self.journal.phase
        if phase is None or phase.name == DONE:
            return None
        lasted = length_text(round(max(self.end_t - phase.t, 0)))
        name = _PHASE_WORDS.get(phase.name, phase.name)
        return f"The test is incomplete: the data end {lasted} into the {name}."

    def limits(self, settings: Settings, *, exercise: bool) -> AlarmLimits:
        phase = self.journal.phase
        return settings.alarms.limits_for(phase.bed if phase else "", exercise=exercise)

    def analyse(self, plan: Plan, main: Stretch, parts: dict[str, Stretch]) -> Result:
        reading = Reading(
            self.beats, int(self.beats.has_interval.sum()), None, breathing=self.breathing
        )
        start = self.stored.start_time if self.stored else None
        return analyze_stretches(self.source, reading, start, plan, main, parts)


@dataclass(frozen=True, slots=True)
class GuidedResult:
    course: Course
    analysis: Result
    limits: AlarmLimits
    """Those of the test's bed."""

    @property
    def published(self) -> list[PublishedRow]:
        return self.analysis.published

    def common_fields(self) -> dict[str, Any]:
        journal = self.course.journal
        spans = {phase.name: self.course.span(phase.name) for phase in journal.phases}
        return {
            "source": self.course.source,
            "start_time": clock_text(self.analysis.start, 0),
            "complete": DONE in spans,
            "phase_times": {
                name: {"from_s": span.start_t, "to_s": span.end_t}
                for name, span in spans.items()
                if span and name != DONE
            },
            "entries": journal.values,
        }
