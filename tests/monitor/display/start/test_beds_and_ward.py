import logging
import os
import subprocess

import pytest
import trustme

from drivers.mqtt.broker import PASSWORD_VARIABLE
from monitor.display.start.beds import BedsDialog
from monitor.display.start.settings.dialog import SettingsDialog
from tests.emulators.broker import HOST, Listener, Mosquitto, program
from tests.monitor.display.start.using import port, shown, wait, wait_for_problem

PASSWORD = "correct horse"


@pytest.fixture
def ward(broker, own_user_folders):
    (own_user_folders / "config.yaml").write_text(f"mqtt: {{broker: '{broker.url}'}}")
    with Listener(broker) as listener:
        yield listener


def test_several_beds_are_followed_and_published_without_the_patients_code(ward, open_start, qtbot):
    window = open_start()
    window.patient.setText("P-17")
    window.beds_button.click()
    dialog = shown(qtbot, window, BedsDialog)
    qtbot.keyClicks(dialog.rows[0].bed, "a&b?")
    qtbot.keyClicks(dialog.rows[2].bed, "ccu-2")
    dialog.exercise.click()
    dialog.publish.click()
    dialog.main_button.click()
    wait(qtbot, lambda: len({message.topic for message in ward.on("status")}) == 2)
    monitor = window.opener.monitor
    assert list(monitor.grid.tiles) == ["a&b?", "ccu-2"] and monitor.feed.options.exercise
    assert monitor.feed.source_texts["ccu-2"].startswith("sim:mi")
    assert monitor.identity("ccu-2").patient_code is None
    assert not [each for each in window.findChildren(BedsDialog) if each.isVisible()]


def test_each_bed_needs_a_name_of_its_own_and_a_port_its_protocol(open_start, qtbot, tmp_path):
    window = open_start(port(tmp_path / "tty"))
    window.beds_button.click()
    dialog = shown(qtbot, window, BedsDialog)
    first, second = dialog.rows[:2]
    assert not dialog.publish.isVisible() and not window.ward.isVisible()
    for step, words in (
        (lambda: None, "Tick"),
        (first.used.click, "Name the bed of USB recorder"),
        (lambda: first.bed.setText("A"), "A: Choose the protocol"),
        (lambda: first.serial.protocol.setCurrentIndex(0) or second.used.click(), "Name the bed"),
        (lambda: second.bed.setText("a "), "Two beds are named A"),
    ):
        step()
        dialog.main_button.click()
        assert words in dialog.message.text() and not window.opener.is_busy


def test_a_bed_joins_the_ward_only_under_a_name_that_is_not_the_patients(ward, open_start, qtbot):
    window = open_start()
    window.sources.setCurrentRow(0)
    window.patient.setText("P-017")
    window.ward.joins.click()
    window.start_button.click()
    assert "Name the bed" in wait_for_problem(qtbot, window)
    window.ward.bed.setText("bed p-017")
    window.start_button.click()
    assert "patient code; give the bed another name" in wait_for_problem(qtbot, window)
    window.ward.bed.setText("ccu-1")
    window.start_button.click()
    wait(qtbot, lambda: ward.on("vitals"))
    assert {message.topic.split("/")[1] for message in ward.messages} == {"ccu-1"}
    assert not any(b"P-017" in message.payload for message in ward.messages)


def test_nothing_is_published_unless_it_is_ticked(ward, open_start, qtbot):
    window = open_start()
    window.sources.setCurrentRow(0)
    window.ward.bed.setText("ccu-1")
    window.patient.setText("P-017")
    window.start_button.click()
    wait(qtbot, lambda: not window.patient.text())
    window.finish()
    assert not ward.messages


@pytest.fixture
def secure(tmp_path, monkeypatch):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.crt")
    authority.issue_cert(HOST).private_key_and_cert_chain_pem.write_to_path(tmp_path / "own")
    command = [program("mosquitto_passwd"), "-b", "-c", tmp_path / "users", "ccu@1", PASSWORD]
    subprocess.run(command, check=True, capture_output=True)
    config = f"listener {{port}} {HOST}\npassword_file {tmp_path}/users\n"
    with Mosquitto(tmp_path, f"{config}certfile {tmp_path}/own\nkeyfile {tmp_path}/own\n") as it:
        yield it


def test_a_secure_ward_is_set_up_and_watched_from_the_windows(
    secure, open_start, qtbot, tmp_path, own_user_folders, caplog
):
    caplog.set_level(logging.DEBUG)
    desk = open_start()
    desk.sources.setCurrentRow(0)
    desk.station_button.click()
    dialog = shown(qtbot, desk, SettingsDialog)
    assert dialog.tabs.currentWidget() is dialog.ward
    dialog.ward.broker.setText(f"{HOST}:{secure.port}")
    dialog.ward.user.setText("ccu@1")
    dialog.fields["mqtt.ca_file"].edit.setText(str(tmp_path / "ca.crt"))
    dialog.main_button.click()
    desk.station_button.click()
    assert "wants a password; enter it in Settings." in wait_for_problem(qtbot, desk)

    desk.settings_button.click()
    dialog = shown(qtbot, desk, SettingsDialog)
    dialog.ward.password.setText(PASSWORD)
    assert PASSWORD not in dialog.ward.password.displayText()
    dialog.main_button.click()
    desk.station_button.click()
    wait(qtbot, lambda: desk.opener.monitor)

    bedside = open_start()
    bedside.sources.setCurrentRow(0)
    qtbot.keyClicks(bedside.ward.bed, "ccu-1")
    bedside.start_button.click()
    wait(qtbot, lambda: "ccu-1" in desk.opener.monitor.states)
    desk.opener.monitor.close()
    wait(qtbot, desk.start_button.isVisible)
    holders = [path for path in own_user_folders.iterdir() if PASSWORD in path.read_text()]
    assert [path.name for path in holders] == ["mqtt-password"] and PASSWORD not in caplog.text
    assert os.name == "nt" or holders[0].stat().st_mode & 0o077 == 0
