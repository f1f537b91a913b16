"""The start window's buttons for recordings and files."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton, QWidget
from shiboken6 import isValid

from monitor.display.start.opener import Opener
from monitor.display.start.stored.finder import FinderDialog
from monitor.display.widgets import keys
from monitor.display.widgets.layouts import hbox
from monitor.live.recording.start import recordings_folder


class StoredActions(QWidget):
    """Reports' libraries are imported on first use, so that the window does not wait for them."""

    def __init__(self, window: QWidget, opener: Opener) -> None:
        super().__init__()
        self._window, self._opener = window, opener
        self._finder: FinderDialog | None = None
        self._finder_waits = False
        """It is out of sight while a review is open."""
        self.find_button = QPushButton("&Find recordings…")
        self.compare_button = QPushButton("&Compare visits…")
        self.file_button = QPushButton("From &a file")
        menu = QMenu(self.file_button)
        self.review, self.analyse, self.export = (
            menu.addAction(f"&{verb} a file…") for verb in ("Review", "Analyse", "Export")
        )
        self.file_button.setMenu(menu)
        hbox(self.find_button, self.compare_button, self.file_button, on=self)

        self.find_button.clicked.connect(self._find)
        self.compare_button.clicked.connect(lambda: self._compare(()))
        self.review.triggered.connect(lambda: self._ask("Review", opener.open_review))
        self.analyse.triggered.connect(lambda: self._ask("Analyse", opener.open_analysis))
        self.export.triggered.connect(lambda: self._ask("Export", opener.open_export))
        opener.left.connect(self._make_way)
        opener.came_back.connect(self._come_back)
        keys.bind(self, ["Ctrl+R"], self.review.trigger)
        keys.bind(self, ["Ctrl+F"], self.find_button.click)

    def close_finder(self) -> None:
        if self._finder and isValid(self._finder):
            self._finder.close()
        self._finder, self._finder_waits = None, False

    def _find(self) -> None:
        from monitor.display.widgets.saving import show_beside

        self.close_finder()
        opener = self._opener
        finder = self._finder = FinderDialog(self._window, recordings_folder(opener.settings))
        finder.open_wanted.connect(opener.open_recent)
        finder.analysis_wanted.connect(opener.open_analysis)
        finder.export_wanted.connect(opener.open_export)
        finder.comparison_wanted.connect(self._compare)
        opener.busy_changed.connect(finder.message.show_note)
        opener.failed.connect(finder.message.show_problem)
        show_beside(finder)

    def _make_way(self) -> None:
        """A review leads back to what was found. A monitor must show no other patient's code."""
        if self._opener.review and self._finder and isValid(self._finder):
            self._finder_waits = self._finder.isVisible()
            self._finder.hide()
        else:
            self.close_finder()

    def _come_back(self) -> None:
        if self._finder and self._finder_waits:
            self._window.show()
            self._finder.show()
        self._finder_waits = False

    def _compare(self, paths: Sequence[str]) -> None:
        from monitor.display.start.visits import compare_visits

        compare_visits(self._window, self._opener.settings, paths)

    def _ask(self, verb: str, then: Callable[[Path], None]) -> None:
        from monitor.display.widgets.saving import show_beside

        folder = recordings_folder(self._opener.settings)
        title = f"{verb} a recording or a file"
        dialog = QFileDialog(self._window, title, str(folder) if folder.is_dir() else "")
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.fileSelected.connect(lambda name: then(Path(name)))
        self._opener.left.connect(dialog.reject)
        show_beside(dialog)
