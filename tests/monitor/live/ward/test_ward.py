"""Monitors and stations on a real broker."""

import math
import signal
import subprocess

import pytest

from drivers.stream import EcgChunk, Gap
from monitor.common.errors import InputError
from monitor.common.events import (
    AlarmEvent,
    BeatEvent,
    EntryEvent,
    IndicesEvent,
    VitalsEvent,
    as_dict,
)
from monitor.live.launch import SessionOptions, open_session
from monitor.live.ward.roster import Restart
from monitor.live.ward.uplink import Uplink
from monitor.settings.model import Settings
from tests.emulators.broker import Listener, running, wait_until
from tests.emulators.command import HRVMON
from tests.emulators.ward import Watcher, desk, device, monitoring


def replay(text, url, **options):
    session = open_session([text], Settings(), SessionOptions(math.inf, mqtt_url=url, **options))
    watcher = Watcher(session, curves=True)
    with running(session):
        wait_until(lambda: watcher.updates and session.wait(0))
    assert not session.failures
    return watcher


def test_the_broker_and_the_station_get_the_events_of_the_bed(broker):
    with Listener(broker) as listener, desk(broker.url) as station:
        bed = replay("sim:arrhythmia?duration=360&bed=a/%2B%23", broker.url)
        wait_until(lambda: station.state("a/+#") == "ended")
        wait_until(lambda: listener.json("status")[-1]["state"] == "ended")
    assert {message.topic.rpartition("/")[0] for message in listener.messages} == {
        "hrvmon/a%2F%2B%23"
    }
    for kind in BeatEvent, VitalsEvent, IndicesEvent, AlarmEvent:
        events = bed.events(kind)
        assert events
        assert station.events(kind)[: len(events)] == events
        sent = [
            {name: value for name, value in fields.items() if name not in ("run", "id")}
            for fields in listener.json(kind.type)
        ]
        assert sent == [as_dict(event) for event in events]
    assert station.feed.origin("a/+#") == "simulated"
    assert station.feed.link.dropped == 0


def test_alarms_of_an_outage_arrive_after_the_brokers_restart_with_their_own_times(broker):
    with desk(broker.url) as station, monitoring(device("ccu-1"), broker.url) as bed:
        wait_until(lambda: station.events(BeatEvent))
        broker.kill()
        wait_until(lambda: bed.told("not shown at the central") and not station.feed.link.connected)
        assert broker.url in station.feed.link.detail
        for name, active in ("vt", True), ("vt", False), ("asystole", True):
            beats = len(bed.events(BeatEvent))
            wait_until(lambda beats=beats: len(bed.events(BeatEvent)) > beats)
            bed.feed.set_alarm("ccu-1", name, active)
        broker.start()
        wait_until(lambda: len(station.alarms("vt")) == 2 and station.alarms("asystole"))
        wait_until(lambda: station.events(BeatEvent)[-1].t > bed.alarms("asystole")[0][0])
        assert station.alarms("vt") == bed.alarms("vt")
        assert station.alarms("asystole") == bed.alarms("asystole")
        assert station.feed.origin("ccu-1") == "live"
        assert wait_until(lambda: bed.told("in order again"))
    assert not bed.feed.failures
    assert not any(isinstance(update.chunk, Restart) for update in station.updates)


def test_a_station_that_joins_during_an_alarm_gets_it_and_then_its_end(broker):
    with Listener(broker) as listener, monitoring(device("ccu-1"), broker.url) as bed:
        wait_until(lambda: bed.events(VitalsEvent))
        for name, active in ("vt", True), ("vt", False), ("vf", True):
            bed.feed.set_alarm("ccu-1", name, active)
        wait_until(lambda: any(b'"vf"' in message.payload for message in listener.on("alarms")))
        with desk(broker.url) as station:
            assert wait_until(lambda: station.alarms("vf")) == bed.alarms("vf")
            bed.feed.set_alarm("ccu-1", "vf", False)
            wait_until(lambda: len(station.alarms("vf")) == 2)
            assert station.alarms("vf") == bed.alarms("vf")
            assert not station.alarms("vt")


def test_a_killed_bed_is_offline_for_every_station_until_it_starts_anew(broker):
    monitor = [HRVMON, "monitor", "sim:rest?bed=x", "--headless", "--mqtt", broker.url]
    with desk(broker.url) as station:
        with subprocess.Popen(monitor, stdout=subprocess.DEVNULL) as process:
            try:
                wait_until(lambda: any(isinstance(u.chunk, EcgChunk) for u in station.updates))
            finally:
                process.kill()
        wait_until(lambda: station.told("has stopped"))
        assert station.state("x") == "offline"
        with desk(broker.url) as later:
            assert wait_until(lambda: later.state("x")) == "offline"
        with monitoring(device("x"), broker.url):
            wait_until(lambda: station.state("x") == "connected")
        assert [u.chunk for u in station.updates if isinstance(u.chunk, Restart)] == [Restart("x")]
        assert {update.bed for update in station.updates} == {"x"}


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="a process cannot be frozen here")
def test_a_broker_that_hangs_holds_up_no_bed(broker):
    with desk(broker.url) as station:
        options = SessionOptions(speed=20, mqtt_url=broker.url)
        session = open_session(["sim:rest"], Settings(), options)
        bed = Watcher(session)
        with running(session):
            wait_until(lambda: station.events(BeatEvent))
            broker.process.send_signal(signal.SIGSTOP)
            frozen_t = session.now_t("sim-rest")
            wait_until(lambda: bed.events(BeatEvent)[-1].t > frozen_t + 20)
            assert not bed.told("was lost")
            broker.kill()


