"""The result of a test in a recording, also of one that a crash cut off."""

from concurrent.futures import Future
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from drivers.recording.reader import Recording
from monitor.common.words import DISCLAIMER
from monitor.display.guided.outcome import Outcome, Result
from monitor.display.guided.saving import save_test_report
from monitor.display.widgets import keys
from monitor.display.widgets.background import in_background
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.scaled_window import ScaledWindow
from monitor.display.widgets.text import ElidedLabel, PlainLabel
from monitor.protocols.stored import stored_result
from monitor.settings.model import Settings


class StoredTestWindow(ScaledWindow):
    review_wanted = Signal()

    def __init__(self, path: Path, description: str, settings: Settings) -> None:
        super().__init__(860, 520)
        self.setWindowTitle(f"{path.name} – hrvmon")
        title = ElidedLabel(role="muted")
        title.show_text(description)
        self.outcome = Outcome()
        self.review_button = QPushButton("&Review the beats")
        self.save_button = QPushButton("&Save PDF")
        self.save_button.setProperty("role", "primary")
        self.save_button.setEnabled(False)
        foot = hbox((PlainLabel(DISCLAIMER, "small"), 1), self.review_button, self.save_button)
        vbox(title, (self.outcome, 1), foot, on=self, margin_em=1.0)

        # Edits made in the review would leave this result out of date.
        self.review_button.clicked.connect(self.close)
        self.review_button.clicked.connect(self.review_wanted)
        keys.bind(self, ["Ctrl+Q", "Ctrl+W", "Esc"], self.close)
        in_background(self, lambda: stored_result(str(path), Recording(path), settings), self._show)

    def _show(self, summed: Future[Result | None]) -> None:
        error = summed.exception()
        result = None if error else summed.result()
        if result is None:
            self.outcome.show_instead(f"There is no result: {error or 'the test is gone.'}")
            return
        self.outcome.show_result(result)
        start = result.analysis.start
        journal, day = result.course.journal, start.date() if start else None
        self.save_button.clicked.connect(
            lambda: save_test_report(self, journal, day, lambda: result)
        )
        self.save_button.setEnabled(True)
        self.save_button.setFocus()
