"""The four plots that show where the indices come from."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from dsp.hrv.catalogue import INDICES
from dsp.hrv.curves import Curves
from monitor.display.bed.plots.plot import Plot, enclosing
from monitor.display.state.bed import BedState
from monitor.display.state.readings import in_words, read_index
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import coloured_label, set_plain_tooltip

_MOST_OVER_FASTER = 1.5
_SOLID, _DASHED = "━━ ", "╍╍ "
# A station is sent the values, but works out the curves from the beats that it has heard.
_NO_CURVES = "not enough beats heard here yet"


class CurvePage(QFrame):
    """A plot, and beside it the indices that it explains.

    `legend` gives each index's sign and colour.
    """

    title: str
    first_index: str
    """The index that comes with the curves, and whose reason explains their absence."""

    def __init__(self, plot: Plot, legend: Mapping[str, tuple[str, str]]) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.plot = plot
        self._signs = {key: sign for key, (sign, _) in legend.items()}
        self.legend = {key: coloured_label("", colour) for key, (_, colour) in legend.items()}
        self._shown: Curves | None = None
        self._side = QWidget()
        vbox("stretch", *self.legend.values(), "stretch", on=self._side)
        for key, label in self.legend.items():
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            set_plain_tooltip(label, INDICES[key].explanation)
        hbox((plot, 4), (self._side, 1), on=self, margin_em=0.4)

    def refresh(self, state: BedState, window: str) -> None:
        readings = {key: read_index(state, window, key) for key in self.legend}
        for key, reading in readings.items():
            self.legend[key].setText(self._signs[key] + in_words(key, reading))
        report = state.indices(window)
        curves = report.curves if report else None
        if curves is None or (curves is not self._shown and not self.draw(curves)):
            self._shown = None
            self.plot.show_reason(readings[self.first_index].reason or _NO_CURVES)
        else:
            self._shown = curves
            self.plot.show_reason(None)
        self._side.setVisible(self._shown is not None)

    def draw(self, curves: Curves) -> bool:
        """Return False if this page's curves are withheld."""
        raise NotImplementedError


class SpectrumPage(CurvePage):
    title = "Spectrum"
    first_index = "lf_ms2"

    def __init__(self) -> None:
        bands = {"vlf_ms2": theme.MUTED, "lf_ms2": theme.VIOLET, "hf_ms2": theme.CYAN}
        legend = {key: ("■ ", colour) for key, colour in bands.items()}
        super().__init__(Plot("Frequency (Hz)", "ms²/Hz"), legend)
        self._areas = [self.plot.add_area(theme.translucent(c, 0.5)) for c in bands.values()]
        self._captions = [self.plot.add_caption(INDICES[k].label, c) for k, c in bands.items()]
        self._edges = self.plot.add_line(theme.FAINT, 0.07, dashed=True)
        self.line = self.plot.add_line(theme.TEXT, 0.1)
        self.breathing = self.plot.add_upright(theme.GREEN)
        self._breathing_caption = self.plot.add_caption("breathing", theme.GREEN, covers=True)
        self._top = 1.0

    def refresh(self, state: BedState, window: str) -> None:
        super().refresh(state, window)
        hz = (state.breaths_per_min or 0) / 60
        self.breathing.setPos(hz)
        self._breathing_caption.setPos(hz, 0.75 * self._top)
        for item in self.breathing, self._breathing_caption:
            item.setVisible(bool(hz))

    def draw(self, curves: Curves) -> bool:
        if curves.spectrum is None:
            return False
        hz, density = curves.spectrum.frequency_hz, curves.spectrum.density_ms2_per_hz
        edges_hz = curves.spectrum.band_edges_hz
        # A slow wave must not flatten LF and HF, so it may run off the scale.
        faster = density[hz >= edges_hz[1]].max()
        top = self._top = _round_up(
            1.2 * min(density.max(), _MOST_OVER_FASTER * faster or math.inf)
        )
        self._captions[0].setText(INDICES["vlf_ms2"].label + "↑" * bool(density.max() > top))
        self.line.setData(hz, density)
        bands = zip(self._areas, self._captions, pairwise(edges_hz), strict=True)
        for area, caption, (low, high) in bands:
            inside = np.concatenate(([low], hz[(hz > low) & (hz < high)], [high]))
            area.setData(inside, np.interp(inside, hz, density))
            caption.setPos((low + high) / 2, top)
        self._edges.setData(np.repeat(edges_hz[1:], 2), np.tile([0, top], 3), connect="pairs")
        self.plot.set_ranges((0, hz[-1]), (0, top))
        return True


