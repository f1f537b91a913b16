import json
import os
import random
import signal
import sqlite3
import subprocess
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from drivers.chunks import part
from drivers.recording.reader import Recording
from drivers.simulator import Simulation
from drivers.stream import EcgChunk, IntervalChunk, Motion, SourceError, Status
from monitor.common.errors import InputError
from monitor.common.events import StatusEvent, Update, as_dict
from monitor.live.mailbox import Mailbox
from monitor.live.recording.bed_recording import BedRecording, Origin
from monitor.live.recording.recorder import Recorder
from monitor.settings.model import Settings
from tests.drivers.stored import Whole
from tests.emulators.command import HRVMON
from tests.monitor.live.recording.eventful import Eventful, run

resource = pytest.importorskip("resource")
SIGNAL = Whole("sim:rest?duration=600")
ECG = EcgChunk(SIGNAL.t, SIGNAL.mv, SIGNAL.layout)


def only(folder):
    [path] = Path(folder).glob("*.hrvmon")
    return path


def of_type(events, *types):
    return [as_dict(event) for event in events if event.type in types]


class Strap:
    bed, is_device = "../a/b:c", True

    def __init__(self, is_found):
        self.is_found = is_found

    async def chunks(self):
        yield Status("connecting")
        if not self.is_found:
            raise SourceError("No strap is in range.")
        yield Status("connected", device="Acme Strap")
        yield IntervalChunk(np.array([0.8, 1.6]), np.array([800.0, 800.0]))


def test_a_recording_holds_the_stream_and_replays_to_the_same_events(tmp_path):
    session, live = run(Eventful(), tmp_path)
    assert not session.failures
    original, recorded = Whole(Eventful()), Whole(only(tmp_path))
    for name in ("t", "mv", "beat_t", "rr_ms"):
        assert np.array_equal(getattr(recorded, name), getattr(original, name), equal_nan=True)
    assert (recorded.gaps, recorded.of(Motion)) == (original.gaps, original.of(Motion))

    recording = recorded.stored
    assert len(of_type(live, "beat")) > 70
    for kind in ("beat", "vitals", "gap", "status", "motion"):
        assert list(recording.events(kind)) == of_type(live, kind)
    tenths = [event for event in of_type(live, "indices") if event["t"] % 10 == 0]
    assert list(recording.events("indices")) == tenths
    assert recording.meta["settings"] == Settings().model_dump(mode="json")
    assert abs((datetime.now(UTC) - recording.start_time).total_seconds()) < 600

    _, again = run(recording)
    for kind in ("beat", "indices", "gap", "motion"):
        assert of_type(again, kind) == of_type(live, kind)


def test_only_devices_are_recorded_unasked_and_only_once_found(own_user_folders):
    run(Eventful())
    run(Strap(is_found=False))
    assert not list(own_user_folders.rglob("*.hrvmon"))
    run(Strap(is_found=True))
    path = only(own_user_folders / "recordings")
    assert path.name.startswith("a_b_c_")
    meta = Recording(path).meta
    assert (meta["bed"], meta["device"], meta["patient_code"]) == (
        "../a/b:c",
        "Acme Strap",
        "P-001",
    )


def test_a_file_with_no_start_time_is_given_none(tmp_path):
    (tmp_path / "rr.txt").write_text("800\n810\n790\n")
    run(Whole(tmp_path / "rr.txt").stored, tmp_path)
    assert Recording(only(tmp_path)).start_time is None


