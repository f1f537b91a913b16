"""From the first key to the PDF, whose figures are held against answers from elsewhere."""

import functools
import itertools
import re
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from benchmarks.h10_ride import ride_chunks
from drivers.chunks import span
from drivers.recording.reader import Recording
from drivers.simulator import Simulation
from drivers.sources import open_stored
from monitor.bed.phases.journal import Journal
from monitor.bed.phases.timetable import Timetable
from monitor.display.bed.baseline.rows import Subject
from tests.monitor.display.guided.conducting import save_through_dialog

Key = Qt.Key
PRINTED = {
    "distance_m": r"Walked (\d+) m",
    "predicted_distance_m": r"Predicted distance (\d+) m",
    "lower_limit_m": r"Lower limit of normal (\d+) m",
    "rest_hr_bpm": r"(\d+) bpm at rest",
    "peak_hr_bpm": r"Peak rate (\d+) bpm",
    "peak_predicted_pct": r"(\d+) ?% of the age-predicted",
    "hr_recovery_1min_bpm": r"Recovery at 1 min (\S+) bpm",
    "hr_recovery_2min_bpm": r"At 2 min: (\S+) bpm",
}
# For a man of 60 years, 175 cm and 80 kg, by hand from Enright and Sherrill's equation.
PREDICTED = {"predicted_distance_m": 573.75, "lower_limit_m": 420.75}
WATCH_BEGINS_T = 265


def printed(text):
    return {key: float(re.search(at, text)[1].replace("−", "-")) for key, at in PRINTED.items()}


def rate_of_beats(beats_t, from_t, to_t):
    count = functools.partial(np.interp, xp=beats_t, fp=np.arange(len(beats_t)))
    return 60 * (count(to_t) - count(from_t)) / (to_t - from_t)


def known(mean_bpm, rest_t, walk_t, distance_m):
    """`mean_bpm` gives the true rate between two times."""
    end_t = walk_t + 360
    peak_bpm = max(mean_bpm(t - 5, t + 5) for t in range(walk_t, end_t + 1))
    return PREDICTED | {
        "distance_m": distance_m,
        "rest_hr_bpm": mean_bpm(rest_t, walk_t),
        "peak_hr_bpm": peak_bpm,
        "peak_predicted_pct": 100 * peak_bpm / 160,
        "hr_recovery_1min_bpm": peak_bpm - mean_bpm(end_t + 55, end_t + 65),
        "hr_recovery_2min_bpm": peak_bpm - mean_bpm(end_t + 115, end_t + 125),
    }


