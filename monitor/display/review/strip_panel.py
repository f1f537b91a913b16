"""The strip with its controls: lead, gain and speed, and the ways from beat to beat."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from monitor.display.chooser import Chooser
from monitor.display.keys import bind
from monitor.display.paper import BOX_MM
from monitor.display.review.controls import button, chooser
from monitor.display.review.strip import Strip
from monitor.display.review.view import View
from monitor.display.text import ElidedLabel
from monitor.review.rows import TOLERANCE_S

_GAINS_MM_PER_MV = (2.5, 5.0, 10.0, 20.0, 40.0)
_SPEEDS_MM_PER_S = (6.25, 12.5, 25.0, 50.0)


class StripPanel(QWidget):
    def __init__(self, view: View, watermark: str) -> None:
        super().__init__()
        self._view = view
        self._lead_names: tuple[str, ...] = ()
        self.strip = strip = Strip(view, watermark)
        self.lead = chooser("The lead to draw (L)")
        self.gain = _scales("Gain (+ and −)", _GAINS_MM_PER_MV, strip.gain_mm_per_mv, "mm/mV")
        self.speed = _scales("Speed ([ and ])", _SPEEDS_MM_PER_S, strip.speed_mm_per_s, "mm/s")
        self.scale = ElidedLabel(role="muted")
        earlier = button("◂", "The last beat before this that is not sinus", "Ctrl+Left")
        later = button("Next ectopic ▸", "The next beat that is not sinus", "Ctrl+Right")

        controls = QHBoxLayout()
        for control in (self.lead, self.gain, self.speed):
            controls.addWidget(control)
        controls.addWidget(self.scale, 1)
        controls.addWidget(earlier)
        controls.addWidget(later)
        rows = QVBoxLayout(self)
        rows.addLayout(controls)
        rows.addWidget(strip, 1)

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
        bind(self, ["L"], self._next_lead)
        bind(self, ["+", "="], lambda: self.gain.step(1))
        bind(self, ["-"], lambda: self.gain.step(-1))
        bind(self, ["]"], lambda: self.speed.step(1))
        bind(self, ["["], lambda: self.speed.step(-1))

    def _next_lead(self) -> None:
        self.lead.setCurrentIndex((self.lead.currentIndex() + 1) % max(self.lead.count(), 1))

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
        for i in range(self.gain.count()):
            gain = self.gain.itemData(i)
            self.gain.setItemText(
                i, f"{gain:g} mm/mV" if layout.calibrated else f"Size ×{gain / 10:g}"
            )
        box = f"Box {BOX_MM / self.speed.currentData():g} s"
        height = f" × {BOX_MM / self.gain.currentData():g} mV"
        box += height if layout.calibrated else " · Gain unknown: heights are not millivolts"
        filtered = f"{review.settings.display.baseline_hz:g} Hz high-pass"
        self.scale.show_text(f"{begins} · {box} · {filtered}")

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


def _scales(hint: str, values: Iterable[float], first: float, unit: str) -> Chooser:
    choices = chooser(hint)
    for value in sorted({*values, first}):
        choices.addItem(f"{value:g} {unit}", value)
    choices.setCurrentIndex(choices.findData(first))
    return choices
