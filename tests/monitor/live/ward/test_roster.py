"""What a station makes of messages, with the clock in the test's hands."""

import json

import numpy as np
import pytest

from drivers.mqtt.connection import Message
from drivers.mqtt.topics import MalformedError
from drivers.mqtt.waveform import Packet, pack
from drivers.sources import open_source
from drivers.stream import EcgChunk, EcgLayout, Gap, IntervalChunk
from dsp.hrv.catalogue import INDICES
from monitor.bed.pipeline import Pipeline
from monitor.common.events import AlarmEvent, BeatEvent, IndicesEvent, Update, VitalsEvent
from monitor.live.ward import outgoing
from monitor.live.ward.alarm_queue import MOST_WAITING
from monitor.live.ward.curves import with_curves
from monitor.live.ward.roster import Departure, Restart, Roster
from monitor.settings.model import Settings

A, B = "a" * 16, "b" * 16
BEAT = {"label": "N", "rr_ms": 800, "seen_t": 1}
INDEX = {"window": "short", "missing": {}}


def fields(kind, t=1, run=A, bed="x", **rest):
    return {"type": kind, "bed": bed, "t": t, "run": run} | rest


def alarm(serial, t, active=True, name="vt"):
    return fields("alarm", t, name=name, active=active, priority="high", id=f"{A}-{serial}")


class Desk(Roster):
    def say(self, payload, at=100, retained=False):
        topic = f"hrvmon/{payload['bed']}/{payload['type']}"
        return self.see(Message(topic, json.dumps(payload).encode(), 1, retained), at)

    def second(self, number, sequence=None, at=100):
        chunk = EcgChunk(number + np.arange(100) / 100, np.zeros((100, 1)), EcgLayout(100, ("I",)))
        payload = pack(Packet(A, number if sequence is None else sequence, "live", [chunk]))
        return [update.chunk for update in self.see(Message("hrvmon/x/waveform", payload), at)]

    def alarms(self, *payloads, **how):
        updates = [update for payload in payloads for update in self.say(payload, **how)]
        return [(event.t, event.active) for update in updates for event in update.events]


@pytest.fixture
def desk():
    desk = Desk(max_beds=2)
    desk.say(fields("status", state="connected"))
    desk.say(fields("alarms", 0, alarms=[]))
    desk.second(0)
    return desk


@pytest.mark.parametrize(
    "payload",
    [
        fields("beat", **BEAT | {"rr_ms": float("nan")}),
        fields("beat", **BEAT | {"rr_ms": "800"}),
        fields("beat", **BEAT | {"label": "X"}),
        fields("beat", -1, **BEAT),
        fields("beat", 5000, **BEAT),
        fields("beat", run="<b>", **BEAT),
        fields("vitals", hr_bpm=1e9, quality="good"),
        fields("vitals", hr_bpm=True, quality="good"),
        fields("indices", values={"sdnn_ms": float("inf")}, **INDEX),
        fields("indices", values={}, **INDEX | {"window": "huge"}),
        fields("status", state="fine"),
        fields("status", state="connected", padding="x" * 70_000),
        fields("alarms", alarms=[alarm(1, 1) | {"type": "beat"}]),
        fields("entry", field="name", value="Ann"),
        alarm(1, 1) | {"priority": "urgent"},
    ],
)
def test_a_malformed_message_is_dropped_and_spoils_nothing(desk, payload):
    with pytest.raises(MalformedError):
        desk.say(payload)
    assert desk.say(fields("beat", **BEAT))[0].events == [
        BeatEvent("x", 1, "N", 800, 1, False, False)
    ]


def test_a_bed_cannot_speak_for_another(desk):
    with pytest.raises(MalformedError):
        desk.see(Message("hrvmon/y/alarm", json.dumps(alarm(1, 1)).encode()), 100)


def test_indices_have_exactly_the_known_keys(desk):
    (update,) = desk.say(fields("indices", values={"sdnn_ms": 50, "later": 1}, **INDEX))
    (report,) = update.events
    assert report.values == dict.fromkeys(INDICES) | {"sdnn_ms": 50}
    assert report.missing.keys() == INDICES.keys() - {"sdnn_ms"}


