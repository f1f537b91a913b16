"""Alarms, markers, gaps and edits, to jump to."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTableView, QWidget

from monitor.common.words import length_text
from monitor.display.review.controls import button
from monitor.display.review.table import Cell, Row, Table
from monitor.display.review.time_pane import entry_colour
from monitor.display.review.view import View
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS
from monitor.display.widgets.chooser import key_chooser
from monitor.display.widgets.keys import bind
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import PlainLabel
from monitor.stored.edits.changes import BeatEdit, Removal
from monitor.stored.review.entries import Entry

_FILTERS = {
    None: "All events",
    "alarm": "Alarms",
    "marker": "Markers and notes",
    "gap": "Gaps",
    "edit": "Edits",
}
_SIGNS = {"marker": "⚑", "gap": "┄", "edit": "✎"}
# An alarm comes some seconds after its cause, so most of the strip lies before it.
_ALARM_LEAD_SHARE = 0.25


class EntryList(QWidget):
    removal_asked = Signal(object)

    def __init__(self, view: View) -> None:
        super().__init__()
        self._view = view
        self._all: list[Entry] | None = None
        self.entries: list[Entry] = []
        self.current: Entry | None = None
        self.kind = key_chooser("Which events to list; Up and Down go through them")
        for kind, name in _FILTERS.items():
            self.kind.addItem(name, kind)
        self.remove = button("Remove", "Take back the edit or note chosen in the list", "Del")
        self.detail = PlainLabel(role="muted", wraps=True)
        self.table = Table("Events")
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)

        heading = hbox(self.kind, "stretch", self.remove)
        vbox(heading, (self.table, 1), self.detail, on=self)

        self.kind.currentIndexChanged.connect(self._fill)
        self.table.pressed.connect(lambda index: self.jump(self.entries[index.row()]))
        self.remove.clicked.connect(self._remove)
        bind(self, ["Up"], lambda: self._step(-1))
        bind(self, ["Down"], lambda: self._step(1))
        view.updated.connect(self._refresh)
        self._refresh()

    def jump(self, entry: Entry) -> None:
        view = self._view
        lead_s = _ALARM_LEAD_SHARE * view.strip_s * (entry.kind == "alarm")
        is_beat = isinstance(entry.edit, BeatEdit)
        view.go_to(entry.t - lead_s, entry.t if is_beat else None)
        self.current = entry
        self._mark_current()

    def _step(self, direction: int) -> None:
        """From the entry in sight, or else from wherever the ECG is."""
        t, end_t = self._view.strip
        if self.current and t <= self.current.t <= end_t:
            row = self.entries.index(self.current) + direction
        elif direction > 0:
            row = sum(entry.t < t for entry in self.entries)
        else:
            row = sum(entry.t <= end_t for entry in self.entries) - 1
        if 0 <= row < len(self.entries):
            self.jump(self.entries[row])

    def _remove(self) -> None:
        if self.current and self.current.edit:
            self.removal_asked.emit(Removal(self.current.edit))

    def _refresh(self) -> None:
        if self._view.review.entries != self._all:
            self._all = self._view.review.entries
            self._fill()

    def _fill(self) -> None:
        every = self._view.review.entries
        for i, (kind, name) in enumerate(_FILTERS.items()):
            count = sum(kind in (None, entry.kind) for entry in every)
            self.kind.setItemText(i, f"{name} ({count})")
        kind = self.kind.currentData()
        self.entries = list(dict.fromkeys(e for e in every if kind in (None, e.kind)))
        self.table.show_rows(len(self.entries), lambda i: self._row(self.entries[i]))
        self.current = self.current if self.current in self.entries else None
        self._mark_current()

    def _mark_current(self) -> None:
        self.remove.setEnabled(bool(self.current and self.current.edit))
        self.detail.show_text(self.current and _in_full(self.current))
        if self.current:
            self.table.selectRow(self.entries.index(self.current))

    def _row(self, entry: Entry) -> Row:
        review = self._view.review
        words = " ".join(entry.text.split())
        when = review.clock.moment(entry.t, day=review.duration_s > 86_400)
        text = f"{LOOKS[entry.priority].sign if entry.priority else _SIGNS[entry.kind]} {words}"
        colour = theme.MUTED if entry.kind == "gap" else entry_colour(entry)
        return [Cell(when, theme.MUTED), Cell(text, colour)], _in_full(entry)


def _in_full(entry: Entry) -> str:
    """Numbers stay out of the rows, where a narrow list would cut them short."""
    words = ", ".join(filter(None, (" ".join(entry.text.split()), entry.detail)))
    if entry.end_t <= entry.t:
        return words
    # An alarm outlasts its cause: one that is on for 5 s may tell of a pause of 3.
    return (
        f"{words}; {'alarm on for ' * (entry.kind == 'alarm')}{length_text(entry.end_t - entry.t)}"
    )
