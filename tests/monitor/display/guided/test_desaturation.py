"""A walk test with an oximeter, from the window to the PDF and back from the recording."""

import json

import numpy as np
import pytest
from PySide6.QtCore import Qt

from drivers.oximetry import Oximetry
from drivers.recording.reader import Recording
from drivers.simulator import Simulation
from monitor.bed.phases.timetable import Timetable
from monitor.protocols.stored import stored_result
from monitor.settings.model import Settings
from tests.emulators.command import invoke_hrvmon
from tests.monitor.display.guided.conducting import save_through_dialog

BEATS_T = np.array([beat.t for beat in Simulation("walk").true_beats(800)])
LOST = range(420, 450)


def finger(t):
    """97% at rest, 77% for ten seconds in the walk, and 93% from the walk's last minute on."""
    if t in LOST:
        return Oximetry(doubt="no link to the oximeter")
    pulse_bpm = 6 * int(np.diff(BEATS_T.searchsorted((t - 10, t)))[0])
    if t in range(350, 360):
        return Oximetry(60, 2 * pulse_bpm)
    if t in range(380, 390):
        return Oximetry(65, pulse_bpm, "weak pulse")
    return Oximetry(round(np.interp(t, (460, 500, 510, 590), (97, 77, 77, 93))), pulse_bpm)


def test_a_desaturation_and_a_lost_oximeter(conduct, qtbot, tmp_path):
    folder = tmp_path / "recordings"
    timetable = Timetable.walk(280, 60, attended=True)
    simulation = Simulation("walk", duration_s=740)
    tester = conduct(simulation, timetable, record_dir=folder, every_s=120, finger=finger)
    window, alarms = tester.window, tester.state.alarms
    tester.wait_to(10)
    tester.type("\t60\tm\t175\t80")
    tester.press(Qt.Key.Key_PageDown)
    tester.wait_to(300)
    assert window.view.waves.content[0][0][:2] == ("SpO₂", "97")
    tester.press(Qt.Key.Key_PageDown)

    tester.wait_to(440)
    assert window.view.waves.content[0][0][:3] == ("SpO₂", None, "no link to the oximeter")
    assert alarms.is_active("no_spo2") and window.view.heart_rate.content.rate
    tester.wait_to(508)
    assert alarms.is_active("low_spo2") and not alarms.is_active("no_spo2")
    assert "stop the patient" in window.conductor.notice
    tester.wait_to(730)
    assert not alarms.is_active("low_spo2")
    tester.click(tester.bar.next)
    text = save_through_dialog(qtbot, window, tmp_path / "walk.pdf")

    low_s = sum(finger(t).spo2_pct < 90 for t in range(460, 660))
    for said in ("SpO₂ at rest 97%", "Lowest SpO₂ 77%", "SpO₂ on stopping 93%"):
        assert said in text
    assert f"Time under 90% {low_s} s" in text and "no good SpO₂ for 50 s of the walk" in text
    assert tester.figures()["lowest_spo2_pct"] == "77"
    live = tester.test.result().figures
    assert window.close() and tester.test.session.wait(60)

    [path] = folder.iterdir()
    assert stored_result("", Recording(path), Settings()).figures == pytest.approx(live, abs=0.1)
    options = "--headless", "--jsonl", "--speed", "max", "--every", 300, "--duration", 520
    replayed = map(json.loads, invoke_hrvmon("monitor", path, *options).stdout.splitlines())
    assert min(e.get("spo2_pct") or 100 for e in replayed if e["type"] == "vitals") == 77
