import numpy as np
import pytest

from dsp.beat import Beat
from dsp.heart_rate import HeartRate


def after(rr_ms, trusted=True):
    rate, t = HeartRate(), np.cumsum(rr_ms) / 1000
    for at, interval_ms in zip(t, rr_ms, strict=True):
        rate.add(Beat(at, at, "N", interval_ms, True, trusted=trusted))
    return rate, t[-1]


@pytest.mark.parametrize(
    ("rr_ms", "bpm"),
    [
        ([750] * 20, 80),
        ([500, 1000] * 10, 80),
        ([750] * 10 + [1500] + [750] * 3, 80),
        ([750] * 20 + [1500] * 4, 40),
        ([750] * 20 + [500] * 11, 120),
    ],
    ids=["steady", "bigeminy", "a missed beat", "step down", "step up"],
)
def test_the_rate(rr_ms, bpm):
    rate, t = after(rr_ms)
    assert rate.bpm(t) == pytest.approx(bpm)


def test_there_is_no_rate_from_few_stale_or_doubtful_beats():
    rate, t = after([750] * 20)
    assert rate.bpm(t + 4.1) is None
    assert after([750] * 2)[0].bpm(1.5) is None
    assert after([750] * 20, trusted=False)[0].bpm(t) is None


def test_a_few_likely_beats_among_doubtful_ones_begin_no_rate_but_keep_one():
    fresh, running = HeartRate(), HeartRate()
    for t in range(5):
        running.add(Beat(t, t, "N", 1000.0, True))
    for t in range(5, 20):
        for rate in fresh, running:
            rate.add(Beat(t, t, "N", 1000.0, False, trusted=t % 2 == 0))
        assert (fresh.bpm(t), running.bpm(t)) == (None, 60)
    for t in range(20, 26):
        fresh.add(Beat(t, t, "N", 1000.0, True))
    assert fresh.bpm(t) == 60


@pytest.mark.parametrize(("before_ms", "shown_bpm"), [(230, 75), (700, 81)])
def test_what_came_before_doubtful_beats_counts_only_if_it_is_of_a_like_rate(before_ms, shown_bpm):
    rate, t = HeartRate(), 0.0
    for rr_ms, trusted in [(before_ms, True)] * 6 + [(400, False)] * 3 + [(800, True)] * 4:
        t += rr_ms / 1000
        rate.add(Beat(t, t, "N", rr_ms, False, trusted=trusted))
    assert rate.bpm(t) == pytest.approx(shown_bpm, abs=0.5)
