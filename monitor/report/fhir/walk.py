"""A walk test's own figures, and the readings that were entered before and after it."""

from collections.abc import Iterator

from dsp.hrv.beat_table import Span
from monitor.bed.phases.fields import FIELDS
from monitor.protocols.desaturation import AFTER_WALK_S
from monitor.protocols.result import Course
from monitor.protocols.walk import FIGURES, WalkResult
from monitor.report.fhir.measures import Measure


def figures(test: WalkResult) -> Iterator[Measure]:
    for key, value in test.figures.items():
        given = test.missing[key] if value is None else value
        yield Measure(key, *FIGURES[key], given, _span(test, key), is_entered=key == "distance_m")
    if test.walk:
        yield Measure("walk_s", "Length of the walk", "s", test.walked_s, test.walk)


def readings(course: Course) -> Iterator[Measure]:
    """Dated by their phase, as a reading may be typed or corrected long after it was taken."""
    for when, phase in ("before", "rest"), ("after", "recovery"):
        for measure in _entered(course, when):
            yield measure._replace(span=course.span(phase), phase=when, is_entered=True)


def _entered(course: Course, when: str) -> Iterator[Measure]:
    def read(key: str, field: str, unit: str) -> Measure:
        value = course.journal.number(field)
        return Measure(key, FIELDS[field].label, unit, "not entered" if value is None else value)

    singles = (
        read("borg_breathlessness", f"borg_breathlessness_{when}", "score"),
        read("borg_fatigue", f"borg_fatigue_{when}", "score"),
        read("spo2_pct", f"spo2_{when}_pct", "%"),
    )
    yield from (each for each in singles if not isinstance(each.value, str))
    pressures = tuple(
        read(f"{kind}_mmhg", f"{kind}_{when}_mmhg", "mmHg") for kind in ("systolic", "diastolic")
    )
    if not all(isinstance(each.value, str) for each in pressures):
        yield Measure("blood_pressure", "Blood pressure", "", None, components=pressures)


def _span(test: WalkResult, key: str) -> Span | None:
    walk = test.walk
    if key.startswith("rest_"):
        return test.course.span("rest")
    if walk is None or test.figures[key] is None:
        return walk
    return {
        "end_hr_bpm": Span(walk.end_t, walk.end_t),
        "end_spo2_pct": Span(walk.end_t, walk.end_t),
        "hr_recovery_1min_bpm": Span(walk.end_t, walk.end_t + 60),
        "hr_recovery_2min_bpm": Span(walk.end_t, walk.end_t + 120),
        "lowest_spo2_pct": Span(walk.start_t, min(walk.end_t + AFTER_WALK_S, test.course.end_t)),
    }.get(key, walk)
