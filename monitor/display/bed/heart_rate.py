"""The large heart rate, with the quality of the signal behind it."""

from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from monitor.common.alarm_catalogue import ALARMS, WRONG_RATE, Priority
from monitor.display.bed.header import phase_text
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS
from monitor.display.widgets.panel import Panel, band
from monitor.display.widgets.text import CENTRE, LEFT, NO_VALUE, RIGHT, draw_line

_POOR_QUALITIES = {"noisy": "Noisy signal", "flat": "No beats found", "missing": "No signal"}
_OFF, _LIMITS_EM = "OFF", 2.6
# In these there is no rate, whatever the last beats or the waves of fibrillation would give.
_IN_PLACE_OF_RATE = {"asystole": "ASY", "vf": "VF"}
_ABOUT_RATE = (
    *("asystole", "vf", "vt", "extreme_bradycardia", "extreme_tachycardia"),
    *(WRONG_RATE, "stuck", "bradycardia", "tachycardia", "no_heart_rate"),
)


class Rate(NamedTuple):
    rate: str | None = None
    note: str = ""
    needs_attention: bool = False
    alarm: Priority | None = None
    limits: tuple[str, ...] = ()
    """The upper and the lower."""
    ectopy: str = ""


class HeartRatePanel(Panel[Rate]):
    def __init__(self, state: BedState) -> None:
        super().__init__(Rate())
        self._state = state
        self.setAccessibleName("Heart rate")

    def refresh(self) -> None:
        state = self._state
        self.show_content(_rate(state)._replace(limits=_limits(state), ectopy=_ectopy(state)))
        self.setAccessibleDescription(f"{self.content.rate or 'None'}. {self.content.note}")

    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        rate, note, needs_attention, alarm, limits, ectopy = self.content
        tone = LOOKS[alarm].glow if alarm else theme.GREEN
        title = band(box, 0, 0.13)
        draw_line(painter, title, "♥ Heart rate", 1.3 * em, tone, LEFT, bold=True)
        draw_line(painter, title, "bpm", 1.3 * em, theme.MUTED, RIGHT)
        number = band(box, 0.13, 0.74)
        if limits:
            for text, top in zip(limits, (0.15, 0.6), strict=True):
                colour = theme.YELLOW if text == _OFF else theme.MUTED
                draw_line(painter, band(number, top, top + 0.25), text, 1.2 * em, colour, LEFT)
            number.adjust(_LIMITS_EM * em, 0, 0, 0)
        draw_line(
            painter,
            band(box, 0.74, 0.86),
            ectopy,
            min(1.2 * em, 0.11 * box.height()),
            theme.TEXT,
            CENTRE,
        )
        # Three digits must fit, so that the size does not change at 100.
        size = min(1.08 * number.height(), number.width() / 2.1)
        colour = tone if rate else theme.FAINT
        draw_line(painter, number, rate or NO_VALUE, size, colour, CENTRE, bold=True)
        warning = tone if alarm else theme.YELLOW
        colour, sign = (warning, "⚠ ") if needs_attention else (theme.MUTED, "")
        foot = band(box, 0.86, 1)
        draw_line(
            painter,
            foot,
            sign + note,
            min(1.3 * em, 0.95 * foot.height()),
            colour,
            CENTRE,
            bold=needs_attention,
        )


def _limits(state: BedState) -> tuple[str, ...]:
    values = state.setup.limits if state.setup else {}
    return tuple(
        f"{values.get(f'{name}_bpm', 0):g}" if values.get(name, True) else _OFF
        for name in ("tachycardia", "bradycardia") * bool(values)
    )


def _ectopy(state: BedState) -> str:
    count = state.vitals and state.vitals.ventricular_per_min
    words = [] if count is None else [f"Ventricular {count}/min"]
    return " · ".join(words + ["Paced"] * bool(state.setup and state.setup.paced))


def _rate(state: BedState) -> Rate:
    if state.phase is not Phase.RUNNING:
        return Rate(None, phase_text(state), state.phase.is_trouble)
    vitals = state.vitals
    rate = None if vitals is None or vitals.hr_bpm is None else f"{vitals.hr_bpm:.0f}"
    for name in filter(state.alarms.is_active, _ABOUT_RATE):
        alarm = ALARMS[name]
        return Rate(_IN_PLACE_OF_RATE.get(name, rate), alarm.label, True, alarm.priority)
    if vitals is None:
        return Rate(None, "Finding beats")
    if vitals.quality in _POOR_QUALITIES:
        return Rate(rate, _POOR_QUALITIES[vitals.quality], True)
    if rate is None:
        return Rate(None, "Finding beats")
    note = "Intervals only, no ECG" if state.intervals_alone else "Good signal"
    if state.motion and state.motion.cadence_per_min:
        note = f"{state.motion.cadence_per_min:.0f} steps/min"
    return Rate(rate, note)
