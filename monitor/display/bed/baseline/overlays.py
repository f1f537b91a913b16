"""The curves of rest and of now, laid over each other."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from PySide6.QtWidgets import QFrame

from drivers.stream import FloatArray
from dsp.hrv.curves import Curves
from monitor.display.bed.baseline.looks import NOW, REST
from monitor.display.bed.plots.curves import set_dfa_ticks
from monitor.display.bed.plots.plot import Plot, enclosing
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import fill_panel
from monitor.display.widgets.text import ElidedLabel

_LOWEST_DECADE, _SPECTRUM_DECADES = -2, 5
_BEATS_AROUND_ANCHOR = 8
_BREAK = np.array([[math.nan], [math.nan]])


class Shapes(NamedTuple):
    """Each is a row of x over a row of y. NaN breaks the line."""

    line: FloatArray = np.empty((2, 0))
    points: FloatArray = np.empty((2, 0))


class Overlay(QFrame):
    title: ClassVar[str]
    index: ClassVar[str]
    """The index whose reason explains the absence of the curves."""
    square: ClassVar[bool] = False

    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot(square=self.square)
        self.plot.reason.setWordWrap(True)
        self.rest = self._add_layer(REST, dashed=True)
        self.now = self._add_layer(NOW, dashed=False)
        self._shown: tuple[Curves | None, Curves | None] | None = None
        caption = ElidedLabel(role="small")
        caption.show_text(self.title)
        fill_panel(self, caption, (self.plot, 1))

    def show_curves(self, rest: Curves | None, now: Curves | None, reason: str) -> None:
        """`reason` is shown if neither has this plot's curves."""
        self.plot.reason.setText(reason)
        if self._shown == (rest, now):
            return
        self._shown = rest, now
        both = [self.shapes(curves) if curves else Shapes() for curves in (rest, now)]
        for (line, points), shapes in zip((self.rest, self.now), both, strict=True):
            line.setData(*shapes.line, connect="finite")
            points.setData(*shapes.points)
        everything = np.hstack([part for shapes in both for part in shapes])
        x, y = everything[:, np.isfinite(everything[1])]
        self.plot.show_reason(None if len(x) else reason)
        if len(x):
            self.frame(x, y)

    def shapes(self, curves: Curves) -> Shapes:
        raise NotImplementedError

    def frame(self, x: FloatArray, y: FloatArray) -> None:
        """Set the axes for all that is drawn."""
        raise NotImplementedError

    def _add_layer(self, colour: str, *, dashed: bool) -> tuple[Any, Any]:
        faded = theme.translucent(colour, 0.6)
        points = self.plot.add_points(faded, 0.3, "t" if dashed else "o")
        return self.plot.add_line(colour, 0.12, dashed=dashed), points


class SpectrumOverlay(Overlay):
    """On a log scale, as exercise can leave a hundredth of the power."""

    title = "Spectrum: ms²/Hz by Hz"
    index = "lf_ms2"

    def __init__(self) -> None:
        super().__init__()
        self.plot.item.showGrid(x=True, y=False)
        # Dashes alone would be lost in so jagged a line.
        self.rest[0].setData(fillLevel=_LOWEST_DECADE, brush=theme.translucent(REST, 0.3))
        names = ("0.01", "0.1", "1", "10", "100", "1k", "10k", "100k", "1M")
        self.plot.item.getAxis("left").setTicks([list(enumerate(names, _LOWEST_DECADE))])

    def shapes(self, curves: Curves) -> Shapes:
        if curves.spectrum is None:
            return Shapes()
        hz, density, edges_hz, *_ = curves.spectrum
        self.plot.item.getAxis("bottom").setTicks([[(edge, f"{edge:g}") for edge in edges_hz[1:]]])
        return Shapes(np.array([hz, np.log10(np.where(density > 0, density, np.nan))]))

    def frame(self, x: FloatArray, y: FloatArray) -> None:
        low, high = enclosing(y, 0.5)
        low = max(low, high - _SPECTRUM_DECADES)
        self.plot.set_ranges((0, x.max()), (low, high))


class PoincareOverlay(Overlay):
    title = "Poincaré: next interval by interval, ms"
    index = "sd1_ms"
    square = True

    def shapes(self, curves: Curves) -> Shapes:
        return Shapes(points=np.array(curves.poincare)) if curves.poincare else Shapes()

    def frame(self, x: FloatArray, y: FloatArray) -> None:
        limits = enclosing(np.concatenate((x, y)), 50)
        self.plot.set_ranges(limits, limits)


class DfaOverlay(Overlay):
    title = "DFA: F in ms by box size in beats"
    index = "dfa_alpha1"

    def __init__(self) -> None:
        super().__init__()
        set_dfa_ticks(self.plot)

    def shapes(self, curves: Curves) -> Shapes:
        if curves.dfa is None:
            return Shapes()
        log_n, log_f, *fits = curves.dfa
        ends = [(fit, np.log10([fit.first, fit.last])) for fit in fits if fit]
        lines = [np.array([x, fit.alpha * x + fit.intercept]) for fit, x in ends]
        return Shapes(_apart(lines), np.array([log_n, log_f]))

    def frame(self, x: FloatArray, y: FloatArray) -> None:
        self.plot.set_ranges(enclosing(x, 0.05), enclosing(y, 0.2))


class CapacityOverlay(Overlay):
    """Each curve about its own mean, as the two rates lie far apart."""

    title = "AC/DC: ms by beats from the anchor"
    index = "dc_ms"

    def shapes(self, curves: Curves) -> Shapes:
        given = filter(None, (curves.deceleration, curves.acceleration))
        lines = [np.array([offsets, nn_ms - nn_ms.mean()]) for offsets, nn_ms in given]
        return Shapes(_apart(lines)) if lines else Shapes()

    def frame(self, x: FloatArray, y: FloatArray) -> None:
        self.plot.set_ranges((-_BEATS_AROUND_ANCHOR, _BEATS_AROUND_ANCHOR), enclosing(y, 5))


def _apart(lines: Sequence[FloatArray]) -> FloatArray:
    return np.hstack([part for line in lines for part in (line, _BREAK)])
