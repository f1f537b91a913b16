import pytest

from monitor.bed.alarms.advisories import Advisories
from monitor.common.errors import InputError
from monitor.common.events import IndicesEvent, MotionEvent, VitalsEvent
from monitor.settings.advisories import AdvisorySettings
from monitor.settings.load import load_settings


def follow(value, *, key="dc_ms", bpm=lambda t: 70, moving=None, every_s=1, settings=None):
    """The alarms of 40 minutes in which an index is a function of time."""
    advisories = Advisories("bed", settings or AdvisorySettings())
    alarms = []
    for t in range(1, 2401):
        events = [VitalsEvent("bed", t, bpm(t), "good", None)]
        if moving:
            events.append(MotionEvent("bed", t + 0.5, *moving(t)))
        if t % every_s == 0:
            events.append(IndicesEvent("bed", t, "short", {key: value(t)}, {}))
            events.append(IndicesEvent("bed", t, "long", {key: 99.0}, {}))
        alarms += [alarm for event in events for alarm in advisories.see(event)]
    return alarms


def changes(*arguments, **options):
    return [(alarm.t, alarm.active) for alarm in follow(*arguments, **options)]


def test_dc_counts_at_its_limit_and_alpha1_only_under_it():
    (dc,) = follow(lambda t: 2.5)
    assert (dc.name, dc.priority, dc.t) == ("advisory_low_dc", "low", 301)
    assert dc.detail.startswith("DC at or under 2.5 ms at rest. Not a diagnosis. Source: Rizas")
    assert follow(lambda t: 0.75, key="dfa_alpha1") == []
    (alpha1,) = follow(lambda t: 0.74, key="dfa_alpha1")
    assert (alpha1.t, "Huikuri" in alpha1.detail) == (1801, True)


@pytest.mark.parametrize(
    ("every_s", "expected"), [(1, (900, 1500)), (60, (900, 1500)), (400, (1200, None))]
)
def test_persistence_is_in_stream_time(every_s, expected):
    end_t = 1200 if every_s < 400 else 9999
    found = changes(lambda t: 2 if 600 <= t < end_t else 5, every_s=every_s)
    assert found == [(t, i == 0) for i, t in enumerate(expected) if t]


def test_short_dips_raise_nothing_and_hovering_clears_nothing():
    assert changes(lambda t: 2 if t % 300 else 2.6) == []
    assert changes(lambda t: 2 if t < 400 else 2.99) == [(301, True)]
    assert changes(lambda t: 2 if t < 400 else 3.01) == [(301, True), (700, False)]


def test_withheld_time_does_not_count_and_at_length_clears():
    assert changes(lambda t: None if 100 < t < 200 else 2) == [(401, True)]
    raised, cleared = follow(lambda t: 2 if t <= 500 else None)
    assert (raised.t, cleared.t, cleared.detail) == (301, 800, "the index is withheld")


@pytest.mark.parametrize(
    "activity",
    [
        {"bpm": lambda t: 120 if t <= 600 else 70},
        {"moving": lambda t: (0.03, 100 if t < 598 else None)},
        {"moving": lambda t: (0.2 if t < 598 else 0.01, None)},
    ],
)
def test_rest_begins_when_the_activity_has_left_the_window(activity):
    ((t, active),) = changes(lambda t: 2, **activity)
    assert active
    assert t == pytest.approx(600 + 270 + 300, abs=4)


def test_turning_over_in_bed_is_rest():
    assert changes(lambda t: 2, moving=lambda t: (0.3 * (t % 200 < 8), None)) == [(301, True)]


def test_settings_change_one_field_or_add_an_advisory(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text(
        "advisories:\n  low_dc: {limit: 4.5, for_s: 10}\n  low_alpha1: {enabled: false}\n"
        "  more:\n    high: {index: lf_hf, when: over, limit: 6, hysteresis: 1, at_rest: false}\n"
    )
    settings = load_settings(path).advisories
    assert changes(lambda t: 4, settings=settings) == [(11, True)]
    assert changes(lambda t: 0.5, key="dfa_alpha1", settings=settings) == []
    falling = changes(lambda t: 7 - t // 800, key="lf_hf", bpm=lambda t: 150, settings=settings)
    assert falling == [(301, True), (1900, False)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("low_dc: {index: dc}", "nearest is dc_ms"),
        ("more: {A b: {index: dc_ms, when: under, limit: 1}}", "'A b' must be"),
        ("more: {low_dc: {index: dc_ms, when: under, limit: 1}}", "is built in"),
        ("more: {x: {index: dc_ms, when: under}}", "advisories.more.x.limit is required"),
    ],
)
def test_bad_settings_are_named(tmp_path, text, words):
    (tmp_path / "config.yaml").write_text(f"advisories:\n  {text}\n")
    with pytest.raises(InputError, match=words):
        load_settings(tmp_path / "config.yaml")
