"""The tiles, the choice of their window, and the share of usable beats."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QSizePolicy, QWidget

from monitor.bed.windows import WINDOW_SPANS_S
from monitor.display.bed.tiles import IndexTile, UsableBeats
from monitor.display.state.bed import BedState
from monitor.display.widgets.keys import bind, plain_button
from monitor.display.widgets.layouts import hbox, vbox
from monitor.settings.model import Settings

_ROWS = (
    ("sdnn_ms", "rmssd_ms", "total_power_ms2"),
    ("lf_hf", "dfa_alpha1", "dfa_alpha2"),
    ("dc_ms", "ac_ms", "apen"),
)


class IndexBoard(QWidget):
    window_changed = Signal()

    def __init__(self, state: BedState, settings: Settings) -> None:
        super().__init__()
        self.tiles = {key: IndexTile(key, state) for row in _ROWS for key in row}
        self.usable = UsableBeats(state, settings.indices.parameters().min_usable_strict_pct)
        self._state, self._hf_hz = state, settings.indices.parameters().band_edges_hz[2:]
        self._windows = list(WINDOW_SPANS_S)
        self._choice = QButtonGroup(self)
        top = hbox((self.usable, 1))
        for i, (window, span_s) in enumerate(WINDOW_SPANS_S.items()):
            hint = f"Indices and plots of the last {span_s / 60:g} minutes (W)"
            button = plain_button(f"{span_s / 60:g} min", hint, checkable=True)
            button.setChecked(window == settings.display.window)
            button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
            self._choice.addButton(button, i)
            top.addWidget(button)
        grid = QGridLayout()
        for row, keys in enumerate(_ROWS):
            for column, key in enumerate(keys):
                grid.addWidget(self.tiles[key], row, column)
        vbox((top, 2), (grid, 15), on=self)
        self._choice.idClicked.connect(self.window_changed)
        bind(self, ["W"], self._next_window)

    @property
    def chosen_window(self) -> str:
        return self._windows[self._choice.checkedId()]

    def refresh(self) -> None:
        self.usable.refresh(self.chosen_window)
        hz = (self._state.breaths_per_min or 0) / 60
        is_outside = hz and not self._hf_hz[0] <= hz <= self._hf_hz[1]
        for key, tile in self.tiles.items():
            caution = "breathing outside HF" if is_outside and key == "lf_hf" else ""
            tile.refresh(self.chosen_window, caution)

    def _next_window(self) -> None:
        self._choice.button((self._choice.checkedId() + 1) % len(self._windows)).click()
