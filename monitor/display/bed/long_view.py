"""The `long` window: its two curves over scales, and its indices."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QFrame

from dsp.hrv.long_catalogue import ALL_INDICES
from dsp.hrv.long_term import KEYS, SPAN_S
from monitor.bed.long_window import REFRESH_S, WINDOW
from monitor.common.events import IndicesEvent
from monitor.display.bed.plots.plot import Plot, enclosing
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.state.readings import figures
from monitor.display.widgets import theme
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.panel import Panel
from monitor.display.widgets.text import NO_VALUE, RIGHT, clock_text, draw_line, set_plain_tooltip

_NO_ROOM = {
    "lambda_25s",
    "lambda_day",
    "lambda_night",
    "corrected_pct",
    "af_burden_pct",
    "paced_pct",
}
_CURVES = {"mse": "Entropy (MSE)", "mti": "Irreversibility (MTI)"}
_LAST_SCALE = 20


class _Row(Panel[tuple[str, str, bool]]):
    """An index's figures or the reason for none, and whether they are history."""

    def __init__(self, key: str) -> None:
        super().__init__(("", "", False))
        self._index = ALL_INDICES[key]
        self.setAccessibleName(self._index.label)

    def show_value(self, value: float | None, reason: str, *, final: bool) -> None:
        index = self._index
        text = "" if value is None else f"{figures(index.key, value)} {index.unit}".strip()
        self.show_content((text, reason, final))
        self.setAccessibleDescription(text or reason)
        set_plain_tooltip(self, f"{index.explanation}\n{reason}".strip())

    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        text, reason, final = self.content
        line = QRectF(box.left(), 0, box.width(), self.height())
        size = min(em, 0.85 * line.height())
        taken = draw_line(painter, line, self._index.label, size, theme.TEXT)
        rest = line.adjusted(taken + em, 0, 0, 0)
        if text:
            colour = theme.FAINT if final else theme.CYAN
            draw_line(painter, rest, text, 1.1 * size, colour, RIGHT, bold=True)
        else:
            draw_line(painter, rest, reason or NO_VALUE, 0.86 * size, theme.MUTED, RIGHT)


class _Heading(Panel[str]):
    def draw(self, painter: QPainter, box: QRectF, em: int) -> None:
        line = QRectF(box.left(), 0, box.width(), self.height())
        draw_line(painter, line, self.content, 0.86 * min(em, line.height()), theme.MUTED)


class LongView(QFrame):
    title = f"Last {SPAN_S / 3600:g} h"

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.plots = {name: Plot("Scale (beats)", label) for name, label in _CURVES.items()}
        self._lines = {
            name: plot.add_line(colour, 0.18)
            for (name, plot), colour in zip(
                self.plots.items(), (theme.CYAN, theme.VIOLET), strict=True
            )
        }
        self.heading = _Heading("")
        self.rows = {key: _Row(key) for key in KEYS if key not in _NO_ROOM}
        self._shown: tuple[int, str, bool] | None = None
        self._event: IndicesEvent | None = None
        side = vbox((self.heading, 1), *((row, 1) for row in self.rows.values()), spacing_em=0.01)
        hbox(*((plot, 1) for plot in self.plots.values()), (side, 1), on=self, margin_em=0.4)

    def refresh(self, state: BedState) -> None:
        first = f"collecting, first at {REFRESH_S / 60:g} min"
        reason = first if state.phase is Phase.RUNNING else state.phase.value.lower()
        self.show_event(state.indices(WINDOW), reason, final=state.phase is Phase.ENDED)

    def show_event(
        self, event: IndicesEvent | None, reason: str = "", *, final: bool = False
    ) -> None:
        """`reason` says why there is no event. `final` means that the stream has ended."""
        if self._shown == (id(event), reason, final):
            return
        # Holding the event keeps its id from being reused.
        self._event, self._shown = event, (id(event), reason, final)

        def why(key: str) -> str:
            text = event.missing.get(key, "") if event else reason
            return "the stream was too short" if final and text.startswith("collecting") else text

        for key, row in self.rows.items():
            row.show_value(event.values.get(key) if event else None, why(key), final=final)
        renewal = "final" if final else f"renewed every {REFRESH_S / 60:g} min"
        self.heading.show_content(f"At {clock_text(event.t)} elapsed; {renewal}" if event else "")
        for name, plot in self.plots.items():
            curve = getattr(event.curves, name) if event and event.curves else None
            if curve is None or not np.isfinite(curve).any():
                plot.show_reason(f"{_CURVES[name]}\n{why(f'{name}_area_1_5') or NO_VALUE}")
                continue
            self._lines[name].setData(np.arange(1, len(curve) + 1), curve, connect="finite")
            plot.set_ranges(
                (1, _LAST_SCALE), enclosing(np.append(curve[np.isfinite(curve)], 0), 0.1)
            )
            plot.show_reason(None)
