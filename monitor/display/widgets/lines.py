"""Fast antialiased lines."""

from itertools import pairwise

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen

from drivers.stream import FloatArray

# The time that Qt takes to stroke a wide line grows much faster than its number of points.
_POINTS_PER_STROKE = 48


def round_pen(colour: str | QColor, width_px: float) -> QPen:
    pen = QPen(QColor(colour), width_px)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return pen


def thinned(x: FloatArray, y: FloatArray, column_px: float) -> tuple[FloatArray, FloatArray]:
    """The least and greatest y of each column, which draw the same picture for much less.

    `x` rises. A column with a NaN stays a break.
    """
    columns = x // column_px
    firsts = np.flatnonzero(columns[1:] != columns[:-1]) + 1
    if not len(firsts):
        return x, y
    firsts = np.concatenate(([0], firsts))
    low, high = np.minimum.reduceat(y, firsts), np.maximum.reduceat(y, firsts)
    rising = y[firsts] - low < high - y[firsts]
    ends = np.where(rising, (low, high), (high, low))
    return ((columns[firsts, None] + (0.25, 0.75)) * column_px).ravel(), ends.T.ravel()


def draw_curve(painter: QPainter, x: FloatArray, y: FloatArray) -> None:
    """Join the points with the painter's pen, leaving a break wherever y is NaN."""
    for before, stop in pairwise([-1, *np.flatnonzero(np.isnan(y)).tolist(), len(y)]):
        for start in range(before + 1, stop - 1, _POINTS_PER_STROKE):
            rows = slice(start, min(start + _POINTS_PER_STROKE + 1, stop))
            polygon = create_qpolygonf(rows.stop - rows.start)
            points = ndarray_from_qpolygonf(polygon)
            points[:, 0], points[:, 1] = x[rows], y[rows]
            painter.drawPolyline(polygon)