class PoincarePage(CurvePage):
    title = "Poincaré"
    first_index = "sd1_ms"

    def __init__(self) -> None:
        legend = {"sd1_ms": (_SOLID, theme.TEXT), "sd2_ms": (_DASHED, theme.VIOLET)}
        super().__init__(Plot("Interval (ms)", "Next interval (ms)", square=True), legend)
        self._identity = self.plot.add_line(theme.FAINT, 0.07)
        self.points = self.plot.add_points(theme.translucent(theme.CYAN, 0.55), 0.33)
        self._ellipse = self.plot.add_line(theme.TEXT, 0.08)
        self._across = self.plot.add_line(theme.TEXT, 0.18)
        self._along = self.plot.add_line(theme.VIOLET, 0.18, dashed=True)

    def draw(self, curves: Curves) -> bool:
        if curves.poincare is None:
            return False
        x, y = curves.poincare
        self.points.setData(x, y)
        centre = np.array([[x.mean()], [y.mean()]])
        across = np.array([[-1.0], [1.0]]) * np.std(y - x, ddof=1) / 2
        along = np.array([[1.0], [1.0]]) * np.std(y + x, ddof=1) / 2
        angle = np.linspace(0, 2 * math.pi, 60)
        self._ellipse.setData(*(centre + across * np.sin(angle) + along * np.cos(angle)))
        self._across.setData(*(centre + across * [0, 1]))
        self._along.setData(*(centre + along * [0, 1]))
        limits = enclosing(np.concatenate((x, y)), 20)
        self._identity.setData(np.array(limits), np.array(limits))
        self.plot.set_ranges(limits, limits)
        return True


class DfaPage(CurvePage):
    title = "DFA"
    first_index = "dfa_alpha1"

    def __init__(self) -> None:
        legend = {"dfa_alpha1": (_SOLID, theme.CYAN), "dfa_alpha2": (_DASHED, theme.VIOLET)}
        super().__init__(Plot("Box size (beats, log scale)", "F (ms, log scale)"), legend)
        self.points = self.plot.add_points(theme.TEXT, 0.33)
        self.fits = [
            self.plot.add_line(theme.CYAN, 0.18),
            self.plot.add_line(theme.VIOLET, 0.18, dashed=True),
        ]
        set_dfa_ticks(self.plot)

    def draw(self, curves: Curves) -> bool:
        if curves.dfa is None:
            return False
        log_n, log_f, short, long = curves.dfa
        self.points.setData(log_n, log_f)
        for line, fit in zip(self.fits, (short, long), strict=True):
            line.setVisible(fit is not None)
            if fit:
                ends = np.log10([fit.first, fit.last])
                line.setData(ends, fit.alpha * ends + fit.intercept)
        self.plot.set_ranges(enclosing(log_n, 0.05), enclosing(log_f, 0.2))
        return True


class CapacityPage(CurvePage):
    title = "AC/DC"
    first_index = "dc_ms"

    def __init__(self) -> None:
        legend = {"dc_ms": (_SOLID, theme.CYAN), "ac_ms": (_DASHED, theme.VIOLET)}
        super().__init__(Plot("Beats from the anchor", "Mean interval (ms)"), legend)
        self.lines = [
            self.plot.add_line(theme.CYAN, 0.16),
            self.plot.add_line(theme.VIOLET, 0.16, dashed=True),
        ]

    def draw(self, curves: Curves) -> bool:
        both = curves.deceleration, curves.acceleration
        for line, curve in zip(self.lines, both, strict=True):
            line.setVisible(curve is not None)
            if curve:
                line.setData(curve.offsets, curve.nn_ms)
        given = [curve for curve in both if curve]
        if not given:
            return False
        offsets, nn_ms = (np.concatenate(column) for column in zip(*given, strict=True))
        self.plot.set_ranges(enclosing(offsets, 1), enclosing(nn_ms, 5))
        return True


def set_dfa_ticks(plot: Plot) -> None:
    """Both axes hold logarithms."""
    sizes = [2.0**power for power in range(2, 10)]
    fluctuations_ms = [m * 10.0**power for power in range(-2, 4) for m in (1, 2, 5)]
    for side, values in (("bottom", sizes), ("left", fluctuations_ms)):
        plot.item.getAxis(side).setTicks([[(math.log10(v), f"{v:g}") for v in values]])


def _round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(max(value, 1.0)))
    return next(m * power for m in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if m * power >= value)
