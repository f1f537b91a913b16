"""Public entries refuse what a kernel would read past, or misread."""

import numpy as np
import pytest

import dsp
from tests.signals import simulated

MV, _ = simulated("rest", 250, 10)
T = np.arange(len(MV)) / 250


@pytest.mark.parametrize(
    ("t", "mv", "words"),
    [
        (T, np.array([MV, MV]), "a row for each"),
        (T, np.c_[MV, MV][:100], "a row for each"),
        (T[:100], np.c_[MV, MV], "a row for each"),
        (T, MV[:, None], "a column for each"),
        (T[:, None], np.c_[MV, MV], "a row for each"),
        (1000 * T, np.c_[MV, MV], "in seconds"),
        (T[::-1], np.c_[MV, MV], "never go back"),
        (np.where(T == 5, np.nan, T), np.c_[MV, MV], "finite"),
    ],
)
def test_the_detector_refuses_a_wrong_shape_and_goes_on(t, mv, words):
    detector = dsp.BeatDetector(250, 2)
    with pytest.raises(ValueError, match=words):
        detector.feed(t, mv)
    assert detector.feed(T, np.c_[MV, MV]) == dsp.BeatDetector(250, 2).feed(T, np.c_[MV, MV])


@pytest.mark.parametrize(
    "measure",
    [
        dsp.spread,
        dsp.successive,
        dsp.spectrum,
        dsp.detrend_emd,
        dsp.detrend_smoothness_priors,
        dsp.non_gaussianity,
        lambda rr: dsp.capacity(rr, dsp.DECELERATION),
        lambda rr: dsp.turbulence(rr, ["N"] * len(rr)),
    ],
)
def test_seconds_are_not_taken_for_milliseconds(measure):
    with pytest.raises(ValueError, match="look like seconds"):
        measure(0.8 + 0.02 * np.sin(np.arange(400)))


def test_a_window_of_seconds_gives_the_reason_and_no_number():
    window, rr_s = dsp.SlidingWindow(300, dsp.IndexParameters()), 0.8 + 0.02 * np.sin(T[:300] * 250)
    for t, each_s in zip(np.cumsum(rr_s), rr_s, strict=True):
        window.add(dsp.Beat(t, t, "N", each_s, True))
    assert "look like seconds" in window.report(t).missing["rmssd_ms"]
