import numpy as np

from monitor.display.state.trace import Mark, Trace
from tests.monitor.display.feeding import FS, LAYOUT, ecg


def test_the_last_minute_survives_any_length_of_stream():
    trace = Trace(LAYOUT, 0.05)
    for from_t, to_t in [(0, 200), *((t, t + 7) for t in range(200, 410, 7))]:
        trace.add_chunk(ecg(from_t, to_t, lambda t: np.sin(20 * t)).chunk)
    t, mv = trace.samples(1, 0, 410)
    assert len(t) <= 120 * FS
    np.testing.assert_allclose(t[-60 * FS :], np.arange(350 * FS, 410 * FS) / FS)
    np.testing.assert_allclose(mv, -np.sin(20 * t), atol=0.03)


def test_a_gap_breaks_the_line_and_forgets_the_offset():
    trace = Trace(LAYOUT, 0.05)
    trace.add_chunk(ecg(0, 2).chunk)
    trace.add_gap()
    trace.add_gap()
    trace.add_chunk(ecg(3, 5, lambda t: 75 + 0 * t).chunk)
    _, mv = trace.samples(0, 0, 5)
    assert np.flatnonzero(np.isnan(mv)).tolist() == [2 * FS]
    assert np.nanmax(np.abs(mv)) == 0


def test_a_detection_becomes_its_beat_or_vanishes():
    trace = Trace(LAYOUT, 0.05)
    for t in (0.6, 1.0, 2.0):
        trace.add_detection(t)
    trace.add_beat(0.98, "V")
    assert trace.marks(0, 9) == {Mark(0.98, "V"), Mark(2.0, None)}
    trace.forget_old_marks(6.0)
    assert trace.marks(0, 9) == {Mark(0.98, "V")}
