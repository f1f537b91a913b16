"""Through the installed command."""

import json
import signal
import subprocess

import pytest
from PySide6.QtGui import QPixmap

from monitor.display.widgets import theme
from tests.emulators.command import HRVMON, run_hrvmon
from tests.monitor.display.feeding import as_array, coloured


def test_a_screenshot_shows_the_last_moment_in_full(qapp, tmp_path):
    path = tmp_path / "demo.png"
    done = run_hrvmon("demo", "--speed", "max", "--duration", "260", "--screenshot", str(path))
    assert done.returncode == 0, done.stderr
    picture = as_array(QPixmap(str(path)))
    assert picture.shape == (768, 1366, 3)
    assert coloured(picture[80:340, :1000], theme.GREEN).sum() > 1000
    assert coloured(picture[100:280, 1050:], theme.GREEN).sum() > 3000
    for top in (400, 516, 632):
        for left in (795, 985, 1175):
            assert coloured(picture[top : top + 80, left : left + 180], theme.CYAN).sum() > 500


def test_a_stream_that_cannot_begin_closes_the_window_with_its_sentence():
    done = run_hrvmon("monitor", "sim:rest", "--lead", "V9")
    assert done.returncode == 2
    assert "no lead 'V9'" in done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_session_cleanly(number):
    command = [HRVMON, "demo", "--jsonl", "--events", "status"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert json.loads(process.stdout.readline())["state"] == "connected"
        process.send_signal(number)
        output, errors = process.communicate(timeout=60)
    assert process.returncode == 0, errors
    assert json.loads(output.splitlines()[-1])["state"] == "ended"
