"""The result of a six-minute walk test."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from dsp import exercise
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.catalogue import INDICES
from dsp.hrv.change import Change, changes
from dsp.hrv.needs import clock
from dsp.hrv.series import NotMeasurableError
from monitor.bed.phases.fields import FIELDS
from monitor.bed.phases.journal import Journal
from monitor.bed.phases.timetable import WALK_S
from monitor.protocols.desaturation import LOW_PCT
from monitor.protocols.result import Course, GuidedResult
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.published import PublishedRow
from monitor.stored.analysis.stretches import Stretch

PHASES = ("rest", "walk", "recovery")
FASTEST_AT_REST_BPM = 120


class Figure(NamedTuple):
    label: str
    unit: str


FIGURES = {
    "distance_m": Figure("Distance", "m"),
    "predicted_distance_m": Figure("Predicted distance", "m"),
    "lower_limit_m": Figure("Lower limit of normal", "m"),
    "distance_predicted_pct": Figure("Share of the predicted distance", "%"),
    "rest_hr_bpm": Figure("Rate at rest", "bpm"),
    "peak_hr_bpm": Figure("Peak rate", "bpm"),
    "end_hr_bpm": Figure("Rate on stopping", "bpm"),
    "predicted_max_hr_bpm": Figure("Age-predicted maximum", "bpm"),
    "peak_predicted_pct": Figure("Share of the age-predicted maximum", "%"),
    "hr_recovery_1min_bpm": Figure("Recovery at 1 min", "bpm"),
    "hr_recovery_2min_bpm": Figure("Recovery at 2 min", "bpm"),
    "rest_spo2_pct": Figure("SpO₂ at rest", "%"),
    "lowest_spo2_pct": Figure("Lowest SpO₂", "%"),
    "end_spo2_pct": Figure("SpO₂ on stopping", "%"),
    "low_spo2_s": Figure(f"Time under {LOW_PCT}%", "s"),
}
"""A test without an oximeter lacks the last four."""


@dataclass(frozen=True, slots=True)
class WalkResult(GuidedResult):
    """`analysis.parts` has each of `PHASES`."""

    figures: dict[str, float | None]
    missing: dict[str, str]
    """The reason for each figure that is None."""

    @property
    def walk(self) -> Span | None:
        return self.course.span("walk")

    @property
    def walked_s(self) -> float:
        return self.walk.end_t - self.walk.start_t if self.walk else 0.0

    @property
    def stopped_early(self) -> bool:
        """Someone ended the walk before its time. A stream that broke off is not that."""
        return self.course.journal.has_ended("walk") and self.walked_s < WALK_S - 1e-3

    @property
    def is_fast_at_rest(self) -> bool:
        return round(self.figures["rest_hr_bpm"] or 0) > FASTEST_AT_REST_BPM

    @property
    def spo2_unknown_s(self) -> int | None:
        """Of the walk; None without an oximeter."""
        spo2, walk = self.course.spo2, self.walk
        return spo2.unknown_s(walk) if spo2 and walk else None

    @property
    def rests(self) -> list[Span]:
        return self.course.journal.rests(self.course.end_t)

    @property
    def changes(self) -> dict[str, Change]:
        """From rest to the walk."""
        parts = self.analysis.parts
        return changes(parts["rest"].report.values, parts["walk"].report.values)

    @property
    def published(self) -> list[PublishedRow]:
        return self.analysis.published if self.walked_s > WALK_S - 1e-3 else []

    def as_dict(self) -> dict[str, Any]:
        parts = self.analysis.parts
        return self.common_fields() | {
            "protocol": "walk",
            **self.figures,
            "missing": self.missing,
            "walk_s": round(self.walked_s, 3),
            "stopped_early": self.stopped_early,
            "fast_at_rest": self.is_fast_at_rest,
            "spo2_unknown_s": self.spo2_unknown_s,
            "rests": [{"from_s": rest.start_t, "to_s": rest.end_t} for rest in self.rests],
            "phases": {name: part.report.values for name, part in parts.items()},
            "phases_missing": {name: part.report.missing for name, part in parts.items()},
            "explained_by_rate": [key for key, change in self.changes.items() if change.by_rate],
            "settings": self.analysis.plan.settings(),
            "published": [comparison.as_dict() for comparison in self.published],
        }


def walk_result(course: Course, settings: Settings) -> WalkResult:
    plan = make_plan(settings, Options("walk", keys=list(INDICES), lead=course.lead))
    parts = {
        name: Stretch("as timed", course.span(name) or "the test did not reach this phase")
        for name in PHASES
    }
    analysis = course.analyse(plan, parts["walk"], parts)
    rest = analysis.parts["rest"].report
    sums = _Sums(course.journal, course.beats, course.end_t)
    figures: dict[str, float | None] = {}
    missing: dict[str, str] = {}

    def rest_bpm() -> float:
        # In fibrillation there is no sinus rate, but there is a rate.
        return rest.values["mean_hr_bpm"] or sums.rate_at_end_of("rest", -exercise.RATE_S / 2)

    work: dict[str, Callable[[], float]] = {
        "distance_m": sums.distance_m,
        "predicted_distance_m": lambda: sums.prediction().distance_m,
        "lower_limit_m": lambda: sums.prediction().lower_limit_m,
        "distance_predicted_pct": lambda: 100 * sums.distance_m() / sums.prediction().distance_m,
        "rest_hr_bpm": rest_bpm,
        "peak_hr_bpm": sums.peak_bpm,
        "end_hr_bpm": lambda: sums.rate_at_end_of("walk"),
        "predicted_max_hr_bpm": sums.max_bpm,
        "peak_predicted_pct": lambda: 100 * sums.peak_bpm() / sums.max_bpm(),
        "hr_recovery_1min_bpm": lambda: sums.recovery_bpm(60),
        "hr_recovery_2min_bpm": lambda: sums.recovery_bpm(120),
    }
    if spo2 := course.spo2:
        work |= {
            "rest_spo2_pct": lambda: spo2.at_rest_pct(sums.ended("rest")),
            "lowest_spo2_pct": lambda: spo2.lowest_pct(sums.begun("walk")),
            "end_spo2_pct": lambda: spo2.at_end_pct(sums.ended("walk")),
            "low_spo2_s": lambda: spo2.low_s(sums.begun("walk")),
        }
    for key, figure in work.items():
        try:
            figures[key] = round(figure(), 2)
        except NotMeasurableError as error:
            figures[key], missing[key] = None, str(error)
    return WalkResult(course, analysis, course.limits(settings, exercise=True), figures, missing)


@dataclass(frozen=True, slots=True)
class _Sums:
    """Each method raises `NotMeasurableError` with the reason why there is no such figure."""

    journal: Journal
    beats: BeatTable
    end_t: float

    def distance_m(self) -> float:
        if self.journal.number("distance_m") is None:
            self.ended("walk")
        if (distance_m := self.journal.distance_m) is None:
            raise NotMeasurableError("no laps or distance were entered")
        return distance_m

    def prediction(self) -> exercise.Prediction:
        self._require("age_years", "sex", "height_cm", "weight_kg")
        body = (self.journal.number(key) or 0.0 for key in ("age_years", "height_cm", "weight_kg"))
        sex: exercise.Sex = "male" if self.journal.values["sex"] == "male" else "female"
        return exercise.predicted_walk(sex, *body)

    def max_bpm(self) -> float:
        self._require("age_years")
        return exercise.predicted_max_bpm(self.journal.number("age_years") or 0.0)

    def peak_bpm(self) -> float:
        return exercise.peak_bpm(self.beats, self.ended("walk"))

    def rate_at_end_of(self, phase: str, later_s: float = 0.0) -> float:
        span = self.ended(phase)
        if span.end_t + later_s <= span.start_t:
            raise NotMeasurableError(f"there was no {phase}")
        return exercise.rate_at_bpm(self.beats, span.end_t + later_s)

    def recovery_bpm(self, after_s: float) -> float:
        peak_bpm = self.peak_bpm()
        recovery = self.journal.span("recovery", self.end_t)
        lasted_s = recovery.end_t - recovery.start_t if recovery else 0.0
        if lasted_s < after_s - 1e-3:
            raise NotMeasurableError(f"the recovery lasted only {clock(lasted_s)}")
        return peak_bpm - self.rate_at_end_of("walk", after_s)

    def begun(self, phase: str) -> Span:
        span = self.journal.span(phase, self.end_t)
        if span is None:
            raise NotMeasurableError(f"the test did not reach the {phase}")
        return span

    def ended(self, phase: str) -> Span:
        span = self.begun(phase)
        if not self.journal.has_ended(phase):
            lasted = clock(span.end_t - span.start_t)
            raise NotMeasurableError(f"the data end {lasted} into the {phase}")
        return span

    def _require(self, *keys: str) -> None:
        absent = [FIELDS[key].label.lower() for key in keys if key not in self.journal.values]
        if absent:
            raise NotMeasurableError(f"needs the patient's {', '.join(absent)}")
