"""A nurse sets up a running bed, and its recording and a central station follow."""

import pytest

from monitor.display.bedside.window import MonitorWindow
from monitor.display.state.phase import Phase
from monitor.display.ward.central import CentralWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.live.ward.station import Station
from monitor.report.recording import recording_document
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.result import analyze_source
from tests.monitor.display.feeding import PATIENCE_MS, activate
from tests.monitor.report import reading as read


@pytest.fixture
def start(qtbot):
    windows = []

    def started(window):
        windows.append(window)
        qtbot.addWidget(window)
        activate(qtbot, window)
        window.feed.start()
        return window

    yield started
    for window in windows:
        window.shut()
        assert window.feed.wait(30)


def bedside(qtbot, start, **options):
    session = open_session(["sim:rest?bed=x"], Settings(), SessionOptions(**options))
    window = start(MonitorWindow(session, Settings()))
    qtbot.waitUntil(lambda: bool(window.view.heart_rate.content.rate), timeout=PATIENCE_MS)
    qtbot.keyClick(window, "s")
    assert window.view.setup.isVisible()
    return window, window.view.setup, window.states["x"]


def test_changes_show_at_the_bed_and_in_its_report(qtbot, start, tmp_path):
    window, page, state = bedside(qtbot, start, speed=40, record_dir=tmp_path)
    view = window.view

    def wait(condition):
        qtbot.waitUntil(condition, timeout=PATIENCE_MS)

    assert (view.heart_rate.content.limits, view.heart_rate.content.ectopy) == (
        ("140", "40"),
        "Ventricular 0/min",
    )
    for _ in range(30):
        page.steppers["tachycardia"].down.click()
    wait(lambda: view.heart_rate.content.limits == ("85", "40"))
    page.switches["bradycardia"].click()
    page.paced.click()
    wait(lambda: view.heart_rate.content.ectopy.endswith("Paced") and state.now_t > 120)
    assert view.heart_rate.content.limits == ("85", "OFF")
    assert view.header.switched_off.text() == "⚠ ALARMS OFF: Bradycardia"
    assert window.alarm_bar.banner.calm_text == "No alarms, but some are switched off"
    page.standby.click()
    wait(lambda: any(entry.label == "Standby" for entry in state.alarms.entries))
    # The simulated heart never leaves, so the bed resumes by itself.
    wait(lambda: state.phase is Phase.RUNNING and not state.in_standby)
    window.shut()
    assert window.feed.wait(30)

    path = str(window.feed.recording_paths["x"])
    document = recording_document(path, Settings())
    assert [row["Change"] for row in read.table_under(document, "Changes at the bed")] == [
        "Tachycardia over 85 bpm (was 140)",
        "Bradycardia alarm off",
        "Patient is paced",
        "Standby",
        "Monitoring resumed, as a heart was seen",
    ]
    assert "in standby for 2 min" in read.warnings(document)
    assert "switched off: Bradycardia for" in read.warnings(document)
    assert "a paced rhythm for" in read.lead(document)
    report = analyze_source(path, make_plan(Settings(), Options())).main.report
    assert report.values["rmssd_ms"] is None


def test_a_station_that_joins_later_shows_the_setup_and_cannot_change_it(qtbot, start, broker):
    window, page, state = bedside(qtbot, start, speed=2, mqtt_url=broker.url)
    page.switches["af"].click()
    page.standby.click()
    qtbot.waitUntil(lambda: state.phase is Phase.STANDBY, timeout=PATIENCE_MS)
    assert window.alarm_bar.banner.calm_text == "Not monitoring"
    central = start(CentralWindow(Station(broker.url, Settings()), Settings()))
    qtbot.waitUntil(lambda: "x" in central.states, timeout=PATIENCE_MS)
    remote, since_t = central.states["x"], state.now_t
    qtbot.waitUntil(lambda: remote.now_t > since_t + 14, timeout=PATIENCE_MS)
    assert remote.phase is Phase.STANDBY
    assert [entry.label for entry in remote.alarms.entries].count("Standby") == 1
    assert not any(entry.priority for entry in remote.alarms.entries)
    page.standby.click()
    title = central.grid.tiles["x"].title
    qtbot.waitUntil(
        lambda: "off: Atrial fibrillation" in title.content[0].text, timeout=PATIENCE_MS
    )
    central.open_bed("x")
    central.view.pages.turn_to(central.view.setup)
    assert central.view.setup.switches["af"].text() == "Off"
    assert not central.view.setup.isEnabled()
    assert central.feed.link.dropped == 0


def test_the_averaged_beat_is_set_up_at_the_bed_and_seen_at_the_station(qtbot, start, broker):
    central = start(CentralWindow(Station(broker.url, Settings()), Settings()))
    window, setup, state = bedside(qtbot, start, speed=20, mqtt_url=broker.url)

    def wait(condition):
        qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    setup.steppers["st_change"].up.click()
    wait(lambda: state.setup.limits["st_change_mv"] == 0.15)
    qtbot.keyClick(window, "q")
    page = window.view.wave_page
    wait(lambda: state.waves and state.waves.baseline_t and page.beats.baseline.isVisible())
    qt_ms, end = state.waves.qt_ms, page.beats.lines["t_end_ms"]
    end.setPos(end.value() + 40)
    end.sigPositionChangeFinished.emit(end)
    wait(lambda: state.waves.qt_ms > qt_ms + 25 and state.waves.t > 50)
    assert state.setup.points == {"iso_ms": 0, "j_ms": 0, "t_end_ms": 40}
    page.take.click()
    wait(lambda: state.waves.baseline_t > 50)
    assert [reading.label for reading, _ in window.view.waves.content] == [
        "ST II",
        "QTcF",
        "Breaths",
    ]

    central.open_bed("x")
    activate(qtbot, central)
    qtbot.keyClick(central, "q")
    remote, far = central.states["x"], central.view.wave_page
    wait(lambda: remote.waves and remote.waves.baseline_t > 50 and far.beats.now.yData is not None)
    assert far.beats.now.yData.max() == pytest.approx(1.2, abs=0.15)
    assert not (far.take.isEnabled() or far.beats.lines["j_ms"].movable)
    assert central.feed.link.dropped == 0
