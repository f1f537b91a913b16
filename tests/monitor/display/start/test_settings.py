import pytest

from monitor.display.start.settings.dialog import SettingsDialog
from monitor.settings.load import load_settings
from tests.monitor.display.start.using import shown, wait
from tests.monitor.stored.review.samples import night_recording


def typed(qtbot, window, texts):
    window.settings_button.click()
    dialog = shown(qtbot, window, SettingsDialog)
    for key, text in texts.items():
        (dialog.fields[key].edit if "." in key else getattr(dialog.ward, key)).setText(text)
    dialog.main_button.click()
    return dialog


def test_what_is_saved_holds_for_the_next_test_and_the_next_start(
    open_start, qtbot, own_user_folders, tmp_path
):
    (own_user_folders / "config.yaml").write_text("rest: {settle_s: 7}  # ours")
    night_recording(tmp_path)
    window = open_start()
    texts = {"walk.course_m": "22,5", "alarms.exercise.tachycardia_bpm": "165"}
    texts |= {"display.alarm_volume_pct": "35", "recording.folder": str(tmp_path)}
    assert not typed(qtbot, window, texts).isVisible()
    assert "config-before-1.yaml" in window.message.text()
    wait(qtbot, window.recent.count)

    window.sources.setCurrentRow(0)
    window.protocol.buttons["walk"].click()
    window.start_button.click()
    wait(qtbot, lambda: window.opener.monitor)
    for settings in window.opener.monitor.test.settings, load_settings(None):
        assert (settings.walk.course_m, settings.rest.settle_s) == (22.5, 7)
        assert settings.display.alarm_volume_pct == 35
        assert settings.alarms.exercise.model_dump(exclude_unset=True) == {"tachycardia_bpm": 165}
        assert settings.alarms.limits.tachycardia_bpm == 140


@pytest.mark.parametrize(
    ("texts", "page", "words"),
    [
        ({"walk.course_m": "2"}, "Walk test", "Course length cannot be 2; it must be at least 5."),
        ({"walk.rest_s": "nan"}, "Walk test", "Rest before the walk cannot be nan"),
        ({"alarms.limits.qtc_ms": ""}, "Alarms", "Long QTc at rest has no value."),
        ({"alarms.limits.bradycardia_bpm": "25"}, "Alarms", "cannot be above bradycardia"),
        ({"recording.folder": "here"}, "Recordings", "whole path"),
        ({"recording.folder": __file__}, "Recordings", "Cannot record in"),
        ({"broker": "mqtt://desk.ward.example"}, "Ward", "Plain text"),
        ({"broker": "ccu:secret@localhost"}, "Ward", "its own field"),
        ({"broker": "localhost", "user": "ccu:secret"}, "Ward", "its own field"),
        ({"broker": "local host"}, "Ward", "Write the broker as desk"),
        ({"broker": "localhost", "password": "secret"}, "Ward", "its user"),
        ({"broker": "localhost", "mqtt.ca_file": __file__}, "Ward", "The ward's certificate"),
    ],
)
def test_a_wrong_entry_gets_a_sentence_on_its_page_and_nothing_is_saved(
    open_start, qtbot, own_user_folders, texts, page, words
):
    dialog = typed(qtbot, open_start(), texts)
    assert words in dialog.message.text() and "secret" not in dialog.message.text()
    assert dialog.isVisible() and dialog.tabs.tabText(dialog.tabs.currentIndex()) == page
    assert not list(own_user_folders.iterdir())


def test_saving_with_no_change_leaves_the_file_alone(open_start, qtbot, own_user_folders):
    text = "walk: {course_m: 30.125}\nmqtt: {broker: 'mqtts://a%40b@localhost', ca_file: ~/ca}"
    (own_user_folders / "config.yaml").write_text(text)
    assert not typed(qtbot, open_start(), {}).isVisible()
    assert (own_user_folders / "config.yaml").read_text() == text
