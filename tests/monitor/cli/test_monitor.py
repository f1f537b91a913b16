"""The installed command, as a user or a script runs it."""

import json
import os
import signal
import subprocess
import sys

import pytest

from tests.emulators.command import HRVMON, complaints, run_hrvmon
from tests.platforms import sends_signals

FAST = ("--headless", "--speed", "max")


def test_help_loads_no_heavy_library():
    code = "import sys, monitor.cli.app; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "typer" in loaded
    assert not {"numpy", "numba", "pydantic", "PySide6"} & set(loaded)


def test_help_cuts_no_summary_short():
    commands = run_hrvmon("--help").stdout.partition("Commands:")[2]
    assert "compare" in commands and "..." not in commands


def test_jsonl_gives_only_the_events_asked_for_from_each_bed():
    options = "--jsonl", "--events", "beat,indices", "--every", 30, "--duration", 90
    done = run_hrvmon("monitor", "sim:rest", "sim:mi?bed=Łóżko 2&signal=intervals", *FAST, *options)
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, {event["type"] for event in events}) == (0, {"beat", "indices"})
    for bed, bpm in ("sim-rest", 64), ("Łóżko 2", 86):
        reports = [e for e in events if e["bed"] == bed and e.get("window") == "short"]
        assert [report["t"] for report in reports] == [30, 60, 90]
        assert reports[-1]["values"]["mean_hr_bpm"] == pytest.approx(bpm, abs=4)
        assert "collecting" in reports[0]["missing"]["lf_hf"]


def test_the_summary_is_readable_and_shows_alarms_and_names_as_they_are():
    source = "sim:arrhythmia?bed=[red]one"
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = run_hrvmon("monitor", source, *FAST, "--duration", 345, env=environment)
    assert done.returncode == 0
    assert "0:00:10  [red]one  HR bpm: 7" in done.stdout
    assert "collecting" in done.stdout
    assert "!!! Ventricular tachycardia" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["no-such.hea"], "no-such.hea"),
        (["sim:rset"], "rest"),
        (["sim:rest", "--speed", "0"], "--speed"),
        (["sim:rest", "--every", "nan"], "--every"),
        (["sim:rest", "--lead", "V5"], "no lead 'V5'"),
        (["sim:rest", "--jsonl", "--events", "beats"], "no event 'beats'"),
        (["sim:rest", "--config", "none.yaml"], "none.yaml"),
    ],
)
def test_bad_input_gets_one_sentence_and_status_2(arguments, words):
    done = run_hrvmon("monitor", *arguments, "--headless")
    assert done.returncode == 2
    [sentence] = complaints(done)
    assert words in sentence


def following():
    command = [HRVMON, "demo", "--headless", "--jsonl", "--speed", "20"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert any('"beat"' in line for line in iter(process.stdout.readline, ""))
    return process


@sends_signals
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly(number):
    with following() as process:
        process.send_signal(number)
        last = process.stdout.readlines()[-1]
        assert (process.wait(30), json.loads(last)["state"]) == (0, "ended")


def test_a_reader_that_leaves_ends_it_quietly():
    with following() as process:
        process.stdout.close()
        assert process.wait(30) == 0
        assert "Error" not in process.stderr.read()
