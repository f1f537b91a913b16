"""The averaged beat over its baseline, with the measuring points; and the trends of ST and QTc."""

import functools
import math
from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from dsp.waves.averaging import OFFSETS_MS
from dsp.waves.measures import Places, Shifts
from monitor.bed.pipeline import Pipeline
from monitor.common.events import Shape, Update
from monitor.display.alarms.setup_page import SetUp
from monitor.display.bed.baseline.looks import REST
from monitor.display.bed.plots.plot import Plot, enclosing
from monitor.display.bed.wave_panel import WavePanel
from monitor.display.state import waves as readings
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.widgets import theme
from monitor.display.widgets.chooser import key_chooser
from monitor.display.widgets.keys import key_button
from monitor.display.widgets.layouts import fill_panel, hbox, vbox
from monitor.display.widgets.text import ElidedLabel, clock_text

_MOVABLE = {"iso_ms": "ISO", "j_ms": "J", "t_end_ms": "T end"}
_FIXED = {"p_onset_ms": "P", "qrs_onset_ms": "Q", "st_ms": "ST"}
_FURTHEST_MS = 120
_MOST_ROWS = 6
_INTERVALS = {"qt_ms": "QT", "qrs_ms": "QRS", "pr_ms": "PR"}


class BeatPlot(Plot):
    def __init__(self, moved: Callable[[str, float], None]) -> None:
        """`moved` is told a point's name, and by how many ms it was dragged."""
        super().__init__("ms", "mV")
        self.baseline = self.add_line(REST, dashed=True)
        self.now = self.add_line(theme.GREEN, 0.15)
        self.lines = {key: self.add_upright(theme.FAINT) for key in _FIXED}
        self.lines |= {key: self.add_upright(theme.CYAN) for key in _MOVABLE}
        self._captions = {
            key: self.add_caption(text, theme.MUTED, covers=True) for key, text in _FIXED.items()
        }
        self._captions |= {
            key: self.add_caption(t, theme.CYAN, covers=True) for key, t in _MOVABLE.items()
        }
        self._places: Places | None = None
        self._moved = moved
        for key in _MOVABLE:
            self.lines[key].sigPositionChangeFinished.connect(functools.partial(self._drop, key))

    def show_beats(self, now: Shape, baseline: Shape | None, *, movable: bool) -> None:
        if any(line.moving for line in self.lines.values()):
            return
        self._places = places = now.places
        mv = _levelled(now)
        self.now.setData(OFFSETS_MS, mv)
        if baseline:
            lag_ms = places.qrs_onset_ms - baseline.places.qrs_onset_ms
            self.baseline.setData(OFFSETS_MS + lag_ms, _levelled(baseline))
            mv = np.r_[mv, _levelled(baseline)]
        self.baseline.setVisible(baseline is not None)
        low, high = enclosing(mv, 0.25 * 10 ** math.floor(math.log10(max(np.ptp(mv), 1e-3) * 2)))
        self.set_ranges((-300, max(600, (places.t_end_ms or 0) + 80)), (low, high))
        for key, line in self.lines.items():
            at_ms = getattr(places, key)
            line.setPos(at_ms or 0)
            line.setMovable(movable and key in _MOVABLE)
            self._captions[key].setPos(at_ms or 0, high - (high - low) * 0.09 * (key in _FIXED))
            for item in line, self._captions[key]:
                item.setVisible(at_ms is not None)

    def _drop(self, key: str, *_: object) -> None:
        if self._places and (was_ms := getattr(self._places, key)) is not None:
            self._places = self._places._replace(**{key: self.lines[key].value()})
            self._moved(key, self.lines[key].value() - was_ms)


def _levelled(shape: Shape) -> np.ndarray:
    return np.asarray(shape.mv - np.interp(shape.places.iso_ms, OFFSETS_MS, shape.mv))


