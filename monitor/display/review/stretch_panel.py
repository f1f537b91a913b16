"""The indices of the selected stretch, or of the whole."""

import math
from concurrent.futures import Future

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from dsp.hrv.catalogue import INDICES
from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.common.words import length_text
from monitor.display.review.controls import button
from monitor.display.review.latest import Latest
from monitor.display.review.table import Cell, Table
from monitor.display.review.view import View
from monitor.display.state.readings import figures
from monitor.display.widgets import theme
from monitor.display.widgets.keys import bind
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import NO_VALUE, ElidedLabel, PlainLabel, set_plain_tooltip
from monitor.stored.review.stretch import Job, Stretch, stretch_job
from monitor.stored.review.trends import WINDOW_S

# Those of the live window come first, so that they show without scrolling.
_FIRST_KEYS = (
    *("mean_hr_bpm", "sdnn_ms", "rmssd_ms", "total_power_ms2", "lf_hf"),
    *("dfa_alpha1", "dfa_alpha2", "dc_ms", "ac_ms", "apen", "usable_pct"),
)
_REST_MS = 120


class StretchPanel(QWidget):
    def __init__(self, view: View) -> None:
        super().__init__()
        self._view = view
        self._asked: object = None
        self.stretch: Stretch | None = None
        # A second thread, so that a short stretch need not wait for the whole of a week.
        self._worker: Latest[Stretch] = Latest(self, self._show, threads=2)
        self.title = ElidedLabel(role="heading")
        self.times = PlainLabel(role="muted", wraps=True)
        self.facts = PlainLabel(role="muted", wraps=True)
        self.table = Table("Indices")
        five = button(f"{WINDOW_S / 60:g} min", "Select five minutes from the ECG's place on", "5")
        self.clear = button("Clear", "Select nothing, which gives the whole (Esc)")
        self.more = button("Long-term", "Add the indices of hours and days")
        self._job: Job | None = None
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)

        heading = hbox((self.title, 1), five, self.clear)
        account = hbox((self.facts, 1), self.more)
        vbox(heading, self.times, account, (self.table, 1), on=self, spacing_em=0.25)

        self.more.clicked.connect(self._compute_all)
        five.clicked.connect(self._select_window)
        self.clear.clicked.connect(lambda: view.select(None))
        bind(self, [","], lambda: view.select((view.here_t, (view.selection or view.whole)[1])))
        bind(self, ["."], lambda: view.select(((view.selection or view.whole)[0], view.here_t)))
        self._rest.timeout.connect(self._compute)
        view.selected.connect(self._begin)
        view.updated.connect(self._begin)
        self._begin()

    @property
    def is_busy(self) -> bool:
        return self._rest.isActive() or self._worker.is_busy

    def _select_window(self) -> None:
        view = self._view
        t = max(0, min(round(view.here_t), int(view.review.duration_s - WINDOW_S)))
        view.select((t, t + WINDOW_S))

    def _begin(self) -> None:
        """Take the old numbers off the screen at once, and compute when the pointer rests."""
        review, selection = self._view.review, self._view.selection
        t, end_t = selection or (0.0, review.duration_s)
        self.title.show_text("Selection" if selection else "The whole")
        is_long = review.duration_s > 86_400
        times = " to ".join(review.clock.moment(at, day=is_long) for at in (t, end_t))
        self.times.setText(f"{times} ({length_text(end_t - t)})")
        set_plain_tooltip(self.times, f"From {t:.10g} s to {end_t:.10g} s after the start")
        self.clear.setEnabled(selection is not None)
        job = stretch_job(review, selection, list(INDICES))
        corrections = [edit for edit in review.edits if edit.kind != "note"]
        asked = (selection, corrections, job and job.is_provisional)
        if job and asked == self._asked:
            return
        self._asked, self._job, self.stretch = asked, job, None
        self._worker.ask(None)
        self.more.setEnabled(False)
        self._fill()
        if job:
            self.facts.setText("Computing…")
            self._rest.start()
        else:
            self._rest.stop()
            self.facts.setText("Not analysed" if review.has_ended else "Waiting for the analysis…")

    def _compute(self) -> None:
        self._worker.ask(self._job and self._job.run)

    def _compute_all(self) -> None:
        """On request only, as these take seconds for a day."""
        self._job = stretch_job(self._view.review, self._view.selection, list(ALL_INDICES))
        self.more.setEnabled(False)
        self.facts.setText("Computing…")
        self._compute()

    def _show(self, computed: Future[Stretch]) -> None:
        if error := computed.exception():
            self.facts.setText(f"The indices failed: {error!r}.")
            return
        self.stretch = stretch = computed.result()
        is_provisional = bool(self._job and self._job.is_provisional)
        counts = f"{stretch.n_nn:,} of {stretch.n_intervals:,} intervals used"
        self.facts.setText(counts + ", as seen live" * is_provisional)
        has_all = len(stretch.report.values) > len(INDICES)
        self.more.setEnabled(not (is_provisional or has_all))
        self._fill()
        if has_all:
            self.table.verticalScrollBar().setValue(len(INDICES))

    def _fill(self) -> None:
        values = self.stretch.report.values if self.stretch else {}
        missing = self.stretch.report.missing if self.stretch else {}
        rows = []
        for key in dict.fromkeys([*_FIRST_KEYS, *INDICES, *values]):
            index, value = ALL_INDICES[key], values.get(key)
            if value is None:
                shown = Cell(missing.get(key, NO_VALUE), theme.FAINT, is_right=True)
            else:
                if key == "usable_pct" and missing:
                    # Rounded down, as in the reasons beside it.
                    value = math.floor(value)
                text = f"{figures(key, value)} {index.unit}".rstrip()
                shown = Cell(text, theme.CYAN, is_right=True, is_bold=True)
            hint = "\n".join(filter(None, (index.explanation, missing.get(key))))
            rows.append(([Cell(index.label), shown], hint))
        self.table.show_rows(len(rows), rows.__getitem__)
