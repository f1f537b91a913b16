"""A damaged recording gives all that is left of it, and never a wrong sample."""

import json
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest

from drivers.chunks import part
from drivers.recording.reader import Recording
from drivers.recording.schema import sqlite_uri
from drivers.recording.writer import Batch, EventLine, RecordingWriter
from drivers.stream import EcgChunk, Gap, SourceError
from tests.drivers.stored import Whole
from tests.emulators.command import invoke_hrvmon

SECONDS, FS = 420, 100
SIGNAL = Whole(f"sim:rest?duration={SECONDS}&fs={FS}")


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    writer = RecordingWriter(tmp_path_factory.mktemp("sound"), "a", {"patient_code": "P-1"})
    ecg = EcgChunk(SIGNAL.t, SIGNAL.mv, SIGNAL.layout)
    for t in range(0, SECONDS, 5):
        event = EventLine("vitals", t + 5, json.dumps({"type": "vitals", "t": t + 5}))
        writer.write(Batch([part(ecg, slice(FS * t, FS * (t + 5)))], [event]))
    writer.close()
    return writer.path.read_bytes()


def read(path, content):
    """The seconds of signal that come back, once it is checked that they are the true ones."""
    path.write_bytes(content)
    recording, reached_t, count = Recording(path), 0.0, 0
    for chunk in recording.blocks():
        if isinstance(chunk, Gap):
            assert chunk.t == pytest.approx(reached_t, abs=0.02)
            reached_t = chunk.end_t
        elif isinstance(chunk, EcgChunk):
            assert chunk.t[0] == pytest.approx(reached_t, abs=0.02)
            assert np.array_equal(chunk.samples_mv, SIGNAL.mv[np.rint(chunk.t * FS).astype(int)])
            reached_t, count = chunk.t[-1], count + len(chunk.t)
    assert count == SECONDS * FS or "damaged" in recording.warning
    assert path.read_bytes() == content
    assert list(path.parent.iterdir()) == [path]
    return count / FS


def test_any_one_sector_may_be_zeroed(tmp_path, sound):
    kept_s = [
        read(tmp_path / "a.hrvmon", sound[:at] + bytes(512) + sound[at + 512 :])
        for at in range(0, len(sound), 512)
    ]
    assert np.median(kept_s) >= SECONDS - 60
    assert min(kept_s) >= SECONDS - 240
    assert kept_s[0] == SECONDS


@pytest.mark.parametrize("cut_bytes", [1, 700, 4096, 10_000])
def test_the_end_may_be_cut_off(tmp_path, sound, cut_bytes):
    assert read(tmp_path / "a.hrvmon", sound[:-cut_bytes]) >= SECONDS - 180
    assert Recording(tmp_path / "a.hrvmon").meta["patient_code"] == "P-1"


def test_a_file_with_nothing_left_is_refused(tmp_path, sound):
    with pytest.raises(SourceError, match="damaged"):
        read(tmp_path / "a.hrvmon", sound[:600])


def test_analysis_and_export_tell_of_the_damage(tmp_path, sound):
    (path := tmp_path / "a.hrvmon").write_bytes(sound[:-4096])
    result = json.loads(invoke_hrvmon("analyze", path, "--json").stdout)
    assert "damaged" in result["detail"]
    assert result["indices"]["mean_hr_bpm"] == pytest.approx(64, abs=3)
    assert "damaged" in invoke_hrvmon("export", path, tmp_path / "a.edf").stdout


@pytest.mark.parametrize(
    ("path", "uri"),
    [(r"\\ward\share\a b", "file:////ward/share/a%20b?q"), (r"C:\a", "file:///C:/a?q")],
)
def test_a_windows_path_has_no_authority(path, uri):
    assert sqlite_uri(PureWindowsPath(path), "q") == uri


def test_the_log_of_a_crash_is_read_but_not_folded_into_a_damaged_file(tmp_path):
    writer = RecordingWriter(tmp_path, "a", {})
    ecg = EcgChunk(SIGNAL.t, SIGNAL.mv, SIGNAL.layout)
    for t in range(SECONDS):
        writer.write(Batch([part(ecg, slice(FS * t, FS * (t + 1)))], []))
    content, log = (Path(f"{writer.path}{end}").read_bytes() for end in ("", "-wal"))
    writer.close()
    warned = 0
    for at in range(2 * 4096, len(content), 4096):
        path, damaged = tmp_path / f"{at}.hrvmon", content[:at] + bytes(512) + content[at + 512 :]
        path.write_bytes(damaged)
        Path(f"{path}-wal").write_bytes(log)
        recording = Recording(path)
        if recording.warning:
            warned += 1
            assert recording.duration_s == pytest.approx(SECONDS, abs=0.1)
            assert (path.read_bytes(), Path(f"{path}-wal").read_bytes()) == (damaged, log)
    assert warned > 3