def test_time_never_goes_back_and_a_loss_is_a_gap(desk):
    assert desk.second(0) == []
    assert desk.second(3)[0] == Gap(1, 3, "lost on the network")
    with pytest.raises(MalformedError):
        desk.second(2, sequence=4)
    assert desk.say(fields("beat", 2, **BEAT))
    assert not desk.say(fields("beat", 2, **BEAT))
    with pytest.raises(MalformedError):
        desk.say(fields("beat", 1, **BEAT))


def test_repeated_alarms_are_dropped_by_id(desk):
    raised, cleared = alarm(1, 5), alarm(2, 9, False)
    both = raised, fields("alarms", 5, alarms=[raised]), cleared
    assert desk.alarms(*both, raised, cleared) == [(5, True), (9, False)]


def test_the_set_mends_missed_alarms_unless_it_is_an_old_one(desk):
    assert desk.alarms(fields("alarms", 5, alarms=[alarm(1, 5)])) == [(5, True)]
    assert desk.alarms(fields("alarms", 20, alarms=[alarm(3, 20)])) == [(20, False), (20, True)]
    assert desk.alarms(fields("alarms", 0, alarms=[]), retained=True) == []
    assert desk.alarms(fields("alarms", 30, alarms=[]), retained=True) == [(30, False)]


def test_an_alarm_that_came_and_went_unheard_is_shown_once(desk):
    past = fields("past", 9, alarms=[alarm(1, 5), alarm(2, 9, False)])
    assert desk.alarms(past, past) == [(5, True), (9, False)]


def test_a_silent_bed_is_offline_within_ten_seconds_and_comes_back(desk):
    bed = desk.beds["x"]
    assert not bed.watch_for_silence(105, listening_since_at=0)
    assert bed.watch_for_silence(109, listening_since_at=0)[0].chunk.state == "offline"
    assert not desk.say(fields("status", state="connected"), at=110, retained=True)
    assert desk.second(1, at=111)[0].state == "connected"


def test_a_new_run_takes_over_a_silent_bed_and_the_old_will_is_ignored(desk):
    updates = desk.say(fields("status", 0, B, state="connected", origin="replay"), at=120)
    assert updates[0].chunk == Restart("x")
    assert not desk.say(fields("status", state="offline"), at=121)
    assert (list(desk.beds), desk.beds["x"].origin) == (["x"], "replay")


def test_a_new_bed_gets_the_place_of_an_ended_one_and_then_of_a_dead_one(desk):
    assert not desk.say(fields("status", bed="old", state="ended"), retained=True)
    assert desk.say(fields("status", bed="y", state="offline"), retained=True)
    desk.say(fields("status", state="ended"), at=101)
    assert not desk.say(fields("status", bed="dead", state="offline"), retained=True)
    for new, gone in ("z", "x"), ("x", "y"):
        assert desk.say(fields("status", 0, B, new, state="connected"))[0].chunk == Departure(gone)
    assert (list(desk.beds), desk.refused(101)) == (["z", "x"], ())


def test_a_bed_that_finds_no_room_is_named_until_it_gets_some_or_stops(desk):
    for bed in "y", "z", "w":
        desk.say(fields("status", bed=bed, state="connected"))
    assert (list(desk.beds), desk.refused(101)) == (["x", "y"], ("z", "w"))
    desk.say(fields("status", bed="y", state="ended"))
    desk.say(fields("status", bed="z", state="connected"))
    assert (list(desk.beds), desk.refused(101), desk.refused(110)) == (["x", "z"], ("w",), ())


def test_active_alarms_are_repeated_for_a_station_that_takes_the_bed_in_late(monkeypatch):
    bed = outgoing.Outgoing("x", open_source("sim:rest"), gateway=False)
    bed.add(Update("x", None, [AlarmEvent("x", 3, "vf", True, "high")]))
    bed.next_messages()[1]()
    monkeypatch.setattr(outgoing, "HEARTBEAT_S", 0)
    bed.tick(keep_stale=False)
    late = Desk(max_beds=1)
    updates = [u for m in bed.next_messages()[0] for u in late.see(m._replace(retain=False), 100)]
    assert updates[-1].events == [AlarmEvent("x", 3, "vf", True, "high")]


