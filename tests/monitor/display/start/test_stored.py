import json
import os

import pytest
from PySide6.QtCore import QDate
from PySide6.QtWidgets import QMessageBox

from drivers.recording.writer import RecordingWriter
from monitor.display.start.ambiguity import ReadingDialog
from monitor.display.start.stored.analysis import PRESET_WORDS, AnalysisDialog
from monitor.display.start.stored.export import FHIR, FORMATS, ExportDialog
from monitor.display.start.stored.finder import FinderDialog
from monitor.display.start.stored.index import INDEX_NAME, FolderIndex
from monitor.display.start.visits import VisitsDialog
from monitor.stored.analysis.presets import built_in
from tests.monitor.display.start.using import name_file, shown, wait
from tests.monitor.stored.review.samples import ecg_file, interval_file, night_recording


@pytest.fixture
def folder(own_user_folders):
    (own_user_folders / "recordings").mkdir()
    return own_user_folders / "recordings"


def record(folder, code, start):
    meta = {"patient_code": code, "bed": "gym", "start_time": f"{start}+01:00"}
    return RecordingWriter(folder, "gym", meta).path


def find(qtbot, window):
    window.stored.find_button.click()
    finder = shown(qtbot, window, FinderDialog)
    wait(qtbot, lambda: not finder.is_reading)
    return finder


def test_old_recordings_are_found_by_code_and_date_and_compared(
    open_start, qtbot, folder, monkeypatch
):
    monkeypatch.setattr("monitor.display.start.stored.finder._FILES_AT_ONCE", 10)
    visits = [record(folder, "Ab-7", f"2024-0{month}-10T23:30") for month in (3, 1, 5)]
    for number in range(22):
        record(folder, f"X-{number}", "2024-03-10T09:00")
    (folder / "torn.hrvmon").write_text("not a database")
    window = open_start()
    finder = find(qtbot, window)
    assert finder.count.text().startswith("26 of 26 recordings. 1 cannot be read")
    finder.table.selectAll()
    finder.compare_button.click()
    assert "one patient's" in finder.message.text()

    finder.code.setText(" aB-7")
    finder.compare_button.click()
    assert shown(qtbot, window, VisitsDialog).sources == [str(visits[i]) for i in (1, 0, 2)]
    for field in finder.first_day, finder.last_day:
        field.setDate(QDate(2024, 3, 10))
    assert [each.path for each in finder.table.recordings] == visits[:1]
    finder.code.setText("nobody")
    assert not finder.table.recordings and not finder.main_button.isEnabled()


def test_a_search_opens_only_what_has_changed_and_forgets_what_is_gone(folder):
    def read():
        index = FolderIndex(folder)
        opened = len(index.unread)
        index.read_on(opened)
        return opened, index.recordings

    kept, gone, replaced = (record(folder, code, "2024-03-10T09:00") for code in ("A", "B-9", "C"))
    opened, recordings = read()
    assert opened == 3 and read() == (0, recordings)
    gone.unlink()
    record(folder, "D", "2024-03-11T09:00").replace(replaced)
    os.utime(replaced, (1, 1))
    opened, recordings = read()
    assert opened == 1 and [each.patient_code for each in recordings] == ["D", "A"]
    assert "B-9" not in (folder / INDEX_NAME).read_text()
    (folder / INDEX_NAME).write_text("[")
    assert [each.path for each in read()[1]] == [replaced, kept]


def test_what_is_found_leads_to_its_review_report_and_export(open_start, qtbot, folder):
    night_recording(folder)
    window = open_start()
    finder = find(qtbot, window)
    finder.table.selectAll()
    finder.report_button.click()
    shown(qtbot, window, AnalysisDialog).close()
    finder.export_button.click()
    export = shown(qtbot, window, ExportDialog)
    export.formats.setCurrentRow(FORMATS.index(FHIR))
    assert not export.patient.isVisible()
    finder.main_button.click()
    wait(qtbot, lambda: window.opener.review)
    assert not finder.isVisible()
    window.opener.review.close()
    assert finder.isVisible() and len(finder.table.chosen) == 1


def test_every_preset_has_its_sentence():
    assert PRESET_WORDS.keys() == built_in().keys()


def test_an_ambiguous_file_is_analysed_by_the_clock_once_its_start_is_given(
    open_start, qtbot, tmp_path
):
    path, report = tmp_path / "two.csv", tmp_path / "report.html"
    path.write_text("a,b\n" + "".join(f"{600 + i % 7},{900 + i % 5}\n" for i in range(90)))
    window = open_start()
    window.stored.analyse.trigger()
    name_file(qtbot, window, path)
    question = shown(qtbot, window, ReadingDialog)
    question.choices.setCurrentRow(1)
    question.open_button.click()
    dialog = shown(qtbot, window, AnalysisDialog)
    assert not dialog.start.isVisible()
    dialog.presets.setCurrentRow(list(PRESET_WORDS).index("circadian"))
    dialog.main_button.click()
    assert "time at which" in dialog.message.text()
    dialog.start.setText("8:37")
    dialog.main_button.click()
    name_file(qtbot, window, report)
    wait(qtbot, lambda: any("saved" in box.text() for box in window.findChildren(QMessageBox)))
    assert all(words in report.read_text("utf-8") for words in ("circadian", "08:37"))


def export(qtbot, dialog, chosen, out):
    dialog.formats.setCurrentRow(FORMATS.index(chosen))
    dialog.main_button.click()
    name_file(qtbot, dialog, out)
    assert not dialog.main_button.isEnabled()
    wait(qtbot, dialog.main_button.isEnabled)
    return dialog.message.text()


def test_each_format_is_written_and_nothing_is_overwritten(open_start, qtbot, tmp_path):
    window = open_start()
    window.stored.export.trigger()
    name_file(qtbot, window, ecg_file(tmp_path)[0])
    dialog = shown(qtbot, window, ExportDialog)
    beginnings = b"0       ", b"out1 1 ", b"t,label", b"t,window", b't,"st_mv', b"", b"{"
    for number, (chosen, beginning) in enumerate(zip(FORMATS, beginnings, strict=True)):
        said = export(qtbot, dialog, chosen, tmp_path / f"out{number}")
        assert said.startswith("Wrote") and "--" not in said
        assert (tmp_path / f"out{number}{chosen.suffix}").read_bytes().startswith(beginning)
    (tmp_path / "out2.csv").write_text("mine")
    assert "never overwritten" in export(qtbot, dialog, FORMATS[2], tmp_path / "out2.csv")
    assert (tmp_path / "out2.csv").read_text() == "mine"


def test_a_bundle_takes_the_code_and_the_date_that_a_file_lacks(open_start, qtbot, tmp_path):
    window = open_start()
    window.opener.open_export(interval_file(tmp_path)[0])
    dialog = shown(qtbot, window, ExportDialog)
    dialog.patient.setText("P-017")
    dialog.start.setText("2026-03-28 08:30")
    export(qtbot, dialog, FHIR, tmp_path / "v1.2")
    entries = json.loads((tmp_path / "v1.2.json").read_bytes())["entry"]
    assert "P-017" in str(entries[0]) and "2026-03-28T08:30" in str(entries[-1])
