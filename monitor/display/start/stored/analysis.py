"""Makes the report of one file with a preset, as `hrvmon analyze --report` does."""

import functools
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget
from shiboken6 import isValid

from drivers.stream import StoredStream
from monitor.common.errors import InputError
from monitor.common.times import parse_clock
from monitor.display.widgets.dialog import Dialog
from monitor.display.widgets.layouts import hbox
from monitor.display.widgets.saving import save_report_as
from monitor.display.widgets.text import PlainLabel
from monitor.report.render.document import Document
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.presets import built_in
from monitor.stored.analysis.result import open_finite

PRESET_WORDS = {
    "standard": "The usual report: the whole recording, or the walk or rest test that it holds.",
    "kubios": "The whole recording, with the definitions of the program Kubios HRV.",
    "supine": "For a rest lying down: the steadiest 700 beats.",
    "walk": "For a six-minute walk: the six minutes of greatest rise in rate, beside the rest.",
    "daytime-4h": "For a day's recording: the calmest four hours between 09:00 and 18:00.",
    "circadian": "For 24 hours: two typical quiet hours of the day, beside two of the night.",
    "multiday": "For several days: the complexity of the rhythm, in the whole and in each day.",
}
_BY_THE_CLOCK = ("daytime", "day_night")


class AnalysisDialog(Dialog):
    def __init__(
        self, parent: QWidget, source: str, stored: StoredStream, settings: Settings
    ) -> None:
        super().__init__(parent, "Analyse", "Save the report…")
        self._parent, self._source, self._settings = parent, source, settings
        self._name, self._has_start = stored.name, stored.start_time is not None
        self._names = [*built_in(), *settings.presets]
        self.presets = QListWidget()
        self.presets.setWordWrap(True)
        self.presets.setAccessibleName("Preset")
        for name in self._names:
            own = settings.presets.get(name)
            base = f", based on {own.based_on}" if own and own.based_on else ""
            words = PRESET_WORDS.get(name, f"Your own preset{base}.")
            self.presets.addItem(f"{name}\n{words}")
        self.start = QLineEdit()
        self.start.setAccessibleName("Start time")
        self.start.setPlaceholderText("As in 08:30")
        self._start_row = QWidget()
        question = PlainLabel("This preset goes by the clock. When did the recording begin?")
        hbox(question, (self.start, 1), on=self._start_row)
        heading = PlainLabel(f"Choose a preset for {stored.name}", "heading", wraps=True)
        self.fill(heading, (self.presets, 1), self._start_row, width_em=50, height_em=37)

        self.presets.currentRowChanged.connect(self._show_preset)
        self.main_button.clicked.connect(self._save)
        self.presets.setCurrentRow(0)

    @property
    def _preset(self) -> str:
        return self._names[self.presets.currentRow()]

    def _show_preset(self) -> None:
        self.message.show_note("")
        try:
            select = make_plan(self._settings, Options(self._preset)).method.select
        except InputError as error:
            self.message.show_problem(str(error))
            select = None
        self.main_button.setEnabled(select is not None)
        self._start_row.setVisible(select in _BY_THE_CLOCK and not self._has_start)

    def _save(self) -> None:
        start = None if self._start_row.isHidden() else self.start.text()
        if start is not None and parse_clock(start) is None:
            self.message.show_problem("Enter the time at which the recording began, as in 08:30.")
            self.start.setFocus()
            return
        self.message.show_note("")
        options = Options(self._preset, start=start)
        make = functools.partial(_document, self._source, options, self._settings)
        save_report_as(self._parent, make, f"{self._name} {self._preset}", self._close_if_open)

    def _close_if_open(self, _: Path) -> None:
        if isValid(self):
            self.accept()


def _document(source: str, options: Options, settings: Settings) -> Document:
    # Imported on first use, and off the Qt thread.
    from monitor.report.recording import held_test_document
    from monitor.report.stay.pages import stay_document
    from monitor.report.stay.reading import read_stay

    stored = open_finite(source)
    return held_test_document(source, stored, options, settings) or stay_document(
        read_stay(source, stored, make_plan(settings, options), settings)
    )
