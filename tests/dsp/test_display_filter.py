import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from dsp.display_filter import BaselineFilter

FS = 250


def ecg(seconds, st_mv=0.0):
    """A beat a second: R at 0.3 s, an ST plateau from 0.34 to 0.5 s, then T."""
    phase = np.arange(seconds * FS) / FS % 1
    waves = np.exp(-(((phase - 0.3) / 0.015) ** 2)) + 0.3 * np.exp(-(((phase - 0.6) / 0.05) ** 2))
    return waves + st_mv * ((phase > 0.34) & (phase < 0.5))


def test_an_offset_of_75_mv_changes_nothing():
    plain = BaselineFilter(FS).apply(ecg(5))
    assert BaselineFilter(FS).apply(ecg(5) + 75) == pytest.approx(plain, abs=1e-9)
    assert plain.max() == pytest.approx(1, abs=0.1)


def test_once_settled_it_is_a_first_order_high_pass():
    samples = ecg(60)
    expected = signal.lfilter(*signal.butter(1, 0.05, "highpass", fs=FS), samples)
    assert BaselineFilter(FS).apply(samples)[-FS:] == pytest.approx(expected[-FS:], abs=2e-3)


@pytest.mark.parametrize("st_mv", [-0.2, 0.0, 0.4])
def test_the_st_level_is_kept_to_25_microvolts(st_mv):
    last = BaselineFilter(FS).apply(ecg(20, st_mv))[-FS:]
    assert last[round(0.41 * FS)] - last[round(0.24 * FS)] == pytest.approx(st_mv, abs=0.025)


@pytest.mark.parametrize(("gain", "calibrated"), [(1, True), (400, False), (0.001, False)])
def test_the_trace_is_back_within_three_seconds_of_a_jump(gain, calibrated):
    samples = ecg(20)
    samples[10 * FS :] += 75
    filtered = BaselineFilter(FS, calibrated=calibrated).apply(gain * samples) / gain
    assert np.abs(filtered - ecg(20))[13 * FS :].max() < 0.5


def test_missing_samples_stay_missing_and_a_new_offset_after_them_is_removed():
    samples = ecg(10)
    samples[4 * FS : 5 * FS] = np.nan
    samples[5 * FS :] -= 40
    samples[7 * FS] = np.inf
    filtered = BaselineFilter(FS).apply(samples)
    assert np.array_equal(np.isnan(filtered), ~np.isfinite(samples))
    assert np.nanmax(np.abs(filtered)) < 1.1


@given(st.lists(st.integers(0, 8 * FS), max_size=30))
def test_the_cut_of_the_input_does_not_matter(cuts):
    samples = ecg(8)
    samples[300:310] = samples[500:700] = np.nan
    samples[1000:] += 20
    in_pieces = BaselineFilter(FS)
    pieces = [in_pieces.apply(piece) for piece in np.split(samples, sorted(cuts))]
    np.testing.assert_allclose(np.concatenate(pieces), BaselineFilter(FS).apply(samples), atol=1e-9)
