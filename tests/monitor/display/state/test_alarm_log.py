import numpy as np
import pytest

from monitor.common.events import MarkerEvent, Update
from monitor.display.state import alarm_log as log
from monitor.display.state.bed import BedState
from monitor.settings.display import DisplaySettings
from tests.monitor.display.feeding import alarm, beat, ecg, gap, link, notice


@pytest.fixture
def state():
    return BedState("bed", DisplaySettings())


def feed(state, wall_s, *updates):
    for update in updates:
        state.apply(update, wall_s)
    state.advance(wall_s)
    return [entry.name for entry in state.alarms.standing]


def test_only_high_alarms_outlast_their_cause_and_only_until_acknowledged(state):
    names = ["noise", "af", "vt", "asystole"]
    assert feed(state, 0, *(alarm(1, name) for name in names)) == names[::-1]
    ended = (alarm(2, name, active=False) for name in ("noise", "af", "asystole"))
    assert feed(state, 0, *ended) == ["vt", "asystole"]
    state.alarms.acknowledge(0)
    assert feed(state, 0) == ["vt"]
    assert feed(state, 0, alarm(3, "vt", active=False)) == []
    assert [entry.end_t for entry in state.alarms.entries] == [2, 2, 3, 2]


def test_an_acknowledged_high_alarm_calls_again_after_two_minutes(state):
    feed(state, 0, alarm(1, "vf"), alarm(1, "af"))
    state.alarms.acknowledge(0)
    for wall_s, calling in (119, [False, False]), (120, [True, False]):
        feed(state, wall_s)
        assert [entry.acknowledged_s is None for entry in state.alarms.standing] == calling


def test_the_window_alarms_by_itself_when_data_stops(state):
    assert feed(state, 100) == []
    assert feed(state, 101, ecg(0, 1)) == feed(state, 105) == []
    assert feed(state, 107) == ["no_data"]
    assert feed(state, 108, ecg(1, 2)) == []
    assert feed(state, 109, link("reconnecting")) == []
    assert feed(state, 113) == ["no_data"]
    assert feed(state, 114, gap(2, 8), alarm(5, "signal_lost")) == ["signal_lost"]


@pytest.mark.parametrize(("problem", "standing"), [(False, ["vt"]), (True, ["vt", "stopped"])])
def test_the_end_of_a_stream_ends_its_alarms_and_a_failure_raises_one(state, problem, standing):
    feed(state, 0, ecg(0, 5), alarm(4, "vt"), alarm(4, "af"))
    assert feed(state, 1, notice("The file is cut off.", "ended", problem)) == standing
    assert not state.alarms.is_active("vt")
    assert feed(state, 100) == standing


def test_the_ecg_around_an_event_outlives_the_trace(state):
    def spike(t):
        return 1.0 * (abs(t - 37) < 0.01)

    feed(state, 0, ecg(0, 30, spike), ecg(30, 42, spike, events=[beat(37, "V")]), alarm(40, "vt"))
    (entry,) = state.alarms.entries
    assert state.alarms.strip_of(entry, state.beats).t[-1] == pytest.approx(42, abs=0.01)
    feed(state, 0, *(ecg(t, t + 30) for t in range(42, 300, 30)))
    strip = state.alarms.strip_of(entry, state.beats)
    assert strip.t[[0, -1]] == pytest.approx([22, 52], abs=0.01)
    assert strip.t[[strip.mv[0].argmax(), strip.mv[1].argmin()]] == pytest.approx(37, abs=0.02)
    assert np.ptp(strip.mv[0]) == pytest.approx(1, abs=0.05)
    assert [found.label for found in strip.beats] == ["V"]


def test_memory_is_bounded_and_lesser_alarms_give_way_first(state, monkeypatch):
    monkeypatch.setattr(log, "STRIP_BYTES_KEPT", 1_000_000)
    marker = Update("bed", None, [MarkerEvent("bed", 20, "Mark 1")])
    feed(state, 0, ecg(0, 20), alarm(20, "vt"), marker)
    for t in range(20, 620):
        feed(state, 0, ecg(t, t + 1), alarm(t, "noise"), alarm(t + 0.5, "noise", active=False))
    entries = state.alarms.entries
    assert len(entries) == 500
    assert 800_000 < sum(entry.strip.size_bytes for entry in entries if entry.strip) <= 1_000_000
    assert [(e.name, bool(e.strip)) for e in list(entries)[:3]] == [
        ("vt", True),
        ("marker", True),
        ("noise", False),
    ]


@pytest.mark.parametrize(
    ("name", "rests"), [("nsvt", True), ("bradycardia", True), ("lead_off", False), ("vt", False)]
)
def test_a_repeating_medium_alarm_of_the_patient_rests_once_acknowledged(state, name, rests):
    feed(state, 0, alarm(1, name))
    state.alarms.acknowledge(0)
    feed(state, 100, alarm(100, name, active=False))
    assert feed(state, 101, alarm(101, name)) == [name]
    assert state.alarms.is_calling != rests


def test_a_rest_is_not_lengthened_by_its_repeats_or_by_other_alarms(state):
    feed(state, 0, alarm(1, "svt"))
    state.alarms.acknowledge(0)
    feed(state, 200, alarm(100, "svt", active=False))
    feed(state, 200, alarm(200, "svt"), alarm(200, "af"))
    state.alarms.acknowledge(200)
    feed(state, 299)
    assert not state.alarms.is_calling
    feed(state, 300)
    assert [e.name for e in state.alarms.standing if e.acknowledged_s is None] == ["svt"]
