"""What the reports of all guided tests have in common."""

from collections.abc import Iterable, Mapping
from itertools import takewhile

from matplotlib.axes import Axes

from drivers.recording.reader import Recording
from drivers.stream import EcgChunk
from dsp.hrv.beat_table import Span
from monitor.bed.phases.fields import CONTRAINDICATIONS, PATIENT
from monitor.bed.phases.journal import DONE
from monitor.common.times import zoned
from monitor.protocols.result import GuidedResult
from monitor.report.parts import events, findings, indices, method, samples, setup
from monitor.report.parts.origin import Origin
from monitor.report.parts.rhythm import Rhythm, Signal, length_s, signal_of
from monitor.report.parts.strips import Sample
from monitor.report.parts.timeline import minutes_axis, shade
from monitor.report.parts.waves import waves_section
from monitor.report.parts.wording import listed
from monitor.report.render.document import Block, Facts, Heading, Text
from monitor.stored.analysis.result import Part
from monitor.stored.analysis.waves import measure_waves
from monitor.stored.edits.apply import stored_edits
from monitor.stored.review.clock import Clock


class Conduct:
    """How a test went, apart from the figures that are its own."""

    def __init__(self, result: GuidedResult) -> None:
        self._result = result
        self.course = course = result.course
        self.entered = course.journal.values
        stored, phases = course.stored, course.journal.phases
        end_t = phases[-1].t if phases and phases[-1].name == DONE else course.end_t
        self.span = Span(phases[0].t if phases else 0.0, end_t)
        self.clock = Clock(zoned(result.analysis.start), end_t)
        code = self.entered.get("patient_code")
        self.origin = Origin.of(course.source, stored, self.clock, str(code) if code else None)
        beats = course.beats.within(self.span)
        has_ecg = signal_of(stored, end_t) == "ecg" if stored else bool({"S", "V"} & {*beats.label})
        self._edits = stored_edits(stored) if stored else []
        entries = events.recorded_entries(stored, end_t) + events.note_entries(self._edits)
        self.entries = [e for e in entries if e.end_t >= self.span.start_t and e.t <= end_t]
        # A test takes its beats from the monitor, which has no use for a file's annotations.
        signal: Signal = "ecg" if has_ecg else "intervals"
        alarms = self.entries if isinstance(stored, Recording) else None
        self.rhythm = Rhythm(beats, signal, result.limits, alarms, self._edits)

    @property
    def gaps(self) -> list[Span]:
        return [Span(entry.t, entry.end_t) for entry in self.entries if entry.kind == "gap"]

    def warnings(self) -> list[Text]:
        lines = [shortfall] if (shortfall := self.course.shortfall) else []
        if ticked := [field.label for field in CONTRAINDICATIONS if self.entered.get(field.key)]:
            lines.append(f"Ticked as a contraindication: {'; '.join(ticked)}.")
        if found := findings.notable(self.rhythm):
            lines.append(f"Found during the test: {listed(found)}.")
        if serious := events.serious(self.entries):
            lines.append(f"Alarms during the test: {events.in_words(serious)}.")
        return [
            *self.origin.warnings,
            *setup.warnings(self.course.stored, self.clock),
            *(Text(line, "warning") for line in lines),
        ]

    def patient_facts(self) -> list[tuple[str, str]]:
        given = [field for field in PATIENT if field.key in self.entered]
        return [(field.label, field.text(self.entered[field.key])) for field in given]

    def note(self) -> list[Block]:
        return [Facts([("Note", str(self.entered["note"]))])] if "note" in self.entered else []

    def _waves(self, parts: Mapping[str, Part]) -> list[Block]:
        stored, spans = self.course.stored, {name: p.span for name, p in parts.items() if p.span}
        if stored is None or self.rhythm.signal != "ecg":
            return []
        chunks = takewhile(
            lambda chunk: not isinstance(chunk, EcgChunk) or all(chunk.t[:1] < self.span.end_t),
            stored.blocks(),
        )
        waves = measure_waves(stored, chunks, self._result.limits, self.course.lead)

        def dress(axes: Axes, is_top: bool) -> None:
            minutes_axis(axes, self.span, self.span.start_t)
            shade(axes, spans, named=is_top)

        return waves_section(waves.course(self._edits), spans, dress)

    def closing(self, parts: Mapping[str, Part], chosen: Iterable[Sample]) -> list[Block]:
        """The rhythm, the strips, the quality, the settings and the study's groups."""
        course, rhythm, clock = self.course, self.rhythm, self.clock
        plan = self._result.analysis.plan
        chosen = [*samples.at_entries(self.entries), *samples.findings(rhythm), *chosen]
        facts = [*self.origin.facts, method.edits_fact(self._edits)]
        if gaps := self.gaps:
            facts.append(method.gaps_fact([length_s(gap) for gap in gaps]))
        columns = {name: (part, course.beats, clock) for name, part in parts.items()}
        return [
            *self._waves(parts),
            *findings.rhythm_section(rhythm, clock),
            *events.alarm_list(events.alarms_of(self.entries), clock),
            *events.marker_list(self.entries, clock),
            *setup.change_list(course.stored, clock),
            *samples.ecg_section(chosen, course.stored, rhythm, clock, course.lead),
            Heading("Data quality"),
            Facts(facts),
            *method.exclusions(columns),
            *method.settings_section(plan),
            *indices.published_section(plan.preset, {"Here": self._result.published}),
        ]
