"""Protocol, rate and baud of a serial recorder."""

from collections.abc import Mapping

from PySide6.QtCore import QRegularExpression
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QWidget

from drivers.serial_port.catalogue import ProtocolDefaults
from monitor.common.errors import InputError
from monitor.display.start.choice import SerialOptions
from monitor.display.widgets.chooser import Chooser
from monitor.display.widgets.text import PlainLabel


class SerialForm(QWidget):
    def __init__(self, protocols: Mapping[str, ProtocolDefaults]) -> None:
        super().__init__()
        self._protocols = protocols
        self.protocol = Chooser()
        self.protocol.setPlaceholderText("Choose…")
        for name, defaults in protocols.items():
            self.protocol.addItem(defaults.title, name)
        self.rate = _number_field(r"[0-9]{1,5}(\.[0-9]{0,3})?")
        self.baud = _number_field(r"[0-9]{1,8}")
        self.protocol.currentIndexChanged.connect(self._fill_in_defaults)
        row = QHBoxLayout(self)
        fields = ("Protocol", self.protocol, 3), ("Rate (Hz)", self.rate, 1), ("Baud", self.baud, 1)
        for title, field, stretch in fields:
            field.setAccessibleName(title)
            row.addWidget(PlainLabel(title))
            row.addWidget(field, stretch)
        self.three_leads = QCheckBox("Three leads")
        row.addWidget(self.three_leads)
        self.three_leads.hide()

    def show_options(self, options: SerialOptions) -> None:
        self.protocol.setCurrentIndex(self.protocol.findData(options.protocol))
        if options.fs_hz is not None:
            self.rate.setText(f"{options.fs_hz:g}")
        self.baud.setText(str(options.baud))
        self.three_leads.setChecked(options.three_leads)

    def options(self) -> SerialOptions:
        """Raises InputError where a field is still empty."""
        name = self.protocol.currentData()
        if name is None:
            raise InputError("Choose the protocol that the recorder speaks.")
        defaults = self._protocols[name]
        fs_hz = float(self.rate.text()) if self.rate.text() else defaults.fs_hz
        if fs_hz is None:
            raise InputError("Enter the rate: how many samples the recorder sends in a second.")
        baud = int(self.baud.text() or defaults.baud)
        three_leads = self.three_leads.isChecked() and not self.three_leads.isHidden()
        return SerialOptions(name, None if fs_hz == defaults.fs_hz else fs_hz, baud, three_leads)

    def _fill_in_defaults(self) -> None:
        self.three_leads.setVisible(self.protocol.currentData() == "faros")
        if defaults := self._protocols.get(self.protocol.currentData()):
            self.rate.setText("" if defaults.fs_hz is None else f"{defaults.fs_hz:g}")
            self.baud.setText(str(defaults.baud))


def _number_field(pattern: str) -> QLineEdit:
    field = QLineEdit()
    field.setValidator(QRegularExpressionValidator(QRegularExpression(pattern), field))
    return field