def test_two_monitors_that_claim_one_bed_are_reported_everywhere_and_both_shown(broker):
    with desk(broker.url) as station, monitoring(device("x"), broker.url) as first:
        wait_until(lambda: station.events(VitalsEvent))
        with monitoring(device("x"), broker.url) as second:
            wait_until(lambda: first.told("Another machine") and second.told("Another machine"))
            second.feed.set_alarm("x", "vf", True)
            assert wait_until(lambda: station.events(AlarmEvent))[0].bed == "x (2)"
            assert all(station.told("Two monitors", bed)[0].problem for bed in ("x", "x (2)"))
        wait_until(lambda: first.told("in order again"))
        wait_until(lambda: station.state("x (2)") == "ended")
        assert station.state("x") == "connected"
        with desk(broker.url) as later:
            wait_until(lambda: later.state("x") == "connected")


def test_malformed_and_oversized_messages_are_counted_and_the_beds_go_on(broker):
    junk = {"beat": b"\xff{", "waveform": bytes(3_000_000), "status": b'{"state":"connected"}'}
    with (
        desk(broker.url) as station,
        monitoring(device("x"), broker.url),
        Listener(broker) as other,
    ):
        for bed in "x", "y":
            for kind, payload in junk.items():
                other.publish(f"hrvmon/{bed}/{kind}", payload)
        wait_until(lambda: station.feed.link.dropped == 6)
        beats = len(station.events(BeatEvent))
        wait_until(lambda: len(station.events(BeatEvent)) > beats)
    assert {update.bed for update in station.updates} == {"x"}
    assert not any(isinstance(update.chunk, Gap) for update in station.updates)


def test_nothing_that_tells_who_the_patient_is_goes_on_the_wire(broker, tmp_path):
    path = tmp_path / "Smith.txt"
    path.write_text("800\n810\n" * 200)
    options = SessionOptions(20, None, None, 1, tmp_path / "Smith", "Smith", False, broker.url)
    session = open_session([f"{path}?bed=x"], Settings(), options)
    with Listener(broker) as listener:
        with running(session):
            wait_until(lambda: listener.on("beat"))
            session.mark("x", "Smith stood up")
            session.announce(EntryEvent("x", 1.0, "note", "Smith"))
            session.report("x", "Cannot write Smith.hrvmon.", problem=True)
            session.set_alarm("x", "recording_failed", True, "Smith.hrvmon is locked")
        wait_until(lambda: listener.json("status")[-1]["state"] == "ended")
    assert listener.on("marker")
    assert listener.on("alarm")
    assert not any(b"Smith" in m.payload or "Smith" in m.topic for m in listener.messages)


@pytest.mark.parametrize(
    ("source", "code"), [("sim:rest?bed=p-0042-rest", "P-0042"), ("ble:Polar H10 0A1B", None)]
)
def test_a_bed_named_after_the_patient_or_the_strap_is_refused(broker, source, code):
    with pytest.raises(InputError, match="bed="):
        open_session([source], Settings(), SessionOptions(patient_code=code, mqtt_url=broker.url))


def test_an_absent_broker_holds_up_no_replay(broker, caplog):
    broker.kill()
    bed = replay("sim:arrhythmia?duration=360", broker.url)
    assert bed.events(VitalsEvent)[-1].t == 360
    assert "cannot be reached" in caplog.text
    assert f"never reached {broker.url}: {len(bed.events(AlarmEvent))}." in caplog.text


def test_the_watched_bed_gets_the_curves_that_it_has_at_the_bed(broker):
    def spectra(watcher):
        reports = [event for event in watcher.events(IndicesEvent) if event.window == "short"]
        return [report.curves and report.curves.spectrum for report in reports]

    with desk(broker.url) as station:
        station.feed.watch("x")
        station.feed._compiler.join()
        bed = replay("sim:rest?duration=330&bed=x", broker.url, every_s=110)
        wait_until(lambda: station.state("x") == "ended")
    for ours, theirs in zip(spectra(station)[1:], spectra(bed)[1:], strict=True):
        for our_part, their_part in zip(ours, theirs, strict=True):
            assert our_part == pytest.approx(their_part)


def test_publishing_starts_again_after_a_fault_of_its_loop(broker, monkeypatch):
    faults, tick = [], Uplink.tick

    def faulty(uplink, **options):
        if faults:
            raise faults.pop()
        tick(uplink, **options)

    monkeypatch.setattr(Uplink, "tick", faulty)
    with desk(broker.url) as station, monitoring(device("ccu-1"), broker.url) as bed:
        wait_until(lambda: station.events(BeatEvent))
        faults.append(OSError(10038, "not a socket"))
        wait_until(lambda: not faults)
        bed.feed.set_alarm("ccu-1", "vt", True)
        assert wait_until(lambda: station.alarms("vt")) == bed.alarms("vt")
    assert not bed.feed.failures
