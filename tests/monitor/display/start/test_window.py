import contextlib
import math
import os
import sys

import pytest
from PySide6.QtCore import Qt

from drivers.discovery import FoundDevice
from monitor.bed.phases.timetable import Timetable
from monitor.display.start.ambiguity import ReadingDialog
from monitor.display.start.choice import SerialOptions, last_device
from monitor.display.start.visits import VisitsDialog
from monitor.live.launch import SessionOptions, open_session
from monitor.protocols.guided import GuidedTest
from monitor.settings.model import Settings
from tests.drivers.stored import Whole
from tests.monitor.display.feeding import PATIENCE_MS
from tests.monitor.display.guided.conducting import save_through_dialog
from tests.monitor.display.start.using import port, shown, wait_for_problem
from tests.monitor.stored.review.samples import night_recording


def start_text_recorder(window):
    window.sources.setCurrentRow(0)
    window.serial.protocol.setCurrentIndex(window.serial.protocol.findData("text"))
    window.serial.rate.setText("250")
    window.patient.setText("P-17")
    window.start_button.click()


def test_a_scan_lists_devices_and_problems_but_picks_nothing(open_start):
    strap = FoundDevice("ble", "<i>H10</i>", "ble:AA", "near")
    window = open_start(strap, problems=["Join the dialout group."])
    assert "<i>H10</i>" in window.sources.item(0).text()
    assert window.scan_note.text() == "Join the dialout group."
    assert not window.start_button.isEnabled()


def test_an_oximeter_is_offered_apart_from_the_sources_and_never_picked(open_start, monkeypatch):
    window, asked = open_start(FoundDevice("oximeter", "Nonin 1", "ble:Nonin 1", "near")), []
    monkeypatch.setattr(window.opener, "open_source", lambda *given, **_: asked.append(given[-1]))
    assert window.oximeter.isVisible() and "Nonin" not in window.sources.item(0).text()
    window.sources.setCurrentRow(0)
    window.start_button.click()
    window.oximeter.choices.setCurrentIndex(1)
    window.start_button.click()
    assert asked == [None, "ble:Nonin 1"]


def test_a_demo_runs_and_closing_it_comes_back(open_start, qtbot):
    window = open_start()
    window.sources.setCurrentRow(0)
    qtbot.keyClicks(window.patient, "P-17")
    qtbot.keyClick(window.patient, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: window.patient.text() == "", timeout=PATIENCE_MS)
    assert not window.isVisible()
    assert window.opener.monitor.view.header.patient.text() == "Patient P-17"
    window.opener.monitor.close()
    qtbot.waitUntil(window.start_button.isEnabled, timeout=PATIENCE_MS)
    assert window.isVisible() and not window.message.isVisible()
    assert last_device() is None


def test_three_leads_are_asked_only_of_a_faros(open_start, monkeypatch):
    window, asked = open_start(port("COM9")), []
    monkeypatch.setattr(window.opener, "open_source", lambda chosen, *_, **__: asked.append(chosen))
    window.sources.setCurrentRow(0)
    for protocol in ("faros", "olimex"):
        window.serial.protocol.setCurrentIndex(window.serial.protocol.findData(protocol))
        window.serial.three_leads.setChecked(True)
        window.start_button.click()
    assert ["channels=1,2,3" in chosen.source_text() for chosen in asked] == [True, False]


def test_an_ambiguous_file_is_shown_and_read_as_the_user_says(open_start, qtbot, tmp_path):
    path = tmp_path / "two & more.csv"
    path.write_text(
        "left<b>,right\n" + "".join(f"{600 + i % 7},{900 + i % 5}\n" for i in range(90))
    )
    window = open_start()
    window.sources.show_file(path)
    window.start_button.click()
    dialog = shown(qtbot, window, ReadingDialog)
    assert [dialog.rows.item(row, 0).text() for row in (0, 1)] == ["left<b>", "600"]
    assert "67 bpm" in dialog.choices.item(1).text() and not dialog.open_button.isEnabled()
    dialog.choices.setCurrentRow(1)
    dialog.open_button.click()
    qtbot.waitUntil(lambda: window.opener.monitor is not None, timeout=PATIENCE_MS)
    [source] = window.opener._session.sources.values()
    assert Whole(source.stored).rr_ms[0] == 900


