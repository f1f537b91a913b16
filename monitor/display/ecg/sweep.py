"""One lead of ECG, written from left to right over its own past."""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple, cast

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from monitor.display.ecg.marks import draw_mark, draw_notice, mark_box
from monitor.display.ecg.paper import Paper
from monitor.display.ecg.placement import Placement, place
from monitor.display.state.trace import Mark, Trace
from monitor.display.widgets import theme
from monitor.display.widgets.lines import draw_curve, round_pen, thinned
from monitor.display.widgets.text import draw_line

_ERASED_BOXES = 1.0
_PLACE_EVERY_S = 1.0
_MOST_SAMPLES_A_PIXEL = 3
# A paper works out its measures once, and every frame asks for them.
_paper = functools.lru_cache(maxsize=128)(Paper)


class Notice(NamedTuple):
    """Words across the trace."""

    text: str = ""
    greyed: bool = False
    urgent: bool = False


class BareSweep(QWidget):
    """Each frame repaints only the strip that changed, so its cost does not grow with the pane."""

    least_boxes: tuple[int, int] = (7, 24)
    """Rows and columns of the paper."""

    def __init__(self, speed_mm_per_s: float, gain_mm_per_mv: float, watermark: str = "") -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("ECG")
        self._speed_mm_per_s = speed_mm_per_s
        self._gain_mm_per_mv = gain_mm_per_mv
        self._watermark = watermark
        self._trace: Trace | None = None
        self._lead = 0
        self._head_t = 0.0
        self._placement = Placement()
        self._placed_t = -math.inf
        self._notice = Notice()
        self._name = ""
        self._sheet: tuple[Paper, QPixmap] | None = None

    @property
    def paper(self) -> Paper:
        calibrated = self._trace is None or self._trace.layout.calibrated
        gain = self._gain_mm_per_mv * self._placement.magnification
        size = self.width(), self.height(), self.devicePixelRatioF()
        scales = self._speed_mm_per_s, gain, calibrated, self._placement.zero_mm
        return _paper(*size, *scales, *self.least_boxes)

    def set_scale(self, speed_mm_per_s: float, gain_mm_per_mv: float) -> None:
        self._speed_mm_per_s, self._gain_mm_per_mv = speed_mm_per_s, gain_mm_per_mv
        self._place()
        self.update()

    def set_name(self, name: str) -> None:
        if name != self._name:
            self._name = name
            self.update()

    def set_notice(self, notice: Notice) -> None:
        if notice != self._notice:
            self._notice = notice
            self.update()

    def show_trace(self, trace: Trace, lead: int, head_t: float) -> None:
        """Show the sweep that ends at `head_t`."""
        previous_t, self._head_t = self._head_t, head_t
        if trace is not self._trace or lead != self._lead:
            self._trace, self._lead = trace, lead
            self._placement, self._placed_t = Placement(), -math.inf
            self.update()
        if head_t - self._placed_t >= _PLACE_EVERY_S:
            self._place()
        if head_t != previous_t:
            paper = self.paper
            self._update_between(paper, previous_t, head_t + self._erased_s(paper))

    def paintEvent(self, event: QPaintEvent) -> None:
        paper = self.paper
        if self._sheet is None or self._sheet[0] != paper:
            self._sheet = paper, paper.draw(self._watermark)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._sheet[1])
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for left, right in _column_runs(event):
                self._draw_trace(painter, paper, left, right)
            self._draw_over(painter, paper, event)
            em = theme.em_of(self)
            corner = QRectF(0.3 * em, 0, 6 * em, 1.4 * em)
            if self._name and event.rect().intersects(corner.toAlignedRect()):
                draw_line(painter, corner, self._name, em, theme.TEXT, bold=True)

    def _draw_over(self, painter: QPainter, paper: Paper, event: QPaintEvent) -> None:
        if text := self._notice.text:
            middle = QPointF(self.width() / 2, self.height() / 2)
            draw_notice(painter, text, middle, theme.em_of(self), urgent=self._notice.urgent)

    def _place(self) -> None:
        if self._trace is None:
            return
        self._placed_t = self._head_t
        placement = place(
            self._trace,
            self._lead,
            self._head_t,
            self._gain_mm_per_mv,
            self.paper.room_mm,
            self._placement,
        )
        if placement != self._placement:
            self._placement = placement
            self.update()

    @staticmethod
    def _erased_s(paper: Paper) -> float:
        return _ERASED_BOXES * paper.box_px / paper.px_per_s

    def _update_between(self, paper: Paper, from_t: float, to_t: float) -> None:
        if not 0 <= to_t - from_t < paper.span_s:
            self.update()
            return
        left, right = paper.x_px(from_t), paper.x_px(to_t)
        strips = (
            [(left, right)] if left <= right else [(left, self.width()), (paper.left_px, right)]
        )
        for start, stop in strips:
            first = int(start) - 1
            self.update(QRect(first, 0, round(stop) - first, self.height()))

    def _draw_trace(self, painter: QPainter, paper: Paper, left_px: int, right_px: int) -> None:
        if self._trace is None:
            return
        painter.setPen(
            round_pen(theme.FAINT if self._notice.greyed else theme.GREEN, paper.line_px)
        )
        span_s, px_per_s = paper.span_s, paper.px_per_s
        crowded = self._trace.layout.fs_hz > _MOST_SAMPLES_A_PIXEL * px_per_s * paper.pixel_ratio
        head_px = paper.x_px(self._head_t)
        this_sweep_t = self._head_t - self._head_t % span_s
        for origin_t, start_px, stop_px in (
            (this_sweep_t, paper.left_px, head_px),
            (this_sweep_t - span_s, head_px + _ERASED_BOXES * paper.box_px, self.width()),
        ):
            start, stop = max(round(start_px), left_px), min(round(stop_px), right_px)
            if start >= stop:
                continue
            # Neighbours are drawn too, and clipped, so that strips join without a seam.
            margin = paper.line_px + 1
            from_t = origin_t + (start - margin - paper.left_px) / px_per_s
            to_t = origin_t + min(span_s, (stop + margin - paper.left_px) / px_per_s)
            t, mv = self._trace.samples(self._lead, from_t, to_t)
            painter.setClipRect(QRect(start, 0, stop - start, self.height()))
            x = paper.left_px + (t - origin_t) * px_per_s
            if crowded:
                x, mv = thinned(x, mv, 1 / paper.pixel_ratio)
            draw_curve(painter, x, paper.y_px(mv))
        painter.setClipping(False)


