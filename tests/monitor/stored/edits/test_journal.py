import errno
import json
import os
import shutil
from pathlib import Path

import pytest

from drivers.recording.reader import Recording
from drivers.recording.writer import Batch, RecordingWriter
from drivers.sources import open_stored
from drivers.stream import Gap
from monitor.common.errors import InputError, RunError
from monitor.stored.edits import journal as journal_module
from monitor.stored.edits.changes import (
    AddedBeat,
    GroupLabel,
    Noise,
    Note,
    Relabel,
    Removal,
    RhythmMark,
)
from monitor.stored.edits.journal import Journal
from tests.monitor.stored.review.samples import interval_file

A, B, C = Relabel(1.5, "V"), Noise(3, 4.25), Note(5, "café\n\x00 ✓")


def opened(source):
    return Journal(open_stored(str(source)))


@pytest.fixture
def path(tmp_path):
    return interval_file(tmp_path, 50)[0]


def test_edits_undo_and_redo_outlast_the_sitting_and_leave_the_original_alone(path):
    before = path.read_bytes(), path.stat().st_mtime_ns
    assert opened(path).edits() == []
    assert list(path.parent.iterdir()) == [path]
    for change in (A, B, C, Removal(A)):
        opened(path).add(change)
    assert opened(path).edits() == [B, C]
    for step, left in [("undo", [A, B, C]), ("undo", [A, B]), ("undo", [A]), ("redo", [A, B])]:
        getattr(opened(path), step)()
        assert opened(path).edits() == left
    opened(path).add(A)
    opened(path).redo()
    assert opened(path).edits() == [A, B, A]
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert opened(path).path == path.with_name("rr.txt.hrvmon-edits")
    assert os.name == "nt" or opened(path).path.stat().st_mode & 0o777 == 0o600


def test_a_version_1_file_is_read(tmp_path):
    (tmp_path / "a.txt").write_bytes(b"800\n810\n790\n")
    shutil.copy(Path(__file__).with_name("version-1.hrvmon-edits"), tmp_path / "a.txt.hrvmon-edits")
    journal = opened(tmp_path / "a.txt")
    assert (journal.edits(), journal.undone) == ([B, C], [Relabel(2, "X")])


def test_a_version_2_file_is_read(tmp_path):
    (tmp_path / "a.txt").write_bytes(b"800\n810\n790\n")
    shutil.copy(Path(__file__).with_name("version-2.hrvmon-edits"), tmp_path / "a.txt.hrvmon-edits")
    journal = opened(tmp_path / "a.txt")
    assert journal.edits() == [
        Relabel(0.8, "V"),
        GroupLabel((0.8, 1.61), "S", "N"),
        AddedBeat(2.0, "N", is_estimate=True),
        RhythmMark(1, 2, "sinus"),
    ]
    assert journal.undone == [GroupLabel((2.4,), "X", "Q")]


@pytest.mark.parametrize(
    "new", [GroupLabel((1, 2), "S", "N"), AddedBeat(2), RhythmMark(1, 2, "af")]
)
def test_the_version_rises_only_with_a_kind_that_needs_it_and_no_line_is_lost(path, new):
    journal, other = opened(path), opened(path)
    for change in (A, B, C, Removal(A)):
        journal.add(change)
    heading, *lines = journal.path.read_text().splitlines()
    assert json.loads(heading)["version"] == 1
    other.add(new)
    journal.add(A)
    raised, *more = journal.path.read_text().splitlines()
    assert (json.loads(raised), more[:4]) == (json.loads(heading) | {"version": 2}, lines)
    assert journal.edits() == opened(path).edits() == [B, C, new, A]
    assert set(path.parent.glob("rr*")) == {path, journal.path}
    assert os.name == "nt" or journal.path.stat().st_mode & 0o777 == 0o600


def test_a_full_disk_while_the_version_rises_leaves_the_file_as_it_was(path, monkeypatch):
    journal = opened(path)
    journal.add(A)
    before = journal.path.read_bytes()

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RunError, match="No space"):
        journal.add(AddedBeat(2))
    assert (journal.path.read_bytes(), opened(path).edits()) == (before, [A])


def test_a_crash_at_any_byte_loses_only_the_edit_being_written(path):
    journal = opened(path)
    journal.add(A)
    first = journal.path.stat().st_size
    journal.add(B)
    whole = journal.path.read_bytes()
    for size in range(0, len(whole), 13):
        journal.path.write_bytes(whole[:size])
        journal.add(C)
        assert opened(path).edits() == [A] * (size >= first) + [C]


def test_two_windows_keep_each_others_edits(path):
    one, other = opened(path), opened(path)
    one.add(A)
    other.add(B)
    one.add(C)
    assert one.edits() == [A, B, C]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 3', "format 3.*newer hrvmon"),
        ('"V"', '"W"', "Line 2 .* is damaged"),
        ("1.5,", "NaN,", "Line 2 .* is damaged"),
        ('{"format"', "[", "Line 1 .* is damaged"),
    ],
)
def test_edits_that_cannot_be_trusted_are_refused_not_skipped(path, old, new, words):
    journal = opened(path)
    journal.add(A)
    journal.path.write_text(journal.path.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        opened(path)


def test_edits_follow_a_file_that_grows_but_not_another_of_its_name(path):
    opened(path).add(A)
    path.write_text(path.read_text() + "805\n")
    assert opened(path).edits() == [A]
    path.write_text("900\n910\n905\n" * 30)
    with pytest.raises(InputError, match="not the file on which the edits"):
        opened(path)


def test_each_column_of_a_table_has_its_own_edits(tmp_path):
    path = tmp_path / "two.csv"
    path.write_text("ann,bob\n" + "800,900\n810,910\n" * 20)
    opened(f"{path}?column=ann").add(A)
    opened(f"{path}?column=bob").add(B)
    opened(f"{path}?column=bob").undo()
    assert [opened(f"{path}?column={number}").edits() for number in (1, 2)] == [[A], []]


def test_a_recording_is_edited_while_it_is_written(tmp_path):
    writer = RecordingWriter(tmp_path, "a", {"bed": "a"})
    writer.write(Batch([Gap(0, 1, "")]))
    Journal(Recording(writer.path)).add(A)
    writer.set_meta("device", "Acme")
    writer.write(Batch([Gap(1, 2, "")]))
    writer.close()
    assert Journal(Recording(writer.path)).edits() == [A]


def refuse_writes(monkeypatch, is_refused):
    """Permissions would not stop root, who runs the tests in containers."""

    def opener(name, flags):
        if is_refused(Path(name)):
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))
        return os.open(name, flags, 0o600)

    monkeypatch.setattr(journal_module, "open_private", opener)


def test_a_read_only_folder_sends_the_edits_to_the_users_own(path, monkeypatch, own_user_folders):
    opened(path).add(A)
    refuse_writes(monkeypatch, lambda name: name.parent == path.parent)
    opened(path).add(B)
    opened(path).add(C)
    assert opened(path).edits() == [A, B, C]
    assert opened(path).path.parent == own_user_folders / "edits"


def test_an_edit_that_cannot_be_saved_is_not_made(path, monkeypatch):
    journal = opened(path)
    journal.add(A)
    refuse_writes(monkeypatch, lambda name: True)
    with pytest.raises(RunError, match="could not be saved: Read-only"):
        journal.add(B)
    assert journal.edits() == opened(path).edits() == [A]
