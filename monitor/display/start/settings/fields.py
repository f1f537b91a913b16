"""Fields that each stand for one setting. The settings model judges what is typed."""

import functools
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QLineEdit, QPushButton, QWidget

from monitor.display.widgets.layouts import hbox
from monitor.display.widgets.saving import show_beside
from monitor.display.widgets.text import PlainLabel
from monitor.settings.model import Settings

_NUMBER_LETTERS = 9


class SettingField(QWidget):
    def __init__(self, settings: Settings, key: str, title: str) -> None:
        """`title` takes the key's place in a sentence."""
        super().__init__()
        self.key, self.title = key, title
        self.edit = QLineEdit()
        self.edit.setAccessibleName(title)
        self.setFocusProxy(self.edit)
        self._before = functools.reduce(getattr, key.split("."), settings)

    @property
    def value(self) -> object:
        raise NotImplementedError

    @property
    def is_changed(self) -> bool:
        return self.value != (str(self._before) if isinstance(self._before, Path) else self._before)


class NumberField(SettingField):
    def __init__(self, settings: Settings, key: str, title: str, unit: str) -> None:
        super().__init__(settings, key, title)
        self.edit.setText(f"{self._before:.15g}")
        self.edit.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.edit.setFixedWidth(_NUMBER_LETTERS * self.fontMetrics().averageCharWidth())
        hbox(self.edit, (PlainLabel(unit, "muted"), 1), on=self)

    @property
    def value(self) -> object:
        text = self.edit.text().strip()
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            return text or None
        return int(number) if number.is_integer() else number


class PathField(SettingField):
    def __init__(
        self, settings: Settings, key: str, title: str, if_empty: str, *, is_folder: bool = False
    ) -> None:
        super().__init__(settings, key, title)
        self._is_folder = is_folder
        self.edit.setText(str(self._before or ""))
        self.edit.setPlaceholderText(if_empty)
        self.choose_button = QPushButton("Choose…")
        self.choose_button.clicked.connect(self._ask)
        hbox((self.edit, 1), self.choose_button, on=self)

    @property
    def value(self) -> str | None:
        # Windows copies a path with quotes around it.
        return self.edit.text().strip().strip('"') or None

    def _ask(self) -> None:
        dialog = QFileDialog(self, self.title, self.value or "")
        modes = QFileDialog.FileMode
        dialog.setFileMode(modes.Directory if self._is_folder else modes.ExistingFile)
        dialog.fileSelected.connect(self.edit.setText)
        show_beside(dialog)
