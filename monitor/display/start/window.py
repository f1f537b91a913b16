"""Scan, pick, name the patient and start. What it opens takes its place until closed."""

import asyncio
import dataclasses
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout

from drivers import discovery
from drivers.serial_port import protocol_defaults
from drivers.stream import SourceError
from monitor.display import keys, theme
from monitor.display.background import in_background
from monitor.display.guided.stored import StoredTestWindow
from monitor.display.live_window import LiveWindow
from monitor.display.scaled_window import ScaledWindow
from monitor.display.start.choice import Choice, last_device, remember_device
from monitor.display.start.protocol import Prepared, ProtocolChoice, prepare
from monitor.display.start.recent import RecentList, recent_recordings
from monitor.display.start.serial_form import SerialForm
from monitor.display.start.source_list import SourceList
from monitor.display.text import PlainLabel, coloured_label
from monitor.errors import InputError, RunError
from monitor.recording.start import recordings_folder
from monitor.session import Session
from monitor.settings.model import Settings
from monitor.words import DISCLAIMER

if TYPE_CHECKING:
    from monitor.display.review.window import ReviewWindow
    from monitor.review.review import Review

Scan = Callable[[], Coroutine[Any, Any, discovery.ScanResult]]

_LONGEST_PATIENT_CODE = 64
_SMALL_SCREEN_PX = 900


