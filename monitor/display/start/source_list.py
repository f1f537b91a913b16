"""The list of what can be monitored: devices, then a file, then the demos."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from drivers.discovery import FoundDevice
from monitor.display.start.choice import Choice
from monitor.display.widgets.text import plain_tooltip

_KINDS = {"ble": "Bluetooth strap", "serial": "Serial port", "file": "File", "demo": "Demo"}
_DEMOS = [
    Choice("demo", name, f"sim:{scenario}", "simulated, not a patient")
    for scenario, name in {
        "rest": "A healthy heart at rest",
        "walk": "A walk",
        "mi": "After an infarction",
        "arrhythmia": "Arrhythmias",
        "ischaemia": "An ST episode",
        "long-qt": "A lengthening QT",
    }.items()
]


def choice_text(choice: Choice) -> str:
    detail = "" if choice.detail in ("", choice.name) else f"  ({choice.detail})"
    return " ".join(f"{_KINDS[choice.kind]}:  {choice.name}{detail}".splitlines())


class SourceList(QListWidget):
    """It selects only the last device by itself: a strap in range may be another patient's."""

    def __init__(self, last_device: Choice | None) -> None:
        super().__init__()
        self.setAccessibleName("Source")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._last = last_device
        self._found: list[Choice] = []
        self._files: list[Choice] = []
        self.choices: list[Choice] = []
        self._rebuild(last_device)

    @property
    def chosen(self) -> Choice | None:
        rows = self.selectedIndexes()
        return self.choices[rows[0].row()] if rows else None

    def show_found(self, devices: Sequence[FoundDevice]) -> None:
        self._found = [
            Choice(d.kind, d.name, d.source, d.detail) for d in devices if d.kind != "oximeter"
        ]
        self._rebuild(self.chosen)

    def show_last(self, device: Choice) -> None:
        self._last = device
        self._rebuild(self.chosen)

    def show_file(self, path: Path) -> None:
        self._files = [Choice("file", path.name, str(path), str(path.parent))]
        self._rebuild(self._files[0])

    def _rebuild(self, selected: Choice | None) -> None:
        devices = {choice.source: choice for choice in self._found}
        last = []
        if self._last:
            seen = devices.pop(self._last.source, None)
            detail = f"last used, {seen.detail}" if seen else "last used"
            last = [dataclasses.replace(self._last, detail=detail)]
        self.clear()
        self.choices = [*last, *devices.values(), *self._files, *_DEMOS]
        for choice in self.choices:
            item = QListWidgetItem(choice_text(choice))
            item.setToolTip(plain_tooltip(choice.source))
            self.addItem(item)
            if selected and choice.source == selected.source:
                self.setCurrentItem(item)
