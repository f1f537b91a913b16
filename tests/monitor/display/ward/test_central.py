"""The station's window against a real broker."""

import subprocess

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap

from monitor.display.bedside.window import MonitorWindow
from monitor.display.state.phase import Phase
from monitor.display.ward.central import CentralWindow
from monitor.display.widgets import theme
from monitor.live.launch import SessionOptions, open_session
from monitor.live.ward.station import Station
from monitor.settings.model import Settings
from tests.emulators.broker import Listener, running, wait_until
from tests.emulators.command import HRVMON, run_hrvmon
from tests.monitor.display.feeding import PATIENCE_MS, activate, as_array, coloured, pixels


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


@pytest.fixture
def join(qtbot, broker):
    windows = []

    def open_window(**mqtt):
        settings = Settings(mqtt=mqtt)
        windows.append(CentralWindow(Station(broker.url, settings), settings))
        qtbot.addWidget(windows[-1])
        activate(qtbot, windows[-1])
        windows[-1].feed.start()
        return windows[-1]

    yield open_window
    for window in windows:
        window.feed.stop()
        assert window.feed.wait(30)
        assert window.feed.failures == []


def publishing(broker, *beds):
    options = SessionOptions(speed=5, mqtt_url=broker.url)
    return running(open_session([f"sim:rest?bed={bed}" for bed in beds], Settings(), options))


def has_rate(window, bed):
    return bed in window.grid.tiles and window.grid.tiles[bed].rate.content.rate


def test_a_station_that_joins_during_an_alarm_sounds_it(qtbot, broker, join, until, players):
    players.install("aplay")
    with Listener(broker) as listener, publishing(broker, "A", "B") as session:
        wait_until(lambda: session.now_t("B") > 1)
        session.set_alarm("B", "vf", True)
        wait_until(lambda: listener.on("alarm"))
        window = join()
        until(lambda: ("aplay", "high") in players.played and has_rate(window, "A"))
        assert window.grid.places.in_order() == ["A", "B"]
        assert "FIBRILLATION" in window.grid.tiles["B"].title.accessibleDescription()
        qtbot.keyClick(window, "a")
        until(lambda: window.alarm_bar.acknowledge.text() == "Acknowledge B")
        qtbot.keyClick(window, "a")
        assert not window.states["B"].alarms.is_calling
        assert window.view.header.origin.text() == "SIMULATED"
        listener.publish("hrvmon/A/beat", "nonsense")
        until(lambda: window.dropped.text() == "1 message dropped")


def test_a_killed_bed_alarms_is_removed_and_returns(qtbot, broker, join, until):
    window = join()
    until(lambda: window.notice.content.title == "Waiting for beds")
    assert window.notice.isVisible()
    command = [HRVMON, "monitor", "sim:rest?bed=A", "--headless", "--speed", "5", "--mqtt"]
    with subprocess.Popen([*command, broker.url], stdout=subprocess.DEVNULL) as bed:
        try:
            until(lambda: has_rate(window, "A"))
        finally:
            bed.kill()
    until(lambda: window.grid.tiles["A"].title.accessibleDescription() == "!! Bed offline")
    assert not has_rate(window, "A")
    assert not window.remove.isVisible()

    later = join()
    until(lambda: "A" in later.states and later.states["A"].phase is Phase.OFFLINE)
    assert later.alarm_bar.banner.chips == []
    qtbot.mouseClick(later.remove, Qt.MouseButton.LeftButton)
    assert later.states == {}

    window.open_bed("A")
    with publishing(broker, "A"):
        until(lambda: has_rate(later, "A") and window.view.heart_rate.content.rate)
        assert not window.states["A"].alarms.is_active("offline")


def test_a_lost_broker_is_one_alarm_and_no_numbers(qtbot, broker, join, until):
    window = join()
    with publishing(broker, "A", "B"):
        until(lambda: has_rate(window, "A") and has_rate(window, "B"))
        window.open_bed("A")
        broker.kill()
        until(window.notice.isVisible)
        assert [chip.title for chip in window.alarm_bar.banner.chips] == [
            "!!! NO CONNECTION TO THE WARD"
        ]
        picture = pixels(window)
        assert coloured(picture, theme.RED).mean() > 0.1
        assert not coloured(picture, theme.GREEN).any()
        window.open_bed("A")
        assert window.view.heart_rate.content.rate is None
        window.show_grid()

        broker.start()
        until(lambda: window.grid.isVisible() and has_rate(window, "A") and has_rate(window, "B"))
        assert window.alarm_bar.banner.chips[0].title.endswith("(ended)")
        qtbot.keyClick(window, "a")
        assert window.alarm_bar.own.standing == []


def test_a_full_station_sounds_for_a_new_bed_until_another_makes_room(broker, join, until):
    def say(bed, kind="status", t=0, **fields):
        other.publish(f"hrvmon/{bed}/{kind}", {"type": kind, "bed": bed, "t": t} | fields)

    window = join(max_beds=1)
    until(lambda: window.feed.link.connected)
    with Listener(broker) as other:
        for t in range(1, 5):
            say("A", "beat", t, label="N", rr_ms=1000, seen_t=t)
        until(lambda: has_rate(window, "A") == "60")
        say("B", state="connected")
        until(lambda: "Bed not shown" in window.alarm_bar.banner.accessibleDescription())
        assert "No room for B" in window.link.text()
        say("A", state="offline")
        say("B", state="connected")
        until(lambda: "B" in window.states and not window.alarm_bar.own.standing)
        assert window.states["A"].alarms.is_active("offline")
        window.states["A"].alarms.acknowledge(0)
        until(lambda: list(window.states) == ["B"])
        say("B", state="ended")
        say("A", state="connected")
        until(lambda: list(window.states) == ["A"])


def test_a_monitor_marks_a_simulation_that_comes_through_the_broker(qtbot, broker, until, tmp_path):
    session = open_session([f"{broker.url}/A"], Settings(), SessionOptions(record_dir=tmp_path))
    window = MonitorWindow(session, Settings())
    qtbot.addWidget(window)
    with running(session), publishing(broker, "A"):
        until(lambda: window.states["A"].has_data)
        assert window.view.header.origin.text() == "SIMULATED"


def test_the_command_closes_after_its_duration_with_a_picture(qapp, broker, tmp_path):
    path = tmp_path / "ward.png"
    done = run_hrvmon("central", broker.url, "--duration", "0.2", "--screenshot", str(path))
    assert done.returncode == 0, done.stderr
    assert coloured(as_array(QPixmap(str(path))), theme.PANEL).mean() > 0.7
