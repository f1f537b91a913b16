"""Gateways, and `mqtt://` as a source, on a real broker."""

import math
import os
import subprocess

import pytest

from drivers.device_options import BrokerOptions
from drivers.mqtt.broker import broker_at
from drivers.sources import open_source
from drivers.stream import EcgChunk, SourceError
from monitor.common.errors import InputError
from monitor.common.events import AlarmEvent, BeatEvent, GapEvent, IndicesEvent
from monitor.display.state.identity import Identity
from monitor.live.launch import SessionOptions, open_session
from monitor.live.ward.gateway import Gateway
from monitor.report.parts.origin import Origin
from monitor.settings.load import load_settings
from monitor.settings.model import Settings
from tests.emulators.broker import Listener, running, wait_until
from tests.emulators.command import HRVMON
from tests.emulators.following import Heard
from tests.emulators.ward import Watcher, desk, device, monitoring


def gateway(source, broker, **options):
    return running(Gateway([source], broker_at(broker.url, BrokerOptions()), **options))


def assert_same_through_the_broker(text, broker):
    options = SessionOptions(math.inf, duration_s=240, every_s=60, mqtt_url=broker.url)
    session = open_session([f"{text}bed=x"], Settings(), options)
    local = Watcher(session)
    with monitoring(open_source(f"{broker.url}/x")) as remote:
        wait_until(lambda: remote.state("x") == "connected")
        with running(session):
            wait_until(lambda: local.updates and remote.feed.wait(0))
    assert len(local.events(BeatEvent)) > 150
    for kind in BeatEvent, AlarmEvent, GapEvent:
        assert remote.events(kind) == local.events(kind)
    reports = remote.events(IndicesEvent)
    assert all(report in reports for report in local.events(IndicesEvent)[:-2])
    return local


def test_a_real_record_gives_the_same_beats_through_the_broker(broker, data):
    assert_same_through_the_broker(f"{data / 'mitdb' / '208'}?", broker)


def test_an_ecg_with_a_hole_gives_the_same_beats_through_the_broker(broker, tmp_path):
    blocks = open_source("sim:arrhythmia?duration=200&fs=125").stored.blocks()
    rows = (
        f"{t:.3f},{mv:.3f}\n"
        for block in blocks
        if isinstance(block, EcgChunk)
        for t, mv in zip(block.t, block.samples_mv[:, 0], strict=True)
        if not 50 < t < 57
    )
    (tmp_path / "ecg.csv").write_text("time_s,ecg_mv\n" + "".join(rows))
    assert assert_same_through_the_broker(f"{tmp_path / 'ecg.csv'}?", broker).events(GapEvent)


def test_intervals_give_the_same_beats_through_the_broker(broker, tmp_path):
    (tmp_path / "rr.txt").write_text("801.5\n812\n790.25\n1610\n805\n" * 40)
    assert_same_through_the_broker(f"{tmp_path / 'rr.txt'}?", broker)


@pytest.mark.parametrize("simulated", [True, False])
def test_what_is_no_patient_is_not_shown_or_recorded_as_one(broker, tmp_path, simulated):
    (tmp_path / "x.txt").write_text("800\n810\n" * 20)
    text = "sim:rest?duration=5&bed=x" if simulated else str(tmp_path / "x.txt")
    session = open_session([f"{broker.url}/x"], Settings(), SessionOptions(record_dir=tmp_path))
    remote = Watcher(session)
    with running(session):
        wait_until(lambda: remote.state("x") == "connected")
        with gateway(open_source(text, speed=math.inf), broker, lossless=True):
            wait_until(lambda: session.wait(0))
    recording = session.recording("x")
    shown = Identity.of("x", session.sources["x"], None).watermark
    expected = ("SIMULATED", "simulator") if simulated else ("REPLAY", "file")
    assert (shown, recording.meta["origin"]) == expected
    assert Origin.of("", recording, None).is_simulated == simulated


def test_the_command_forwards_the_listed_beds_without_numba(broker, tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text('beds:\n  3: "sim:rest?seed=2"\n')
    command = [HRVMON, "forward", "--speed", "max", "--duration", "90", "--config", config]
    with monitoring(open_source(f"{broker.url}/3")) as remote:
        wait_until(lambda: remote.state("3") == "connected")
        environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
        ran = subprocess.run(
            [*command, "--mqtt", broker.url], env=environment, capture_output=True, check=True
        )
        wait_until(lambda: remote.feed.wait(0))
    with monitoring(open_source("sim:rest?seed=2&duration=90&bed=3", speed=math.inf)) as local:
        wait_until(lambda: local.updates and local.feed.wait(0))
    assert remote.events(BeatEvent) == local.events(BeatEvent)
    assert b"aiomqtt" in ran.stderr
    assert b"numba" not in ran.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("beds: {a: 'mqtts://me:s3cret@localhost/a'}", "A password in the URL"),
        ("beds: ['mqtts://me:s3cret@localhost/a']", "a line of its own"),
        ("mqtt: {password: s3cret}", "mqtt.password_file"),
    ],
)
def test_settings_which_recordings_store_cannot_hold_a_password(tmp_path, text, words):
    (tmp_path / "config.yaml").write_text(text)
    with pytest.raises(InputError, match=words) as refusal:
        load_settings(tmp_path / "config.yaml")
    assert "s3cret" not in str(refusal.value)


def test_a_station_shows_a_forwarded_bed_as_unwatched_until_a_monitor_takes_it(broker):
    with desk(broker.url) as station:
        with gateway(device("x"), broker):
            assert wait_until(lambda: station.told("no monitor analyses"))[0].problem
        wait_until(lambda: station.state("x") == "ended")
        with gateway(device("x"), broker):
            wait_until(lambda: station.state("x") == "connecting")
            with monitoring(open_source(f"{broker.url}/x"), broker.url) as analysis:
                wait_until(lambda: len(station.events(BeatEvent)) > 3)
        assert station.events(BeatEvent)[0] in analysis.events(BeatEvent)
    assert not analysis.told("machine")
    assert {update.bed for update in station.updates} == {"x"}


def test_a_source_outlasts_junk_and_the_restart_of_its_gateway_and_of_the_broker(broker, caplog):
    def more_beats():
        count = len(remote.events(BeatEvent))
        wait_until(lambda: len(remote.events(BeatEvent)) > count + 3)

    with monitoring(open_source(f"{broker.url}/x")) as remote:
        with gateway(device("x"), broker), Listener(broker) as other:
            more_beats()
            other.publish("hrvmon/x/samples", b"junk")
        with gateway(device("x"), broker):
            more_beats()
            broker.kill()
            wait_until(lambda: remote.state("x") == "reconnecting")
            broker.start()
            wait_until(lambda: remote.state("x") == "connected")
            more_beats()
    Heard(update.chunk for update in remote.updates).check_rules()
    assert {"the sender started anew", "link lost"} <= {g.reason for g in remote.events(GapEvent)}
    assert "dropped: 1" in caplog.text
    assert not remote.feed.failures


def test_a_source_with_no_broker_says_so(broker):
    broker.kill()
    with monitoring(open_source(f"{broker.url}/x")) as remote:
        wait_until(lambda: remote.feed.wait(0))
    (failure,) = remote.feed.failures
    assert isinstance(failure, SourceError)
    assert f"{broker.url} cannot be reached" in str(failure)
