"""Checks and saves what was changed on the pages."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from drivers.stream import SourceError
from monitor.common.errors import InputError, RunError
from monitor.display.start.sentences import sentence_of
from monitor.display.start.settings.fields import SettingField
from monitor.display.start.settings.pages import (
    AlarmsPage,
    Page,
    RecordingsPage,
    WalkPage,
    WardPage,
)
from monitor.display.widgets.dialog import Dialog
from monitor.settings.model import Settings
from monitor.settings.save import save_changes, save_password, with_changes


class SettingsDialog(Dialog):
    saved = Signal(object, str)
    """With the new `Settings`, and what to tell the user."""

    def __init__(self, parent: QWidget, settings: Settings, config: Path | None = None) -> None:
        """`config` is the file to change, if it is not the user's own."""
        super().__init__(parent, "Settings", "Save")
        self._settings, self._config = settings, config
        self.ward = WardPage(settings)
        self._pages: dict[str, Page] = {
            "Alarms": AlarmsPage(settings),
            "Walk test": WalkPage(settings),
            "Recordings": RecordingsPage(settings),
            "Ward": self.ward,
        }
        self.tabs = QTabWidget()
        for title, page in self._pages.items():
            self.tabs.addTab(page, title)
        self.fill((self.tabs, 1), width_em=48, height_em=38)
        self.fields = {field.key: field for field in self.findChildren(SettingField)}
        self.main_button.clicked.connect(self._save)

    def ask_for_broker(self) -> None:
        self.tabs.setCurrentWidget(self.ward)
        self.ward.broker.setFocus()
        self.message.show_note("Enter the ward's broker first, and then open the central station.")

    def _save(self) -> None:
        try:
            changes = self._checked_changes()
            if changes:
                copy = save_changes(changes, self._config)
                if password := self.ward.password.text():
                    save_password(password)
                kept = f" The earlier file, with its comments, is kept as {copy}." if copy else ""
                self.saved.emit(with_changes(self._settings, changes), f"Settings saved.{kept}")
        except (InputError, RunError, SourceError) as error:
            self._show_problem(sentence_of(error))
        else:
            self.accept()

    def _checked_changes(self) -> dict[str, object]:
        """Turns to the page that is wrong."""
        changes: dict[str, object] = {}
        for page in self._pages.values():
            try:
                if own := page.changes():
                    page.check(with_changes(self._settings, own))
            except (InputError, SourceError):
                self.tabs.setCurrentWidget(page)
                raise
            changes |= own
        return changes

    def _show_problem(self, sentence: str) -> None:
        key, _, rest = sentence.partition(" ")
        if field := self.fields.get(key):
            sentence = f"{field.title} {rest}"
            field.edit.setFocus()
            field.edit.selectAll()
        self.message.show_problem(sentence)
