import math

import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QFileDialog, QMessageBox

from monitor.display.bedside.window import MonitorWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.settings.model import Settings
from tests.monitor.display.feeding import PATIENCE_MS, activate, played


def report(qtbot, window, path):
    """Press R, choose the path, and return the last word."""
    qtbot.keyClick(window, "r")
    dialog = window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(path))
    dialog.close()

    def outcomes():
        return [box.text() for box in window.findChildren(QMessageBox) if "saved" in box.text()]

    qtbot.waitUntil(lambda: bool(outcomes()), timeout=PATIENCE_MS)
    return outcomes()[0]


@pytest.fixture
def two_people(tmp_path):
    path = tmp_path / "pair.csv"
    path.write_text("rr,rr_other\n" + "800,500\n820,510\n" * 100)
    return path


def test_r_reports_the_file_of_the_open_bed(qtbot, tmp_path):
    (tmp_path / "night.txt").write_text("800\n820\n" * 100)
    window = played(qtbot, ["sim:rest?signal=intervals", str(tmp_path / "night.txt")], 20)
    window.open_bed("night")
    assert "is saved" in report(qtbot, window, tmp_path / "out.pdf")
    assert "night" in PdfReader(tmp_path / "out.pdf").pages[0].extract_text()


def test_r_reports_the_recording_where_there_is_one(qtbot, tmp_path):
    options = SessionOptions(math.inf, 90, record_dir=tmp_path)
    session = open_session(["sim:rest?signal=intervals&bed=north"], Settings(), options)
    window = MonitorWindow(session, Settings())
    qtbot.addWidget(window)
    activate(qtbot, window)
    with qtbot.waitSignal(window.ended, timeout=PATIENCE_MS):
        session.start()
    assert "is saved" in report(qtbot, window, tmp_path / "out.html")
    assert "north" in (tmp_path / "out.html").read_text()


def test_the_column_that_is_replayed_is_the_one_reported(qtbot, tmp_path, two_people):
    window = played(qtbot, [f"{two_people}?column=rr_other"], 20)
    assert "is saved" in report(qtbot, window, tmp_path / "out.pdf")
    assert "119 bpm" in PdfReader(tmp_path / "out.pdf").pages[0].extract_text()


def test_r_says_when_nothing_is_recorded(qtbot):
    window = played(qtbot, ["sim:rest"], 2)
    qtbot.keyClick(window, "r")
    assert "not being recorded" in window.findChild(QMessageBox).text()