def test_an_unusable_folder_is_refused_at_once(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a folder"):
        run(Eventful(), tmp_path / "file" / "below")


class Bedside:
    """One bed's recording, fed by hand."""

    def __init__(self, folder):
        self.recording_paths = {}
        self.reports = []
        self.alarms = []
        origin = Origin("simulator", None)
        self.recording = BedRecording("bed", folder, {}, lambda: origin, 10, self)

    def report(self, bed, detail, problem=False):
        self.reports.append((problem, detail))

    def set_alarm(self, bed, name, active, detail=None):
        self.alarms.append((name, active))

    def update(self, second, *events):
        return Update("bed", part(ECG, slice(250 * second, 250 * second + 250)), list(events))

    def feed(self, seconds):
        for second in seconds:
            self.recording.add(self.update(second))
            if second % 10 == 9:
                self.recording.save()


@pytest.fixture
def disk():
    """Stops files from growing, so that writes fail as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    class Disk:
        def __enter__(self):
            resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))

        def __exit__(self, *_):
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    return Disk()


@pytest.mark.parametrize("full_from_s", [0, 70])
def test_a_short_spell_of_full_disk_is_reported_and_loses_nothing(tmp_path, disk, full_from_s):
    bedside = Bedside(tmp_path)
    bedside.feed(range(full_from_s))
    with disk:
        bedside.feed(range(full_from_s, 200))
    bedside.feed(range(200, 230))
    bedside.recording.close()
    (is_problem, failed), resumed = bedside.reports
    assert is_problem
    assert bedside.alarms == [("recording_failed", True), ("recording_failed", False)]
    assert "has failed" in failed
    assert resumed == (False, "Recording has resumed. Nothing was lost.")
    assert np.array_equal(Whole(only(tmp_path)).mv, SIGNAL.mv[: 250 * 230])
    assert bedside.recording.loss() is None


def test_a_long_spell_leaves_a_marked_gap_and_keeps_rare_events(tmp_path, disk):
    bedside = Bedside(tmp_path)
    bedside.feed(range(30))
    with disk:
        bedside.recording.add(bedside.update(30, StatusEvent("bed", 31, "connected", "rare")))
        bedside.feed(range(31, 500))
    bedside.feed(range(500, 520))
    bedside.recording.close()
    whole = Whole(only(tmp_path))
    [gap] = whole.gaps
    assert (gap.t, gap.end_t) == pytest.approx((30, 200), abs=10)
    kept = (SIGNAL.t < 30) | ((SIGNAL.t > gap.end_t - 0.001) & (SIGNAL.t < 520))
    assert np.array_equal(whole.mv, SIGNAL.mv[kept])
    assert [event["detail"] for event in whole.stored.events("status")] == ["rare"]
    assert [event["reason"] for event in whole.stored.events("gap")] == ["not recorded"]
    assert f"lacks {gap.end_t - gap.t:.0f} s" in bedside.reports[-1][1]


def test_a_disk_that_stays_full_leaves_a_sound_file_and_says_what_is_lost(tmp_path, disk):
    bedside = Bedside(tmp_path)
    bedside.feed(range(30))
    with disk:
        bedside.feed(range(30, 50))
        bedside.recording.close()
    assert "lacks 20 s" in bedside.recording.loss()
    assert np.array_equal(Whole(only(tmp_path)).mv, SIGNAL.mv[: 250 * 30])


def test_a_session_raises_the_alarm_while_monitoring_goes_on(tmp_path, disk):
    run(Eventful())  # numba writes its cache to the same disk
    with disk:
        session, events = run(Simulation(duration_s=600), tmp_path)
    [alarm] = [e for e in of_type(events, "alarm") if e["name"] == "recording_failed"]
    assert alarm["active"]
    assert of_type(events, "beat")[-1]["t"] > 598 > alarm["t"]
    assert "lacks 600 s" in str(session.failures[0])


def test_a_deleted_recording_goes_on_in_a_new_file(tmp_path):
    bedside = Bedside(tmp_path)
    bedside.feed(range(10))
    only(tmp_path).unlink()
    bedside.feed(range(10, 20))
    bedside.recording.close()
    assert "moved or deleted" in bedside.reports[0][1]
    assert np.array_equal(Whole(only(tmp_path)).t, SIGNAL.t[2500:5000])


def test_updates_lost_on_the_way_become_a_gap(tmp_path):
    bedside = Bedside(tmp_path)

    class Overflowing(Mailbox):
        def take(self, timeout_s=0.0):
            updates = super().take(timeout_s)
            self.put(bedside.update(5))
            self.close()
            return updates

    mailbox = Overflowing(2)
    for second in range(5):
        mailbox.put(bedside.update(second))
    Recorder(mailbox, [bedside.recording]).run()
    assert [(gap.t, gap.end_t) for gap in Whole(only(tmp_path)).gaps] == [pytest.approx((2, 5))]
    assert "lacks 3 s" in bedside.recording.loss()


def test_killed_at_random_moments_every_file_opens_and_is_sound(tmp_path):
    """Several beds at a high speed, so that the kill is apt to fall within a write."""
    rng = random.Random(1)
    for attempt in range(3):
        folder = tmp_path / str(attempt)
        beds = [f"sim:rest?bed={bed}" for bed in "abcd"]
        command = [HRVMON, "monitor", *beds, "--headless"]
        command += ["--speed", "max", "--every", "60", "--record-dir", folder]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                while len(list(folder.glob("*.hrvmon-wal"))) < len(beds):
                    assert process.poll() is None
                    time.sleep(0.01)
                time.sleep(rng.uniform(0, 0.3))
            finally:
                process.send_signal(signal.SIGKILL)
        for path in folder.glob("*.hrvmon"):
            recording = Recording(path)
            mv = [chunk.samples_mv for chunk in Whole(recording).of(EcgChunk)]
            if mv:
                expected = Whole(f"sim:rest?duration={recording.duration_s - 0.001}").mv
                assert np.array_equal(np.concatenate(mv), expected)
            connection = sqlite3.connect(path)
            assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            connection.close()
        assert sum(Recording(path).duration_s for path in folder.glob("*.hrvmon")) >= 60


def test_what_a_reader_has_seen_live_survives_a_kill(tmp_path):
    command = [HRVMON, "monitor", "sim:rest", "--headless"]
    command += ["--jsonl", "--events", "vitals", "--record-dir", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            seen_s = 0
            while not seen_s:
                shown_s = json.loads(process.stdout.readline())["t"]
                seen_s = sum(Recording(path).duration_s for path in tmp_path.glob("*.hrvmon"))
        finally:
            os.kill(process.pid, signal.SIGKILL)
    assert Recording(only(tmp_path)).duration_s >= seen_s > shown_s - 2
