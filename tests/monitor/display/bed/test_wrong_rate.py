"""A recorder whose true rate is not the stated one, on every screen."""

import io
import itertools
import math
import threading

import numpy as np
import pytest
from rich.console import Console

from drivers.chunks import part
from drivers.device_options import BrokerOptions
from drivers.mqtt.broker import broker_at
from drivers.serial_port import rate
from drivers.sources import open_source
from drivers.stream import Status
from monitor.bed.mistiming import REASON
from monitor.bed.pipeline import Pipeline
from monitor.display.bed.heart_rate import HeartRatePanel
from monitor.display.state.bed import BedState
from monitor.display.state.readings import read_index
from monitor.display.ward.central import CentralWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.live.mailbox import Mailbox
from monitor.live.terminal.summary import show_summary
from monitor.live.ward.gateway import Gateway
from monitor.live.ward.station import Station
from monitor.settings.display import DisplaySettings
from monitor.settings.model import Settings
from tests.emulators.broker import running, wait_until
from tests.emulators.command import run_hrvmon
from tests.emulators.recorders import Cable, encode
from tests.emulators.ward import Watcher
from tests.monitor.display.feeding import PATIENCE_MS, alarm, ecg, numbers
from tests.signals import drawn, ecg_chunk, simulated

WRONG = Status("connected", "Mend fs.", problem=True, measured_fs_hz=125.0)


def updates_of(mv, *, wrong_from_t):
    chunk, pipeline = ecg_chunk(mv), Pipeline("bed", Settings(), 1.0, curves=True)
    before, after = part(chunk, chunk.t < wrong_from_t), part(chunk, chunk.t >= wrong_from_t)
    return [pipeline.feed(c) for c in (Status("connected"), before, WRONG, after)]


def state_after(updates, state=None):
    state = state or BedState("bed", DisplaySettings())
    for update in updates:
        state.apply(update, 0)
    state.advance(0)
    return state


def rate_shown(qtbot, state):
    qtbot.addWidget(panel := HeartRatePanel(state))
    panel.refresh()
    return panel.content.rate, panel.content.note


def test_numbers_leave_the_window_at_once_and_stay_in_the_events(qtbot):
    mv = simulated("rest", 250, 200)[0]
    updates = updates_of(mv, wrong_from_t=150)
    state = state_after(updates[:2])
    assert read_index(state, "fast", "rmssd_ms").value
    for update in updates[2:]:
        state_after([update], state)
        assert rate_shown(qtbot, state) == (None, "Wrong sample rate")
        assert read_index(state, "fast", "rmssd_ms")[:2] == (None, REASON)
        assert state.indices("short").curves is None
        assert not any(beat.rr_ms for beat in state.beats)
    assert "125 Hz measured" in state.alarms.standing[0].detail

    def measured(events):
        return [e for e in events if e.type in ("beat", "vitals", "indices")]

    untold = Pipeline("bed", Settings(), 1.0, curves=False).feed(ecg_chunk(mv)).events
    assert measured(e for update in updates for e in update.events) == measured(untold)


def test_asystole_is_still_shown(qtbot):
    state = state_after(updates_of(drawn(np.arange(0.4, 30, 0.8), 40), wrong_from_t=15))
    assert rate_shown(qtbot, state) == ("ASY", "Asystole")


@pytest.mark.parametrize("wrong_from_t", [2, 30])
def test_a_rate_alarm_stands_without_its_figure(wrong_from_t):
    updates = updates_of(drawn(np.arange(0.4, 39.9, 0.4), 40), wrong_from_t=wrong_from_t)
    first, second = state_after(updates).alarms.standing
    assert (first.name, second.name) == ("wrong_sample_rate", "tachycardia")
    assert second.detail.startswith("unsure")


def test_once_it_is_mended_each_window_waits_until_it_holds_no_mistimed_beat():
    state = state_after([alarm(5, "wrong_sample_rate"), alarm(10, "wrong_sample_rate", False)])
    state_after([ecg(0, 200, events=numbers(199))], state)
    assert (state.vitals.hr_bpm, read_index(state, "fast", "sdnn_ms").value) == (72, 17)
    assert read_index(state, "short", "sdnn_ms").reason == REASON


def test_the_summary_gives_the_reason_in_place_of_the_numbers():
    mailbox, text = Mailbox(10, 10), io.StringIO()
    for update in updates_of(simulated("rest", 250, 200)[0], wrong_from_t=150):
        mailbox.put(update)
    mailbox.close()
    show_summary(mailbox, Console(file=text), ["bed"])
    before, after = text.getvalue().split("Wrong sample rate: 125 Hz measured")
    rows = [line for line in after.splitlines() if "HR bpm" in line]
    assert len(rows) > 3
    assert "HR bpm: 6" in before or "HR bpm: 7" in before
    for row in rows:
        assert REASON in row
        assert not any(word[0].isdigit() for word in row.split()[1:])


@pytest.fixture
def hasty_recorder(tmp_path, monkeypatch):
    """The source of a recorder that sends at about four times its stated rate."""
    pytest.importorskip("termios", reason="there are no pseudo-terminals on this system")
    monkeypatch.setattr(rate, "_WINDOW_S", 0.5)
    cable, done = Cable(tmp_path / "ttyUSB0"), threading.Event()
    frames = encode("olimex", 512 + np.rint(200 * drawn(np.arange(0.4, 64, 0.8), 64.512)))

    def send():
        endless = itertools.cycle(frames)
        while not done.wait(0.05):
            cable.send_now(b"".join(itertools.islice(endless, 50)))

    (sender := threading.Thread(target=send)).start()
    yield f"serial:{cable.path}?protocol=olimex&bed=x"
    done.set()
    sender.join()
    cable.pull()


def test_it_reaches_the_desk_and_the_recording_from_a_gateway(qtbot, broker, hasty_recorder):
    gateway = Gateway([open_source(hasty_recorder)], broker_at(broker.url, BrokerOptions()))
    session = open_session([f"{broker.url}/x"], Settings(), SessionOptions(mqtt_url=broker.url))
    analysis = Watcher(session)
    with running(gateway), running(session):
        wait_until(lambda: analysis.alarms("wrong_sample_rate"))
        window = CentralWindow(Station(broker.url, Settings()), Settings())
        qtbot.addWidget(window)
        window.show()
        with running(window.feed):
            qtbot.waitUntil(
                lambda: "x" in window.states and window.states["x"].vitals is not None,
                timeout=PATIENCE_MS,
            )
            assert rate_shown(qtbot, window.states["x"]) == (None, "Wrong sample rate")
    assert len(analysis.alarms("wrong_sample_rate")) == 1

    path = session.recording_paths["x"]
    assert "Wrong sample rate" in run_hrvmon("analyze", path).stdout
    replay = open_session([str(path)], Settings(), SessionOptions(math.inf))
    replayed = Watcher(replay)
    with running(replay):
        assert wait_until(lambda: replayed.alarms("wrong_sample_rate")) == [(0, True)]