class Sweep(BareSweep):
    """Large enough for the marks of beats and of the user."""

    least_boxes = (9, 32)

    def __init__(self, speed_mm_per_s: float, gain_mm_per_mv: float, watermark: str = "") -> None:
        super().__init__(speed_mm_per_s, gain_mm_per_mv, watermark)
        self._marks: set[Mark] = set()

    def show_trace(self, trace: Trace, lead: int, head_t: float) -> None:
        super().show_trace(trace, lead, head_t)
        paper = self.paper
        marks = trace.marks(head_t - paper.span_s + self._erased_s(paper), head_t)
        for mark in marks ^ self._marks:
            self.update(mark_box(paper, mark).toAlignedRect().adjusted(-1, -1, 1, 1))
        self._marks = marks

    def _draw_over(self, painter: QPainter, paper: Paper, event: QPaintEvent) -> None:
        region = event.region()
        for mark in self._marks:
            box = mark_box(paper, mark)
            if region.intersects(box.toAlignedRect()):
                draw_mark(painter, box, mark)
        text, _, urgent = self._notice
        if text:
            # Large when something is wrong; otherwise out of the way of a trace worth reading.
            size_px = (1.2 if urgent else 0.65) * paper.box_px
            y_px = 2.5 * paper.box_px if urgent else self.height() - size_px
            draw_notice(painter, text, QPointF(self.width() / 2, y_px), size_px, urgent=urgent)


def _column_runs(event: QPaintEvent) -> list[tuple[int, int]]:
    """The columns to repaint, each once: a line drawn twice has heavier edges."""
    runs: list[tuple[int, int]] = []
    rects = cast(Iterable[QRect], event.region())
    for left, right in sorted((rect.left(), rect.right() + 1) for rect in rects):
        if runs and left <= runs[-1][1]:
            runs[-1] = runs[-1][0], max(right, runs[-1][1])
        else:
            runs.append((left, right))
    return runs
