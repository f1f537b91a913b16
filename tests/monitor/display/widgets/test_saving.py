"""Saving reports from windows, through the real dialogs."""

import os
import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import QObject, QUrl, Slot
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QWidget,
)

from monitor.common.errors import InputError
from monitor.display.review.window import ReviewWindow
from monitor.display.start.visits import VisitsDialog, compare_visits
from monitor.display.widgets.saving import save_report_as
from monitor.report.render.document import Document
from monitor.settings.model import Settings
from monitor.stored.edits.changes import Note
from monitor.stored.review.review import Review
from tests.monitor.display.feeding import PATIENCE_MS
from tests.monitor.report.conducted import recorded_walk
from tests.monitor.report.reading import pages
from tests.monitor.stored.review.samples import interval_file

EMPTY = Document("Title", "", [])


@pytest.fixture
def window(qtbot):
    widget = QWidget()
    qtbot.addWidget(widget)
    widget.show()
    return widget


def shown(window, kind):
    return [child for child in window.findChildren(kind) if child.isVisible()]


def choose(window, folder, typed=None):
    [dialog] = shown(window, QFileDialog)
    name = dialog.findChild(QLineEdit, "fileNameEdit")
    typed = typed or name.text()
    dialog.setDirectory(str(folder))
    name.setText(typed)
    dialog.accept()


def outcome(qtbot, window):
    def told():
        return [box for box in shown(window, QMessageBox) if not box.text().startswith("Making")]

    qtbot.waitUntil(lambda: bool(told()), timeout=PATIENCE_MS)
    return told()[0]


class Viewer(QObject):
    opened = None

    @Slot(QUrl)
    def open(self, url):
        self.opened = url.toLocalFile()


def test_the_window_goes_on_while_a_report_is_made_and_then_offers_it(qtbot, window, tmp_path):
    may_finish, saved = threading.Event(), []
    save_report_as(window, lambda: may_finish.wait(60) and EMPTY, "../Пётр: 1/2", saved.append)
    assert QApplication.activeModalWidget() is None
    choose(window, tmp_path)
    assert [box.text()[:6] for box in shown(window, QMessageBox)] == ["Making"]
    assert QApplication.activeModalWidget() is None and not saved
    may_finish.set()
    message = outcome(qtbot, window)
    assert saved == [tmp_path / "Пётр-1-2.pdf"] and "Title" in pages(saved[0])[0]
    viewer = Viewer()
    QDesktopServices.setUrlHandler("file", viewer, "open")
    try:
        message.button(QMessageBox.StandardButton.Open).click()
    finally:
        QDesktopServices.unsetUrlHandler("file")
    assert viewer.opened == str(saved[0])


@pytest.mark.parametrize(("typed", "name"), [(None, "stem.html"), ("day 2.1", "day 2.1.html")])
def test_the_kind_of_file_gives_the_extension(qtbot, window, tmp_path, typed, name):
    save_report_as(window, lambda: EMPTY, "stem")
    kinds = window.findChild(QComboBox, "fileTypeCombo")
    qtbot.keyClicks(kinds, "W")
    choose(window, tmp_path, typed)
    outcome(qtbot, window)
    assert (tmp_path / name).read_text().startswith("<!DOCTYPE")


def test_replacing_a_file_is_asked_about_without_blocking_the_window(qtbot, window, tmp_path):
    def answer(text):
        question = outcome(qtbot, window)
        assert "exists" in question.text() and QApplication.activeModalWidget() is None
        assert earlier.read_text() == "earlier"
        next(button for button in question.buttons() if button.text() == text).click()

    earlier = tmp_path / "day 2.1.pdf"
    earlier.write_text("earlier")
    save_report_as(window, lambda: EMPTY, "stem")
    choose(window, tmp_path, "day 2.1")
    answer("Another name…")
    choose(window, tmp_path, "day 2.1.pdf")
    answer("Replace")
    assert "is saved" in outcome(qtbot, window).text() and "Title" in pages(earlier)[0]


def test_a_failure_is_one_sentence(qtbot, window, tmp_path):
    def fail():
        raise InputError("The file <b>is gone.")

    saved = []
    save_report_as(window, fail, "stem", saved.append)
    choose(window, tmp_path)
    assert outcome(qtbot, window).text() == "The report was not saved. The file <b>is gone."
    assert not saved and not list(tmp_path.iterdir())


def test_the_review_lists_a_tests_phases_and_saves_its_report_with_the_notes(qtbot, tmp_path):
    review = Review(str(recorded_walk(tmp_path, {"distance_m": 410})), Settings())
    window = ReviewWindow(review)
    qtbot.addWidget(window)
    window.show()
    assert (300, "Phase: walk") in [(entry.t, entry.text) for entry in window.events.entries]
    review.change(Note(400, "coughed"))
    window.header.report.click()
    choose(window, tmp_path, "r.html")
    outcome(qtbot, window)
    html = (tmp_path / "r.html").read_text()
    assert "Walked 410 m" in html and "coughed" in html


def test_visits_are_chosen_and_compared_with_no_terminal(qtbot, window, tmp_path):
    for name, count in (("acute", 400), ("later", 420), ("wrong", 50)):
        interval_file(tmp_path, count)[0].rename(tmp_path / f"{name}.txt")
    compare_visits(window, Settings())
    [dialog] = shown(window, VisitsDialog)
    choose(window, tmp_path, "acute.txt")
    assert not dialog.save_button.isEnabled()
    dialog.add_button.click()
    choose(window, tmp_path, '"acute.txt" "wrong.txt" "later.txt"')
    dialog.files.setCurrentRow(1)
    dialog.remove_button.click()
    dialog.preset.setCurrentText("kubios")
    dialog.save_button.click()
    choose(window, tmp_path, "r.html")
    outcome(qtbot, window)
    html = (tmp_path / "r.html").read_text()
    assert "acute to later" in html and "2 visits" in html and "preset kubios" in html
    assert not shown(window, VisitsDialog)


DROPPED = """
import sys, time
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget
from monitor.display.widgets.saving import save_report_as
from monitor.report.render.document import Document

application, window, saved = QApplication(), QWidget(), []
save_report_as(window, lambda: Document("Title", "", []), "stem", saved.append)
dialog = window.findChild(QFileDialog)
if sys.argv[1]:
    dialog.fileSelected.emit(sys.argv[1])
dialog.close()
del window, dialog
while sys.argv[1] and not saved:
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    application.processEvents()
    time.sleep(0.01)
application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
application.processEvents()
"""


@pytest.mark.parametrize("name", ["", "r.html"])
def test_a_window_that_is_let_go_meanwhile_does_not_bring_the_program_down(tmp_path, name):
    command = [sys.executable, "-c", DROPPED, name]
    # So that memory which is used after it was freed surely holds nonsense.
    environment = os.environ | {"MALLOC_PERTURB_": "165"}
    assert subprocess.run(command, cwd=tmp_path, env=environment, timeout=120).returncode == 0
    assert [path.name for path in tmp_path.iterdir()] == [name] * bool(name)
