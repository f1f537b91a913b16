"""The choice of a pulse oximeter to go beside the source."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from drivers.discovery import FoundDevice
from monitor.display.widgets.chooser import Chooser
from monitor.display.widgets.layouts import hbox
from monitor.display.widgets.text import PlainLabel


class OximeterChoice(QWidget):
    """It chooses none by itself: an oximeter in range may be on another patient."""

    def __init__(self) -> None:
        super().__init__()
        self.choices = Chooser()
        self.choices.setAccessibleName("Pulse oximeter")
        hbox(PlainLabel("Pulse oximeter", "heading"), (self.choices, 1), on=self)
        self.hide()

    @property
    def chosen(self) -> str | None:
        source: str | None = self.choices.currentData()
        return source

    def show_found(self, devices: Sequence[FoundDevice]) -> None:
        chosen = self.chosen
        self.choices.clear()
        self.choices.addItem("None")
        for device in devices:
            self.choices.addItem(f"{device.name}  ({device.detail})", device.source)
        self.choices.setCurrentIndex(max(self.choices.findData(chosen), 0))
        self.setVisible(bool(devices))
