import gc
import gzip
import tempfile
import zipfile

import numpy as np
import pytest

from drivers.sources import open_stored
from monitor.stored.edits.journal import Journal
from tests.drivers.files.made import RR_MS, bear_damage, refusal
from tests.drivers.stored import Whole

TEXT = "\n".join(f"{rr:.0f}" for rr in RR_MS).encode()
HEADER = b"r 1 250 500\nsignal.dat 16 100/mV 16 0 0 0 0 II\n"
COUNTS = np.arange(500, dtype="<i2")


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert not list(folder.iterdir())


def zipped(folder, members):
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return folder / "a.zip"


def gzipped(path, content):
    path.write_bytes(gzip.compress(content))
    return path


def test_a_gz_is_its_content_under_its_own_path(tmp_path, scratch):
    path = gzipped(tmp_path / "night.csv.gz", TEXT)
    stored = open_stored(f"{path}?unit=ms")
    assert not list(scratch.iterdir())
    assert np.array_equal(Whole(stored).rr_ms, RR_MS)
    assert (stored.name, Journal(stored).path.name) == ("night", "night.csv.gz.hrvmon-edits")
    blocks = stored.blocks()
    next(blocks), next(blocks)
    assert list(scratch.iterdir())
    blocks.close()


@pytest.mark.parametrize(
    "members",
    [
        {"d/": "", "d/x.csv": TEXT, "__MACOSX/d/._x.csv": "?", ".DS_Store": "?", "README.txt": "?"},
        {"IBI.csv": TEXT, "BVP.csv": "1", "HR.csv": "1"},
        {"x.csv.gz": gzip.compress(TEXT)},
        {"../../x.csv": TEXT},
        {"..\\..\\con.csv": TEXT},
    ],
)
def test_the_one_file_that_matters_is_found(tmp_path, members):
    assert np.array_equal(Whole(zipped(tmp_path, members)).rr_ms, RR_MS)


def test_a_name_cannot_lead_out_of_the_folder(tmp_path):
    assert len(Whole(zipped(tmp_path, {f"{tmp_path.as_posix()}/x.csv": TEXT})).rr_ms) == len(RR_MS)
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_a_wfdb_record_stays_together(tmp_path):
    members = {"d/r.hea": HEADER, "d/signal.dat": COUNTS.tobytes(), "d/r.atr": b"\0\0"}
    assert np.allclose(Whole(zipped(tmp_path, members)).mv[:, 0], COUNTS / 100)
    (tmp_path / "signal.hea").write_bytes(HEADER)
    path = gzipped(tmp_path / "signal.dat.gz", COUNTS.tobytes())
    assert np.allclose(Whole(path).mv[:, 0], COUNTS / 100)


def test_of_many_files_the_user_names_one(tmp_path):
    path = zipped(tmp_path, {"d/ann.txt": TEXT, "d/bob.txt": TEXT[4:]})
    assert "(d/ann.txt, d/bob.txt); add ?member=" in refusal(path)
    ann, bob = (Whole(f"{path}?member={name}") for name in ("d/ann.txt", "Bob.txt"))
    assert (len(ann.rr_ms), len(bob.rr_ms), bob.stored.name) == (120, 119, "bob")
    assert ann.stored.series != bob.stored.series
    assert "no file 'eve'" in refusal(f"{path}?member=eve")


@pytest.mark.parametrize("content", [b"", b"%PDF", b"SQLite format 3\0" + bytes(200)])
def test_a_refusal_names_the_archive(tmp_path, scratch, content):
    words = refusal(path := gzipped(tmp_path / "x.gz", content))
    assert str(path) in words
    assert str(scratch) not in words
    gc.collect()  # A damaged recording keeps a folder of its own for as long as it lives.


def test_size_and_depth_are_limited(tmp_path, monkeypatch):
    nested = gzip.compress(gzip.compress(TEXT))
    assert "within archives" in refusal(gzipped(tmp_path / "x.gz", nested))
    monkeypatch.setattr("drivers.files.archive.MAX_UNPACKED_BYTES", len(TEXT) - 1)
    assert "unpacks to more" in refusal(gzipped(tmp_path / "x.gz", TEXT))
    assert "unpacks to more" in refusal(zipped(tmp_path, {"x.csv": TEXT}))


def test_damage(tmp_path):
    bear_damage(gzipped(tmp_path / "x.gz", TEXT))
    bear_damage(zipped(tmp_path, {"x.csv": TEXT}), 60)
