"""Asks how a file is to be read, where that is not certain."""

from collections.abc import Callable

from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDoubleSpinBox,
    QHeaderView,
    QListWidget,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from drivers.address import with_options
from drivers.files.doubt import AmbiguousFileError
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.saving import show_beside
from monitor.display.widgets.text import PlainLabel

_FASTEST_HZ = 100_000
_WIDTH_LETTERS = 90


def ask_how_to_read(
    parent: QWidget, error: BaseException, source: str, then: Callable[[str], object]
) -> bool:
    """False if there is nothing to ask. Otherwise `then` gets the source with the user's answer."""
    if not (isinstance(error, AmbiguousFileError) and error.readings):
        return False
    dialog = ReadingDialog(parent, error)
    dialog.accepted.connect(lambda: then(with_options(source, dialog.options)))
    show_beside(dialog)
    return True


class ReadingDialog(QDialog):
    """Nothing is chosen beforehand, as a wrong reading gives wrong numbers that look right."""

    def __init__(self, parent: QWidget, error: AmbiguousFileError) -> None:
        super().__init__(parent)
        self.setWindowTitle("How is this file to be read?")
        self.setMinimumWidth(_WIDTH_LETTERS * self.fontMetrics().averageCharWidth())
        self._readings = error.readings
        self.rows = QTableWidget(len(error.rows), max(map(len, error.rows), default=0))
        self.rows.setAccessibleName("The file's first rows")
        self.rows.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.rows.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        for row, cells in enumerate(error.rows):
            for column, cell in enumerate(cells):
                self.rows.setItem(row, column, QTableWidgetItem(cell))
        self.rows.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.choices = QListWidget()
        self.choices.setAccessibleName("Readings")
        self.choices.addItems([each.words[0].upper() + each.words[1:] for each in error.readings])
        self.rate = QDoubleSpinBox(suffix=" Hz", maximum=_FASTEST_HZ)
        self.rate.setSpecialValueText("not given")
        self.rate.setAccessibleName("Rate")
        self.open_button, cancel = QPushButton("Open"), QPushButton("Cancel")
        self.open_button.setDefault(True)
        rate_label = PlainLabel("Samples a second")
        buttons = hbox(rate_label, self.rate, cancel, self.open_button)
        buttons.insertStretch(2)
        cause, heading = PlainLabel(error.cause, wraps=True), PlainLabel("It holds", "heading")
        vbox(cause, (self.rows, 3), heading, (self.choices, 1), buttons, on=self)
        self.rows.setVisible(bool(error.rows))
        for widget in rate_label, self.rate:
            widget.setVisible(any(each.needs_rate for each in error.readings))

        self.choices.itemSelectionChanged.connect(self._update)
        self.rate.valueChanged.connect(self._update)
        self.open_button.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        self._update()

    @property
    def options(self) -> dict[str, str]:
        reading = self._readings[self.choices.currentRow()]
        return {
            **reading.options,
            **({"fs": f"{self.rate.value():g}"} if reading.needs_rate else {}),
        }

    def _update(self) -> None:
        is_chosen = bool(self.choices.selectedItems())
        needs_rate = is_chosen and self._readings[self.choices.currentRow()].needs_rate
        self.rate.setEnabled(needs_rate)
        self.open_button.setEnabled(is_chosen and (self.rate.value() > 0 or not needs_rate))
