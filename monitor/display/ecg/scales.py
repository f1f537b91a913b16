"""The choice of an ECG's gain and speed, live and in the review alike."""

from collections.abc import Iterable

from PySide6.QtWidgets import QWidget

from monitor.display.ecg.paper import BOX_MM
from monitor.display.widgets.chooser import Chooser, key_chooser
from monitor.display.widgets.keys import bind
from monitor.settings.display import DisplaySettings

_GAINS_MM_PER_MV = (2.5, 5.0, 10.0, 20.0, 40.0)
_SPEEDS_MM_PER_S = (6.25, 12.5, 25.0, 50.0)


class Scales:
    def __init__(self, panel: QWidget, settings: DisplaySettings) -> None:
        """The keys work while `panel` is visible."""
        gain = _chooser("Gain (+ and −)", _GAINS_MM_PER_MV, settings.gain_mm_per_mv, "mm/mV")
        speed = _chooser("Speed ([ and ])", _SPEEDS_MM_PER_S, settings.speed_mm_per_s, "mm/s")
        self.gain, self.speed = gain, speed
        self._baseline_hz = settings.baseline_hz
        bind(panel, ["+", "="], lambda: gain.step(1))
        bind(panel, ["-"], lambda: gain.step(-1))
        bind(panel, ["]"], lambda: speed.step(1))
        bind(panel, ["["], lambda: speed.step(-1))

    def name_gains(self, *, calibrated: bool) -> None:
        for i in range(self.gain.count()):
            gain = self.gain.itemData(i)
            self.gain.setItemText(i, f"{gain:g} mm/mV" if calibrated else f"Size ×{gain / 10:g}")

    def facts(self, *, calibrated: bool) -> list[str]:
        """What a box of the paper stands for, and how the trace is filtered."""
        box = f"Box {BOX_MM / self.speed.currentData():g} s"
        filtered = f"{self._baseline_hz:g} Hz high-pass"
        if calibrated:
            return [f"{box} × {BOX_MM / self.gain.currentData():g} mV", filtered]
        return [box, "Gain unknown: heights are not millivolts", filtered]


def _chooser(hint: str, values: Iterable[float], first: float, unit: str) -> Chooser:
    chooser = key_chooser(hint)
    for value in sorted({*values, first}):
        chooser.addItem(f"{value:g} {unit}", value)
    chooser.setCurrentIndex(chooser.findData(first))
    return chooser
