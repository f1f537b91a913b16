"""Chooses several devices, and names the bed of each."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QScrollArea, QWidget

from drivers.address import with_bed
from drivers.serial_port import protocol_defaults
from monitor.common.errors import InputError
from monitor.display.start.choice import Choice
from monitor.display.start.serial_form import SerialForm
from monitor.display.start.source_list import choice_text
from monitor.display.start.ward_choice import bed_name_field
from monitor.display.widgets.dialog import Dialog
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import PlainLabel, without_mnemonics
from monitor.settings.model import Settings

_HELP = (
    "Tick each device and name its bed. The recordings go by these names. For a patient code, an "
    "oximeter or a test, start that bed by itself."
)


class Beds(NamedTuple):
    sources: list[str]
    """Each with its bed's name."""
    exercise: bool
    publish: bool


class BedRow(QWidget):
    def __init__(self, choice: Choice, settings: Settings) -> None:
        super().__init__()
        self._choice = choice
        self.used = QCheckBox(without_mnemonics(choice_text(choice)))
        self.bed = bed_name_field()
        self.bed.setPlaceholderText("Bed name")
        self.bed.textEdited.connect(lambda text: self.used.setChecked(bool(text.strip())))
        self.serial = SerialForm(protocol_defaults(settings.devices.options()))
        if choice.serial:
            self.serial.show_options(choice.serial)
        vbox(hbox((self.used, 3), (self.bed, 1)), self.serial, on=self)
        self.serial.hide()
        if choice.kind == "serial":
            self.used.toggled.connect(self.serial.setVisible)

    @property
    def name(self) -> str:
        return self.bed.text().strip()

    def source(self) -> str:
        """Raises InputError where a field is still empty."""
        choice = self._choice
        if not self.name:
            self.bed.setFocus()
            raise InputError(f"Name the bed of {choice.name}.")
        if choice.kind == "serial":
            try:
                choice = dataclasses.replace(choice, serial=self.serial.options())
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from None
        return with_bed(choice.source_text(), self.name)


class BedsDialog(Dialog):
    chosen = Signal(object)
    """With `Beds`. It stays open, so that a failure costs no typing."""

    def __init__(self, parent: QWidget, choices: Sequence[Choice], settings: Settings) -> None:
        super().__init__(parent, "Several beds", "Start")
        self.rows = [BedRow(choice, settings) for choice in choices if choice.kind != "file"]
        listed = QWidget()
        vbox(*self.rows, "stretch", on=listed)
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(listed)
        self.exercise = QCheckBox("Use the alarm limits for exercise")
        self.publish = QCheckBox("Show these beds at the central station")
        options = vbox(PlainLabel("For all of them", "heading"), self.exercise, self.publish)
        help_text = PlainLabel(_HELP, "muted", wraps=True)
        self.fill(help_text, (area, 1), options, width_em=54, height_em=42)
        self.publish.setVisible(settings.mqtt.broker is not None)
        self.main_button.clicked.connect(self._start)

    def _start(self) -> None:
        try:
            sources = self._sources()
        except InputError as error:
            self.message.show_problem(str(error))
        else:
            self.chosen.emit(Beds(sources, self.exercise.isChecked(), self.publish.isChecked()))

    def _sources(self) -> list[str]:
        rows = [row for row in self.rows if row.used.isChecked()]
        if not rows:
            raise InputError("Tick the devices that you want to follow.")
        sources = [row.source() for row in rows]
        names = [row.name.casefold() for row in rows]
        for row in rows:
            if names.count(row.name.casefold()) > 1:
                raise InputError(f"Two beds are named {row.name}; give each a name of its own.")
        return sources
