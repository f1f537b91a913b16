import math

import numpy as np
import pytest
from PySide6.QtCore import Qt

from drivers.simulator import Simulation
from drivers.sources import open_stored
from dsp.hrv.catalogue import INDICES
from monitor.common.events import BASELINE, IndicesEvent
from monitor.display.bed.baseline.course import Series
from monitor.display.bed.baseline.rows import FAST_ALPHA1, SUBJECTS, Row, Subject, change_rows
from monitor.display.bedside.window import MonitorWindow
from monitor.display.state.bed import BedState
from monitor.display.widgets import theme
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings
from tests.monitor.display.feeding import PATIENCE_MS, activate, coloured, ecg, gap, pixels
from tests.monitor.display.guided.conducting import Gated

REST = {"mean_nn_ms": 1000.0, "sdnn_ms": 50.0, "rmssd_ms": 40.0, "ac_ms": -10.0, "dfa_alpha1": 1.0}
NOW = {"mean_nn_ms": 500.0, "sdnn_ms": 25.0, "rmssd_ms": 5.0, "ac_ms": -2.0, "dfa_alpha1": 1.2}


def rows_after(*updates):
    state = BedState("bed", Settings().display)
    baseline = IndicesEvent("bed", 5.0, BASELINE, REST, {"apen": "collecting, 1:00 to go"})
    for update in (ecg(0, 6, events=[baseline]), *updates):
        state.apply(update, 1.0)
    state.advance(1.0)
    return change_rows(state, baseline)


def reports(t):
    fast = NOW | {"dfa_alpha1": 0.6}
    return [IndicesEvent("bed", t, "short", NOW, {}), IndicesEvent("bed", t, "fast", fast, {})]


def test_each_row_has_rest_now_and_what_is_left_after_the_rate():
    rows = rows_after(ecg(6, 10, events=reports(9.0)))
    assert rows[Subject("sdnn_ms")] == Row("50.0", "25.0", "−25.0", "−50 %", "0 %", by_rate=True)
    assert rows[Subject("rmssd_ms")] == Row("40.0", "5.0", "−35.0", "−88 %", "−75 %")
    assert rows[Subject("ac_ms")] == Row("−10.0", "−2.0", "+8.0", "−80 %", "−60 %")
    assert (rows[Subject("dfa_alpha1")].now, rows[FAST_ALPHA1].now) == ("1.20", "0.60")
    assert rows[Subject("apen")].reason == "at rest: too short"
    assert {s.key for s in SUBJECTS} >= {key for key, index in INDICES.items() if index.needs}


@pytest.mark.parametrize(
    ("updates", "reason"),
    [
        ([ecg(6, 7, events=reports(5.0))], "collecting"),
        ([ecg(6, 10, events=reports(9.0)), gap(10, 20)], "signal lost"),
    ],
)
def test_neither_the_rest_itself_nor_a_stale_value_passes_for_now(updates, reason):
    assert rows_after(*updates)[Subject("sdnn_ms")] == Row("50.0", reason=reason)


def test_a_trend_breaks_between_phases_and_in_holes():
    series = Series()
    series.extend((t, 1.0) for t in (5, 10, 15, 20, 100, 105))
    _, values = series.line([10, 500])
    assert np.isnan(values).nonzero()[0].tolist() == [2, 5]


def test_a_trend_of_days_keeps_its_whole_length_in_bounded_memory():
    series = Series()
    for start in range(0, 200_000, 500):
        series.extend((t, math.sin(t)) for t in range(start, start + 500, 5))
    t, values = series.line([])
    assert len(t) <= 1000 and t[0] == 0 and t[-1] > 199_000 and not np.isnan(values).any()


def test_a_baseline_in_plain_monitoring_brings_up_both_sets_of_curves(qtbot):
    source = Gated(open_stored("sim:walk?signal=intervals"), "bed", math.inf)
    session = Session([source], Settings(), RunOptions(every_s=10))
    window = MonitorWindow(session, Settings())
    qtbot.addWidget(window)
    activate(qtbot, window)
    view = window.view
    session.start()

    def run_to(t):
        source.gate.until_t = t
        qtbot.waitUntil(lambda: window.states["bed"].now_t > t - 1.5, timeout=PATIENCE_MS)
        window.refresh()

    run_to(295)
    qtbot.keyClick(window, "C")
    assert view.board.isVisible()
    qtbot.keyClick(window, "B")
    run_to(665)
    comparison = view.baseline
    assert comparison.isVisible()
    true_t = np.array([beat.t for beat in Simulation("walk").true_beats(660)])
    rmssd = comparison.table.rows[Subject("rmssd_ms")].row
    for shown, (from_t, to_t) in ((rmssd.rest, (0, 300)), (rmssd.now, (360, 660))):
        steps_ms = 1000 * np.diff(true_t[(true_t > from_t) & (true_t <= to_t)], 2)
        assert float(shown) == pytest.approx(np.sqrt(np.mean(steps_ms**2)), abs=0.2)
    for overlay in comparison.overlays:
        picture = pixels(overlay.plot)
        for colour in (theme.VIOLET, theme.CYAN):
            assert coloured(picture, colour).sum() > 10, overlay.title
    shades = comparison.trends.alpha1.shades
    assert shades["rest"].getRegion() == (0, 300) and shades["after"].getRegion()[0] == 300

    qtbot.mouseClick(comparison.table.rows[Subject("dc_ms")], Qt.MouseButton.LeftButton)
    assert comparison.trends.chosen.caption.text() == "DC, ms"
    window.close()
    assert session.wait(60) and session.failures == []
