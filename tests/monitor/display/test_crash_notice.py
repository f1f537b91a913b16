"""Real processes, with a patient's code and file in each exception."""

import json
import logging
import os
import subprocess
import sys
import time
from pathlib import Path

import pyqtgraph
import pytest
from PySide6.QtGui import QImage

from drivers.recording.reader import Recording
from monitor.common.crashes.hooks import logging_crashes
from monitor.common.folders import log_folder
from monitor.common.icon import mac_icon, windows_icon
from monitor.display import startup
from tests.emulators.command import START_LIMIT_S
from tests.platforms import is_private

CRASHING = Path(__file__).with_name("crashing.py")


def crash(*arguments):
    # The start window must not search with the machine's own radio.
    no_bus = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={log_folder()}/none"}
    done = subprocess.run(
        [sys.executable, "-P", CRASHING, *arguments],
        env=os.environ | no_bus,
        capture_output=True,
        encoding="utf-8",
        timeout=START_LIMIT_S,
    )
    return done, [json.loads(line) for line in done.stdout.splitlines()]


def only_log():
    (log,) = log_folder().glob("*.log")
    text = log.read_text()
    for secret in ("4711", "holter", str(Path.home()), str(CRASHING.parents[3]), sys.prefix):
        assert secret not in text
    assert "PySide6-Essentials 6." in text and "Python 3." in text
    assert is_private(log)
    return log, text


def test_errors_in_a_running_monitor_are_told_once_and_stop_nothing(tmp_path):
    options = "--speed", "10", "--patient", "PT-4711", "--record-dir", tmp_path
    done, seen = crash("live", "monitor", "sim:rest?bed=holter", *options)
    assert len(seen) == 4, done.stderr
    first, hidden, drawing, end = seen
    log, text = only_log()
    for place in ("in_slot", "on_thread", "draw", "draw_frame"):
        assert text.count(f", in {place}\n") == 1
    assert first["whereabouts"].endswith(str(log))
    assert first["can_hide"] and first["has_icon"] and not hidden["came_back"]
    assert "may be stale" in drawing["headline"] and not drawing["can_hide"]
    assert drawing["notices"] == 1 and not first["is_modal"] and not drawing["is_modal"]
    assert done.stderr.count(str(log)) == 1 and "Traceback" not in done.stderr
    (recorded,) = tmp_path.rglob("*.hrvmon")
    assert Recording(recorded).duration_s >= end["t"] > 12


def test_the_next_start_tells_of_a_hard_crash_and_a_box_of_an_error_in_main():
    assert crash("hard", "--from-menu")[0].returncode
    deadline = time.monotonic() + 30
    while not list(log_folder().glob("*.untold")) and time.monotonic() < deadline:
        time.sleep(0.02)
    log, text = only_log()
    assert "in hard\n" in text and "in show_start\n" in text

    done, (notice, told) = crash("next_start", "--from-menu")
    assert notice["whereabouts"].endswith(str(log))
    assert not log.with_suffix(".untold").exists()
    log.unlink()
    log, text = only_log()
    assert done.returncode == 1 and told["box"].endswith(str(log))
    assert "ValueError" in text and "in show_start\n" in text


def test_without_a_terminal_bad_settings_are_told_in_a_box(tmp_path):
    (tmp_path / "config.yaml").write_text("alarmz: {}")
    done, (told,) = crash("box", "--from-menu", tmp_path)
    assert done.returncode == 2 and "alarmz" in told["box"]
    assert not (tmp_path / "logs").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only there is the display probed")
def test_without_qt_the_desktop_shows_the_failure(tmp_path, monkeypatch):
    (tmp_path / "zenity").write_text('#!/bin/sh\necho "$@" > "$0.said"')
    (tmp_path / "zenity").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(startup, "_obstacle", lambda: "A library is missing")
    startup.show_failure("Install it.")
    assert "--text=Install it." in (tmp_path / "zenity.said").read_text()


@pytest.mark.filterwarnings("always:Ignored exception")
def test_a_curve_that_cannot_be_painted_counts_as_broken_drawing(qapp):
    curve = pyqtgraph.PlotCurveItem([1.0, 2.0])
    logging.captureWarnings(True)
    try:
        with logging_crashes() as faults:
            curve.paint(None, None, None)
    finally:
        logging.captureWarnings(False)
    assert faults.failed_drawings == 1


@pytest.mark.parametrize(("content", "kind"), [(windows_icon, "ICO"), (mac_icon, "ICNS")])
def test_the_icons_can_be_read(qapp, content, kind):
    assert QImage.fromData(content(), kind).width() == 256
