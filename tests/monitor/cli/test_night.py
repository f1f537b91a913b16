"""The installed command on an emulated recorder, through what happens to a laptop in a night."""

import contextlib
import json
import os
import signal
import subprocess
import threading
import time
from datetime import datetime

import numpy as np
import pytest

from drivers.recording.reader import Recording
from drivers.stream import EcgChunk, Gap
from tests.emulators.broker import wait_until
from tests.emulators.command import HRVMON
from tests.emulators.recorders import Cable, encode
from tests.signals import simulated

pytest.importorskip("termios", reason="there are no pseudo-terminals on this system")
FS = 250


@contextlib.contextmanager
def recorder(path, protocol):
    """It keeps its own time, and what the port cannot take is lost."""
    counts = 512 + 150 * simulated("rest", FS, 60)[0]
    cable, done = Cable(path), threading.Event()

    def send():
        began_at, sent = time.monotonic(), 0
        while not done.wait(0.02):
            due = int((time.monotonic() - began_at) * FS)
            cable.send_now(
                b"".join(encode(protocol, counts.take(range(sent, due), mode="wrap"), sent))
            )
            sent = due

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield f"serial:{path}?protocol={protocol}&fs={FS}&bed=x"
    finally:
        done.set()
        sender.join()
        cable.pull()


@contextlib.contextmanager
def monitoring(folder, *arguments, **options):
    command = [HRVMON, "monitor", *arguments, "--headless", "--record-dir", folder]
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def recording_of(folder, bed="x"):
    return Recording(wait_until(lambda: next(folder.glob(f"{bed}_*.hrvmon"), None)))


def events(folder, kind, bed="x"):
    return list(recording_of(folder, bed).events(kind))


def behind_s(recording):
    """How far its end is behind the time of day."""
    return (
        datetime.now().astimezone() - recording.start_time
    ).total_seconds() - recording.duration_s


def test_a_frozen_monitor_marks_the_gap_at_its_true_length(tmp_path):
    with recorder(tmp_path / "tty", "olimex") as source, monitoring(tmp_path, source) as process:
        wait_until(lambda: events(tmp_path, "beat"))
        process.send_signal(signal.SIGSTOP)
        time.sleep(12)
        process.send_signal(signal.SIGCONT)
        frozen_t = recording_of(tmp_path).duration_s
        wait_until(lambda: events(tmp_path, "beat")[-1]["t"] > frozen_t + 16)
        process.send_signal(signal.SIGINT)
        stopped_at = datetime.now().astimezone()
        assert process.wait(60) == 0
    recording = recording_of(tmp_path)
    lasted_s = (stopped_at - recording.start_time).total_seconds()
    assert recording.duration_s == pytest.approx(lasted_s, abs=3)
    gap = max((c for c in recording.signal() if isinstance(c, Gap)), key=lambda c: c.end_t - c.t)
    assert gap.reason == "not watched"
    assert 5 < gap.end_t - gap.t < 14
    assert any("was not watched" in (e["detail"] or "") for e in recording.events("status"))


def test_the_first_start_records_at_once_and_may_be_interrupted(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "empty")}
    with (
        recorder(tmp_path / "tty", "text") as source,
        monitoring(tmp_path, source, env=environment) as process,
    ):
        wait_until(lambda: recording_of(tmp_path).duration_s > 3)
        assert abs(behind_s(recording_of(tmp_path))) < 4
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    recording = recording_of(tmp_path)
    t = np.concatenate([chunk.t for chunk in recording.signal() if isinstance(chunk, EcgChunk)])
    assert np.allclose(np.diff(t), 1 / FS)
    assert not list(recording.events("beat")), "the compiler was expected to be still at work"
    assert not list(tmp_path.glob("*-wal"))


def test_a_stalled_terminal_stops_nothing(tmp_path):
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(writing, bytes(4096))
    os.set_blocking(writing, True)
    # In debugging, each failed try at the missing port is logged by the thread that acquires.
    sources = [f"serial:{tmp_path / 'none'}?protocol=olimex&bed=y"]
    environment = os.environ | {"HRVMON_DEBUG": "1"}
    with (
        recorder(tmp_path / "tty", "olimex") as source,
        monitoring(tmp_path, source, *sources, stdout=writing, stderr=writing, env=environment),
    ):
        assert wait_until(lambda: len(events(tmp_path, "beat")) > 5)
    os.close(reading)
    os.close(writing)


def test_a_bed_whose_port_is_missing_is_tried_until_it_comes(tmp_path):
    missing = f"serial:{tmp_path / 'tty'}?protocol=olimex&bed=x"
    with (
        (tmp_path / "out").open("w") as out,
        monitoring(tmp_path, "sim:rest", missing, "--jsonl", stdout=out) as process,
    ):
        wait_until(lambda: "no_device" in (tmp_path / "out").read_text())
        with recorder(tmp_path / "tty", "olimex"):
            wait_until(lambda: events(tmp_path, "beat"))
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
    printed = map(json.loads, (tmp_path / "out").read_text().splitlines())
    alarms = [(e["name"], e["active"]) for e in printed if e["type"] == "alarm"]
    assert alarms == [("no_device", True), ("no_device", False)]


@pytest.mark.parametrize("other", ["sim:rest?duration=2", "serial:/dev/none?protocol=olimex"])
def test_a_missing_bed_does_not_keep_the_monitor_running_alone(tmp_path, other):
    missing = f"serial:{tmp_path / 'tty'}?protocol=olimex&bed=x"
    with monitoring(tmp_path, other, missing, stderr=subprocess.PIPE, text=True) as process:
        assert f"{tmp_path / 'tty'} was not found" in process.communicate(timeout=120)[1]
        assert process.returncode == 2
