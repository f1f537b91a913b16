"""The strip with its controls: lead, gain and speed, and the ways from beat to beat."""

import numpy as np
from PySide6.QtWidgets import QWidget

from monitor.display.ecg.scales import Scales
from monitor.display.review.controls import button
from monitor.display.review.strip import Strip
from monitor.display.review.view import View
from monitor.display.widgets.chooser import key_chooser
from monitor.display.widgets.keys import bind
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import ElidedLabel
from monitor.stored.edits.rows import TOLERANCE_S


class StripPanel(QWidget):
    def __init__(self, view: View, watermark: str) -> None:
        super().__init__()
        self._view = view
        self._lead_names: tuple[str, ...] = ()
        self.strip = strip = Strip(view, watermark)
        self.lead = key_chooser("The lead to draw (L)")
        self._scales = Scales(self, view.review.settings.display)
        self.gain, self.speed = self._scales.gain, self._scales.speed
        self.scale = ElidedLabel(role="muted")
        earlier = button("◂", "The last beat before this that is not sinus", "Ctrl+Left")
        later = button("Next ectopic ▸", "The next beat that is not sinus", "Ctrl+Right")

        controls = hbox(self.lead, self.gain, self.speed, (self.scale, 1), earlier, later)
        vbox(controls, (strip, 1), on=self)

        strip.loaded.connect(self._describe)
        for choices in (self.lead, self.gain, self.speed):
            choices.currentIndexChanged.connect(self._apply)
        earlier.clicked.connect(lambda: self._find_ectopic(-1))
        later.clicked.connect(lambda: self._find_ectopic(1))
        bind(self, ["Left"], lambda: self._step_beat(-1))
        bind(self, ["Right"], lambda: self._step_beat(1))
        bind(self, ["PgUp"], lambda: view.scroll(-0.9))
        bind(self, ["PgDown", "Space"], lambda: view.scroll(0.9))
        bind(self, ["Home"], lambda: view.go_to(0.0))
        bind(self, ["End"], lambda: view.go_to(view.whole[1]))
        bind(self, ["L"], self.lead.cycle)

    def _apply(self) -> None:
        self.strip.lead = max(self.lead.currentIndex(), 0)
        self.strip.gain_mm_per_mv = self.gain.currentData()
        self.strip.speed_mm_per_s = self.speed.currentData()
        self._view.moved.emit()

    def _describe(self) -> None:
        layout, review = self.strip.ecg_layout, self._view.review
        for control in (self.lead, self.gain, self.speed):
            control.setVisible(layout is not None)
        begins = review.clock.moment(self._view.strip[0], day=True)
        if layout is None:
            self.scale.show_text(f"{begins} · No ECG here")
            return
        if layout.lead_names != self._lead_names:
            self._lead_names = layout.lead_names
            self.lead.blockSignals(True)
            self.lead.clear()
            self.lead.addItems([f"Lead {name}" for name in layout.lead_names])
            self.lead.setCurrentIndex(min(self.strip.lead, len(layout.lead_names) - 1))
            self.lead.blockSignals(False)
        self._scales.name_gains(calibrated=layout.calibrated)
        facts = self._scales.facts(calibrated=layout.calibrated)
        self.scale.show_text(" · ".join([begins, *facts]))

    def _step_beat(self, direction: int) -> None:
        view = self._view
        beats = view.review.beats_between(view.here_t - view.strip_s, view.here_t + view.strip_s)
        if not self._choose_next(beats["t"], direction):
            self._choose_next(view.review.beat_t, direction)

    def _find_ectopic(self, direction: int) -> None:
        review = self._view.review
        self._choose_next(review.beat_t[review.beats["label"] != "N"], direction)

    def _choose_next(self, beat_t: np.ndarray, direction: int) -> bool:
        view = self._view
        # With no beat chosen, those in sight come first.
        from_t = view.strip[direction < 0] if view.beat_t is None else view.beat_t
        beyond = beat_t[direction * (beat_t - from_t) > TOLERANCE_S]
        if len(beyond):
            view.choose_beat(float(beyond[0 if direction > 0 else -1]))
        return len(beyond) > 0
