"""The sweep with its controls: lead, gain, speed and freeze."""

import copy
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from monitor.display.chooser import Chooser
from monitor.display.header import phase_text
from monitor.display.identity import Identity
from monitor.display.keys import bind
from monitor.display.paper import BOX_MM
from monitor.display.state import BedState, Phase
from monitor.display.sweep import Notice, Sweep
from monitor.display.text import ElidedLabel, clock_text, set_plain_tooltip
from monitor.display.trace import Trace
from monitor.settings.display import DisplaySettings

_GAINS_MM_PER_MV = (2.5, 5.0, 10.0, 20.0, 40.0)
_SPEEDS_MM_PER_S = (6.25, 12.5, 25.0, 50.0)
_LEGEND = (
    "Beats: N sinus, S supraventricular, V ventricular, F fusion, Q paced or unknown.\n"
    "A dot is a complex that awaits its label."
)


class EcgPanel(QWidget):
    def __init__(self, identity: Identity, state: BedState, settings: DisplaySettings) -> None:
        super().__init__()
        self._state = state
        self._frozen: tuple[Trace, float] | None = None
        self._described: Trace | None = None
        self.sweep = Sweep(settings.speed_mm_per_s, settings.gain_mm_per_mv, identity.watermark)
        set_plain_tooltip(self.sweep, _LEGEND)
        self.lead = _chooser("The lead to draw (L). Auto follows the one that gives the beats.")
        self.lead.addItem("Lead")
        self.gain = _chooser("Gain (+ and −)", _GAINS_MM_PER_MV, settings.gain_mm_per_mv, "mm/mV")
        self.speed = _chooser("Speed ([ and ])", _SPEEDS_MM_PER_S, settings.speed_mm_per_s, "mm/s")
        self.scale = ElidedLabel(role="muted")
        self._baseline_hz = settings.baseline_hz
        self.freeze = QPushButton("Freeze")
        self.freeze.setCheckable(True)
        self.freeze.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.freeze.setToolTip("Hold the trace while monitoring goes on (F)")

        controls = QHBoxLayout()
        for control in (self.lead, self.gain, self.speed, self.scale):
            controls.addWidget(control)
        controls.addStretch(1)
        controls.addWidget(self.freeze)
        rows = QVBoxLayout(self)
        rows.addLayout(controls)
        rows.addWidget(self.sweep, 1)

        self.freeze.toggled.connect(self._set_frozen)
        self.gain.currentIndexChanged.connect(self._set_scale)
        self.speed.currentIndexChanged.connect(self._set_scale)
        bind(self, ["F"], self.freeze.toggle)
        bind(self, ["L"], self._next_lead)
        bind(self, ["+", "="], lambda: self.gain.step(1))
        bind(self, ["-"], lambda: self.gain.step(-1))
        bind(self, ["]"], lambda: self.speed.step(1))
        bind(self, ["["], lambda: self.speed.step(-1))

    def draw_frame(self) -> None:
        trace, head_t = self._frozen or (self._state.trace, self._state.head_t)
        if trace is None:
            return
        if trace is not self._described:
            self._describe(trace)
        self.sweep.show_trace(trace, self._lead_to_draw(trace), head_t)

    def refresh(self) -> None:
        state = self._state
        self.freeze.setEnabled(state.trace is not None or self._frozen is not None)
        if self._frozen:
            self.sweep.set_notice(Notice(f"FROZEN at {clock_text(self._frozen[1])}"))
        elif state.phase is Phase.RUNNING:
            self.sweep.set_notice(Notice())
        else:
            text = phase_text(state).upper()
            self.sweep.set_notice(Notice(text, greyed=True, urgent=state.phase.is_trouble))

    def _lead_to_draw(self, trace: Trace) -> int:
        names = trace.layout.lead_names
        in_use = names.index(self._state.lead_in_use) if self._state.lead_in_use in names else 0
        text = f"Lead {names[in_use]}" + (" (auto)" if len(names) > 1 else "")
        if self.lead.itemText(0) != text:
            self.lead.setItemText(0, text)
        return self.lead.currentIndex() - 1 if self.lead.currentIndex() > 0 else in_use

    def _describe(self, trace: Trace) -> None:
        """Offer this trace's leads, and word the scales as far as they are known."""
        self._described = trace
        names = trace.layout.lead_names
        chosen = self.lead.currentText()
        self.lead.clear()
        self.lead.addItems(["Lead", *(f"Lead {name}" for name in names if len(names) > 1)])
        self.lead.setCurrentIndex(max(0, self.lead.findText(chosen)))
        for i in range(self.gain.count()):
            gain = self.gain.itemData(i)
            calibrated = trace.layout.calibrated
            self.gain.setItemText(i, f"{gain:g} mm/mV" if calibrated else f"Size ×{gain / 10:g}")
        self._set_scale()

    def _set_scale(self) -> None:
        speed, gain = self.speed.currentData(), self.gain.currentData()
        self.sweep.set_scale(speed, gain)
        box = f"Box {BOX_MM / speed:g} s"
        if self._described is None or self._described.layout.calibrated:
            box += f" × {BOX_MM / gain:g} mV"
        else:
            box += "  ·  Gain unknown: heights are not millivolts"
        self.scale.show_text(f"  {box}  ·  {self._baseline_hz:g} Hz high-pass")

    def _next_lead(self) -> None:
        self.lead.setCurrentIndex((self.lead.currentIndex() + 1) % self.lead.count())

    def _set_frozen(self, frozen: bool) -> None:
        trace = self._state.trace
        self._frozen = (copy.deepcopy(trace), self._state.head_t) if frozen and trace else None
        self.freeze.setChecked(self._frozen is not None)
        self.freeze.setText("Resume" if self._frozen else "Freeze")
        self.refresh()


def _chooser(hint: str, values: Sequence[float] = (), first: float = 0, unit: str = "") -> Chooser:
    chooser = Chooser()
    chooser.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    chooser.setToolTip(hint)
    if values:
        for value in sorted({*values, first}):
            chooser.addItem(f"{value:g} {unit}", value)
        chooser.setCurrentIndex(chooser.findData(first))
    return chooser
