import sys

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from monitor.display.alarms.banner import headline
from monitor.display.alarms.bar import AlarmBar
from monitor.display.bedside.window import MonitorWindow
from monitor.display.state.alarm_log import Entry
from monitor.display.state.bed import BedState
from monitor.display.widgets import theme
from monitor.live.launch import SessionOptions, open_session
from monitor.settings.model import Settings
from tests.monitor.display.feeding import (
    PATIENCE_MS,
    activate,
    alarm,
    coloured,
    ecg,
    pixels,
    played,
)


@pytest.fixture
def bar(qtbot):
    """The bar of one bed, and a function that feeds it at a wall time."""
    state = BedState("bed", Settings().display)
    bar = AlarmBar({"bed": state}, Settings().display)
    qtbot.addWidget(bar)
    bar.resize(1366, 50)
    activate(qtbot, bar)

    def feed(wall_s, *updates):
        for update in updates:
            state.apply(update, wall_s)
        state.advance(wall_s)
        bar.advance(wall_s, "bed")

    yield bar, feed
    bar.fall_silent()


@pytest.mark.parametrize(
    ("name", "colour", "flash_hz", "title"),
    [
        ("asystole", theme.RED, (1.4, 2.8), "!!! ASYSTOLE"),
        ("bradycardia", theme.YELLOW, (0.4, 0.8), "!! Bradycardia"),
        ("noise", theme.CYAN, (0, 0), "! Noisy signal"),
    ],
)
def test_each_priority_has_its_colour_flash_and_sign(bar, name, colour, flash_hz, title):
    bar, feed = bar
    feed(0, alarm(0, name))
    lit = []
    for wall_s in np.arange(0, 5.05, 0.1):
        feed(wall_s)
        lit.append(coloured(pixels(bar.banner)[:, -40:], colour).mean() > 0.5)
    assert any(lit)
    assert flash_hz[0] <= np.count_nonzero(np.diff(lit)) / 2 / 5 <= flash_hz[1]
    assert bar.banner.chips[0].title == title


def test_keys_acknowledge_and_pause_with_a_countdown(qtbot, bar):
    bar, feed = bar
    feed(0)
    assert bar.banner.calm_text == "Not monitoring"
    assert bar.no_sound.isVisible()
    feed(1, ecg(0, 70), alarm(61, "vt"), alarm(68, "vt", active=False))
    assert bar.banner.accessibleDescription().endswith("(ended)  from 1:01 to 1:08")
    qtbot.keyClick(bar, "p")
    feed(4)
    assert bar.pause.text() == "SOUND PAUSED 1:57"
    assert bar.banner.chips
    qtbot.keyClick(bar, "a")
    feed(5)
    assert (bar.banner.chips, bar.banner.calm_text) == ([], "No alarms")


@pytest.fixture
def ward(qtbot, players):
    players.install("aplay")
    session = open_session(["sim:rest?bed=A", "sim:rest?bed=B"], Settings(), SessionOptions())
    window = MonitorWindow(session, Settings())
    qtbot.addWidget(window)
    activate(qtbot, window)
    with qtbot.waitSignal(window.began, timeout=PATIENCE_MS):
        session.start()
    yield window, session
    window.close()
    assert session.wait(30)


@pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are Linux's players")
def test_a_hidden_bed_is_seen_heard_and_not_acknowledged_unseen(qtbot, ward, players):
    window, session = ward
    session.set_alarm("B", "vf", True)
    qtbot.waitUntil(lambda: ("aplay", "high") in players.played, timeout=30_000)
    bar, (entry,) = window.alarm_bar, window.states["B"].alarms.standing[:1]
    assert bar.banner.chips[0].title == "!!! B: VENTRICULAR FIBRILLATION"
    assert window.grid.tiles["B"].title.accessibleDescription() == "!!! VENTRICULAR FIBRILLATION"
    qtbot.keyClick(window, Qt.Key.Key_Return)
    assert window.front_bed == "A"
    assert [tag.text for tag in window.out_of_sight.content] == ["!!! B"]
    qtbot.waitUntil(lambda: bar.acknowledge.text() == "Go to B", timeout=30_000)
    assert not bar.no_sound.isVisible()
    qtbot.keyClick(window, "a")
    assert (window.view.header.bed.text(), entry.acknowledged_s) == ("B", None)
    qtbot.waitUntil(lambda: bar.acknowledge.text() == "Acknowledge B", timeout=30_000)
    qtbot.keyClick(window, "a")
    assert entry.acknowledged_s is not None
    qtbot.keyClick(window, Qt.Key.Key_PageUp)
    qtbot.mouseClick(bar.banner, Qt.MouseButton.LeftButton, pos=QPoint(20, 10))
    assert window.front_bed == "B"


def test_m_sets_a_marker_on_the_trace_and_in_the_history(qtbot, ward):
    window, _ = ward
    window.open_bed("A")
    sweep = window.view.ecg.sweep
    qtbot.waitUntil(lambda: window.states["A"].now_t > 0.5, timeout=30_000)
    assert coloured(pixels(sweep), theme.TEXT).mean(axis=0).max() < 0.3
    qtbot.keyClick(window, "m")
    qtbot.waitUntil(
        lambda: bool(coloured(pixels(sweep), theme.TEXT).mean(axis=0).max() > 0.7), timeout=30_000
    )
    qtbot.keyClick(window, "h")
    assert window.view.history.list.item(0).text().endswith("Mark 1")
    assert not window.states["B"].alarms.entries


def test_a_click_in_the_history_shows_the_ecg_of_that_alarm(qtbot):
    window = played(qtbot, ["sim:arrhythmia"], 450)
    qtbot.keyClick(window, "h")
    history = window.view.history
    (item,) = history.list.findItems("!!! Ventricular tachycardia", Qt.MatchFlag.MatchContains)
    where = history.list.visualItemRect(item).center()
    qtbot.mouseClick(history.list.viewport(), Qt.MouseButton.LeftButton, pos=where)
    strip = history.signal.strip
    assert strip.t[0] < 330 < 340 < strip.t[-1]
    assert sum(beat.label == "V" for beat in strip.beats) > 20
    assert coloured(pixels(history.signal), theme.GREEN).any(axis=0).mean() > 0.5
    assert window.view.ecg.isVisible()
    qtbot.keyClick(window, "h")
    assert window.view.board.isVisible()


def test_the_rate_that_raised_an_alarm_does_not_pass_for_the_present_one():
    fast = Entry("tachycardia", "Tachycardia", "medium", 10.0, "125 bpm")
    slow = Entry("bradycardia", "Bradycardia", "medium", 10.0, "under 40 bpm")
    assert headline(fast) == ("Tachycardia", "began at 125 bpm")
    assert headline(slow) == ("Bradycardia", "under 40 bpm")