class _Trend(Plot):
    def __init__(self, step: float) -> None:
        super().__init__()
        self.caption = ElidedLabel(role="small")
        self._step = step
        self._others = self.add_line(theme.FAINT, 0.08)
        self.line = self.add_line(theme.GREEN, 0.13)

    def show_lines(self, caption: str, t: list[float], *lines: list[float | None]) -> None:
        """The first is drawn boldly."""
        self.caption.show_text(caption)
        values = np.array(lines, np.float64)
        known = values[np.isfinite(values)]
        self.show_reason(None if len(known) else "no value yet")
        if len(known):
            self.line.setData(np.array(t), values[0], connect="finite")
            rest = np.c_[values[1:], np.full(len(values) - 1, np.nan)].ravel()
            self._others.setData(np.tile([*t, t[-1]], len(values) - 1), rest, connect="finite")
            span = t[0], max(t[-1], t[0] + 300)
            self.set_ranges(span, enclosing(known, self._step))
            step_s = 60 * math.ceil((span[1] - span[0]) / 240)
            ticks_t = np.arange(step_s * (span[0] // step_s + 1), span[1], step_s)
            self.item.getAxis("bottom").setTicks([[(at, clock_text(at)) for at in ticks_t]])


class WavePage(QWidget):
    def __init__(self, state: BedState, set_up: SetUp | None) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._state, self._set_up = state, set_up
        self._shown: object = None
        self.lead = key_chooser("The lead whose averaged beat is drawn")
        self._follows_change = True
        """Until the user chooses a lead, that which has moved most is drawn."""
        self.lead.activated.connect(self._choose_lead)
        hint = "Measure changes from the present beat, as after moving electrodes"
        self.take = key_button("Set ST and QT baseline", hint, self._take_baseline)
        self.reset = key_button("Reset points", "", lambda: self._shift(Shifts()))
        self.bazett = key_button("Bazett", "Correct QT by Bazett, not Fridericia", self._formula)
        self.bazett.setCheckable(True)
        self.note = ElidedLabel(role="muted")
        self.beats = BeatPlot(self._move)
        self.values = WavePanel(state, "Measurements of the averaged beat")
        self.st, self.qtc = _Trend(0.1), _Trend(25)
        picture, trends = QFrame(), QFrame()
        fill_panel(picture, self.beats)
        fill_panel(trends, self.st.caption, (self.st, 1), self.qtc.caption, (self.qtc, 1))
        controls = hbox(self.lead, self.take, self.reset, self.bazett, (self.note, 1))
        vbox(controls, (hbox((picture, 42), (trends, 34), (self.values, 24)), 1), on=self)

    def refresh(self) -> None:
        state, waves = self._state, self._state.waves
        names = list(state.trace.layout.lead_names) if state.trace else []
        if names != [self.lead.itemData(i) for i in range(self.lead.count())]:
            self.lead.clear()
            for name in names:
                self.lead.addItem(f"Lead {name}", name)
        worst = readings.st_reading(state).label
        if self._follows_change and (place := self.lead.findData(worst.removeprefix("ST "))) >= 0:
            self.lead.setCurrentIndex(place)
        lead = self.lead.currentData()
        shown = waves, state.setup, state.phase, state.alarms.revision, lead
        if shown == self._shown:
            return
        self._shown = shown
        is_open = bool(self._set_up and state.setup) and state.phase is Phase.RUNNING
        self.take.setEnabled(is_open)
        self.bazett.setEnabled(is_open)
        self.reset.setEnabled(is_open and any(self._shifts))
        self.bazett.setChecked(bool(state.setup and state.setup.limits.get("qtc_bazett")))
        self._show_beats(lead, movable=is_open)
        listed = names if len(names) <= _MOST_ROWS else [lead]
        rows = [readings.st_reading(state, name) for name in listed]
        rows = [row if row.label == worst else row._replace(alarm=None) for row in rows]
        rows.append(readings.qtc_reading(state))
        rows += (readings.interval_reading(state, text, key) for key, text in _INTERVALS.items())
        self.values.show_readings(rows)
        past = state.wave_history
        t = [each.t for each in past]
        others = [name for name in names if name != lead]
        levels = ([each.st_mv.get(name) for each in past] for name in (lead, *others))
        self.st.show_lines(f"ST {lead or ''}, mV" + "; other leads grey" * bool(others), t, *levels)
        self.qtc.show_lines(f"{rows[-4].label}, ms", t, [each.qtc_ms for each in past])

    def _choose_lead(self) -> None:
        self._follows_change = False
        self.refresh()

    def _show_beats(self, lead: str, *, movable: bool) -> None:
        waves = self._state.waves
        if not (waves and waves.shapes and lead in waves.shapes.now):
            why = readings.st_reading(self._state, lead)
            self.beats.show_reason("not sent to the station" if why.value else why.note)
            self.note.show_text(None)
            return
        baseline = waves.shapes.baseline.get(lead)
        self.beats.show_reason(None)
        self.beats.show_beats(waves.shapes.now[lead], baseline, movable=movable)
        words = [f"Dashed: the baseline of {clock_text(waves.baseline_t or 0)}."] * bool(baseline)
        words += ["Drag ISO, J or T end to move it."] * movable
        self.note.show_text(" ".join(words + ["Points have been moved."] * any(self._shifts)))

    @property
    def _shifts(self) -> Shifts:
        points = self._state.setup.points if self._state.setup else {}
        return Shifts(*(points.get(key, 0.0) for key in Shifts._fields))

    def _move(self, key: str, by_ms: float) -> None:
        shift_ms = min(max(round(getattr(self._shifts, key) + by_ms), -_FURTHEST_MS), _FURTHEST_MS)
        self._shift(self._shifts._replace(**{key: float(shift_ms)}))

    def _shift(self, shifts: Shifts) -> None:
        self._make(lambda bed: bed.move_points(shifts))

    def _take_baseline(self) -> None:
        self._make(Pipeline.set_wave_baseline)

    def _formula(self) -> None:
        bazett = self.bazett.isChecked()
        self._make(lambda bed: bed.set_limits({"qtc_bazett": bazett}))

    def _make(self, change: Callable[[Pipeline], Update]) -> None:
        if self._set_up:
            self._set_up(change)
