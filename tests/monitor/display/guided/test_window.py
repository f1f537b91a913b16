import dataclasses
import re
import wave

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap

from drivers.sources import open_stored
from monitor.bed.phases.timetable import Timetable
from monitor.display.guided.chime import Chime
from monitor.display.widgets import theme
from tests.emulators.command import run_hrvmon
from tests.monitor.display.feeding import PATIENCE_MS, activate, as_array, coloured, link

Key = Qt.Key


@pytest.fixture
def ready(conduct):
    """Intervals alone, which end after 400 s."""
    stored = open_stored("sim:walk?signal=intervals&duration=400")
    tester = conduct(stored, Timetable.walk(20, 70, attended=True), every_s=60)
    tester.wait_to(5)
    return tester


def start_walking(tester):
    tester.press(Key.Key_PageDown)
    tester.wait_to(30)
    tester.press(Key.Key_PageDown)


def test_typing_presses_no_key_and_is_entered_without_leaving_the_field(ready):
    ready.type("a p c h r")
    ready.until(lambda: ready.test.journal.values.get("patient_code") == "a p c h r")
    assert ready.test.journal.phase is None and ready.page.isVisible()
    assert ready.window.alarm_bar.pause.text() == "Pause sound"
    assert "Page Down" in ready.bar.next.text()
    ready.type("\t\tf p")
    assert "sex" not in ready.test.journal.values and ready.test.journal.phase is None
    ready.click(ready.page.timer)
    ready.press("P")
    ready.until(lambda: "PAUSED" in ready.window.alarm_bar.pause.text())
    ready.press("M")
    ready.until(lambda: [entry.label for entry in ready.state.alarms.entries] == ["Mark 1"])


def test_a_wrong_value_or_a_contraindication_warns_and_blocks_nothing(ready):
    warning = ready.page.sheets.warning
    ready.fill("height_cm", "175\t")
    ready.fill("height_cm", "1,75\t")
    ready.choose("recent_infarction", True)
    ready.press(Key.Key_Space)
    ready.fill("systolic_before_mmhg", "190\t")
    ready.wait_to(30)
    assert "Height must be from 50 to 250 cm, not 1.75" in warning.text()
    assert "Infarction in the last month. Blood pressure over" in warning.text()
    assert "height_cm" not in ready.test.journal.values
    ready.press(Key.Key_PageDown)
    assert ready.test.journal.phase.name == "walk"


def test_an_early_stop_stops_the_clock_and_then_asks_why(ready):
    start_walking(ready)
    ready.wait_to(100)
    ready.press(Key.Key_Space)
    ready.press(Key.Key_S, Qt.KeyboardModifier.ShiftModifier)
    ready.wait_to(130)
    ready.choose("stop_reason", "Leg cramps")
    ready.fill("laps", "2")
    ready.wait_to(200)
    assert ready.field("laps").hasFocus()
    ready.type("\t")
    ready.until(lambda: ready.figures()["distance_m"] == "60")
    assert re.fullmatch(
        "Stopped early, at 1:(09|10): Leg cramps", ready.page.outcome.headline.text()
    )
    assert ready.figures()["hr_recovery_2min_bpm"] == "the recovery lasted only 1:10"
    assert ready.figures()["predicted_max_hr_bpm"] == "needs the patient's age"


def test_a_stream_that_ends_in_the_walk_gives_what_there_is(ready):
    ready.wait_to(100)
    ready.press(Key.Key_PageDown)
    ready.wait_to(150)
    ready.press(Key.Key_PageDown)
    ready.wait_to(500)
    ready.until(ready.page.outcome.isVisible)
    ready.until(lambda: ready.page.outcome.headline.text().startswith("The data end 4:"))
    assert ready.figures()["peak_hr_bpm"].endswith("into the walk")
    assert ready.figures()["rest_hr_bpm"].isdigit()


def test_closing_asks_while_there_is_something_to_lose(ready, qtbot):
    window = ready.window

    def answer(text):
        next(button for button in window.question.buttons() if button.text() == text).click()

    start_walking(ready)
    assert not window.close() and "still running" in window.question.text()
    answer("Go back")
    activate(qtbot, window)
    ready.wait_to(500)
    ready.until(ready.page.outcome.isVisible)
    assert not window.close() and "not saved" in window.question.text()
    assert "loses it" in window.question.informativeText()
    answer("Close without saving")
    assert not window.isVisible()


def test_closing_loses_nothing_if_the_command_saves_the_report(conduct, qtbot, tmp_path):
    stored = open_stored("sim:rest?signal=intervals")
    tester = conduct(stored, Timetable.rest(10, 20, attended=True), report=tmp_path / "r.pdf")
    window = tester.window
    tester.wait_to(5)
    tester.press(Key.Key_PageDown)
    assert not window.close() and "Closing saves" in window.question.informativeText()
    window.question.close()
    tester.wait_to(60)
    tester.until(tester.page.outcome.isVisible)
    assert window.close()


def test_a_rest_test_counts_down_and_says_when_it_has_enough(conduct):
    stored = open_stored("sim:rest?signal=intervals")
    tester = conduct(stored, Timetable.rest(60, 900, attended=True), every_s=300)
    timer, tally = tester.page.timer, tester.page.tally
    tester.wait_to(5)
    tester.press(Key.Key_PageDown)
    assert (timer.content.title, timer.content.figure) == ("Settle: time left", "1:00")
    tester.wait_to(400)
    assert tally.isVisible() and tally.content.title == "Collecting beats"
    assert int(tally.content.figure) == pytest.approx(335 * 64 / 60, abs=15)
    tester.wait_to(800)
    assert "Enough" in tally.content.title
    tester.press(Key.Key_Space)
    assert timer.isVisible()
    tester.press(Key.Key_Space)
    tester.wait_to(815)
    assert tester.page.outcome.headline.text().startswith("The most stable 700 beats")
    assert float(tester.figures()["rmssd_ms"]) == pytest.approx(40, abs=3)


def test_the_chime_is_soft_and_dies_away(qtbot, players):
    players.install("aplay")
    chime = Chime(1.0)
    chime.ring()
    qtbot.waitUntil(lambda: players.played == [("aplay", "chime")], timeout=PATIENCE_MS)
    with wave.open(players.files[0][1]) as file:
        level = np.abs(np.frombuffer(file.readframes(file.getnframes()), np.int16))
    chime.close()
    assert 5000 < level.max() < 16000 and level[-2000:].max() < level.max() / 50


def test_the_command_runs_a_test_by_itself_for_a_screenshot(qapp, tmp_path):
    path = tmp_path / "walk.png"
    done = run_hrvmon("walk", "sim:walk?signal=intervals", "--every", "60", "--screenshot", path)
    assert done.returncode == 0, done.stderr
    rates = as_array(QPixmap(str(path)))[450:560, :480]
    assert coloured(rates, theme.CYAN).sum() > 800


def test_a_simulation_from_another_machine_is_not_shown_as_live(ready, monkeypatch):
    """Such a source knows its origin only by its first signal."""
    for origin, badge in ("live", "● LIVE"), ("simulated", "SIMULATED"):
        monkeypatch.setattr("monitor.display.state.identity.origin_of", lambda _, told=origin: told)
        ready.window.take_update(dataclasses.replace(link("connected"), bed=ready.test.bed), 0.0)
        assert ready.window.view.header.origin.text() == badge
        ready.type(origin[0])
    ready.until(lambda: ready.test.journal.values.get("patient_code") == "ls")
    assert ready.page.isVisible()
