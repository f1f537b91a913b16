"""`hrvmon walk` and `hrvmon rest` with no window."""

import json
import os
import subprocess

import numpy as np
import pytest

from tests.emulators.command import HRVMON, complaints, run_hrvmon
from tests.platforms import sends_signals

PATIENT = "--age", 70, "--sex", "female", "--height", 160, "--weight", 65, "--distance", 400


def test_an_old_file_is_analysed_by_the_options(data):
    path = data / "files" / "exercise_rri.hrm"
    done = run_hrvmon(
        "walk", path, "--headless", "--json", "--rest", 1400, "--recovery", 120, *PATIENT
    )
    assert (done.returncode, complaints(done)) == (0, [])
    record = json.loads(done.stdout)
    rr_ms = np.array(path.read_text().partition("[HRData]")[2].split(), float)
    t = np.cumsum(rr_ms) / 1000

    def bpm(from_t, to_t):
        return 60000 / rr_ms[(t > from_t) & (t <= to_t)].mean()

    peak_bpm = max(bpm(at - 5, at + 5) for at in range(1400, 1761))
    assert record["phases"]["walk"]["mean_hr_bpm"] == pytest.approx(bpm(1400, 1760), abs=0.5)
    assert record["hr_recovery_1min_bpm"] == pytest.approx(peak_bpm - bpm(1815, 1825), abs=1.5)
    assert record["predicted_distance_m"] == 451.15


def test_a_terminal_gets_the_figures_and_the_reason_for_those_it_lacks():
    done = run_hrvmon("walk", "sim:walk?signal=intervals", "--headless", "--age", 30, "--every", 60)
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert "used in the walk;" in done.stdout
    assert "Age-predicted maximum 190 bpm" in lines
    assert "Distance – no laps or distance were entered" in lines


def test_a_rest_test_gives_the_indices_of_the_supine_study():
    done = run_hrvmon("rest", "sim:rest?signal=intervals", "--headless", "--json", "--every", 60)
    record = json.loads(done.stdout)
    assert record["phase_times"]["record"] == {"from_s": 600, "to_s": 1500}
    assert (record["settings"]["preset"], record["n_nn"]) == ("supine", 700)


def test_a_file_that_is_too_short_says_where_it_ended(tmp_path):
    (tmp_path / "rr.txt").write_text("800\n" * 100)
    done = run_hrvmon("walk", tmp_path / "rr.txt", "--headless", "--json")
    assert (done.returncode, json.loads(done.stdout)["complete"]) == (0, False)
    warning = "Warning: The test is incomplete: the data end 1 min 20 s into the rest."
    assert complaints(done) == [warning]


def test_the_report_is_saved_though_nobody_reads_the_output(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    options = "--headless", "--settle", "0", "--record", "20", "--report", tmp_path / "r.html"
    command = [HRVMON, "rest", "sim:rest?signal=intervals", *options]
    subprocess.run(command, stdout=writer, timeout=200)
    os.close(writer)
    assert "</html>" in (tmp_path / "r.html").read_text()


@sends_signals
def test_the_result_is_printed_though_the_report_cannot_be_saved(tmp_path):
    folder = tmp_path / "reports"
    folder.mkdir()
    options = "--speed", "1", "--jsonl", "--events", "vitals", "--json", "--report", "reports/r.pdf"
    command = [HRVMON, "rest", "sim:rest", "--headless", *options]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=tmp_path, stdout=pipe, stderr=pipe, text=True) as running:
        running.stdout.readline()
        folder.rmdir()
        running.terminate()
        printed, errors = running.stdout.read(), running.stderr.read()
    assert json.loads(printed.splitlines()[-1])["protocol"] == "rest"
    assert running.returncode == 2 and "Cannot write" in errors


def test_the_reports_path_is_checked_before_the_source_is_opened(tmp_path):
    done = run_hrvmon("walk", tmp_path / "absent.edf", "--headless", "--report", "r.doc")
    assert done.returncode == 2 and "use .pdf or .html" in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--height", 1.75), "--height must be from 50 to 250 cm, not 1.75."),
        (("--rest", -5), "--rest must be from 0 to 604800 seconds, not -5."),
    ],
)
def test_a_wrong_option_gets_one_sentence(options, words):
    done = run_hrvmon("walk", "sim:walk", "--headless", *options)
    assert (done.returncode, done.stdout, done.stderr) == (2, "", words + "\n")