class StartWindow(ScaledWindow):
    closed = Signal()

    def __init__(self, settings: Settings, scan: Scan = discovery.scan) -> None:
        super().__init__(800, 680)
        self.resize(self.size() * max(1.0, self.screen().size().height() / _SMALL_SCREEN_PX))
        self.setWindowTitle("hrvmon")
        self._settings = settings
        self._scan = scan
        self._session: Session | None = None
        self._busy = self._scanning = self._closed = False
        self.monitor: LiveWindow | None = None
        self.stored_test: StoredTestWindow | None = None
        self.review: ReviewWindow | None = None

        last = last_device()
        self.sources = SourceList(last)
        self.scan_button = QPushButton("&Scan again")
        self.file_button = QPushButton("&Open a file…")
        self.scan_note = PlainLabel(role="muted")
        self.serial = SerialForm(protocol_defaults(settings.devices.options()))
        if last and last.serial:
            self.serial.show_options(last.serial)
        self.protocol = ProtocolChoice()
        self.patient = QLineEdit()
        self.patient.setAccessibleName("Patient code")
        self.patient.setPlaceholderText("A code, not a name. Optional.")
        self.patient.setMaxLength(_LONGEST_PATIENT_CODE)
        self.message = PlainLabel()
        self.start_button = QPushButton("Start")
        theme.set_role(self.start_button, "primary")
        self.recent = RecentList()
        self.review_button = QPushButton("&Review a file…")
        self.compare_button = QPushButton("&Compare visits…")
        self._lay_out()

        self.scan_button.clicked.connect(self._begin_scan)
        self.file_button.clicked.connect(self._ask_for_file)
        self.start_button.clicked.connect(self._start)
        self.sources.itemSelectionChanged.connect(self._update_controls)
        self.review_button.clicked.connect(self._ask_for_review)
        self.compare_button.clicked.connect(self._compare_visits)
        self.recent.itemClicked.connect(self._open_recent)
        keys.bind(self, ["Return", "Enter"], self._enter)
        keys.bind(self, ["Ctrl+R"], self.review_button.click)
        keys.bind(self, ["F5"], self.scan_button.click)
        keys.bind(self, ["Ctrl+O"], self.file_button.click)
        keys.bind(self, ["Ctrl+Q", "Ctrl+W"], self.close)
        self.patient.setFocus()
        self._say(None)
        self._begin_scan()
        self._list_recordings()

    def finish(self) -> None:
        """Stop any session, and wait until its device is released and its recording closed."""
        self._closed = True
        if self.monitor:
            self.monitor.shut()
        if self.review:
            self.review.close()
        self._drop_stored_test()
        if self._session:
            self._session.wait()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._closed = True
        self.closed.emit()

    def _lay_out(self) -> None:
        for label in (self.scan_note, self.message):
            label.setWordWrap(True)
        heading = QHBoxLayout()
        heading.addWidget(PlainLabel("Choose a device, a file or a demo", "heading"), 1)
        heading.addWidget(self.scan_button)
        heading.addWidget(self.file_button)
        last_row = QHBoxLayout()
        last_row.addWidget(PlainLabel("Patient code", "heading"))
        last_row.addWidget(self.patient, 1)
        last_row.addWidget(self.start_button)
        reviewing = QHBoxLayout()
        reviewing.addWidget(PlainLabel("Or go over a recording", "heading"), 1)
        reviewing.addWidget(self.compare_button)
        reviewing.addWidget(self.review_button)
        rows = QVBoxLayout(self)
        rows.setProperty("margin_em", 1.6)
        rows.setProperty("spacing_em", 0.9)
        rows.addWidget(coloured_label("♥ hrvmon", theme.GREEN, "title"))
        rows.addLayout(heading)
        rows.addWidget(self.sources, 2)
        for part in (self.scan_note, self.serial, self.protocol, self.message):
            rows.addWidget(part)
        rows.addLayout(last_row)
        rows.addLayout(reviewing)
        rows.addWidget(self.recent, 1)
        rows.addWidget(PlainLabel(DISCLAIMER, "small"))

    def _update_controls(self) -> None:
        chosen = self.sources.chosen
        self.serial.setVisible(chosen is not None and chosen.kind == "serial")
        self.start_button.setEnabled(chosen is not None and not self._busy)
        self.scan_button.setEnabled(not (self._scanning or self._busy))
        self.review_button.setEnabled(not self._busy)

    def _say(self, sentence: str | None, *, problem: bool = False) -> None:
        self.message.show_text(sentence and "⚠ " * problem + sentence)
        theme.set_role(self.message, "caution" if problem else "muted")

    def _set_busy(self, doing: str | None) -> None:
        self._busy = doing is not None
        self._say(doing)
        self._update_controls()

    def _begin_scan(self) -> None:
        self._scanning = True
        self.scan_note.show_text("Looking for straps and serial ports…")
        self._update_controls()
        in_background(self, lambda: asyncio.run(self._scan()), self._show_scan)

    def _show_scan(self, scanned: Future[discovery.ScanResult]) -> None:
        self._scanning = False
        if error := scanned.exception():
            notes = [_sentence(error)]
        else:
            result = scanned.result()
            self.sources.show_found(result.devices)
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
            lambda: recent_recordings(recordings_folder(self._settings)),
            lambda listed: self.recent.show_recordings(listed.result()),
        )

    def _ask_for_review(self) -> None:
        folder = str(recordings_folder(self._settings)) if self.recent.recordings else ""
        name, _ = QFileDialog.getOpenFileName(self, "Review a recording or a file", folder)
        self._open_review(Path(name) if name else None)

    def _compare_visits(self) -> None:
        from monitor.display.visits import compare_visits

        compare_visits(self, self._settings)

    def _open_recent(self) -> None:
        recent = self.recent.chosen
        if recent is None or self._busy:
            return
        if not recent.holds_test:
            self._open_review(recent.path)
            return
        self._drop_stored_test()
        self.stored_test = StoredTestWindow(recent.path, recent.text, self._settings)
        self.stored_test.review_wanted.connect(lambda: self._open_review(recent.path))
        self.stored_test.show()

    def _drop_stored_test(self) -> None:
        if self.stored_test:
            self.stored_test.close()
            self.stored_test.deleteLater()
        self.stored_test = None

    def _open_review(self, path: Path | None) -> None:
        # Imported on first use, so that a monitor does not wait for them.
        from monitor.review.review import Review

        if path and not self._busy:
            self._set_busy("Opening…")
            in_background(self, lambda: Review(str(path), self._settings), self._show_review)

    def _show_review(self, opened: "Future[Review]") -> None:
        from monitor.display.review.window import ReviewWindow

        self._set_busy(None)
        if error := opened.exception():
            self._say(_sentence(error), problem=True)
        elif self._closed:
            opened.result().close()
        else:
            self.review = ReviewWindow(opened.result())
            self.review.closed.connect(self._end_review)
            self.review.show_large()
            self.hide()

    def _end_review(self) -> None:
        if self.review:
            self.review.deleteLater()
        self.review = None
        self.setVisible(not self._closed)

    def _start(self) -> None:
        chosen = self.sources.chosen
        if chosen is None:
            return
        if chosen.kind == "serial":
            try:
                chosen = dataclasses.replace(chosen, serial=self.serial.options())
            except InputError as error:
                self._say(str(error), problem=True)
                return
        protocol, patient_code = self.protocol.chosen, self.patient.text().strip() or None
        self._set_busy("Opening…")
        in_background(
            self,
            lambda: prepare(protocol, chosen.source_text(), patient_code, self._settings),
            lambda prepared: self._show_monitor(prepared, chosen),
        )

    def _show_monitor(self, opened: Future[Prepared], chosen: Choice) -> None:
        if self._closed:
            return
        if error := opened.exception():
            self._set_busy(None)
            self._say(_sentence(error), problem=True)
            return
        # It shows another patient's result.
        self._drop_stored_test()
        session, make_window = opened.result()
        monitor = self.monitor = make_window()
        if chosen.is_device:
            monitor.began.connect(lambda: self._remember(chosen))
        # The next patient must not inherit this one's code; a second try may keep it.
        monitor.began.connect(self.patient.clear)
        monitor.closed.connect(lambda: self._come_back(session))
        monitor.show_large()
        self.hide()
        session.start()
        self._session = session

    def _remember(self, device: Choice) -> None:
        remember_device(device)
        self.sources.show_last(device)

    def _come_back(self, session: Session) -> None:
        if self.monitor:
            self.monitor.deleteLater()
        self.monitor = None
        if self._closed:
            return
        self._set_busy("Stopping…")
        self.show()

        def report(_: Future[bool]) -> None:
            self._session = None
            self._list_recordings()
            self._set_busy(None)
            self._say("\n".join(map(_sentence, session.failures)), problem=True)

        in_background(self, session.wait, report)


def _sentence(error: BaseException) -> str:
    explained = isinstance(error, SourceError | InputError | RunError)
    return str(error) if explained else f"hrvmon failed: {error!r}."
