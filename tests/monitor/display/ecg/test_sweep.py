import dataclasses

import numpy as np
import pytest

from monitor.display.ecg.sweep import Sweep
from monitor.display.state.trace import Trace
from monitor.display.widgets import theme
from tests.monitor.display.feeding import LAYOUT, as_array, coloured, ecg, pixels


def pulse(t):
    """1 mV for 0.4 s, long after the filter has settled."""
    return 1.0 * ((t >= 21) & (t < 21.4))


def shown(qtbot, size, wave, head_t, speed=25, gain=10, layout=LAYOUT):
    trace = Trace(layout, 0.01)
    trace.add_chunk(ecg(0, 40, wave, layout).chunk)
    sweep = Sweep(speed, gain)
    qtbot.addWidget(sweep)
    sweep.resize(*size)
    with qtbot.waitExposed(sweep):
        sweep.show()
    sweep.show_trace(trace, 0, head_t)
    return sweep, trace


def box_size(sweep):
    """Width and height of the grid's boxes, each of which must be the same."""
    sweep.show_trace(Trace(LAYOUT, 0.05), 0, 0)
    lines = coloured(pixels(sweep), theme.GRID_MAJOR)
    starts = [np.flatnonzero(np.diff(lines.mean(axis) > 0.5, prepend=0) > 0) for axis in (0, 1)]
    (width,), (height,) = (set(np.diff(positions)) for positions in starts)
    return width, height


@pytest.mark.parametrize(
    ("size", "speed", "gain"), [((1020, 262), 25, 10), ((2870, 740), 25, 10), ((1400, 370), 50, 5)]
)
def test_the_grid_measures_the_trace_and_the_pulse(qtbot, size, speed, gain):
    sweep, _ = shown(qtbot, size, pulse, 22, speed, gain)
    picture = pixels(sweep)
    width, height = box_size(sweep)
    assert width == height
    line = coloured(picture, theme.GREEN)
    top = np.nonzero(line)[0].min()
    plateau = np.flatnonzero(line[: top + height // 2].any(axis=0))
    assert len(plateau) / width == pytest.approx(0.4 * speed / 5, abs=0.15)
    foot, head = (np.flatnonzero(line[:, plateau[0] + dx]).mean() for dx in (-5, width // 3))
    assert (foot - head) / height == pytest.approx(gain / 5, abs=0.05)
    margin = picture[:, : round(sweep.paper.left_px)].sum(axis=2) > 350
    toe, crown = (np.flatnonzero(margin[:, x])[0] for x in (width // 4, margin.shape[1] // 2))
    assert (toe - crown) / height == pytest.approx(gain / 5, abs=0.05)


def test_an_unknown_gain_is_fitted_and_gets_no_pulse(qtbot):
    layout = dataclasses.replace(LAYOUT, calibrated=False)
    sweep, _ = shown(qtbot, (1020, 262), lambda t: 900 * np.sin(8 * t), 30, layout=layout)
    picture = pixels(sweep)
    rows, _ = np.nonzero(coloured(picture, theme.GREEN))
    assert 0.35 * 262 < np.ptp(rows) < 0.75 * 262
    assert (picture[:, :50].sum(axis=2) > 350).sum(axis=0).max() < 20


def test_deep_complexes_are_moved_into_the_pane(qtbot):
    sweep, _ = shown(qtbot, (1020, 262), lambda t: -3 * np.sin(np.pi * t) ** 200, 30)
    rows, _ = np.nonzero(coloured(pixels(sweep), theme.GREEN))
    assert np.ptp(rows) / box_size(sweep)[1] == pytest.approx(6, abs=0.25)


def test_repainting_strips_gives_the_picture_of_repainting_all(qtbot, qapp):
    sweep, trace = shown(
        qtbot, (800, 240), lambda t: 0.6 * np.sin(9 * t) + 0.1 * np.sin(70 * t), 20
    )
    for frame in range(300):
        head_t = 20 + frame / 30
        if frame % 25 == 0:
            trace.add_beat(head_t - 25 / 30, "V" if frame % 50 else "N")
            trace.add_detection(head_t)
        sweep.show_trace(trace, 0, head_t)
        qapp.processEvents()
    on_screen = as_array(sweep.screen().grabWindow(sweep.winId()))
    assert coloured(on_screen, theme.ORANGE).any()
    assert np.abs(on_screen - pixels(sweep)).max() < 70


def test_a_narrow_pane_keeps_a_spike_of_one_sample_at_its_height(qtbot):
    sweep, _ = shown(qtbot, (300, 90), lambda t: 1.0 * (np.round(t * 250) == 5251), 22)
    assert sweep.paper.px_per_s < 250 / 4
    rows, _ = np.nonzero(pixels(sweep)[:, round(sweep.paper.left_px) :, 1] > 120)
    assert np.ptp(rows) / sweep.paper.box_px == pytest.approx(2, abs=0.25)
