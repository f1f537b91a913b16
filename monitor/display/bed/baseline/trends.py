"""The course of the rate and of two indices, with the phases shaded."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QFrame

from drivers.stream import FloatArray
from dsp.hrv.catalogue import INDICES
from dsp.hrv.methods.exertion import THRESHOLDS
from monitor.common.events import PhaseEvent
from monitor.display.bed.baseline.course import Course
from monitor.display.bed.baseline.looks import NOW, REST
from monitor.display.bed.baseline.rows import EXERCISE_ALPHA1, Subject
from monitor.display.bed.plots.plot import Plot, enclosing
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import fill_panel
from monitor.display.widgets.text import ElidedLabel, clock_text, set_plain_tooltip

_SHADES = {"rest": REST, "walk": theme.GREEN, "recovery": NOW, "after": NOW}
_TICK_STEPS_S = (60, 120, 180, 300, 600, 1800, 3600, 3 * 3600, 6 * 3600, 86400)
_MOST_TICKS = 5
_ALPHA1_CAPTION = "Exercise α1; lines from ramp tests"
_THRESHOLDS_HINT = (
    "In ramp tests, α1 passes 0.75 and 0.5 near the two ventilatory thresholds. A walk is no ramp "
    "test, and one person can be far from the mean."
)
# A phase narrower than this share of the plot has no room for its name.
_NAMED_FROM = 0.14


class Trend(Plot):
    def __init__(self, *, named: bool = False, levels: Sequence[float] = ()) -> None:
        """With `named`, each phase has its name above it. `levels` are always in view."""
        super().__init__()
        self.caption = ElidedLabel(role="small")
        self.shades = {n: self.add_shade(theme.translucent(c, 0.16)) for n, c in _SHADES.items()}
        self._names = {n: self.add_caption(n, c) for n, c in _SHADES.items() if named}
        self._levels = np.array(levels)
        self.level_lines = self.add_line(theme.ORANGE, 0.07, dashed=True)
        self.line = self.add_line(theme.TEXT, 0.12)

    def show_line(
        self, caption: str, line: FloatArray, spans: dict[str, tuple[float, float]]
    ) -> None:
        self.caption.show_text(caption)
        self.line.setData(*line, connect="finite")
        start_t, end_t = min(map(min, spans.values())), max(map(max, spans.values()))
        length_s = max(end_t - start_t, 1.0)
        low, high = _range(np.r_[line[1], self._levels])
        ends_t = np.tile([start_t, start_t + length_s], len(self._levels))
        self.level_lines.setData(ends_t, self._levels.repeat(2), connect="pairs")
        high += 0.4 * (high - low) * bool(self._names)
        self.set_ranges((start_t, start_t + length_s), (low, high))
        for name, shade in self.shades.items():
            left_t, right_t = spans.get(name, (start_t, start_t))
            shade.setRegion((left_t, right_t))
            if text := self._names.get(name):
                text.setVisible(right_t - left_t >= _NAMED_FROM * length_s)
                text.setPos((left_t + right_t) / 2, high)
        step_s = next((s for s in _TICK_STEPS_S if length_s / s <= _MOST_TICKS), length_s)
        ticks_t = np.arange(step_s * (start_t // step_s + 1), end_t, step_s)
        self.item.getAxis("bottom").setTicks([[(t, clock_text(t)) for t in ticks_t]])


class Trends(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.rate, self.chosen, self.alpha1 = Trend(named=True), Trend(), Trend(levels=THRESHOLDS)
        set_plain_tooltip(self.alpha1, _THRESHOLDS_HINT)
        rows = fill_panel(self)
        for trend, share in ((self.rate, 4), (self.chosen, 3), (self.alpha1, 3)):
            rows.addWidget(trend.caption)
            rows.addWidget(trend, share)

    def show_course(self, course: Course, phases: Sequence[PhaseEvent], chosen: Subject) -> None:
        starts_t = [phase.t for phase in phases]
        ends_t = [*starts_t[1:], course.gathered_t]
        spans = {phase.name: (phase.t, t) for phase, t in zip(phases, ends_t, strict=True)}
        self.rate.show_line("Sinus rate, bpm", course.rate.line(()), spans)
        for trend, subject in ((self.chosen, chosen), (self.alpha1, EXERCISE_ALPHA1)):
            caption = ", ".join(filter(None, (subject.label, INDICES[subject.key].unit)))
            caption = _ALPHA1_CAPTION if trend is self.alpha1 else caption
            trend.show_line(caption, course.indices[subject].line(starts_t), spans)


def _range(values: FloatArray) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    if not len(known):
        return 0.0, 1.0
    size = max(float(np.ptp(known)), 0.25 * float(np.abs(known).max())) or 1.0
    return enclosing(known, 10.0 ** math.floor(math.log10(size)) / 2)
