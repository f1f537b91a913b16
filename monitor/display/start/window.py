"""Scan, pick, name the patient and start."""

import asyncio
import dataclasses
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QPushButton

from drivers import discovery
from drivers.serial_port import protocol_defaults
from monitor.common.errors import InputError, RunError
from monitor.common.menu import add_to_menu, is_in_menu
from monitor.common.words import DISCLAIMER
from monitor.display.start.beds import BedsDialog
from monitor.display.start.choice import Choice, last_device, remember_device
from monitor.display.start.opener import Opener
from monitor.display.start.oximeter import OximeterChoice
from monitor.display.start.protocol import ProtocolChoice
from monitor.display.start.recent import RecentList, recent_recordings
from monitor.display.start.sentences import sentence_of
from monitor.display.start.serial_form import SerialForm
from monitor.display.start.source_list import SourceList
from monitor.display.start.stored_actions import StoredActions
from monitor.display.start.ward_choice import WardChoice
from monitor.display.widgets import keys, theme
from monitor.display.widgets.background import in_background
from monitor.display.widgets.dialog import Notice
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.scaled_window import ScaledWindow
from monitor.display.widgets.text import PlainLabel, coloured_label
from monitor.live.recording.start import recordings_folder
from monitor.settings.model import Settings

Scan = Callable[[], Coroutine[Any, Any, discovery.ScanResult]]

_LONGEST_PATIENT_CODE = 64
_SMALL_SCREEN_PX = 900
_NARROWEST_PX = 620


