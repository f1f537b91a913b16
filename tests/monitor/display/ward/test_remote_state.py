from datetime import datetime

import pytest

from monitor.display.state.phase import Phase
from monitor.display.ward.remote_state import RemoteState
from monitor.settings.display import DisplaySettings
from tests.monitor.display.feeding import alarm, ecg, link, numbers


def feed(state, wall_s, *updates, reachable=True):
    state.set_reachable(reachable, wall_s)
    for update in updates:
        state.apply(update, wall_s)
    state.advance(wall_s)
    return state.phase, [entry.name for entry in state.alarms.standing]


@pytest.fixture
def new():
    return RemoteState("bed", DisplaySettings(), 100)


@pytest.fixture
def running(new):
    joined = feed(new, 100, link("connected"), ecg(5000, 5001, events=numbers(5000)))
    assert (joined, new.vitals.hr_bpm) == ((Phase.RUNNING, []), 72)
    return new


def test_a_bed_that_never_sends_signal_alarms(new):
    assert feed(new, 100, link("connected")) == (Phase.WAITING, [])
    assert feed(new, 106) == (Phase.SILENT, ["no_data"])
    assert feed(new, 107, link("offline")) == (Phase.OFFLINE, ["offline"])


def test_the_numbers_from_before_a_silence_do_not_come_back(running):
    assert feed(running, 106) == (Phase.SILENT, ["no_data"])
    assert feed(running, 106.5, ecg(5006, 5006.5)) == (Phase.RUNNING, [])
    assert (running.vitals, running.indices("short")) == (None, None)


def test_going_offline_calls_even_after_an_acknowledged_lead_off(running):
    feed(running, 101, alarm(5001, "lead_off"))
    running.alarms.acknowledge(101)
    feed(running, 102, link("offline"))
    assert running.alarms.is_calling
    assert not running.is_removable
    running.alarms.acknowledge(103)
    assert running.is_removable


def test_an_ended_bed_tells_the_desk_and_keeps_no_numbers(running):
    assert feed(running, 101, link("ended")) == (Phase.ENDED, ["ended"])
    assert running.indices("short") is None


@pytest.mark.parametrize("status_first", [True, False])
def test_a_bed_found_offline_is_quiet_until_it_returns(new, status_first):
    retained = [link("offline"), alarm(40, "vf")]
    assert feed(new, 100, *retained[:: 1 if status_first else -1]) == (Phase.OFFLINE, [])
    assert feed(new, 400) == (Phase.OFFLINE, [])
    assert new.is_removable
    assert feed(new, 401, link("connected"), ecg(50, 51)) == (Phase.RUNNING, ["vf"])


def test_a_lost_broker_is_not_blamed_on_the_bed_which_gets_time_to_return(running):
    assert feed(running, 101, link("offline")) == (Phase.OFFLINE, ["offline"])
    assert feed(running, 102, reachable=False) == (Phase.UNREACHABLE, [])
    assert feed(running, 200, reachable=False) == (Phase.UNREACHABLE, [])
    assert feed(running, 201) == (Phase.WAITING, [])
    assert feed(running, 207) == (Phase.OFFLINE, ["offline"])


def test_a_restart_keeps_only_unacknowledged_high_alarms_with_their_ecg(running):
    feed(running, 101, alarm(5001, "asystole"))
    running.alarms.acknowledge(101)
    feed(running, 102, alarm(5001, "vt"), alarm(5001, "af"))
    again = running.restarted(103)
    assert feed(again, 103, link("connected"), ecg(0, 1)) == (Phase.RUNNING, ["vt"])
    (kept,) = again.alarms.entries
    assert (again.vitals, again.alarms.is_calling) == (None, True)
    assert again.alarms.strip_of(kept, again.beats).t[0] == 5000


def test_an_alarm_from_before_the_station_has_its_own_time_and_the_ecg_since(new):
    feed(new, 100, link("connected"), alarm(4995, "vf"))
    feed(new, 100.2, ecg(5000, 5000.25))
    (entry,) = new.alarms.standing
    assert 5 < (datetime.now() - entry.heard_at).total_seconds() < 60
    assert len(new.alarms.strip_of(entry, new.beats).t) > 50
    assert new.head_t > 4999.9


def test_an_alarm_of_a_later_release_is_not_passed_off_as_an_advisory(running):
    feed(running, 101, alarm(5001, "st_elevation"))
    assert [entry.label for entry in running.alarms.standing] == ["St elevation"]
