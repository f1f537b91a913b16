"""The choice to show the bed at the ward's central station."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from monitor.common.errors import InputError
from monitor.display.widgets.layouts import hbox

_LONGEST_BED_NAME = 40


def bed_name_field() -> QLineEdit:
    field = QLineEdit()
    field.setAccessibleName("Bed name")
    field.setPlaceholderText("The bed's name, not the patient's")
    field.setMaxLength(_LONGEST_BED_NAME)
    return field


class WardChoice(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.joins = QCheckBox("Show at the central station as")
        self.bed = bed_name_field()
        # Whoever types a name expects to be seen under it.
        self.bed.textEdited.connect(lambda text: self.joins.setChecked(bool(text.strip())))
        hbox(self.joins, (self.bed, 1), on=self)

    def chosen_bed(self) -> str | None:
        """None if nothing is to be published. Raises InputError if the name is missing."""
        if self.isHidden() or not self.joins.isChecked():
            return None
        if not (name := self.bed.text().strip()):
            raise InputError("Name the bed, so that the central station can tell which it is.")
        return name
