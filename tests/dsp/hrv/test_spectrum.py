import numpy as np
import pytest
from scipy import interpolate, signal

from dsp.hrv.methods.spectrum import spectrum
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import NotMeasurableError
from tests.dsp.hrv.rhythms import resting_ms

each_method = pytest.mark.parametrize(
    "parameters", [IndexParameters(spectrum=method) for method in ("welch", "burg", "lomb")]
)


def two_waves(duration_s, interval_s=0.5, hf_hz=0.25):
    """800 ms² of LF and 200 ms² of HF."""
    t = np.arange(0, duration_s, interval_s)
    waves = 40 * np.sin(2 * np.pi * 0.1 * t) + 20 * np.sin(2 * np.pi * hf_hz * t)
    return t, 1000 * interval_s + waves + np.random.default_rng(0).normal(0, 1, len(t))


def resampled(nn_ms):
    t = np.cumsum(nn_ms) / 1000
    return interpolate.CubicSpline(t, nn_ms)(np.arange(t[0], t[-1], 0.25))


@pytest.mark.parametrize("n", [140, 370, 2000])
def test_welch_equals_scipy(n):
    nn_ms = resting_ms(n)
    samples = resampled(nn_ms)
    _, density = signal.welch(samples, 4, nperseg=min(len(samples), 1200), nfft=1200)
    ours = spectrum(nn_ms)
    np.testing.assert_allclose(ours.density_ms2_per_hz[1:], density[1:151], rtol=1e-6)
    assert ours.lf_ms2 == pytest.approx(np.trapezoid(density[12:46], dx=1 / 300))
    assert ours.hf_ms2 == pytest.approx(np.trapezoid(density[45:121], dx=1 / 300))


def test_lomb_equals_scipy():
    nn_ms = resting_ms(370)
    t = np.cumsum(nn_ms) / 1000
    ours = spectrum(nn_ms, parameters=IndexParameters(spectrum="lomb"))
    power = signal.lombscargle(t, nn_ms - nn_ms.mean(), 2 * np.pi * ours.frequency_hz[1:])
    np.testing.assert_allclose(ours.density_ms2_per_hz[1:], power * nn_ms.mean() / 500, rtol=1e-6)


def test_burg_equals_the_textbook_recursion_on_a_fine_grid():
    nn_ms = resting_ms(370)
    samples = resampled(nn_ms)
    forward = backward = samples - samples.mean()
    a, variance = np.ones(1), samples.var()
    for _ in range(16):
        forward, backward = forward[1:], backward[:-1]
        k = -2 * (forward @ backward) / (forward @ forward + backward @ backward)
        forward, backward = forward + k * backward, backward + k * forward
        a, variance = np.r_[a, 0] + k * np.r_[0, a[::-1]], variance * (1 - k * k)
    ours = spectrum(nn_ms, parameters=IndexParameters(spectrum="burg"))
    for power, band in (ours.lf_ms2, (0.04, 0.15)), (ours.hf_ms2, (0.15, 0.4)):
        frequency_hz, response = signal.freqz(1, a, np.linspace(*band, 20_000), fs=4)
        expected = np.trapezoid(variance / 2 * np.abs(response) ** 2, frequency_hz)
        assert power == pytest.approx(expected, rel=1e-3)


@each_method
@pytest.mark.parametrize("duration_s", [115, 300, 3000])
def test_a_wave_has_half_its_squared_amplitude(parameters, duration_s):
    t, nn_ms = two_waves(duration_s)
    found = spectrum(nn_ms, t, parameters)
    assert (found.lf_ms2, found.hf_ms2) == pytest.approx((800, 200), rel=0.05)


@each_method
@pytest.mark.parametrize("hole_s", [2, 6, 14, 40])
def test_a_hole_neither_adds_nor_takes_power(parameters, hole_s):
    t, nn_ms = two_waves(290)
    kept = np.abs(t - 142) > hole_s / 2
    found = spectrum(nn_ms[kept], t[kept], parameters)
    assert (found.lf_ms2, found.hf_ms2) == pytest.approx((800, 200), rel=0.12)
    assert found.vlf_ms2 < 120


def test_a_gap_of_years_is_not_resampled():
    t, nn_ms = two_waves(600)
    assert spectrum(nn_ms, t + 1e9 * (t > 300)).lf_ms2 == pytest.approx(800, rel=0.02)


def test_the_hf_limit_follows_fast_breathing():
    t, nn_ms = two_waves(300, interval_s=0.35, hf_hz=0.6)
    assert spectrum(nn_ms, t).hf_ms2 < 2
    assert spectrum(nn_ms, t, IndexParameters(hf_to_hz=1.0)).hf_ms2 == pytest.approx(200, rel=0.05)


@each_method
def test_series_without_noise_give_finite_power(parameters):
    assert spectrum(np.full(400, 800.1), parameters=parameters)[3:6] == (0, 0, 0)
    ramp = spectrum(np.linspace(700, 900, 370), parameters=parameters)
    assert 0 <= ramp.hf_ms2 <= ramp.lf_ms2 < 200


def test_short_stretches_have_no_spectrum():
    t, nn_ms = two_waves(180)
    with pytest.raises(NotMeasurableError, match="without a gap"):
        spectrum(nn_ms, t + 20 * (t > 90))
