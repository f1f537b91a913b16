"""The intervals of the chosen window, beat by beat."""

import math

import numpy as np
from PySide6.QtWidgets import QFrame

from dsp.hrv.series import BoolArray, FloatArray
from monitor.bed.mistiming import REASON
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.display.bed.plots.plot import Plot, enclosing
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import fill_panel, hbox
from monitor.display.widgets.text import PlainLabel, clock_text, coloured_label

_RANGE_STEP_MS = 50
# Beats further apart than this many of their interval have had others, unheard, between them.
_BREAK_RATIO = 1.5


class Tachogram(QFrame):
    def __init__(self, state: BedState) -> None:
        super().__init__()
        self._state = state
        self._shown: object = None
        self.plot = Plot()
        self.used = self.plot.add_line(theme.GREEN, 0.11)
        self.alone = self.plot.add_points(theme.GREEN, 0.25)
        self.left_out = self.plot.add_points(theme.ORANGE, 0.6, "x")
        self.markers = self.plot.add_line(theme.TEXT, 0.12, dashed=True)
        used = coloured_label("━ used", theme.GREEN, "small")
        left_out = coloured_label("✕ left out", theme.ORANGE, "small")
        title = hbox(PlainLabel("  Beat intervals (ms)"), used, left_out, "stretch", spacing_em=1.2)
        fill_panel(self, title, (self.plot, 1))

    def refresh(self, window: str) -> None:
        state, span_s = self._state, WINDOW_SPANS_S[window]
        # Each new beat is news only where there is no ECG to watch.
        newest = state.beats[-1] if state.beats and state.intervals_alone else None
        now_t = max(math.floor(state.now_t), newest.t if newest else 0)
        if self._shown == (window, now_t, state.phase, state.alarms.revision):
            return
        self._shown = window, now_t, state.phase, state.alarms.revision
        beats = [beat for beat in state.beats if beat.t > now_t - span_s]
        ago_s = np.array([beat.t - now_t for beat in beats])
        rr_ms = np.array([beat.rr_ms for beat in beats], float)
        timed = np.isfinite(rr_ms)
        reason = REASON if state.mistiming.is_active else "no beats"
        self.plot.show_reason(None if timed.any() else reason)
        if not timed.any():
            return
        used = timed & np.array([beat.nn for beat in beats])
        joined = np.append(used[:-1] & used[1:] & are_successive(ago_s, rr_ms), False)
        alone = used & ~joined & ~np.roll(joined, 1)
        self.used.setData(ago_s[used], rr_ms[used], connect=joined[used])
        self.alone.setData(ago_s[alone], rr_ms[alone])
        self.left_out.setData(ago_s[timed & ~used], rr_ms[timed & ~used])
        for item in (self.used, self.alone, self.left_out):
            item.setOpacity(1 if state.phase is Phase.RUNNING else 0.4)
        range_ms = enclosing(rr_ms[timed], _RANGE_STEP_MS)
        self.plot.set_ranges((-span_s, 0.025 * span_s), range_ms)
        marked_s = [entry.t - now_t for entry in state.alarms.entries if entry.priority is None]
        ends_ms = np.tile(range_ms, len(marked_s))
        self.markers.setData(np.repeat(marked_s, 2), ends_ms, connect="pairs")
        step_s = 60 if span_s > 120 else 30
        ticks = [(-s, f"−{clock_text(s)}") for s in range(step_s, int(span_s), step_s)]
        self.plot.item.getAxis("bottom").setTicks([[*ticks, (0, "0")]])


def are_successive(t: FloatArray, rr_ms: FloatArray) -> BoolArray:
    """For each beat but the first, whether its interval began at the one listed before it."""
    return np.diff(t) <= _BREAK_RATIO * rr_ms[1:] / 1000
