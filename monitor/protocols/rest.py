"""The result of a supine rest test, and how near a running one is to having it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from dsp.hrv import selection
from dsp.hrv.beat_table import Span
from monitor.protocols.result import Course, GuidedResult
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, Plan, make_plan
from monitor.stored.analysis.stretches import STABLE_RULE, Stretch


@dataclass(frozen=True, slots=True)
class RestResult(GuidedResult):
    """`analysis` is that of the preset `supine`, on the phase `record`."""

    def as_dict(self) -> dict[str, Any]:
        return self.analysis.as_dict() | self.common_fields() | {"protocol": "rest"}


class Stability(NamedTuple):
    beats: int
    """The usable ones so far."""
    needed: int
    lacking: str | None
    """Why they do not yet give a result; None once they do."""


def rest_result(course: Course, settings: Settings) -> RestResult:
    plan = _plan(course, settings)
    analysis = course.analyse(plan, Stretch(STABLE_RULE, _stable(course, plan)), {})
    return RestResult(course, analysis, course.limits(settings, exercise=False))


def stability(course: Course, settings: Settings) -> Stability:
    span = course.span("record")
    count = int(course.beats.within(span).is_nn.sum()) if span else 0
    found = _stable(course, _plan(course, settings))
    return Stability(count, selection.STABLE_BEATS, found if isinstance(found, str) else None)


def _plan(course: Course, settings: Settings) -> Plan:
    return make_plan(settings, Options("supine", lead=course.lead))


def _stable(course: Course, plan: Plan) -> Span | str:
    span = course.span("record")
    if span is None:
        return "the time for settling is not over"
    least_pct = plan.method.indices.parameters().strict_pct
    return selection.attempt(selection.most_stable, course.beats.within(span), least_pct, 0.0)
