"""A pyqtgraph plot in the monitor's style."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QSizePolicy, QStackedWidget

from drivers.stream import FloatArray
from monitor.display.widgets import theme
from monitor.display.widgets.text import CENTRE, PlainLabel


class Plot(QStackedWidget):
    """Shows its curves or, in their place, the reason why there are none.

    Items are made once, and sized in ems so that they grow with the window.
    """

    def __init__(self, x_title: str = "", y_title: str = "", *, square: bool = False) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._titles = {"bottom": x_title, "left": y_title}
        self._square = square
        self._sizers: list[Callable[[int], object]] = []
        self._canvas = pg.PlotWidget(background=theme.PANEL, enableMenu=False)
        self._canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.item = self._canvas.getPlotItem()
        self.item.setMouseEnabled(x=False, y=False)
        self.item.hideButtons()
        self.item.disableAutoRange()
        self.item.showGrid(x=True, y=True, alpha=0.45)
        for side in self._titles:
            axis = self.item.getAxis(side)
            axis.setPen(theme.BORDER)
            axis.setTextPen(theme.MUTED)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0)
            axis.setZValue(-1000)
        self.reason = PlainLabel(role="muted")
        self.reason.setAlignment(CENTRE)
        self.addWidget(self._canvas)
        self.addWidget(self.reason)

    def show_reason(self, reason: str | None) -> None:
        """With None, show the curves again."""
        self.reason.setText(reason or "")
        self.setCurrentWidget(self._canvas if reason is None else self.reason)

    def add_line(self, colour: str, width_em: float = 0.13, *, dashed: bool = False) -> Any:
        line = pg.PlotCurveItem(antialias=True)
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine

        def set_width(em: int) -> None:
            # pyqtgraph's pens count the screen's own pixels.
            line.setPen(colour, width=width_em * em * self.devicePixelRatioF(), style=style)

        return self._add(line, set_width)

    def add_upright(self, colour: str) -> Any:
        """A line of the plot's whole height, at the place given to its `setPos`."""
        line = pg.InfiniteLine(pen=colour)

        def set_width(em: int) -> None:
            width = 0.08 * em * self.devicePixelRatioF()
            line.setPen(colour, width=width)
            line.setHoverPen(colour, width=4 * width)

        return self._add(line, set_width)

    def add_area(self, colour: QColor) -> Any:
        return self._add(pg.PlotCurveItem(pen=None, brush=colour, fillLevel=0), lambda _: None)

    def add_shade(self, colour: QColor) -> Any:
        """Of the plot's whole height, between the two places given to its `setRegion`."""
        shade = pg.LinearRegionItem(brush=colour, pen=pg.mkPen(None), movable=False)
        shade.setZValue(-10)
        return self._add(shade, lambda _: None)

    def add_points(self, colour: str | QColor, size_em: float, symbol: str = "o") -> Any:
        points = pg.ScatterPlotItem(pen=None, brush=pg.mkBrush(colour), symbol=symbol)
        return self._add(points, lambda em: points.setSize(size_em * em))

    def add_caption(self, text: str, colour: str, *, covers: bool = False) -> Any:
        """Centred below the point where it is put."""
        caption = pg.TextItem(text, colour, anchor=(0.5, 0), fill=theme.PANEL if covers else None)
        return self._add(caption, lambda em: caption.setFont(theme.font(0.86 * em, bold=True)))

    def set_ranges(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.item.setRange(xRange=x, yRange=y, padding=0)

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.Polish):
            self._resize_items()
            self._set_margins()
        elif event.type() == QEvent.Type.Resize:
            self._set_margins()
        return handled

    def _add(self, item: Any, sizer: Callable[[int], object]) -> Any:
        self.item.addItem(item)
        self._sizers.append(sizer)
        return item

    def _resize_items(self) -> None:
        em = theme.em_of(self)
        small = round(0.86 * em)
        for sizer in self._sizers:
            sizer(em)
        for side, title in self._titles.items():
            axis = self.item.getAxis(side)
            axis.setStyle(tickFont=theme.font(small), tickTextOffset=em // 4)
            axis.setTickDensity(math.sqrt(theme.DESIGN_EM_PX / em))
            if title:
                axis.setLabel(title, **{"color": theme.MUTED, "font-size": f"{small}px"})

    def _set_margins(self) -> None:
        em = theme.em_of(self)
        below = (2.5 if self._titles["bottom"] else 1.4) * em
        beside = (4.9 if self._titles["left"] else 3.2) * em
        self.item.getAxis("bottom").setHeight(below)
        self.item.getAxis("left").setWidth(beside)
        top, right = em / 2, em
        spare = (self.width() - beside - right) - (self.height() - below - top)
        wide, tall = (max(spare, 0), max(-spare, 0)) if self._square else (0, 0)
        self.item.layout.setContentsMargins(wide / 2, top + tall / 2, right + wide / 2, tall / 2)


def enclosing(values: FloatArray, step: float) -> tuple[float, float]:
    """A range with some margin, in whole steps so that the axes seldom move."""
    margin = max(0.3 * step, 0.05 * float(np.ptp(values)))
    low, high = values.min() - margin, values.max() + margin
    return step * math.floor(low / step), step * math.ceil(high / step)