def test_a_review_asks_for_the_rate_that_a_file_lacks(open_start, qtbot, tmp_path):
    path = tmp_path / "peaks.txt"
    path.write_text("".join(f"{i * 300 + i % 7}\n" for i in range(90)))
    window = open_start()
    window.opener.open_review(path)
    dialog = shown(qtbot, window, ReadingDialog)
    dialog.choices.setCurrentRow(dialog.choices.count() - 1)
    assert not dialog.open_button.isEnabled()
    dialog.rate.setValue(360)
    dialog.open_button.click()
    qtbot.waitUntil(lambda: window.opener.review is not None, timeout=PATIENCE_MS)


@pytest.mark.skipif(sys.platform != "linux", reason="it would change this user's own menu")
def test_the_menu_is_offered_until_hrvmon_is_in_it(open_start, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    window = open_start()
    assert window.menu_button.isVisible()
    window.menu_button.click()
    assert list(tmp_path.glob("applications/*.desktop")) and "is now in" in window.message.text()
    assert not (window.menu_button.isVisible() or open_start().menu_button.isVisible())


@pytest.mark.parametrize(("protocol", "limit_bpm"), [("monitor", 140), ("exercise", 180)])
def test_the_monitor_can_begin_with_the_limits_for_exercise(open_start, qtbot, protocol, limit_bpm):
    window = open_start()
    window.sources.setCurrentRow(0)
    window.protocol.buttons[protocol].click()
    window.start_button.click()
    qtbot.waitUntil(lambda: window.opener.monitor is not None, timeout=PATIENCE_MS)
    [state] = window.opener.monitor.states.values()
    qtbot.waitUntil(lambda: state.setup is not None, timeout=PATIENCE_MS)
    assert state.setup.limits["tachycardia_bpm"] == limit_bpm


def test_a_bad_file_gets_a_sentence(open_start, qtbot, tmp_path):
    window = open_start()
    window.sources.show_file(tmp_path / "gone.hea")
    window.start_button.click()
    assert "gone.hea" in wait_for_problem(qtbot, window)


def test_a_serial_port_needs_its_protocol_and_rate(open_start, qtbot, tmp_path):
    window = open_start(port(tmp_path / "tty"))
    window.sources.setCurrentRow(0)
    window.start_button.click()
    assert "protocol" in wait_for_problem(qtbot, window)
    window.serial.protocol.setCurrentIndex(window.serial.protocol.findData("text"))
    window.start_button.click()
    assert "rate" in wait_for_problem(qtbot, window)


def test_a_failed_first_connection_can_be_tried_again(open_start, qtbot, tmp_path):
    window = open_start(port(tmp_path / "unplugged"))
    start_text_recorder(window)
    assert "unplugged" in wait_for_problem(qtbot, window)
    assert window.patient.text() == "P-17"
    assert last_device() is None


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_working_device_is_remembered_and_the_patient_is_not(open_start, qtbot, own_user_folders):
    recorder, terminal = os.openpty()
    os.set_blocking(recorder, False)
    path = os.ttyname(terminal)
    lines = "".join(f"{math.sin(i / 10):.3f}\n" for i in range(10)).encode()

    def remembered():
        with contextlib.suppress(BlockingIOError):
            os.write(recorder, lines)
        return last_device() is not None

    window = open_start(port(path))
    start_text_recorder(window)
    qtbot.waitUntil(remembered, timeout=PATIENCE_MS)
    qtbot.waitUntil(lambda: window.opener.monitor.view.header.origin.isVisible())
    assert "LIVE" in window.opener.monitor.view.header.origin.text()
    window.finish()
    os.close(recorder)
    os.close(terminal)

    assert "P-17" not in (own_user_folders / "last-device.json").read_text()
    again = open_start()
    assert again.sources.chosen.source == f"serial:{path}"
    assert again.serial.options() == SerialOptions("text", 250, 115200)
    assert again.patient.text() == ""


@pytest.mark.parametrize("content", [b"", b"[1]", b"\xff\x00", b'{"kind": "ble"}'])
def test_a_damaged_memory_is_ignored(own_user_folders, content):
    (own_user_folders / "last-device.json").write_bytes(content)
    assert last_device() is None


def test_a_recent_recording_is_reviewed_and_a_damaged_one_says_why(
    open_start, qtbot, own_user_folders
):
    folder = own_user_folders / "recordings"
    folder.mkdir()
    os.utime(night_recording(folder), (1, 1))
    (folder / "torn.hrvmon").write_text("not a database")
    window = open_start()
    qtbot.waitUntil(lambda: window.recent.count() == 2, timeout=PATIENCE_MS)
    assert "Patient <i>P-1</i>  ·  bed 1  ·  5 min 40 s" in window.recent.item(1).text()

    window.recent.setFocus()
    window.recent.setCurrentRow(0)
    qtbot.keyClick(window.recent, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: "damaged" in window.message.text(), timeout=PATIENCE_MS)
    second = window.recent.visualItemRect(window.recent.item(1)).center()
    qtbot.mouseClick(window.recent.viewport(), Qt.MouseButton.LeftButton, pos=second)
    qtbot.waitUntil(lambda: window.opener.review is not None, timeout=PATIENCE_MS)
    assert not window.isVisible() and window.opener.review.header.name.text() == "bed 1"
    window.opener.review.close()
    assert window.isVisible() and window.opener.review is None


@pytest.mark.parametrize("protocol", ["walk", "rest"])
def test_a_test_is_begun_with_the_patients_code(open_start, qtbot, protocol):
    window = open_start()
    window.sources.setCurrentRow(0)
    window.protocol.buttons[protocol].click()
    window.patient.setText("P-17")
    window.start_button.click()
    qtbot.waitUntil(lambda: window.patient.text() == "", timeout=PATIENCE_MS)
    test = window.opener.monitor.test
    assert (test.timetable.protocol, test.timetable.attended) == (protocol, True)
    assert test.session.options.exercise == (protocol == "walk")
    assert window.opener.monitor.page.sheets.forms["Patient"]["patient_code"].text() == "P-17"
    assert window.opener.monitor.close()
    qtbot.waitUntil(window.start_button.isEnabled, timeout=PATIENCE_MS)


def test_a_test_that_was_cut_off_still_gives_its_report(open_start, qtbot, own_user_folders):
    options = SessionOptions(math.inf, 500, every_s=100, record_dir=own_user_folders / "recordings")
    session = open_session(["sim:walk?signal=intervals"], Settings(), options)
    entries = {"patient_code": "P-9", "laps": 12}
    GuidedTest(session, Settings(), Timetable.walk(60, 180, attended=False), "walk", entries)
    session.start()
    assert session.wait(PATIENCE_MS / 1000)

    window = open_start()
    qtbot.waitUntil(lambda: window.recent.count() == 1, timeout=PATIENCE_MS)
    assert "Walk test, unfinished  ·  Patient P-9" in window.recent.item(0).text()
    window.recent.setFocus()
    window.recent.setCurrentRow(0)
    qtbot.keyClick(window.recent, Qt.Key.Key_Return)
    stored = window.opener.stored_test
    qtbot.waitUntil(stored.save_button.isEnabled, timeout=PATIENCE_MS)
    assert stored.outcome.tiles["distance_m"].content.figure == "360"
    assert "lasted only" in stored.outcome.tiles["hr_recovery_2min_bpm"].content.reason
    stored.save_button.click()
    assert "Walked 360 m" in save_through_dialog(qtbot, stored, own_user_folders / "walk.pdf")
    stored.review_button.click()
    qtbot.waitUntil(lambda: window.opener.review is not None, timeout=PATIENCE_MS)


def test_visits_can_be_compared(open_start):
    window = open_start()
    window.stored.compare_button.click()
    assert window.findChild(VisitsDialog).isVisible()
