"""Saves a file from a window, which meanwhile goes on drawing, sounding and taking keys."""

import os
import re
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from drivers import SourceError
from monitor.common.errors import InputError, RunError
from monitor.display.widgets.background import Outcome, in_background
from monitor.report.render.document import Document
from monitor.report.render.save import EXTENSIONS, check_report_path, save_report

_FORMATS = {"PDF (*.pdf)": "pdf", "Web page (*.html)": "html"}
_LONGEST_STEM = 60
# Python waits for its threads at exit, so closing the window does not lose the report.
_WRITER = ThreadPoolExecutor(thread_name_prefix="report")


def save_report_as(
    parent: QWidget,
    make: Callable[[], Document],
    stem: str,
    on_saved: Callable[[Path], None] | None = None,
) -> None:
    """Ask where, and return at once. `make` runs off the Qt thread, and `on_saved` on it."""
    dialog = save_dialog(parent, "Save the report", stem, ".pdf", list(_FORMATS))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_FORMATS[chosen]))

    def begin(name: str) -> None:
        path = Path(name)
        if path.suffix.lower() not in EXTENSIONS:
            # The dialog took a dot in the name for an extension.
            path = Path(f"{name}.{dialog.defaultSuffix()}")
        if not os.path.lexists(path):
            _save(parent, make, path, on_saved)
            return
        question = _message(parent)
        rename = question.addButton("Another name…", QMessageBox.ButtonRole.ActionRole)
        rename.clicked.connect(lambda: save_report_as(parent, make, stem, on_saved))
        replace = question.addButton("Replace", QMessageBox.ButtonRole.DestructiveRole)
        replace.clicked.connect(lambda: _save(parent, make, path, on_saved))
        question.setDefaultButton(rename)
        _outlive(parent, question)
        _tell(question, f"{path} exists already. Replace it?")

    dialog.fileSelected.connect(begin)
    _outlive(parent, dialog)
    show_beside(dialog)


def save_dialog(
    parent: QWidget, title: str, stem: str, suffix: str, name_filters: list[str]
) -> QFileDialog:
    """It takes a name that exists without a word, so its caller must not overwrite."""
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    dialog = QFileDialog(parent, title, folder if Path(folder).is_dir() else "")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    # The dialog's own question is modal, and would keep the keys from the alarms.
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    dialog.setNameFilters(name_filters)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(_file_stem(stem) + suffix)
    return dialog


def write_in_background(
    owner: QWidget, write: Callable[[], Outcome], then: Callable[[Future[Outcome]], None]
) -> None:
    """As `in_background`, but the program does not end before `write` has."""
    in_background(owner, _WRITER.submit(write).result, then)


def show_message(parent: QWidget, title: str, text: str) -> None:
    message = _message(parent)
    message.setWindowTitle(title)
    _tell(message, text)


def show_beside(dialog: QDialog) -> None:
    """Not modal, since an alarm must be silenced while it is open."""
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setModal(False)
    dialog.show()


def _save(
    parent: QWidget,
    make: Callable[[], Document],
    path: Path,
    on_saved: Callable[[Path], None] | None,
) -> None:
    def write() -> None:
        check_report_path(path)
        save_report(make(), path)

    def finish(written: Future[None]) -> None:
        waiting.hide()
        waiting.deleteLater()
        message = _message(parent)
        if error := written.exception():
            _tell(message, f"The report was not saved. {_sentence(error)}")
            return
        opener = message.addButton(QMessageBox.StandardButton.Open)
        opener.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path)))
        _tell(message, f"The report is saved as {path}")
        if on_saved:
            on_saved(path)

    waiting = _message(parent)
    waiting.setText(f"Making {path.name}… A long recording can take a few minutes.")
    waiting.show()
    write_in_background(waiting, write, finish)


def _outlive(parent: QWidget, child: QWidget) -> None:
    """Hold the parent until the child is quite gone.

    A child's slots may be the last to refer to a closed window. To let go of it within the child's
    destructor would delete that child twice.
    """
    child.destroyed.connect(lambda: QTimer.singleShot(0, lambda: parent))


def _message(parent: QWidget) -> QMessageBox:
    message = QMessageBox(parent)
    message.setWindowTitle("Report")
    message.setTextFormat(Qt.TextFormat.PlainText)
    message.setStandardButtons(QMessageBox.StandardButton.Close)
    message.setModal(False)
    # The keys stay with the window, where they count laps and silence alarms.
    message.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
    return message


def _tell(message: QMessageBox, text: str) -> None:
    message.setText(text)
    show_beside(message)


def _sentence(error: BaseException) -> str:
    if isinstance(error, InputError | RunError | SourceError):
        return str(error)
    return f"{type(error).__name__}: {error}"


def _file_stem(text: str) -> str:
    return re.sub(r"[^\w-]+", "-", text)[:_LONGEST_STEM].strip("-") or "report"
