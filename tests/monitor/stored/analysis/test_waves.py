"""ST, QT and breathing of stored streams, wherever they are asked for."""

import contextlib
import csv
import json
import sqlite3

import pytest

from monitor import analyze_file
from monitor.settings.model import Settings
from monitor.stored.edits.changes import Noise
from monitor.stored.review.review import Review
from tests.emulators.command import invoke_hrvmon, run_hrvmon

SOURCE = "sim:ischaemia?duration=500"


def run(*arguments):
    done = invoke_hrvmon(*arguments)
    assert done.exit_code == 0
    return done.stdout


@pytest.fixture
def recording(tmp_path):
    run_hrvmon("monitor", SOURCE, "--headless", "--speed", "max", "--record-dir", tmp_path)
    return next(tmp_path.glob("*.hrvmon"))


def test_a_recording_from_before_there_were_waves_gets_the_same(recording):
    recorded = analyze_file(recording)["waves"]
    level = recorded["st_mv.II"]
    assert level["highest"] - level["lowest"] == pytest.approx(0.25, abs=0.025)
    with contextlib.closing(sqlite3.connect(recording)) as database, database:
        assert database.execute("DELETE FROM blocks WHERE stream = 'waves'").rowcount
        database.execute("DELETE FROM tail WHERE stream = 'waves'")
    assert analyze_file(recording)["waves"] == recorded


def test_only_an_ecg_has_them_and_only_unless_indices_are_named():
    assert analyze_file(f"{SOURCE}&signal=intervals")["waves"] is None
    assert json.loads(run("analyze", SOURCE, "--json", "--indices", "sdnn_ms"))["waves"] is None


def test_export_and_review_have_the_course_without_what_was_marked_as_noise(recording, tmp_path):
    review = Review(str(recording), Settings())
    review.survey.start()
    assert review.survey.wait(60)
    review.change(Noise(200.0, 220.0))
    run("export", recording, tmp_path / "w.csv", "--waves")
    rows = list(csv.DictReader((tmp_path / "w.csv").read_text().splitlines()))
    assert [float(row["t"]) for row in rows if not row["st_mv.II"]] == [210, 220, 230, 240]
    assert [float(row["qt_ms"] or "nan") for row in rows] == pytest.approx(
        review.wave_course().values["qt_ms"], nan_ok=True
    )


def test_the_report_of_a_file_has_the_alarm_that_a_bed_would_raise(tmp_path):
    run("analyze", SOURCE, "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "ST change (1)" in page and "ST II" in page


def test_a_walk_has_st_before_during_and_after(tmp_path):
    arguments = "sim:walk", "--headless", "--speed", "max", "--report", tmp_path / "r.html"
    run_hrvmon("walk", *arguments)
    row = (tmp_path / "r.html").read_text("utf-8").split("ST II")[1].split("</tr>")[0]
    assert row.count(" to ") == 3
