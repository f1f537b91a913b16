"""What a user does in the start window and its dialogs."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QLineEdit

from drivers.discovery import FoundDevice
from tests.monitor.display.feeding import PATIENCE_MS, activate


def port(path):
    return FoundDevice("serial", "USB recorder", f"serial:{path}", str(path))


def wait_for_problem(qtbot, window):
    qtbot.waitUntil(lambda: window.message.text().startswith("⚠"), timeout=PATIENCE_MS)
    assert window.isVisible() and window.start_button.isEnabled() and window.opener.monitor is None
    return window.message.text()


def wait(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


def shown(qtbot, window, kind):
    def visible():
        return [each for each in window.findChildren(kind) if each.isVisible()]

    wait(qtbot, visible)
    return visible()[0]


def name_file(qtbot, window, path):
    dialog = shown(qtbot, window, QFileDialog)
    activate(qtbot, dialog)
    name = dialog.findChild(QLineEdit, "fileNameEdit")
    name.setText(str(path))
    qtbot.keyClick(name, Qt.Key.Key_Return)
