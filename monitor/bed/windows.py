"""A bed's sliding windows. They begin afresh with each phase, so that none mixes two."""

import dataclasses
from collections import deque

from dsp.beat import Beat, Revision
from dsp.hrv.catalogue import INDICES
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.report import Report
from dsp.hrv.series import NotMeasurableError
from dsp.hrv.window import SlidingWindow
from monitor.bed.phases.guide import Guide
from monitor.bed.waves import EVERY_S
from monitor.common.events import (
    BASELINE,
    Event,
    IndicesEvent,
    OximetryEvent,
    PhaseEvent,
    VitalsEvent,
)

WINDOW_SPANS_S = {"short": 300.0, "fast": 120.0}
_BREATHING_KEPT = round(max(WINDOW_SPANS_S.values()) / EVERY_S)


class Windows:
    """Give it beats and ask for reports in order of time."""

    def __init__(
        self, bed: str, parameters: IndexParameters, guide: Guide | None, *, curves: bool
    ) -> None:
        self._bed = bed
        self._parameters = parameters
        self._guide = guide
        self._curves = curves
        self._latest: IndicesEvent | None = None
        self._breathing: deque[tuple[float, float]] = deque(maxlen=_BREATHING_KEPT)
        self.restart(0.0)

    def add(self, beat: Beat) -> list[Event]:
        """Return the baseline, if the beat is the first after a test's rest."""
        events = []
        if self._guide:
            events = self._pass_boundaries(self._guide, beat.t)
            self._guide.add(beat)
        for window in self._windows.values():
            window.add(beat)
        return events

    def see(self, vitals: VitalsEvent, oximetry: OximetryEvent | None) -> None:
        if vitals.breaths_per_min and vitals.t % EVERY_S == 0:
            self._breathing.append((vitals.t, vitals.breaths_per_min))
        if self._guide:
            self._guide.see(vitals, oximetry)

    def revise(self, revisions: list[Revision]) -> None:
        if self._guide:
            self._guide.revise(revisions)
        for window in self._windows.values():
            window.revise(revisions)

    def report(self, t: float, withheld: str | None) -> list[Event]:
        """`withheld` is a reason to give only the shares that describe the data itself."""
        events = self._pass_boundaries(self._guide, t) if self._guide else []
        reports = {
            name: self._event(
                t, name, window.report(t, curves=self._curves, breathing=self._breathing), withheld
            )
            for name, window in self._windows.items()
        }
        self._latest = reports["short"]
        return [*events, *reports.values()]

    def take_baseline(self) -> list[Event]:
        """Make the report just given the baseline, and begin afresh."""
        latest = self._latest
        if latest is None or self._guide:
            raise NotMeasurableError("the test's own rest is the baseline")
        if reason := latest.missing.get("sdnn_ms"):
            raise NotMeasurableError(reason)
        start_t = max(self._start_t, latest.t - WINDOW_SPANS_S["short"])
        self.restart(latest.t)
        return [
            PhaseEvent(self._bed, start_t, BASELINE, "rest", latest.t),
            dataclasses.replace(latest, window=BASELINE),
            PhaseEvent(self._bed, latest.t, BASELINE, "after", None),
        ]

    def _pass_boundaries(self, guide: Guide, t: float) -> list[Event]:
        events: list[Event] = []
        while guide.boundary_t < t:
            phase = guide.pass_boundary()
            self.restart(phase.t)
            if phase.name == "walk":
                report = guide.rest_report(phase.t, self._parameters)
                events.append(self._event(phase.t, BASELINE, report))
        return events

    def restart(self, t: float) -> None:
        self._start_t = t
        self._windows = {
            name: SlidingWindow(span_s, self._parameters, t)
            for name, span_s in WINDOW_SPANS_S.items()
        }

    def _event(
        self, t: float, window: str, report: Report, withheld: str | None = None
    ) -> IndicesEvent:
        if withheld is None:
            return IndicesEvent(self._bed, t, window, report.values, report.missing, report.curves)
        missing = {key: withheld for key in report.values if INDICES[key].needs is not None}
        values = report.values | dict.fromkeys(missing)
        return IndicesEvent(self._bed, t, window, values, report.missing | missing)
