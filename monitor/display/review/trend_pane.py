"""Alarms and markers, the heart rate and one index, over the zoomed stretch."""

import math

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent

from drivers.stream import FloatArray
from dsp.beat_rows import BeatRows
from dsp.hrv.catalogue import INDICES
from monitor.display.review.lanes import scaled_lane
from monitor.display.review.time_pane import TimePane, entry_colour
from monitor.display.review.view import Span, View
from monitor.display.widgets import theme
from monitor.display.widgets.text import CENTRE, RIGHT, draw_line
from monitor.stored.analysis.waves import Quantity
from monitor.stored.edits.rows import nearest_beat
from monitor.stored.review.trends import WINDOW_S, Trend, rate_band

_SINGLE_BEATS_UP_TO_S = 2000.0
_SHORTEST_BIN_S = 8.0
_ZOOM_PER_NOTCH = 0.7
_SNAP_PX = 3
_ON_TOP = ("gap", "edit", "marker", "low", "medium", "high")
_AS_RECORDED = "as shown live, without edits, until the analysis is done"


class TrendPane(TimePane):
    def __init__(self, view: View) -> None:
        super().__init__(view, "Trends")
        self.key = ""
        self.trend: Trend | None = None
        """None while it is being computed."""
        self._picture = QPixmap()
        self._pictured: object = None
        view.updated.connect(self._forget_picture)

    def show_trend(self, key: str, trend: Trend | None) -> None:
        self.key, self.trend = key, trend
        self._forget_picture()
        self.update()

    def span(self) -> Span:
        return self.view.zoom

    def area(self) -> QRectF:
        em = theme.em_of(self)
        return QRectF(self.rect()).adjusted(3.6 * em, 0.5 * em, -1.2 * em, -1.6 * em)

    def click(self, t: float) -> None:
        t, end_t = self.view.within(t), self.span()[1]
        beat_t = self.view.review.beat_t
        beat = nearest_beat(beat_t, t, _SNAP_PX * (end_t - self.span()[0]) / self.area().width())
        self.view.go_to(t, None if beat is None or not self._shows_beats() else float(beat_t[beat]))

    def pan(self, by_s: float) -> None:
        self.view.centre_zoom(sum(self.span()) / 2 + by_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = event.angleDelta()
        if abs(notches.x()) > abs(notches.y()):
            self.pan(-notches.x() / 1200 * (self.span()[1] - self.span()[0]))
        else:
            about_t = self.view.within(self.t_at(event.position().x()))
            self.view.zoom_by(_ZOOM_PER_NOTCH ** (notches.y() / 120), about_t)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.view.zoom_by(0.25, self.view.within(self.t_at(event.position().x())))

    def paintEvent(self, event: QPaintEvent) -> None:
        em, area = theme.em_of(self), self.area()
        wanted = (self.span(), self.size(), em, self.devicePixelRatioF())
        if wanted != self._pictured:
            self._picture, self._pictured = self._draw_picture(em), wanted
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            self.draw_stretches(painter, area)
            strip = self.column(*self.view.strip, area, 2)
            painter.fillRect(
                strip, theme.translucent(theme.TEXT, max(0.12, 1.4 / max(strip.width(), 2)))
            )

    def _forget_picture(self) -> None:
        self._pictured = None

    def _shows_beats(self) -> bool:
        t, end_t = self.span()
        return end_t - t <= _SINGLE_BEATS_UP_TO_S

    def _draw_picture(self, em: int) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(theme.PANEL))
        area = self.area()
        marks = QRectF(area.left(), area.top(), area.width(), 1.2 * em)
        room = area.height() - marks.height() - 3 * em
        rate = QRectF(area.left(), marks.bottom() + 1.5 * em, area.width(), 0.58 * room)
        index = QRectF(area.left(), rate.bottom() + 1.5 * em, area.width(), 0.42 * room)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_axis(painter, em)
            self._draw_entries(painter, marks, em)
            if self._shows_beats():
                self._draw_beats(painter, rate, em)
            else:
                self._draw_rate(painter, rate, em)
            self._draw_index(painter, index, em)
        return picture

    def _draw_axis(self, painter: QPainter, em: int) -> None:
        area = self.area()
        for t, text in self.view.review.clock.ticks(*self.span(), int(area.width() / (6 * em))):
            x = round(self.x_px(t))
            painter.fillRect(QRectF(x, area.top(), 1, area.height()), QColor(theme.CONTROL))
            left = min(x - 2.4 * em, self.width() - 4.6 * em)
            below = QRectF(left, area.bottom(), 4.8 * em, 1.5 * em)
            draw_line(painter, below, text, 0.86 * em, theme.MUTED, CENTRE)

    def _draw_entries(self, painter: QPainter, box: QRectF, em: int) -> None:
        """Alarms lie in the upper half, the most urgent on top, and all else in the lower."""
        upper, lower = (box.adjusted(0, 0, 0, -0.65 * em), box.adjusted(0, 0.65 * em, 0, 0))
        t, end_t = self.span()
        px_per_s = box.width() / (end_t - t)
        # Of thousands of events, many fall on the same pixels.
        shown = {
            (e.priority or e.kind, round(e.t * px_per_s), round(e.end_t * px_per_s)): e
            for e in self.view.review.entries
            if e.t <= end_t and e.end_t >= t
        }
        for entry in sorted(shown.values(), key=lambda e: _ON_TOP.index(e.priority or e.kind)):
            mark = self.column(entry.t, entry.end_t, upper if entry.priority else lower, em / 5)
            painter.fillRect(mark, QColor(entry_colour(entry)))
        beside = QRectF(0, box.top(), box.left() - 0.4 * em, box.height())
        draw_line(painter, beside, "Events", 0.8 * em, theme.MUTED, RIGHT)

    def _draw_beats(self, painter: QPainter, box: QRectF, em: int) -> None:
        beats = self.view.review.beats_between(*self.span())
        title = [("━ used", theme.GREEN), ("✕ left out", theme.ORANGE)]
        _draw_title(painter, box, em, "Beat intervals (ms)", title)
        lane = scaled_lane(painter, box, em, _scale_setters(beats))
        if lane is None:
            self._draw_absence(painter, box, em, "No beats")
            return
        x, rr_ms = self.x_px(beats["t"]), beats["rr_ms"]
        left_out = ~beats["is_nn"] & np.isfinite(rr_ms)
        size_em = 0.5 if left_out.sum() < box.width() / 5 else 0.25
        lane.draw_crosses(x[left_out], rr_ms[left_out], theme.ORANGE, size_em)
        lane.draw_line(x, np.where(beats["is_nn"], rr_ms, np.nan), theme.GREEN)

    def _draw_rate(self, painter: QPainter, box: QRectF, em: int) -> None:
        review, (t, end_t) = self.view.review, self.span()
        if recorded := self._recorded("mean_hr_bpm"):
            _draw_title(painter, box, em, "Heart rate (bpm)", [(_AS_RECORDED, theme.MUTED)])
            self._draw_trend(painter, box, em, recorded, theme.GREEN)
            return
        legend = [("━ mean", theme.GREEN), ("▮ lowest to highest over 8 beats", theme.MUTED)]
        _draw_title(painter, box, em, "Heart rate (bpm)", legend)
        bins = math.ceil(min(box.width() / 2, (end_t - t) / _SHORTEST_BIN_S))
        edges_t = np.linspace(t, end_t, bins + 1)
        band = rate_band(review.rates, edges_t)
        lane = scaled_lane(painter, box, em, np.concatenate(band))
        if lane is None:
            self._draw_absence(painter, box, em, "No beats")
            return
        x = self.x_px(edges_t)
        lane.draw_band(x, band.low_bpm, band.high_bpm, theme.GREEN)
        lane.draw_line((x[:-1] + x[1:]) / 2, band.mean_bpm, theme.GREEN)

    def _draw_index(self, painter: QPainter, box: QRectF, em: int) -> None:
        recorded = None if self.trend else self.view.review.recorded_trends.get(self.key)
        words = f"of the {WINDOW_S / 60:g} minutes before" + f", {_AS_RECORDED}" * bool(recorded)
        if self.key in INDICES:
            title = INDICES[self.key].title
        else:
            title, words = "{} ({})".format(*Quantity.of(self.key)), "of the averaged beat"
            words *= self.key != "breaths_per_min"
        _draw_title(painter, box, em, title, [(words, theme.MUTED)])
        if trend := self.trend or recorded:
            self._draw_trend(painter, box, em, trend, theme.CYAN)
        else:
            draw_line(painter, box, "Computing…", em, theme.MUTED, CENTRE)

    def _draw_trend(
        self, painter: QPainter, box: QRectF, em: int, trend: Trend, colour: str
    ) -> None:
        first, stop = trend.t.searchsorted(self.span())
        rows = slice(max(first - 1, 0), stop + 1)
        lane = scaled_lane(painter, box, em, trend.values[rows])
        if lane is None:
            advice = "; select a stretch to see why" * (self.key in INDICES)
            self._draw_absence(painter, box, em, f"Withheld here{advice}")
            return
        painter.setClipRect(box.adjusted(0, -em, 0, em))
        lane.draw_line(self.x_px(trend.t[rows]), trend.values[rows], colour)
        painter.setClipping(False)

    def _recorded(self, key: str) -> Trend | None:
        review = self.view.review
        return None if review.has_analysed(self.span()[1]) else review.recorded_trends.get(key)

    def _draw_absence(self, painter: QPainter, box: QRectF, em: int, text: str) -> None:
        is_known = self.view.review.has_analysed(self.span()[1])
        draw_line(painter, box, text if is_known else "Not analysed yet", em, theme.MUTED, CENTRE)


def _draw_title(
    painter: QPainter, box: QRectF, em: int, name: str, legend: list[tuple[str, str]]
) -> None:
    line = QRectF(box.left() + em / 2, box.top() - 1.4 * em, box.width() - em, 1.3 * em)
    line.setLeft(line.left() + draw_line(painter, line, name, em, theme.TEXT, bold=True) + em)
    for text, colour in legend:
        line.setLeft(line.left() + draw_line(painter, line, text, 0.86 * em, colour) + em)


def _scale_setters(beats: BeatRows) -> FloatArray:
    """One long pause would flatten all the rest, so it is left above the scale."""
    measured = beats[np.isfinite(beats["rr_ms"])]
    rr_ms: FloatArray = measured["rr_ms"]
    return rr_ms[measured["is_nn"] | (rr_ms < 2.2 * np.median(rr_ms))] if len(rr_ms) else rr_ms