def test_a_simulated_walk_with_a_lost_link(conduct, qtbot, tmp_path):
    timetable = Timetable.walk(280, 130, attended=True)
    folder = tmp_path / "recordings"
    tester = conduct(Simulation("walk"), timetable, lost=range(470, 495), record_dir=folder)
    window, page, bar = tester.window, tester.page, tester.bar
    tester.wait_to(10)
    tester.type("P <7>\t60\tm\t175\t80\ty\t25\t")

    tester.click(bar.next)

    assert window.view.header.patient.text() == "Patient P <7>"
    tester.wait_to(100)
    assert page.timer.content.figure == "3:10"
    tester.choose("borg_breathlessness_before", 0.5)
    tester.fill("spo2_before_pct", "97\t128\t82")
    tester.wait_to(300)
    tester.press(Key.Key_PageDown)
    assert page.timer.content.figure == "6:00"

    for t in range(320, 480, 40):
        tester.wait_to(t)
        tester.press(Key.Key_Space)
    tester.wait_to(485)
    assert window.view.heart_rate.content.rate is None
    assert window.view.header.phase.text() == "LINK LOST, RECONNECTING"
    assert tester.state.alarms.is_active("signal_lost")
    assert page.timer.content.figure == "2:55" and "Half way" in page.timer.content.words
    tester.click(bar.next)
    tester.press(Key.Key_Space)
    tester.press(Key.Key_Backspace)
    assert page.tally.content.figure == "5"

    tester.wait_to(520)
    tester.press("R")
    tester.wait_to(535)
    assert page.tally.content.words.endswith("resting for 0:15")
    tester.click(bar.rest)
    tester.wait_to(645)
    tester.press("C")
    tester.press(Key.Key_Space)
    true_t = np.array([beat.t for beat in Simulation("walk").true_beats(800)])
    rate = window.view.baseline.table.rows[Subject("mean_hr_bpm")].row
    truth = rate_of_beats(true_t, 10, 300), rate_of_beats(true_t, 340, 640)
    assert (float(rate.rest), float(rate.now)) == pytest.approx(truth, abs=0.7)

    tester.wait_to(680)
    assert page.isVisible() and page.timer.content.title.startswith("Recovery")
    tester.fill("extra_m", "12,0\t")
    tester.choose("borg_fatigue_after", 4.0)
    tester.wait_to(800)
    tester.click(bar.next)
    text = save_through_dialog(qtbot, window, tmp_path / "walk.pdf")

    truth = known(functools.partial(rate_of_beats, true_t), 10, 300, 6 * 25 + 12)
    assert printed(text) == pytest.approx(truth, abs=0.7)
    assert {key: float(tester.figures()[key]) for key in PRINTED} == printed(text)
    assert all(entry in text for entry in ("P <7>", "97 %", "128 mmHg", "82 mmHg"))
    assert window.close()

    assert tester.test.session.wait(60)
    [path] = folder.iterdir()
    journal = Journal.of(Recording(path))
    assert journal.values == tester.test.journal.values
    assert journal.rests(800) == [pytest.approx((520, 535), abs=0.01)]
    assert (journal.values["beta_blocker"], journal.values["borg_fatigue_after"]) == (True, 4)


def walk_briskly(conduct, qtbot, stored, rest_t, walk_t, path):
    """Return the printed figures."""
    timetable = Timetable.walk(walk_t - rest_t - 5, 130, attended=True)
    tester = conduct(stored, timetable, lost=range(walk_t + 100, walk_t + 115), every_s=120)
    tester.wait_to(rest_t)
    tester.type("\t60\tm\t175\t80")
    tester.press(Key.Key_PageDown)
    for t in range(walk_t, walk_t + 360, 90):
        tester.wait_to(t)
        tester.press(Key.Key_PageDown)
    tester.wait_to(walk_t + 500)
    tester.press(Key.Key_PageDown)
    return printed(save_through_dialog(qtbot, tester.window, path))


def test_a_stretch_of_a_real_ride_agrees_with_the_riders_watch(conduct, qtbot, data, tmp_path):
    capture = ride_chunks(data / "h10" / "cycling_pmd.bin")
    chunks = list(itertools.takewhile(lambda chunk: span(chunk)[0] < 900, capture))
    ride = SimpleNamespace(name="ride", duration_s=900, start_time=None, blocks=chunks.__iter__)
    watch_bpm = np.loadtxt(
        data / "h10" / "cycling_heart_rate.csv", delimiter=",", skiprows=1, usecols=1, max_rows=700
    )

    def by_watch(from_t, to_t):
        return watch_bpm[from_t - WATCH_BEGINS_T : to_t - WATCH_BEGINS_T].mean()

    figures = walk_briskly(conduct, qtbot, ride, 270, 390, tmp_path / "ride.pdf")
    assert figures == pytest.approx(known(by_watch, 270, 390, 90), abs=3)


def test_a_file_of_intervals_agrees_with_its_own_numbers(conduct, qtbot, data, tmp_path):
    path = data / "files" / "exercise_rri.hrm"
    beats_t = np.array(path.read_text().split("[HRData]")[1].split(), float).cumsum() / 1000
    figures = walk_briskly(conduct, qtbot, open_stored(str(path)), 60, 360, tmp_path / "hrm.pdf")
    truth = known(functools.partial(rate_of_beats, beats_t), 60, 360, 90)
    assert figures == pytest.approx(truth, abs=1.5)
