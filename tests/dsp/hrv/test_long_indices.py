"""The long-term indices against brute force, theory and published values."""

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.interpolate import CubicSpline

from dsp.hrv.beat_table import BeatTable
from dsp.hrv.methods.detrending import detrend_emd
from dsp.hrv.methods.entropy import match_templates
from dsp.hrv.methods.multifractal import multifractal_spectrum
from dsp.hrv.methods.multiscale import multiscale_entropy, time_irreversibility
from dsp.hrv.methods.non_gaussianity import (
    INCREMENTS_SD,
    increment_density,
    increments,
    mixture_lambda,
    non_gaussianity,
)
from dsp.hrv.methods.turbulence import turbulence
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.record import report_record
from dsp.hrv.series import NotMeasurableError
from dsp.hrv.treatment import Treatment
from dsp.hrv.window import SlidingWindow
from kernels.hrv.entropy import count_matches
from kernels.long_series.entropy import count_in_boxes
from tests.dsp.hrv.rhythms import beats_of, resting_ms


@given(st.integers(0, 999), st.integers(8, 300), st.sampled_from([3, 20, 5000]), st.floats(0, 1.1))
def test_counting_in_boxes_equals_brute_force_with_ties_at_r(seed, n, levels, share):
    samples = 280 + np.append([0, 1], np.random.default_rng(seed).integers(0, levels, n))
    r = int(share * levels)
    nn_ms = 1000 * np.diff(np.cumsum([0, *samples]) / 360)
    found = match_templates(nn_ms, 2, r * 1000 / 360, in_boxes=True)
    near = np.abs(samples[:, None] - samples) <= r
    two = near[:-1, :-1] & near[1:, 1:]
    three = two[:-1, :-1] & near[2:, 2:]
    assert found.short.tolist() == (two.sum(axis=1) - 1).tolist()
    assert found.long.tolist() == [*(three.sum(axis=1) - 1), 0]
    assert found.final == len(two) - 1


@pytest.mark.parametrize("block_size", [1, 7, 60])
def test_many_blocks_give_the_counts_of_the_direct_route(block_size):
    x = resting_ms(4000)
    order = np.argsort(x[:-1])
    direct = count_matches(x, order, 2, 12.0)
    boxed = count_in_boxes(x, np.argsort(x), 12.0, block_size)
    assert direct[1].sum() > 10_000
    for ours, theirs in zip(boxed, direct, strict=True):
        assert ours[order].tolist() == theirs.tolist()


@pytest.mark.parametrize(("column", "name"), [(1, "nsr040"), (2, "nsr047")])
def test_multiscale_entropy_matches_physionet(data, column, name):
    expected = np.loadtxt(data / "reference/mse_expected.tsv", skiprows=1)
    samples = wfdb.rdann(str(data / "nsr2db" / name), "ecg").sample[:40_000]
    x = np.array([float(f"{s:.4f}") for s in np.diff(samples, prepend=0) / 128])
    scales = expected[:, 0].astype(int)
    curve = multiscale_entropy(x, scales.max(), r=0.15 * x.std(ddof=1))
    assert curve[scales - 1] == pytest.approx(expected[:, column], abs=6e-4)


def test_irreversibility_of_a_sawtooth_changes_sign_with_time():
    saw = np.tile([800, 810, 820, 830], 5000)
    assert time_irreversibility(saw, 4) == pytest.approx([-0.5, -0.5, 0, 0], abs=1e-3)
    assert time_irreversibility(saw[::-1], 4) == pytest.approx(-time_irreversibility(saw, 4))


@pytest.mark.parametrize("integrate", [False, True])
def test_a_binomial_cascade_has_its_closed_form(integrate):
    random, mass = np.random.default_rng(0), np.ones(1)
    for _ in range(17):
        left = random.choice([0.3, 0.7], len(mass))
        mass = np.column_stack((mass * left, mass * (1 - left))).ravel()
    q, tau, _, _ = multifractal_spectrum(np.cumsum(mass - mass.mean()) * 1e6, integrate=integrate)
    inner = (q >= 0) & (q <= 3)
    assert tau[inner] == pytest.approx(-np.log2(0.3**q + 0.7**q)[inner], abs=0.1)


@pytest.mark.parametrize(
    ("hurst", "integrate"), [(-0.3, True), (0.0, True), (0.3, True), (0.5, False), (0.7, False)]
)
def test_fractional_brownian_motion_has_a_narrow_spectrum_at_h(hurst, integrate):
    noise = np.fft.rfft(np.random.default_rng(1).normal(size=2**17))
    x = np.fft.irfft(noise * np.arange(1.0, len(noise) + 1) ** -(hurst + 0.5))
    spectrum = multifractal_spectrum(x, integrate=integrate)
    assert spectrum.peak_h == pytest.approx(hurst, abs=0.04)
    assert spectrum.dimension.max() == pytest.approx(1, abs=0.05)
    # The extreme moments rest on a few maxima. The cascade spans 0.8 over these.
    assert np.ptp(spectrum.h[np.abs(spectrum.q) <= 2]) < 0.15


