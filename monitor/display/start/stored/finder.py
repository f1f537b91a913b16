"""Finds recordings by patient code and date, and leads on from them."""

from concurrent.futures import Future
from datetime import date, timedelta
from pathlib import Path
from typing import cast

from PySide6.QtCore import QDate, Signal
from PySide6.QtWidgets import QCheckBox, QDateEdit, QLineEdit, QPushButton, QWidget

from monitor.common.words import count_text
from monitor.display.start.recent import Recent
from monitor.display.start.sentences import sentence_of
from monitor.display.start.stored.index import FolderIndex
from monitor.display.start.stored.table import RecordingTable
from monitor.display.widgets.background import in_background
from monitor.display.widgets.dialog import Dialog
from monitor.display.widgets.layouts import hbox
from monitor.display.widgets.text import PlainLabel

_FILES_AT_ONCE = 250


class FinderDialog(Dialog):
    open_wanted = Signal(object)
    """With a `Recent`."""
    analysis_wanted = Signal(Path)
    export_wanted = Signal(Path)
    comparison_wanted = Signal(list)
    """With paths, as text."""

    def __init__(self, parent: QWidget, folder: Path) -> None:
        super().__init__(parent, "Find recordings", "Open")
        self._all: list[Recent] = []
        self._n_unread = 0
        self.is_reading = True
        self.cancel_button.setText("Close")
        self.code = QLineEdit(clearButtonEnabled=True)
        self.code.setAccessibleName("Patient code or bed")
        self.code.setPlaceholderText("All or part of it")
        self.by_date = QCheckBox("Only from")
        today = QDate.currentDate()
        self.first_day = _day_field("From", today.addMonths(-1))
        self.last_day = _day_field("To", today)
        self.table = RecordingTable(self.em)
        self.count = PlainLabel("Reading the recordings…", "muted", wraps=True)
        self.report_button = QPushButton("&Report…")
        self.export_button = QPushButton("&Export…")
        self.compare_button = QPushButton("&Compare visits…")
        who = hbox(PlainLabel("Patient code or bed", "heading"), (self.code, 1))
        when = hbox(self.by_date, self.first_day, PlainLabel("to"), self.last_day)
        self.fill(
            hbox((who, 1), when, spacing_em=2),
            (self.table, 1),
            self.count,
            width_em=66,
            height_em=42,
            beside=(self.report_button, self.export_button, self.compare_button),
        )

        self.code.textChanged.connect(self._filter)
        self.by_date.toggled.connect(self._filter)
        for field in self.first_day, self.last_day:
            field.dateChanged.connect(self._filter_by_date)
        self.table.selectionModel().selectionChanged.connect(self._update_buttons)
        self.table.doubleClicked.connect(self.main_button.click)
        self.main_button.clicked.connect(self._open)
        self.report_button.clicked.connect(self._analyse)
        self.export_button.clicked.connect(self._export)
        self.compare_button.clicked.connect(self._compare)
        self._update_buttons()
        self.code.setFocus()
        in_background(self, lambda: _read_part(FolderIndex(folder), 0), self._take_part)

    def _take_part(self, read: Future[FolderIndex]) -> None:
        """In parts, so that the latest can be used while the rest are read."""
        if error := read.exception():
            self.message.show_problem(sentence_of(error))
            return
        index = read.result()
        self._all, self._n_unread = list(index.recordings), len(index.unread)
        self.is_reading = bool(index.unread)
        self._filter()
        if self.is_reading:
            in_background(self, lambda: _read_part(index, _FILES_AT_ONCE), self._take_part)

    def _filter_by_date(self) -> None:
        self.by_date.setChecked(True)
        self._filter()

    def _filter(self) -> None:
        text = self.code.text().strip().casefold()
        shown = [
            each
            for each in self._all
            if text in (each.patient_code or "").casefold() or text in each.bed.casefold()
        ]
        if self.by_date.isChecked():
            days = (cast(date, day.date().toPython()) for day in (self.first_day, self.last_day))
            first, last = sorted(days)
            shown = [each for each in shown if _touches(each, first, last)]
        self.table.show_recordings(shown)
        self.count.setText(self._count_text(len(shown)))
        self._update_buttons()

    def _count_text(self, shown: int) -> str:
        text = f"{shown} of {count_text(len(self._all), 'recording')}."
        if self.is_reading:
            return f"{text} Still reading {self._n_unread} more…"
        if unreadable := sum(each.duration_s is None for each in self._all):
            text += f" {unreadable} cannot be read, and may be anyone's."
        return text + " To compare visits, hold Ctrl and click each of them." * (shown > 1)

    def _update_buttons(self) -> None:
        count = len(self.table.chosen)
        for button in self.main_button, self.report_button, self.export_button:
            button.setEnabled(count == 1)
        self.compare_button.setEnabled(count > 1)

    def _open(self) -> None:
        self.open_wanted.emit(self.table.chosen[0])

    def _analyse(self) -> None:
        self.analysis_wanted.emit(self.table.chosen[0].path)

    def _export(self) -> None:
        self.export_wanted.emit(self.table.chosen[0].path)

    def _compare(self) -> None:
        chosen = self.table.chosen
        codes = {each.patient_code.casefold(): each for each in chosen if each.patient_code}
        if len(codes) > 1:
            one, other = (each.patient_code for each in list(codes.values())[:2])
            self.message.show_problem(f"Choose one patient's visits, not {one} and {other}.")
        else:
            self.message.show_note("")
            self.comparison_wanted.emit([str(each.path) for each in reversed(chosen)])


def _read_part(index: FolderIndex, count: int) -> FolderIndex:
    index.read_on(count)
    return index


def _day_field(name: str, day: QDate) -> QDateEdit:
    field = QDateEdit(day)
    field.setAccessibleName(name)
    field.setDisplayFormat("yyyy-MM-dd")
    field.setCalendarPopup(True)
    return field


def _touches(recording: Recent, first: date, last: date) -> bool:
    """A night's recording belongs to both of its days."""
    if recording.start is None:
        return False
    end = recording.start + timedelta(seconds=recording.duration_s or 0)
    return recording.start.date() <= last and first <= end.date()
