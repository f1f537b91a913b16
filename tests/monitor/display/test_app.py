"""Through the installed command."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QPixmap

from monitor.display import theme
from tests.monitor.display.feeding import PATIENCE_MS, as_array, coloured

HRVMON = str(Path(sys.executable).with_name("hrvmon"))


def run(*arguments):
    return subprocess.run(
        [HRVMON, *arguments], capture_output=True, text=True, timeout=PATIENCE_MS / 1000
    )


def test_a_screenshot_shows_the_last_moment_in_full(qapp, tmp_path):
    path = tmp_path / "demo.png"
    done = run("demo", "--speed", "max", "--duration", "260", "--screenshot", str(path))
    assert done.returncode == 0, done.stderr
    picture = as_array(QPixmap(str(path)))
    assert picture.shape == (768, 1366, 3)
    assert coloured(picture[80:340, :1000], theme.GREEN).sum() > 1000
    assert coloured(picture[100:280, 1050:], theme.GREEN).sum() > 3000
    for top in (400, 516, 632):
        for left in (795, 985, 1175):
            assert coloured(picture[top : top + 80, left : left + 180], theme.CYAN).sum() > 500


def test_a_stream_that_cannot_begin_closes_the_window_with_its_sentence():
    done = run("monitor", "sim:rest", "--lead", "V9")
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
