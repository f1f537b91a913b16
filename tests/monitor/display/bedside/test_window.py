import numpy as np
import pytest
from PySide6.QtCore import QRect
from PySide6.QtWidgets import QLabel

from monitor.display.bedside.window import MonitorWindow
from monitor.display.widgets.text import draw_wrapped
from monitor.live.launch import SessionOptions, open_session
from monitor.settings.model import Settings
from tests.monitor.display.feeding import PATIENCE_MS, activate, played


def test_the_plots_are_those_of_the_numbers(qtbot):
    window = played(qtbot, ["sim:rest?signal=intervals"], 320)
    view, values = window.view, window.states["sim-rest"].indices("short").values
    for key in "2341":
        qtbot.keyClick(window, key)
    spectrum, poincare, dfa, capacity = view.curves.pages

    hz, density = spectrum.line.getData()
    assert np.trapezoid(density[(hz >= 0.15) & (hz <= 0.4)], dx=hz[1]) == pytest.approx(
        values["hf_ms2"], rel=0.03
    )
    x, y = poincare.points.getData()
    assert np.sqrt(np.mean((y - x) ** 2)) == pytest.approx(values["rmssd_ms"])
    for fit, key in zip(dfa.fits, ("dfa_alpha1", "dfa_alpha2"), strict=True):
        assert np.polyfit(*fit.getData(), 1)[0] == pytest.approx(values[key])
    for line, key in zip(capacity.lines, ("dc_ms", "ac_ms"), strict=True):
        at = dict(zip(*line.getData(), strict=True))
        assert (at[0] + at[1] - at[-1] - at[-2]) / 4 == pytest.approx(values[key], rel=0.03)
    assert view.tachogram.used.getData()[1].mean() == pytest.approx(values["mean_nn_ms"], abs=2)


def test_the_long_window_has_a_page_and_leaves_the_tiles_alone(qtbot):
    window = played(qtbot, ["sim:rest?signal=intervals"], 320)
    view, state = window.view, window.states["sim-rest"]
    qtbot.keyClick(window, "t")
    assert view.long.isVisible()
    assert view.long.heading.content.startswith("At 5:00")
    assert view.board.tiles["dc_ms"].content[0].value == state.indices("short").values["dc_ms"]


def test_an_ended_replay_stays_open_and_says_what_it_is(qtbot, tmp_path):
    (tmp_path / "rr.txt").write_text("800\n820\n" * 20)
    window = played(qtbot, [str(tmp_path / "rr.txt")], None)
    assert window.isVisible()
    assert "REPLAY" in window.view.header.origin.text()
    assert window.view.header.phase.text() == "STREAM ENDED"
    assert window.view.heart_rate.content.rate is None
    assert window.view.curves.pages[0].plot.reason.text() == "the stream was too short"
    texts = [label.text() for label in window.findChildren(QLabel) if label.isVisible()]
    assert any("Not a certified medical device" in text for text in texts)


def test_b_takes_a_baseline_of_the_open_bed_alone(qtbot):
    sources = [f"sim:rest?signal=intervals&bed={bed}" for bed in "AB"]
    session = open_session(sources, Settings(), SessionOptions(speed=400, every_s=10))
    window = MonitorWindow(session, Settings())
    qtbot.addWidget(window)
    activate(qtbot, window)
    session.start()
    qtbot.waitUntil(lambda: window.states["B"].now_t > 310, timeout=PATIENCE_MS)
    qtbot.keyClick(window, "b")
    window.open_bed("B")
    qtbot.keyClick(window, "b")
    qtbot.waitUntil(lambda: window.states["B"].baseline is not None, timeout=PATIENCE_MS)
    assert window.states["A"].baseline is None
    window.close()
    assert session.wait(30)


def test_everything_grows_and_shrinks_with_the_window(qtbot, qapp):
    window = played(qtbot, ["sim:rest"], 3)
    view, boxes_px, ems_px = window.view, [], []
    for size in [(1366, 768), (3840, 2160), (1366, 768)]:
        window.resize(*size)
        window.show_last_moment()
        assert window.size().toTuple() == size
        parts = [view.ecg, view.heart_rate, view.tachogram, view.curves, view.board]
        areas = [QRect(part.mapTo(window, part.rect().topLeft()), part.size()) for part in parts]
        assert all(window.rect().contains(area) for area in areas)
        assert sum(a.intersects(b) for a in areas for b in areas) == len(areas)
        boxes_px.append(view.ecg.sweep.paper.box_px)
        ems_px.append(view.board.tiles["apen"].fontInfo().pixelSize())
    for small, large, small_again in (boxes_px, ems_px):
        assert small_again == small
        assert large / small == pytest.approx(3840 / 1366, rel=0.08)


def test_a_reason_of_two_lines_is_not_shrunk_on_a_small_screen(qtbot, monkeypatch):
    shrunk = []

    def draw_reason(painter, box, _, size_px, colour):
        draw_wrapped(painter, box, "only 50% of\nbeats usable", size_px, colour)
        shrunk.append(painter.font().pixelSize() < size_px)

    window = played(qtbot, ["sim:rest"], 3)
    window.resize(1366, 768)
    window.show_last_moment()
    monkeypatch.setattr("monitor.display.bed.tiles.draw_wrapped", draw_reason)
    window.grab()
    assert shrunk
    assert not any(shrunk)


def test_a_failing_window_shows_no_numbers_and_stops_nothing(qtbot, monkeypatch):
    session = open_session(["sim:rest"], Settings(), SessionOptions())
    window = MonitorWindow(session, Settings())
    qtbot.addWidget(window)
    window.show()
    with qtbot.waitSignal(window.began, timeout=PATIENCE_MS):
        session.start()
    monkeypatch.setattr(window.view, "draw_frame", lambda: 1 / 0)
    qtbot.waitUntil(lambda: not window.view.isVisible())
    assert "The window failed" in str(session.failures[0])
    qtbot.waitUntil(lambda: "Window failed" in window.alarm_bar.banner.accessibleDescription())
    assert not session.wait(0)
    window.close()
    assert session.wait(30)
