"""A failure that ends the program, for a user who has no terminal."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox


def show_failure_box(text: str) -> None:
    """Return when it has been closed. It is modal, so nothing may be running."""
    box = QMessageBox(QMessageBox.Icon.Critical, "hrvmon", "")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"hrvmon cannot go on.\n\n{text}")
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.exec()
