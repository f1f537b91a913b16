"""A test's result: its figures, and the reason for each that it lacks."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from dsp.hrv.beat_table import Span
from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.display.state import readings
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import vbox
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import LEFT, ElidedLabel, clock_text, draw_line, draw_wrapped
from monitor.protocols.rest import RestResult
from monitor.protocols.walk import FIGURES, WalkResult

Result = WalkResult | RestResult

_COLUMNS = 4


class Shown(NamedTuple):
    label: str = ""
    figure: str | None = None
    unit: str = ""
    reason: str = ""


class FigureTile(Panel[Shown]):
    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        label, figure, unit, reason = self.content
        align = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop
        draw_wrapped(painter, band(box, 0, 0.44), label, em, theme.TEXT, align)
        number = band(box, 0.44, 1)
        if figure is None:
            draw_wrapped(painter, number, f"None: {reason}", 0.93 * em, theme.MUTED)
            return
        size = min(0.9 * number.height(), box.width() / 3.6)
        taken = draw_line(painter, number, figure, size, theme.CYAN, LEFT, bold=True)
        beside = number.adjusted(taken + em / 3, size / 3, 0, 0)
        draw_line(painter, beside, unit, em, theme.MUTED)


class Outcome(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.headline = ElidedLabel(role="heading")
        self.tiles: dict[str, FigureTile] = {}
        self._grid = QGridLayout()
        vbox(self.headline, (self._grid, 1), on=self)
        self.show_instead("Working out the result…")

    def show_instead(self, sentence: str) -> None:
        self.headline.show_text(sentence)
        for tile in self.tiles.values():
            tile.hide()

    def show_result(self, result: Result) -> None:
        headline, figures = _walk(result) if isinstance(result, WalkResult) else _rest(result)
        self.headline.show_text(headline)
        for key, shown in figures.items():
            if key not in self.tiles:
                place = divmod(len(self.tiles), _COLUMNS)
                self.tiles[key] = FigureTile(Shown())
                self._grid.addWidget(self.tiles[key], *place)
            tile = self.tiles[key]
            tile.show_content(shown)
            tile.setAccessibleName(shown.label)
            tile.setAccessibleDescription(shown.reason or f"{shown.figure} {shown.unit}")
            tile.show()


def _walk(result: WalkResult) -> tuple[str, dict[str, Shown]]:
    figures = {}
    for key, value in result.figures.items():
        label, unit = FIGURES[key]
        figure = None if value is None else f"{value:z.0f}".replace("-", "−")
        figures[key] = Shown(label, figure, unit, result.missing.get(key, ""))
    rested_s = sum(rest.end_t - rest.start_t for rest in result.rests)
    in_all = f"{clock_text(round(rested_s))} in all" if result.rests else ""
    figures["rests"] = Shown("Rests", str(len(result.rests)), in_all)
    journal, walked = result.course.journal, clock_text(round(result.walked_s, 2))
    if result.stopped_early:
        reason = journal.values.get("stop_reason", "no reason given")
        return f"Stopped early, at {walked}: {reason}", figures
    if journal.has_ended("walk"):
        return "The six minutes were completed", figures
    when = f"{walked} into" if result.walk else "before"
    return f"The data end {when} the walk", figures


def _rest(result: RestResult) -> tuple[str, dict[str, Shown]]:
    main, figures = result.analysis.main, {}
    for key, value in main.report.values.items():
        index = ALL_INDICES[key]
        figure = None if value is None else readings.figures(key, value)
        figures[key] = Shown(index.label, figure, index.unit, main.report.missing.get(key, ""))
    span = main.stretch.span
    if not isinstance(span, Span):
        return f"No result: {span}", figures
    stretch = f"from {clock_text(span.start_t)} to {clock_text(span.end_t)}"
    return f"The most stable {main.n_nn} beats, {stretch}", figures
