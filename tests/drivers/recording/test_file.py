import contextlib
import hashlib
import json
import shutil
import sqlite3
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from drivers.chunks import part
from drivers.origin import is_simulated
from drivers.recording.reader import Recording
from drivers.recording.writer import Batch, EventLine, RecordingWriter
from drivers.sources import open_stored
from drivers.stream import EcgChunk, IntervalChunk, SourceError
from tests.drivers.stored import Whole
from tests.platforms import IS_WINDOWS, is_private

VERSION_1 = Path(__file__).with_name("version-1.hrvmon")
SIGNAL = Whole("sim:rest?duration=200&fs=100")
ECG = EcgChunk(SIGNAL.t, SIGNAL.mv, SIGNAL.layout)


def write_seconds(writer, seconds):
    for second in seconds:
        event = EventLine("not_yet_invented", second, json.dumps({"t": second}))
        writer.write(Batch([part(ECG, slice(100 * second, 100 * second + 100))], [event]))


def change(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def test_it_can_be_read_at_any_time_while_it_is_written(tmp_path):
    writer = RecordingWriter(tmp_path, "a", {})
    assert Recording(writer.path).duration_s == 0
    done = 0
    for until in (1, 59, 61, 130):
        write_seconds(writer, range(done, until))
        done = until
        whole = Whole(writer.path)
        assert np.array_equal(whole.mv, SIGNAL.mv[: 100 * until])
        assert whole.stored.duration_s == pytest.approx(until)
        assert [e["t"] for e in whole.stored.events("not_yet_invented")] == list(range(until))
    assert all(map(is_private, tmp_path.iterdir()))
    writer.close()
    assert list(tmp_path.iterdir()) == [writer.path]


def test_a_slow_reader_gets_each_sample_once_though_rows_are_packed_meanwhile(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("drivers.recording.reader._ROWS_PER_QUERY", 1)
    writer = RecordingWriter(tmp_path, "a", {})
    write_seconds(writer, range(90))
    blocks = Recording(writer.path).blocks()
    _, first = next(blocks), next(blocks)
    write_seconds(writer, range(90, 150))
    assert np.array_equal(np.concatenate([c.t for c in (first, *blocks)]), SIGNAL.t[:15_000])
    writer.close()


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "a.hrvmon").write_text("precious")
    (tmp_path / "a-2.hrvmon-wal").write_text("the log of a file that was moved")
    assert RecordingWriter(tmp_path, "a", {}).path.name == "a-3.hrvmon"
    assert (tmp_path / "a.hrvmon").read_text() == "precious"


def test_the_clock_follows_daylight_saving(tmp_path):
    meta = {"start_time": "2024-03-30T22:00:00+01:00", "time_zone": "Europe/Berlin"}
    start = Recording(
        RecordingWriter(tmp_path, "50% #1" + "?" * (not IS_WINDOWS), meta).path
    ).start_time
    assert (start + timedelta(hours=12)).utcoffset() == timedelta(hours=2)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("PRAGMA user_version = 2", "format 2.*install a newer hrvmon"),
        ("PRAGMA application_id = 0", "not an hrvmon recording"),
        ("UPDATE blocks SET data = substr(data, 1, 40)", "damaged"),
    ],
)
def test_what_cannot_be_read_is_refused_in_words(tmp_path, statement, words):
    path = shutil.copy(VERSION_1, tmp_path / "renamed.db")
    change(path, statement)
    with pytest.raises(SourceError, match=words):
        Whole(path)


def test_additions_of_later_releases_do_no_harm(tmp_path):
    path = shutil.copy(VERSION_1, tmp_path)
    change(path, "CREATE TABLE edits (t REAL)")
    change(path, "INSERT INTO meta VALUES ('walk_test', '{}')")
    assert np.array_equal(Whole(path).t, Whole(shutil.copy(VERSION_1, tmp_path / "b")).t)


def test_the_first_format_opens_for_ever(tmp_path):
    """Neither the file nor these figures may ever change."""
    whole = Whole(open_stored(shutil.copy(VERSION_1, tmp_path)))
    arrays = whole.t, whole.mv + 0.0, whole.beat_t, whole.rr_ms
    digest = hashlib.sha256(
        b"".join(np.nan_to_num(x, nan=99).astype("<f8").tobytes() for x in arrays)
    )
    assert digest.hexdigest()[:16] == "e05122b535416d7d"
    assert [(gap.t, gap.end_t) for gap in whole.gaps] == [(20, 22), (40, 40), (60, 60)]
    assert whole.of(IntervalChunk)[0].t[0] > 60
    recording = whole.stored
    assert (recording.meta["patient_code"], recording.meta["device"]) == (
        "P-001",
        "hrvmon simulator",
    )
    assert recording.start_time.utcoffset() is not None
    assert sum(1 for _ in recording.events("beat")) == 93
    assert [event["cadence_per_min"] for event in recording.events("motion")] == [None]
    assert 55 < list(recording.events("indices"))[-1]["values"]["mean_hr_bpm"] < 75


@pytest.mark.parametrize(("device", "simulated"), [("hrvmon simulator", True), ("H10", False)])
def test_a_recorded_replay_of_a_simulation_is_one_too(tmp_path, device, simulated):
    writer = RecordingWriter(tmp_path, "replay", {"origin": "file", "device": device})
    writer.close()
    assert is_simulated(Recording(writer.path)) == simulated
