"""Exports one recording or file, as `hrvmon export` does."""

import functools
from concurrent.futures import Future
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget
from shiboken6 import isValid

from drivers.files.common import UNKNOWN_DATE
from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from monitor.bed.phases.journal import Journal
from monitor.common.times import parse_clock
from monitor.display.start.recent import patient_code_of
from monitor.display.start.sentences import in_window_words, sentence_of
from monitor.display.widgets.dialog import Dialog, form
from monitor.display.widgets.saving import (
    save_dialog,
    show_beside,
    show_message,
    write_in_background,
)
from monitor.display.widgets.text import PlainLabel
from monitor.settings.model import Settings
from monitor.stored.analysis.result import open_finite


class Format(NamedTuple):
    title: str
    words: str
    suffix: str
    table: str = ""
    """Which one, where a .csv is not of the beats."""


FHIR = Format("FHIR", "The results, for a hospital's record system.", ".json")
FORMATS = (
    Format("EDF+", "The ECG with its beats and alarms, for most ECG viewers.", ".edf"),
    Format("WFDB", "The ECG with its beats, for PhysioNet's tools.", ".hea"),
    Format("Beats", "A spreadsheet with a row for each beat.", ".csv"),
    Format("Trends", "A spreadsheet of the HRV indices over time.", ".csv", "trends"),
    Format("ST, QT and breathing", "A spreadsheet of these over time.", ".csv", "waves"),
    Format("Intervals", "One interval a line, for Kubios HRV.", ".txt"),
    FHIR,
)


class ExportDialog(Dialog):
    def __init__(
        self, parent: QWidget, source: str, stored: StoredStream, settings: Settings
    ) -> None:
        super().__init__(parent, "Export", "Export…")
        self._parent, self._source, self._settings = parent, source, settings
        self._name = stored.name
        self.cancel_button.setText("Close")
        self.formats = QListWidget()
        self.formats.setWordWrap(True)
        self.formats.setAccessibleName("Format")
        self.formats.addItems([f"{each.title} ({each.suffix})\n{each.words}" for each in FORMATS])
        self.patient, self.start = QLineEdit(), QLineEdit()
        self.patient.setPlaceholderText("A code, not a name. Optional.")
        self.start.setPlaceholderText("As in 2026-03-28 08:30. Optional.")
        self._lacking = form(("Patient code", self.patient), ("Began at", self.start))
        self._lacks = (
            not (isinstance(stored, Recording) and patient_code_of(stored, Journal.of(stored))),
            stored.start_time is None or stored.start_time.date() == UNKNOWN_DATE,
        )
        heading = PlainLabel(f"Choose a format for {stored.name}", "heading", wraps=True)
        self.fill(heading, (self.formats, 1), self._lacking, width_em=44, height_em=41)

        self.formats.currentRowChanged.connect(self._show_format)
        self.main_button.clicked.connect(self._ask_where)
        self.formats.setCurrentRow(0)

    def _show_format(self) -> None:
        for row, lacks in enumerate(self._lacks):
            self._lacking.setRowVisible(row, lacks and FORMATS[self.formats.currentRow()] is FHIR)

    def _ask_where(self) -> None:
        chosen = FORMATS[self.formats.currentRow()]
        code, start = self.patient.text().strip() or None, self.start.text().strip() or None
        if chosen is FHIR and start and not isinstance(parse_clock(start), datetime):
            self.message.show_problem("Enter the date and the time, as in 2026-03-28 08:30.")
            return
        name_filter = f"{chosen.title} (*{chosen.suffix})"
        stem = f"{self._name} {chosen.table}"
        dialog = save_dialog(self, "Export", stem, chosen.suffix, [name_filter])
        dialog.fileSelected.connect(lambda name: self._begin(name, chosen, code, start))
        show_beside(dialog)

    def _begin(self, name: str, chosen: Format, code: str | None, start: str | None) -> None:
        out = Path(name if name.lower().endswith(chosen.suffix) else name + chosen.suffix)
        self.main_button.setEnabled(False)
        self.message.show_note(f"Writing {out.name}… A long recording can take a few minutes.")
        write = functools.partial(_export, self._source, out, chosen, self._settings, code, start)
        write_in_background(self._parent, write, self._finish)

    def _finish(self, written: Future[str]) -> None:
        error = written.exception()
        text = f"Nothing was exported. {sentence_of(error)}" if error else written.result()
        if not isValid(self):
            show_message(self._parent, "Export", text)
            return
        self.main_button.setEnabled(True)
        (self.message.show_problem if error else self.message.show_note)(text)


def _export(
    source: str, out: Path, chosen: Format, settings: Settings, code: str | None, start: str | None
) -> str:
    # Imported on first use, and off the Qt thread.
    from monitor.report.fhir.export import FhirOptions, export_fhir
    from monitor.stored.export.content import Content
    from monitor.stored.export.files import export_to

    if chosen is FHIR:
        options = FhirOptions(patient_code=code, start=start)
        return in_window_words(export_fhir(source, out, settings, options))
    content = Content(open_finite(source), settings)
    return export_to(content, out, trends=chosen.table == "trends", waves=chosen.table == "waves")
