"""Compares one patient's visits without a terminal."""

import functools
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QWidget,
)
from shiboken6 import isValid

from drivers.sources import open_stored
from drivers.stream import StoredStream
from monitor.display.start.ambiguity import ask_how_to_read
from monitor.display.widgets.background import in_background
from monitor.display.widgets.chooser import Chooser
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.saving import save_report_as, show_beside
from monitor.display.widgets.text import PlainLabel, plain_tooltip
from monitor.live.recording.start import recordings_folder
from monitor.report.render.document import Document
from monitor.settings.model import Settings
from monitor.stored.analysis.presets import built_in

_HELP = (
    "Add one patient's recordings or files, one for each visit. The report puts them in order of "
    "date; if a date is not known, they keep the order here, which dragging changes."
)
_PATH = Qt.ItemDataRole.UserRole


def compare_visits(parent: QWidget, settings: Settings, paths: Sequence[str] = ()) -> None:
    """Ask for the files unless given, the method, and where to save the report. Returns at once."""
    dialog = VisitsDialog(parent, settings)
    show_beside(dialog)
    if paths:
        dialog.add(paths)
    else:
        dialog.add_button.click()


class VisitsDialog(QDialog):
    def __init__(self, parent: QWidget, settings: Settings) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare visits")
        self._parent, self._settings = parent, settings
        self.files = QListWidget()
        self.files.setAccessibleName("Visits")
        self.files.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.preset = Chooser()
        self.preset.addItem("As the tests were made, or else standard", None)
        for name in (*built_in(), *settings.presets):
            self.preset.addItem(name, name)
        self.add_button = QPushButton("Add files…")
        self.remove_button = QPushButton("Remove")
        self.save_button = QPushButton("Save the report…")
        self.save_button.setDefault(True)
        cancel = QPushButton("Cancel")

        help_text = PlainLabel(_HELP, "muted", wraps=True)
        form = QFormLayout()
        form.addRow(PlainLabel("Method"), self.preset)
        buttons = hbox(self.add_button, self.remove_button, cancel, self.save_button)
        buttons.insertStretch(2)
        vbox(help_text, self.files, form, buttons, on=self)

        self.add_button.clicked.connect(self._ask_for_files)
        self.remove_button.clicked.connect(self._remove)
        self.save_button.clicked.connect(self._save)
        cancel.clicked.connect(self.reject)
        self.files.currentRowChanged.connect(self._update_buttons)
        self._update_buttons()

    @property
    def sources(self) -> list[str]:
        return [self.files.item(row).data(_PATH) for row in range(self.files.count())]

    def _ask_for_files(self) -> None:
        folder = (
            Path(self.sources[-1]).parent if self.sources else recordings_folder(self._settings)
        )
        dialog = QFileDialog(self, "Choose the visits", str(folder) if folder.is_dir() else "")
        dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
        dialog.filesSelected.connect(self.add)
        show_beside(dialog)

    def add(self, paths: Sequence[str]) -> None:
        for path in paths:
            if path not in self.sources:
                item = QListWidgetItem(Path(path).name, self.files)
                item.setData(_PATH, path)
                item.setToolTip(plain_tooltip(path))
                self._settle(item)
        self._update_buttons()

    def _settle(self, item: QListWidgetItem) -> None:
        """Ask now if the file is ambiguous. Any other fault is told when the report is made."""
        source = item.data(_PATH)

        def answer(settled: str) -> None:
            item.setData(_PATH, settled)
            self._settle(item)

        def ask(opened: Future[StoredStream]) -> None:
            if (error := opened.exception()) and source in self.sources:
                ask_how_to_read(self, error, source, answer)

        in_background(self, lambda: open_stored(source), ask)

    def _remove(self) -> None:
        self.files.takeItem(self.files.currentRow())
        self._update_buttons()

    def _update_buttons(self) -> None:
        self.remove_button.setEnabled(self.files.currentRow() >= 0)
        self.save_button.setEnabled(self.files.count() >= 2)

    def _save(self) -> None:
        make = functools.partial(_document, self.sources, self.preset.currentData(), self._settings)
        # It stays open meanwhile, so that a file that cannot be read costs only that file.
        save_report_as(self._parent, make, "comparison", self._close_if_open)

    def _close_if_open(self, _: Path) -> None:
        if isValid(self):
            self.accept()


def _document(sources: list[str], preset: str | None, settings: Settings) -> Document:
    # Imported on first use, and off the Qt thread.
    from monitor.visits.comparison import Comparison
    from monitor.visits.report import comparison_document
    from monitor.visits.visit import Request, read_visits

    return comparison_document(Comparison(read_visits(Request(sources, preset), settings)))
