from pathlib import Path

import pytest
import yaml
from pydantic import BaseModel

from monitor.common.errors import InputError
from monitor.settings.load import load_settings
from monitor.settings.model import Settings
from monitor.settings.template import default_config

CONFIG = Path(__file__).parents[3] / "config.yaml"


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "mine.yaml").write_bytes(text.encode(encoding))
    return load_settings(tmp_path / "mine.yaml")


def test_config_yaml_holds_every_setting_at_its_default():
    text = CONFIG.read_text("utf-8")
    assert text == default_config(), "run: hrvmon config > config.yaml"
    assert yaml.safe_load(text) == Settings().model_dump(mode="json")
    assert load_settings(CONFIG).model_dump() == Settings().model_dump()


def undescribed(section):
    for name, field in type(section).model_fields.items():
        if isinstance(value := getattr(section, name), BaseModel):
            yield from undescribed(value)
        elif not field.description:
            yield name


def test_every_setting_has_a_comment():
    assert list(undescribed(Settings())) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_may_be_saved_as_windows_does(tmp_path, encoding):
    text = "# Çà\r\ndisplay:\r\nalarms:\r\n  limits:\r\n    vt_bpm: 120\r\n"
    assert load(tmp_path, text, encoding).alarms.limits.vt_bpm == 120


def test_the_users_own_file_is_read_if_there_is_one(own_user_folders):
    assert load_settings(None) == Settings()
    (own_user_folders / "config.yaml").write_text("alarms: {low_battery_pct: 30}")
    assert load_settings(None).alarms.low_battery_pct == 30


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("alarm: {}", "no setting alarm; the nearest is alarms"),
        ("alarms: {limits: {vt_bmp: 1}}", "vt_bmp; the nearest is alarms.limits.vt_bpm"),
        ("alarms: {beds: {a: {pauses: 1}}}", "the nearest is alarms.beds.a.pause_s"),
        ("low_battery_pct: 5", "the nearest is alarms.low_battery_pct"),
        ("alarms: {limits: {vt_bpm: 900}}", "vt_bpm cannot be 900; it must be at most 200"),
        ("alarms: {limits: {vt_bpm: fast}}", "cannot be 'fast'; it should be a valid number"),
        ("alarms: {limits: {vt_bpm: .nan}}", "vt_bpm cannot be nan"),
        ("alarms: {low_battery_pct: yes}", "low_battery_pct: a number is needed"),
        ("indices: {spectrum: welsh}", "is welch"),
        ("indices:\n\u00a0 spectrum:", "indices.spectrum has no value"),
        ("alarms: 3", "it is a section"),
        ("alarms: {}\nalarms: {}", "line 2 is not valid YAML: 'alarms' is given twice"),
        ("alarms:\n\tlimits: {}", "indent with spaces"),
        ("- alarms", "should hold sections"),
        ("alarms: !!python/object:os.system {}", "not valid YAML"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, words):
    with pytest.raises(InputError) as raised:
        load(tmp_path, text)
    assert words in str(raised.value)
    assert "\n" not in str(raised.value)


def test_aliases_that_multiply_are_refused_in_one_short_sentence(tmp_path):
    lines = ["a0: &a0 [1, 1]"] + [f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]" for i in range(1, 12)]
    (path := tmp_path / "c.yaml").write_text("\n".join([*lines, "display: *a11"]))
    with pytest.raises(InputError, match=r"^.{1,300}$") as refusal:
        load_settings(path)
    assert "aliases" in str(refusal.value)
