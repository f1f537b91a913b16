import errno
import os

import pytest

from monitor.common.errors import InputError, RunError
from monitor.settings.load import load_settings
from monitor.settings.model import Settings
from monitor.settings.save import save_changes, with_changes

BY_HAND = """\
# Agreed with the ward.
alarms:
  limits: &usual {bradycardia_bpm: 45, af: false}
  exercise: *usual
walk:
beds: {3: "sim:rest"}
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "config.yaml").write_text(BY_HAND)
    return tmp_path / "config.yaml"


def test_only_the_named_settings_change_and_a_hand_written_file_is_copied_once(path):
    changes = {"alarms.limits.bradycardia_bpm": 50, "walk.course_m": 20}
    expected = with_changes(load_settings(path), changes)
    copy = save_changes(changes, path)
    saved = load_settings(path)
    assert saved == expected and saved.beds == {"3": "sim:rest"} and not saved.alarms.limits.af
    assert (saved.alarms.limits.bradycardia_bpm, saved.alarms.exercise.bradycardia_bpm) == (50, 45)
    assert save_changes({"walk.course_m": 25}, path) is None
    path.write_text(path.read_text() + "# A later remark.\n")
    assert "later remark" in save_changes({"walk.course_m": 26}, path).read_text()
    assert copy.read_text() == BY_HAND


def test_a_chosen_extreme_limit_still_leads_after_another_change():
    before = Settings(alarms={"limits": {"extreme_bradycardia_bpm": 50}})
    after = with_changes(before, {"alarms.limits.qtc_ms": 480})
    assert after.alarms.limits_for("a", exercise=False).bradycardia_bpm == 50


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"walk.course_m": 2}, "at least 5"), ({"mqtt.broker": "mqtts://a:secret@b"}, "password")],
)
def test_a_wrong_value_is_not_saved(path, changes, words):
    with pytest.raises(InputError, match=words) as refusal:
        save_changes(changes, path)
    assert path.read_text() == BY_HAND and "secret" not in str(refusal.value)


def test_a_file_that_was_broken_meanwhile_is_left_alone(path):
    path.write_text("walk: 3")
    with pytest.raises(InputError, match="it is a section"):
        save_changes({"walk.course_m": 20}, path)
    assert path.read_text() == "walk: 3"


def test_a_full_disk_leaves_the_file_as_it_was(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RunError, match="No space left"):
        save_changes({"walk.course_m": 20}, path)
    assert path.read_text() == BY_HAND


@pytest.mark.skipif(os.name == "nt", reason="needs links and modes")
def test_a_link_stays_a_link_and_its_file_keeps_its_mode(path):
    path.chmod(0o640)
    (link := path.with_name("link.yaml")).symlink_to(path)
    save_changes({"walk.course_m": 20}, link)
    assert load_settings(path).walk.course_m == 20 and path.stat().st_mode & 0o777 == 0o640