@pytest.mark.parametrize("true", [0.0, 0.3, 0.6])
def test_a_log_normal_mixture_returns_its_lambda(true):
    gaussian, size = np.random.default_rng(0).normal(size=(2, 10**6))
    assert mixture_lambda(gaussian * np.exp(true * size)) ** 2 == pytest.approx(true**2, abs=0.005)


def test_lambda_tells_bursts_from_steady_noise():
    random = np.random.default_rng(0)
    noise = random.normal(0, 10, 100_000)
    assert non_gaussianity(800 + noise, 25) < 0.15
    bursts = np.repeat(np.exp(random.normal(0, 0.5, 250)), 400)
    assert non_gaussianity(800 + noise * bursts, 25) == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("lag", [40, 41])
def test_each_increment_has_a_cubic_of_its_own_centred_on_it(lag):
    nn_ms = resting_ms(200)
    t = np.cumsum(nn_ms) / 1000
    profile = np.cumsum(CubicSpline(t, nn_ms)(np.arange(t[0], t[-1], 0.25)))
    places = np.arange(-lag, lag + 1) if lag % 2 == 0 else np.arange(-lag, lag) + 0.5
    direct = []
    for window in np.lib.stride_tricks.sliding_window_view(profile, len(places)):
        rest = window - np.polyval(np.polyfit(places, window, 3), places)
        direct.append((rest[places == lag / 2] - rest[places == -lag / 2]).item())
    assert increments(nn_ms, lag / 4) == pytest.approx(direct / np.std(direct), abs=1e-6)


def test_the_increments_of_steady_noise_have_a_gaussian_density():
    found = increments(np.random.default_rng(0).normal(800, 20, 100_000), 5)
    assert increment_density(found) == pytest.approx(stats.norm.pdf(INCREMENTS_SD), abs=0.01)


def test_turbulence_by_hand():
    after = [780, 780, 790, 800, 810, 820, 830, *[830] * 8]
    rr_ms, labels = [800] * 8 + [500, 1100, *after], ["N"] * 8 + ["V"] + ["N"] * 16
    assert turbulence(rr_ms * 5, labels * 5)[:3] == pytest.approx((-2.5, 10, 5))
    no_pause = [900 if x == 1100 else x for x in rr_ms]
    with pytest.raises(NotMeasurableError, match="4 of 5"):
        turbulence(rr_ms * 4 + no_pause, labels * 5)


def test_emd_takes_out_the_slow_wave_and_leaves_the_fast():
    t = 0.8 * np.arange(18_000)
    kept = 20 * np.sin(2 * np.pi * t / 9) + 30 * np.sin(2 * np.pi * t / 600)
    slow = 100 * np.sin(2 * np.pi * t / 14_400) + t / 200
    assert np.std(detrend_emd(800 + kept + slow) - kept) < 0.1 * slow.std()


def test_emd_lets_go_of_a_wave_gradually_as_its_period_passes_the_limit():
    t, fast = 0.8 * np.arange(18_000), resting_ms(18_000)
    kept = []
    for period_s in 7200 * 1.2 ** np.arange(-6, 6):
        wave = 80 * np.sin(2 * np.pi * t / period_s + 1)
        kept.append(np.polyfit(wave, detrend_emd(fast + wave), 1)[0])
    assert (kept[0], kept[-1]) == pytest.approx((1, 0), abs=0.1)
    assert np.abs(np.diff(kept)).max() < 0.4


def test_the_task_force_indices_by_hand():
    rr_ms = np.tile([*[740, 760] * 200, *[980, 1020] * 150], 4)
    keys = "sdann_ms", "sdnn_index_ms", "triangular_index"
    values = report_record(BeatTable.from_beats(beats_of(rr_ms)), IndexParameters(), keys).values
    assert list(values.values()) == pytest.approx([125 * (8 / 7) ** 0.5, 15, 3.5], rel=0.002)


def test_interpolation_fills_ectopic_beats_but_no_gap():
    beats = beats_of([800, 500, 1100, 830, 400, 900], excluded={1, 2, 4}, gaps_s={5: 1.0})
    series = Treatment("interpolate").series(BeatTable.from_beats(beats))
    assert series.nn_ms.tolist() == [800, 810, 820, 830, 900]
    assert series.joined.tolist()[1:] == [True, True, True, False]


@pytest.mark.parametrize(
    ("rhythm", "key", "reason"),
    [("af", "af_burden_pct", "atrial fibrillation"), ("paced", "paced_pct", "paced rhythm")],
)
@pytest.mark.parametrize(
    ("episode", "live", "stored"),
    [((350, 361), True, False), ((100, 280), True, True), ((100, 118), False, False)],
)
def test_another_rhythm_is_named_while_it_lasts_or_costs_too_much(
    rhythm, key, reason, episode, live, stored
):
    beats, window = beats_of(resting_ms(360)), SlidingWindow(300, IndexParameters())
    for i in range(*episode):
        beats[i] = beats[i]._replace(rhythm=rhythm, is_nn=False)
    for beat in beats:
        window.add(beat)
    batch = report_record(BeatTable.from_beats(beats), IndexParameters())
    for report, withheld in (window.report(beats[-1].t), live), (batch, stored):
        assert report.missing.get("sdnn_ms") == (reason if withheld else None)
        assert report.values[key] == pytest.approx((episode[1] - episode[0]) / 3.6, abs=0.1)
