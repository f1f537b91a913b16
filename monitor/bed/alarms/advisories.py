"""Notices that an index has stayed beyond a limit. See docs/reference/advisories.md."""

import math
import operator
from collections import deque

from dsp.hrv.catalogue import INDICES
from monitor.common.events import AlarmEvent, Event, IndicesEvent, MotionEvent, VitalsEvent
from monitor.settings.advisories import Advisory, AdvisorySettings

_COMPARISONS = {
    "under": operator.lt,
    "at_or_under": operator.le,
    "over": operator.gt,
    "at_or_over": operator.ge,
}
# At rest is no more than 30 active seconds in five minutes, which allows for turning over in bed.
_REST_SPAN_S, _MOST_ACTIVE_S = 300, 30
_MOTION_HOLDS_S = 3.0


class Advisories:
    """Give it every event of one bed, in order."""

    def __init__(self, bed: str, settings: AdvisorySettings) -> None:
        self._settings = settings
        self._watches = [
            _Watch(bed, f"advisory_{name}", advisory, settings.unjudged_s)
            for name, advisory in settings.enabled().items()
        ]
        self._active_t: deque[float] = deque(maxlen=_MOST_ACTIVE_S + 1)
        self._moved_t = -math.inf

    def see(self, event: Event) -> list[AlarmEvent]:
        if isinstance(event, IndicesEvent):
            active_t = self._active_t
            at_rest = len(active_t) <= _MOST_ACTIVE_S or active_t[0] <= event.t - _REST_SPAN_S
            return [alarm for watch in self._watches if (alarm := watch.see(event, at_rest))]
        if isinstance(event, VitalsEvent):
            moving = event.t - self._moved_t < _MOTION_HOLDS_S
            if moving or (event.hr_bpm or 0) > self._settings.rest_bpm:
                self._active_t.append(event.t)
        elif isinstance(event, MotionEvent) and (
            event.cadence_per_min or event.level_g > self._settings.rest_g
        ):
            self._moved_t = event.t
        return []


class _Watch:
    """One advisory. It counts stream time, so reports may come at any spacing."""

    def __init__(self, bed: str, name: str, advisory: Advisory, unjudged_s: float) -> None:
        self._bed, self._name, self._advisory = bed, name, advisory
        self._unjudged_s = unjudged_s
        self._active = False
        self._judged_t = -math.inf
        self._contrary_s = 0.0
        """How long the index has spoken against the present state."""
        self._contrary_t: float | None = None
        """The time of the previous report, if that one did."""

    def see(self, report: IndicesEvent, at_rest: bool) -> AlarmEvent | None:
        advisory = self._advisory
        if report.window != advisory.window:
            return None
        value = report.values.get(advisory.index)
        previous_t, self._contrary_t = self._contrary_t, None
        if value is None or (advisory.at_rest and not at_rest):
            if report.t - self._judged_t < self._unjudged_s:
                return None
            self._contrary_s = 0.0
            why = "the index is withheld" if value is None else "not at rest"
            return self._turn(report.t, why) if self._active else None
        self._judged_t = report.t
        if self._is_beyond(value) == self._active:
            self._contrary_s = 0.0
            return None
        self._contrary_t = report.t
        self._contrary_s += 0.0 if previous_t is None else report.t - previous_t
        if round(self._contrary_s, 6) < advisory.for_s:
            return None
        return self._turn(report.t, None if self._active else _words(advisory))

    def _is_beyond(self, value: float) -> bool:
        advisory = self._advisory
        margin = advisory.hysteresis * self._active
        limit = advisory.limit + (margin if advisory.when.endswith("under") else -margin)
        return bool(_COMPARISONS[advisory.when](value, limit))

    def _turn(self, t: float, detail: str | None) -> AlarmEvent:
        self._active = not self._active
        self._contrary_s, self._contrary_t = 0.0, None
        return AlarmEvent(self._bed, t, self._name, self._active, "low", detail)


def _words(advisory: Advisory) -> str:
    index = INDICES[advisory.index]
    words = f"{index.label} {advisory.when.replace('_', ' ')} {advisory.limit:g} {index.unit}"
    words = words.rstrip() + " at rest" * advisory.at_rest + ". Not a diagnosis."
    return words + f" Source: {advisory.source}" * bool(advisory.source)
