"""A bed's alarms and markers, newest first, beside the signal around the chosen one."""

from datetime import timedelta

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QSizePolicy, QVBoxLayout, QWidget

from monitor.common.alarm_catalogue import alarm_named
from monitor.display.alarms.strip_view import StripView
from monitor.display.state.alarm_log import Entry
from monitor.display.state.bed import BedState
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS
from monitor.display.widgets.chooser import Chooser
from monitor.display.widgets.keys import bind
from monitor.display.widgets.text import ElidedLabel, clock_text, plain_tooltip

_COUNTED = "couplet", "bigeminy", "trigeminy", "r_on_t"


class History(QWidget):
    def __init__(self, state: BedState, *, live: bool) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._state = state
        self._live = live
        self._entries: list[Entry] = []
        self._listed = -1
        self._chosen: Entry | None = None
        self.list = QListWidget()
        self.list.setAccessibleName("Alarms and markers")
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.caption = ElidedLabel()
        self.lead = Chooser()
        self.lead.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.lead.hide()
        self.signal = StripView()
        above = QHBoxLayout()
        above.addWidget(self.caption, 1)
        above.addWidget(self.lead)
        right = QVBoxLayout()
        right.addLayout(above)
        right.addWidget(self.signal, 1)
        self.patterns = ElidedLabel(role="muted")
        right.addWidget(self.patterns)
        columns = QHBoxLayout(self)
        columns.addWidget(self.list, 30)
        columns.addLayout(right, 70)

        self.list.currentRowChanged.connect(self._choose)
        self.lead.activated.connect(self._draw)
        bind(self, ["Up"], lambda: self._step(-1))
        bind(self, ["Down"], lambda: self._step(1))

    def show_newest(self) -> None:
        self.refresh()
        self.list.setCurrentRow(0)

    def refresh(self) -> None:
        if self._listed != self._state.alarms.revision:
            self._listed = self._state.alarms.revision
            self._fill_list()
            self.patterns.show_text(None if self._state.intervals_alone else _tally(self._state))
            self._draw()
        elif self._chosen and self._chosen.strip is None:
            self._draw()

    def _fill_list(self) -> None:
        """A new entry does not take away the one that is being read."""
        self._entries = list(reversed(self._state.alarms.entries))
        scrolled = self.list.verticalScrollBar().value()
        self.list.blockSignals(True)
        self.list.clear()
        self.list.addItems([_line(entry, live=self._live) for entry in self._entries])
        for row, entry in enumerate(self._entries):
            item = self.list.item(row)
            item.setForeground(QColor(_colour(entry)))
            item.setToolTip(plain_tooltip(_caption(entry)))
        if self._chosen in self._entries:
            self.list.setCurrentRow(self._entries.index(self._chosen))
        self.list.blockSignals(False)
        if self.list.currentRow() < 0:
            self.list.setCurrentRow(0)
        self.list.verticalScrollBar().setValue(scrolled)

    def _step(self, by: int) -> None:
        self.list.setCurrentRow(min(max(self.list.currentRow() + by, 0), self.list.count() - 1))

    def _choose(self, row: int) -> None:
        self._chosen = entry = self._entries[row]
        strip = self._state.alarms.strip_of(entry, self._state.beats)
        names = strip.layout.lead_names if strip and strip.layout else ()
        self.lead.clear()
        self.lead.addItems([f"Lead {name}" for name in names])
        self.lead.setCurrentIndex(names.index(entry.lead) if entry.lead in names else 0)
        self.lead.setVisible(bool(names))
        self._draw()

    def _draw(self) -> None:
        entry = self._chosen
        self.caption.show_text(_caption(entry) if entry else "Alarms and markers")
        if entry is None:
            self.signal.show_reason("No alarm or marker yet. M sets a marker.")
        elif strip := self._state.alarms.strip_of(entry, self._state.beats):
            self.signal.show_strip(strip, entry.t, self.lead.currentIndex(), _colour(entry))
        else:
            self.signal.show_reason(
                "This ECG has made room for newer ones. A recording has it all."
            )


def _tally(state: BedState) -> str:
    counts = (f"{alarm_named(name).label} {state.alarms.patterns[name]}" for name in _COUNTED)
    return f"Counted while this window has been open: {' · '.join(counts)}"


def _colour(entry: Entry) -> str:
    return LOOKS[entry.priority].glow if entry.priority else theme.TEXT


def _line(entry: Entry, *, live: bool) -> str:
    """With the time of day for a patient, and the time into the stream otherwise."""
    if live:
        ended_at = entry.heard_at + timedelta(seconds=(entry.end_t or entry.t) - entry.t)
        begin, end = f"{entry.heard_at:%a %H:%M:%S}", f"{ended_at:%H:%M:%S}"
    else:
        begin, end = clock_text(entry.t), clock_text(entry.end_t or entry.t)
    if entry.priority is None:
        return f"{begin}  ▼ {entry.label}"
    ending = "active" if entry.end_t is None else f"until {end}"
    return f"{begin}  {LOOKS[entry.priority].sign} {entry.label} · {ending}"


def _caption(entry: Entry) -> str:
    words = f"{entry.label} at {clock_text(entry.t)}"
    return f"{words}: {entry.detail}" if entry.detail else words
