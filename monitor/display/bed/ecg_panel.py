"""The sweep with its controls: lead, gain, speed and freeze."""

import copy

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from monitor.display.bed.header import phase_text
from monitor.display.ecg.scales import Scales
from monitor.display.ecg.stack import SweepStack
from monitor.display.ecg.sweep import Notice
from monitor.display.state.bed import BedState
from monitor.display.state.identity import Identity
from monitor.display.state.phase import Phase
from monitor.display.state.trace import Trace
from monitor.display.widgets.chooser import key_chooser
from monitor.display.widgets.keys import bind, plain_button
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import ElidedLabel, clock_text, set_plain_tooltip
from monitor.settings.display import DisplaySettings

_USUAL_LEADS = 3
# Between them they see the inferior, the anterior and the lateral wall.
_TELLING = "II", "V2", "V5"
_LEGEND = (
    "Beats: N sinus, S supraventricular, V ventricular, F fusion, Q paced or unknown.\n"
    "A dot is a complex that awaits its label."
)


class EcgPanel(QWidget):
    rearranged = Signal()
    """It has more or fewer leads."""

    def __init__(self, identity: Identity, state: BedState, settings: DisplaySettings) -> None:
        super().__init__()
        self._state = state
        self._frozen: tuple[Trace, float] | None = None
        self._described: Trace | None = None
        self._preferred: list[int] = []
        self.stack = SweepStack(
            settings.speed_mm_per_s, settings.gain_mm_per_mv, identity.watermark
        )
        self.sweep = self.stack.first
        set_plain_tooltip(self.sweep, _LEGEND)
        self.lead = key_chooser(
            "The leads to draw (L). Auto has the one that gives the beats on top."
        )
        self.lead.addItem("Lead")
        self._scales = Scales(self, settings)
        self.gain, self.speed = self._scales.gain, self._scales.speed
        self.scale = ElidedLabel(role="muted")
        hint = "Hold the trace while monitoring goes on (F)"
        self.freeze = plain_button("Freeze", hint, checkable=True)

        controls = hbox(self.lead, self.gain, self.speed, self.scale, "stretch", self.freeze)
        vbox(controls, (self.stack, 1), on=self)

        self.freeze.toggled.connect(self._set_frozen)
        self.gain.currentIndexChanged.connect(self._set_scale)
        self.speed.currentIndexChanged.connect(self._set_scale)
        bind(self, ["F"], self.freeze.toggle)
        bind(self, ["L"], self.lead.cycle)

    def draw_frame(self) -> None:
        trace, head_t = self._frozen or (self._state.trace, self._state.head_t)
        if trace is None:
            return
        if trace is not self._described:
            self._describe(trace)
        count = len(self.stack.sweeps)
        self.stack.show_trace(trace, self._leads_to_draw(trace), head_t)
        if count != len(self.stack.sweeps):
            self.rearranged.emit()

    def refresh(self) -> None:
        state = self._state
        self.freeze.setEnabled(state.trace is not None or self._frozen is not None)
        if self._frozen:
            self.stack.set_notice(Notice(f"FROZEN at {clock_text(self._frozen[1])}"))
        else:
            self.stack.set_notice(phase_notice(state))

    def _leads_to_draw(self, trace: Trace) -> list[int]:
        names, chosen = trace.layout.lead_names, self.lead.currentIndex()
        in_use = trace.lead_number(self._state.lead_in_use)
        usual = [in_use, *(lead for lead in self._preferred if lead != in_use)][:_USUAL_LEADS]
        text = f"Lead {names[0]}"
        if len(names) > 1:
            text = f"Leads {', '.join(names[lead] for lead in usual)} (auto)"
        if self.lead.itemText(0) != text:
            self.lead.setItemText(0, text)
        if chosen > len(names):
            return list(range(len(names)))
        return [chosen - 1] if chosen > 0 else usual

    def _describe(self, trace: Trace) -> None:
        """Offer this trace's leads, and word the scales as far as they are known."""
        self._described = trace
        names = trace.layout.lead_names
        chosen = self.lead.currentText()
        self.lead.clear()
        self.lead.addItems(["Lead", *(f"Lead {name}" for name in names if len(names) > 1)])
        self.lead.addItems(["All leads"] * (len(names) > _USUAL_LEADS))
        self._preferred = sorted(range(len(names)), key=lambda i: names[i].upper() not in _TELLING)
        self.lead.setCurrentIndex(max(0, self.lead.findText(chosen)))
        self._scales.name_gains(calibrated=trace.layout.calibrated)
        self._set_scale()

    def _set_scale(self) -> None:
        self.stack.set_scale(self.speed.currentData(), self.gain.currentData())
        calibrated = self._described is None or self._described.layout.calibrated
        self.scale.show_text(" · ".join(self._scales.facts(calibrated=calibrated)))

    def _set_frozen(self, frozen: bool) -> None:
        trace = self._state.trace
        self._frozen = (copy.deepcopy(trace), self._state.head_t) if frozen and trace else None
        self.freeze.setChecked(self._frozen is not None)
        self.freeze.setText("Resume" if self._frozen else "Freeze")
        self.refresh()


def phase_notice(state: BedState) -> Notice:
    """The words across a trace that is not running."""
    if state.phase is Phase.RUNNING:
        return Notice()
    return Notice(phase_text(state).upper(), greyed=True, urgent=state.phase.is_trouble)