class StartWindow(ScaledWindow):
    closed = Signal()

    def __init__(
        self, settings: Settings, scan: Scan = discovery.scan, config: Path | None = None
    ) -> None:
        """`config` is the file that the settings came from, if it is not the user's own."""
        super().__init__(800, 680)
        self.resize(self.size() * max(1.0, self.screen().size().height() / _SMALL_SCREEN_PX))
        self.setMinimumWidth(_NARROWEST_PX)
        self.setWindowTitle("hrvmon")
        self._config = config
        self._scan = scan
        self._scanning = False
        self.opener = Opener(self, settings)

        self.station_button = QPushButton("Central stat&ion")
        self.settings_button = QPushButton("S&ettings…")
        self.menu_button = QPushButton("A&dd to the menu", self)
        self.menu_button.setToolTip("Put hrvmon among this computer's applications.")
        self.menu_button.setHidden(is_in_menu())
        self.header_buttons = hbox(self.menu_button, self.station_button, self.settings_button)
        """For whatever concerns this computer, and not a patient."""
        last = last_device()
        self.sources = SourceList(last)
        self.scan_button = QPushButton("&Scan again")
        self.file_button = QPushButton("&Open a file…")
        self.beds_button = QPushButton("Several &beds…")
        self.scan_note = PlainLabel(role="muted", wraps=True)
        self.serial = SerialForm(protocol_defaults(settings.devices.options()))
        if last and last.serial:
            self.serial.show_options(last.serial)
        self.protocol = ProtocolChoice()
        self.oximeter = OximeterChoice()
        self.ward = WardChoice()
        self.patient = QLineEdit()
        self.patient.setAccessibleName("Patient code")
        self.patient.setPlaceholderText("A code, not a name. Optional.")
        self.patient.setMaxLength(_LONGEST_PATIENT_CODE)
        self.message = Notice()
        self.start_button = QPushButton("Start")
        theme.set_role(self.start_button, "primary")
        self.recent = RecentList()
        self.stored = StoredActions(self, self.opener)
        self._lay_out()
        self.ward.setVisible(settings.mqtt.broker is not None)

        self.scan_button.clicked.connect(self._begin_scan)
        self.file_button.clicked.connect(self._ask_for_file)
        self.start_button.clicked.connect(self._start)
        self.sources.itemSelectionChanged.connect(self._update_controls)
        self.beds_button.clicked.connect(self._ask_for_beds)
        self.menu_button.clicked.connect(self._add_to_menu)
        self.station_button.clicked.connect(self._open_station)
        self.settings_button.clicked.connect(self._open_settings)
        self.recent.itemClicked.connect(self._open_recent)
        self.opener.busy_changed.connect(self._show_doing)
        self.opener.failed.connect(self.message.show_problem)
        self.opener.left.connect(self.hide)
        self.opener.came_back.connect(self.show)
        self.opener.began.connect(self._note_beginning)
        self.opener.session_ended.connect(self._list_recordings)
        keys.bind(self, ["Return", "Enter"], self._enter)
        keys.bind(self, ["F5"], self.scan_button.click)
        keys.bind(self, ["Ctrl+O"], self.file_button.click)
        keys.bind(self, ["Ctrl+Q", "Ctrl+W"], self.close)
        self.patient.setFocus()
        self._show_doing("")
        self._begin_scan()
        self._list_recordings()

    def finish(self) -> None:
        self.opener.finish()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.opener.close()
        self.closed.emit()

    def _lay_out(self) -> None:
        choose = PlainLabel("Choose a device, a file or a demo", "heading")
        review = PlainLabel("Or go over a recording", "heading")
        vbox(
            hbox((coloured_label("♥ hrvmon", theme.GREEN, "title"), 1), self.header_buttons),
            hbox((choose, 1), self.scan_button, self.file_button, self.beds_button),
            (self.sources, 2),
            self.scan_note,
            self.serial,
            self.oximeter,
            self.ward,
            self.protocol,
            self.message,
            hbox(PlainLabel("Patient code", "heading"), (self.patient, 1), self.start_button),
            hbox((review, 1), self.stored),
            (self.recent, 1),
            PlainLabel(DISCLAIMER, "small"),
            on=self,
            spacing_em=0.9,
            margin_em=1.6,
        )

    def _update_controls(self) -> None:
        chosen, busy = self.sources.chosen, self.opener.is_busy
        self.serial.setVisible(chosen is not None and chosen.kind == "serial")
        self.start_button.setEnabled(chosen is not None and not busy)
        self.scan_button.setEnabled(not (self._scanning or busy))
        self.beds_button.setEnabled(not (self._scanning or busy))
        for control in self.station_button, self.settings_button, self.stored:
            control.setEnabled(not busy)

    def _show_doing(self, doing: str) -> None:
        self.message.show_note(doing)
        self._update_controls()

    def _begin_scan(self) -> None:
        self._scanning = True
        self.scan_note.show_text("Looking for straps and serial ports…")
        self._update_controls()
        in_background(self, lambda: asyncio.run(self._scan()), self._show_scan)

    def _show_scan(self, scanned: Future[discovery.ScanResult]) -> None:
        self._scanning = False
        if error := scanned.exception():
            notes = [sentence_of(error)]
        else:
            result = scanned.result()
            self.sources.show_found(result.devices)
            self.oximeter.show_found([each for each in result.devices if each.kind == "oximeter"])
            notes = result.problems
            if not notes and not any(device.kind == "ble" for device in result.devices):
                notes = ["No strap was found. A strap wakes only when it is worn, with wet pads."]
        self.scan_note.show_text("\n".join(notes))
        self._update_controls()

    def _ask_for_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Open an ECG, intervals or a recording")
        if name:
            self.sources.show_file(Path(name))

    def _enter(self) -> None:
        if self.focusWidget() is self.recent:
            self._open_recent()
        else:
            self.start_button.click()

    def _list_recordings(self) -> None:
        in_background(
            self,
            lambda: recent_recordings(recordings_folder(self.opener.settings)),
            lambda listed: self.recent.show_recordings(listed.result()),
        )

    def _ask_for_beds(self) -> None:
        dialog = BedsDialog(self, self.sources.choices, self.opener.settings)
        dialog.chosen.connect(self.opener.open_beds)
        self.opener.failed.connect(dialog.message.show_problem)
        self.opener.left.connect(dialog.accept)
        _show_in_front(dialog)

    def _open_station(self) -> None:
        if url := self.opener.settings.mqtt.broker:
            self.opener.open_station(url)
        else:
            self._open_settings(for_broker=True)

    def _open_settings(self, *, for_broker: bool = False) -> None:
        from monitor.display.start.settings.dialog import SettingsDialog

        dialog = SettingsDialog(self, self.opener.settings, self._config)
        dialog.saved.connect(self._take_settings)
        if for_broker:
            dialog.ask_for_broker()
        _show_in_front(dialog)

    def _add_to_menu(self) -> None:
        try:
            self.message.show_note(add_to_menu())
        except (InputError, RunError) as error:
            self.message.show_problem(str(error))
        self.menu_button.setHidden(is_in_menu())

    def _take_settings(self, settings: Settings, note: str) -> None:
        self.opener.settings = settings
        self.ward.setVisible(settings.mqtt.broker is not None)
        self.message.show_note(note)
        self.stored.close_finder()
        self._list_recordings()

    def _open_recent(self) -> None:
        if recent := self.recent.chosen:
            self.opener.open_recent(recent)

    def _start(self) -> None:
        chosen = self.sources.chosen
        if chosen is None:
            return
        try:
            if chosen.kind == "serial":
                chosen = dataclasses.replace(chosen, serial=self.serial.options())
            bed = self.ward.chosen_bed()
        except InputError as error:
            self.message.show_problem(str(error))
            return
        code, oximeter = self.patient.text().strip() or None, self.oximeter.chosen
        self.opener.open_source(chosen, self.protocol.chosen, code, oximeter, ward_bed=bed)

    def _note_beginning(self, chosen: Choice) -> None:
        if chosen.is_device:
            remember_device(chosen)
            self.sources.show_last(chosen)
        # The next patient must not inherit this one's code; a second try may keep it.
        self.patient.clear()
        self.oximeter.choices.setCurrentIndex(0)


def _show_in_front(dialog: QDialog) -> None:
    """It may block the start window, which is in sight only while no bed is running."""
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
