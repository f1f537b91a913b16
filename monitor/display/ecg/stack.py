"""Several leads at once, on papers of one size so that they share a time axis."""

from collections.abc import Sequence

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from monitor.display.ecg.sweep import BareSweep, Notice, Sweep
from monitor.display.state.trace import Trace

_MOST_ROWS, _GAP_PX = 4, 2
_STACKED_BOXES = 6, 24


class SweepStack(QWidget):
    """The first has the marks of the beats, and the words."""

    def __init__(self, speed_mm_per_s: float, gain_mm_per_mv: float, watermark: str) -> None:
        super().__init__()
        self._scale = speed_mm_per_s, gain_mm_per_mv
        self._notice = Notice()
        self.first = Sweep(*self._scale, watermark)
        self.first.setParent(self)
        self.sweeps: list[BareSweep] = [self.first]

    def set_scale(self, speed_mm_per_s: float, gain_mm_per_mv: float) -> None:
        self._scale = speed_mm_per_s, gain_mm_per_mv
        for sweep in self.sweeps:
            sweep.set_scale(*self._scale)

    def set_notice(self, notice: Notice) -> None:
        self._notice = notice
        for sweep in self.sweeps:
            sweep.set_notice(notice if sweep is self.first else notice._replace(text=""))

    def show_trace(self, trace: Trace, leads: Sequence[int], head_t: float) -> None:
        if len(leads) != len(self.sweeps):
            self._make_room(len(leads))
        names = trace.layout.lead_names
        for sweep, lead in zip(self.sweeps, leads, strict=True):
            sweep.set_name(names[lead] if len(leads) > 1 else "")
            sweep.show_trace(trace, lead, head_t)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _make_room(self, count: int) -> None:
        while len(self.sweeps) > count:
            spare = self.sweeps.pop()
            spare.hide()
            spare.deleteLater()
        while len(self.sweeps) < count:
            self.sweeps.append(sweep := BareSweep(*self._scale))
            sweep.setParent(self)
            sweep.show()
        for sweep in self.sweeps:
            sweep.least_boxes = _STACKED_BOXES if count > 1 else Sweep.least_boxes
            sweep.update()
        self.set_notice(self._notice)
        self._arrange()

    def _arrange(self) -> None:
        columns = min(-(-len(self.sweeps) // _MOST_ROWS), _MOST_ROWS)
        rows = -(-len(self.sweeps) // columns)
        width, height = (self.width() + _GAP_PX) // columns, (self.height() + _GAP_PX) // rows
        for i, sweep in enumerate(self.sweeps):
            sweep.setGeometry(
                i // rows * width, i % rows * height, width - _GAP_PX, height - _GAP_PX
            )