def test_a_gateway_is_shown_again_once_its_monitor_has_ended(desk):
    gateway = Message("hrvmon/x/gateway", json.dumps(fields("status", 1, B, state="connected")))
    assert not desk.see(gateway, 100)
    desk.say(fields("status", state="ended"))
    assert "no monitor analyses" in desk.see(gateway, 101)[-1].chunk.detail


def bare(kind, t, **rest):
    return {"type": kind, "bed": "x", "t": t} | rest


def bare_beats(desk, times_t, at=100):
    """Return the last one's update."""
    return [desk.say(bare("beat", t, **BEAT), at) for t in times_t][-1][-1]


def test_bare_events_give_intervals_a_rate_indices_and_alarms():
    desk = Desk(max_beds=1)
    update = bare_beats(desk, [900, 900.8, 901.6])
    assert isinstance(update.chunk, IntervalChunk)
    assert update.events == [
        BeatEvent("x", 901.6, "N", 800, 1, True, False),
        VitalsEvent("x", 901.6, 75, "good", None),
    ]
    (update,) = desk.say(bare("indices", 902, values={"sdnn_ms": 50}, **INDEX))
    assert update.events[0].values["sdnn_ms"] == 50
    noise = bare("alarm", 902, name="noise", active=True, priority="low")
    assert desk.alarms(noise, noise) == [(902, True)]
    assert bare_beats(desk, [902.4]).events[1].hr_bpm is None
    assert desk.say(bare("vitals", 903, hr_bpm=70, quality="good"))[0].events[0].t == 902.4
    assert len(bare_beats(desk, [903.2]).events) == 1


def test_a_bare_bed_begins_anew_after_an_end_or_a_pause_but_not_for_a_stray_beat(desk):
    desk.say(fields("status", state="ended"))
    assert desk.say(bare("beat", 50, **BEAT))[0].chunk == Restart("x")
    with pytest.raises(MalformedError):
        desk.say(bare("beat", 1, **BEAT), at=101)
    assert desk.say(bare("beat", 1, **BEAT), at=110)[0].chunk == Restart("x")
    desk.say(bare("status", 2, state="ended"), at=111)
    assert desk.say(bare("status", 0, state="connected"), at=111)[0].chunk == Restart("x")


def test_curves_are_withheld_while_they_would_not_give_the_beds_numbers():
    pipeline, parameters = (
        Pipeline("x", Settings(), 200, curves=False),
        Settings().indices.parameters(),
    )
    blocks = open_source("sim:rest?duration=210").stored.blocks()
    events = [event for block in blocks for event in pipeline.feed(block).events]
    beats = [event for event in events if isinstance(event, BeatEvent)]
    report = next(event for event in events if isinstance(event, IndicesEvent))
    assert with_curves(report, beats, 0, parameters).curves.poincare
    late = with_curves(report, beats[30:], 0, parameters).curves
    assert (late.poincare, late.spectrum, late.dfa) == (None, None, None)


def test_a_long_outage_keeps_bounded_memory_and_the_urgent_alarms(monkeypatch):
    now_s = [0.0]
    monkeypatch.setattr(outgoing, "time", type("Clock", (), {"monotonic": lambda: now_s[0]}))
    bed = outgoing.Outgoing("x", open_source("sim:rest"), gateway=False)
    bed.add(Update("x", None, [AlarmEvent("x", 0, "vf", True, "high")]))
    for t in range(MOST_WAITING + 100):
        noise = AlarmEvent("x", t, "noise", bool(t % 2), "low")
        bed.add(Update("x", Gap(t, t + 1, ""), [noise, VitalsEvent("x", t, None, "missing", None)]))
        now_s[0] = t
        bed.tick(keep_stale=False)
    assert bed.backlog < 20
    assert len(bed.alarms.waiting) == MOST_WAITING
    assert bed.alarms.waiting[0]["name"] == "vf"
