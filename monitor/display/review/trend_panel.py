"""The trends with their controls: the index, the zoom and a scroll bar."""

from concurrent.futures import Future

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollBar, QWidget

from dsp.hrv.beat_table import BeatTable
from dsp.hrv.catalogue import INDICES
from monitor.common.words import length_text
from monitor.display.review.controls import button
from monitor.display.review.latest import Latest
from monitor.display.review.trend_pane import TrendPane
from monitor.display.review.view import View
from monitor.display.widgets import theme
from monitor.display.widgets.chooser import key_chooser
from monitor.display.widgets.keys import bind
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import ElidedLabel
from monitor.stored.analysis.waves import Quantity
from monitor.stored.review.trends import Trend, index_trend

_FIRST_KEY = "rmssd_ms"
_SCROLL_BAR = f"""
    QScrollBar {{ background: {theme.PANEL}; height: 0.7em; }}
    QScrollBar::handle {{ background: {theme.FAINT}; border-radius: 3px; min-width: 2em; }}
    QScrollBar::handle:disabled {{ background: {theme.PANEL}; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
"""


class TrendPanel(QWidget):
    def __init__(self, view: View) -> None:
        super().__init__()
        self._view = view
        self.pane = TrendPane(view)
        self.worker: Latest[Trend] = Latest(self, self._show_trend, threads=1)
        self.index = key_chooser("What the lower trend shows")
        for index in INDICES.values():
            self.index.addItem(index.label, index.key)
        self.index.setCurrentIndex(self.index.findData(_FIRST_KEY))
        self.shown = ElidedLabel(role="muted")
        self.bar = QScrollBar(Qt.Orientation.Horizontal)
        self.bar.setStyleSheet(_SCROLL_BAR)
        zoom_in = button("Zoom in", "Towards the ECG's place, or by the wheel", "I")
        zoom_out = button("Zoom out", "Show twice as long", "O")
        self.to_selection = button("To selection", "Zoom to the selected stretch", "Z")
        whole = button("Whole", "Show all of it", "W")

        self.controls = hbox(
            self.index, (self.shown, 1), zoom_in, zoom_out, self.to_selection, whole
        )
        vbox(self.controls, (self.pane, 1), self.bar, on=self)

        zoom_in.clicked.connect(lambda: view.centre_zoom(view.here_t, 0.5))
        zoom_out.clicked.connect(lambda: view.centre_zoom(sum(view.zoom) / 2, 2.0))
        self.to_selection.clicked.connect(self._zoom_to_selection)
        whole.clicked.connect(lambda: view.zoom_to(*view.whole))
        bind(self, ["T"], self.index.cycle)
        self.index.currentIndexChanged.connect(self._change_index)
        self.bar.valueChanged.connect(lambda t: view.centre_zoom(t + self.bar.pageStep() / 2))
        for signal in (view.moved, view.selected, view.updated):
            signal.connect(self._describe)
        view.updated.connect(self._compute)
        self._change_index()
        self._describe()

    def _zoom_to_selection(self) -> None:
        if self._view.selection:
            t, end_t = self._view.selection
            self._view.zoom_to(t - (end_t - t) / 20, end_t + (end_t - t) / 20)
            if not t <= self._view.here_t <= end_t:
                self._view.go_to((t + end_t) / 2)

    def _describe(self) -> None:
        view = self._view
        t, end_t = view.zoom
        begins = view.review.clock.moment(t, day=True)
        self.shown.show_text(f"{length_text(end_t - t)} from {begins}")
        self.to_selection.setEnabled(view.selection is not None)
        self.bar.blockSignals(True)
        self.bar.setRange(0, round(view.whole[1] - (end_t - t)))
        self.bar.setPageStep(round(end_t - t))
        self.bar.setSingleStep(round((end_t - t) / 10))
        self.bar.setValue(round(t))
        self.bar.blockSignals(False)
        self.bar.setEnabled(self.bar.maximum() > 0)

    def _change_index(self) -> None:
        self.worker.ask(None)
        self.pane.show_trend(self.index.currentData(), None)
        self._compute()

    def _compute(self) -> None:
        review, key = self._view.review, self.index.currentData()
        is_offered = self.index.count() > len(INDICES)
        if (key not in INDICES or not is_offered) and (course := review.wave_course()):
            for each in course.values:
                if self.index.findData(each) < 0:
                    self.index.addItem(Quantity.of(each).label, each)
            if key not in INDICES:
                self.pane.show_trend(key, Trend(course.t, course.values[key]))
                return
        is_waiting = review.recorded_trends or self.worker.is_busy or not len(review.beats)
        if is_waiting and not review.has_ended:
            return
        beats, end_t = review.beats, review.settled_t
        parameters = review.settings.indices.parameters()
        self.worker.ask(lambda: index_trend(BeatTable.from_rows(beats), key, parameters, end_t))

    def _show_trend(self, computed: Future[Trend]) -> None:
        self.pane.show_trend(self.index.currentData(), computed.result())
