"""The batch functions against brute force, peers and theory."""

import itertools
import math
import statistics
from fractions import Fraction

import antropy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.hrv.methods.capacity import ACCELERATION, DECELERATION, averaged_curve, capacity
from dsp.hrv.methods.dfa import dfa_alpha, fluctuations
from dsp.hrv.methods.entropy import approximate_entropy, sample_entropy
from dsp.hrv.methods.time_domain import spread, successive
from dsp.hrv.series import NotMeasurableError
from tests.dsp.hrv.rhythms import resting_ms

seeds = st.integers(0, 10**6)


@given(st.lists(st.tuples(st.integers(70, 90), st.booleans()), min_size=3, max_size=60))
def test_time_domain_equals_exact_arithmetic_on_intervals_read_in_seconds(rows):
    exact = [10 * ticks for ticks, _ in rows]
    joined = [flag for _, flag in rows]
    nn_ms = 1000 * np.diff(np.cumsum([600_000.0] + [ms / 1000 for ms in exact]))
    pairs = [(exact[i - 1], exact[i]) for i in range(1, len(rows)) if joined[i]]
    assert spread(nn_ms) == pytest.approx(
        (statistics.mean(exact), statistics.stdev(exact), statistics.pstdev(exact)), abs=1e-5
    )
    if len(pairs) < 2:
        with pytest.raises(NotMeasurableError):
            successive(nn_ms, joined)
        return
    expected = (
        math.sqrt(statistics.mean((b - a) ** 2 for a, b in pairs)),
        100 * statistics.mean(int(abs(b - a) > 20) for a, b in pairs),
        100 * statistics.mean(int(abs(b - a) > 50) for a, b in pairs),
        statistics.stdev(b - a for a, b in pairs) / math.sqrt(2),
        statistics.stdev(b + a for a, b in pairs) / math.sqrt(2),
        len(pairs),
    )
    assert successive(nn_ms, joined) == pytest.approx(expected, abs=1e-5)


@given(seeds, st.sampled_from([DECELERATION, ACCELERATION]))
def test_capacity_equals_exact_arithmetic_on_sample_counts(seed, direction):
    random = np.random.default_rng(seed)
    samples = random.integers(278, 297, 400).tolist()  # 280 to 294 is exactly 5%
    joined = random.random(400) > 0.05
    steps = [
        Fraction(samples[i] + samples[i + 1] - samples[i - 1] - samples[i - 2], 4)
        for i in range(2, 399)
        if joined[i - 1 : i + 2].all()
        and 0 < 20 * direction * (samples[i] - samples[i - 1]) <= samples[i - 1]
    ]
    nn_ms = 1000 * np.diff(np.cumsum([0, *samples]) / 360)
    expected = float(statistics.mean(steps) * 1000 / 360)
    assert capacity(nn_ms, direction, joined) == pytest.approx(expected, abs=1e-7)


def test_the_averaged_curve_stops_at_a_break():
    nn_ms = np.tile([800.0, 800, 820, 820, 820, 5000], 25)
    joined = np.tile([False, True, True, True, True, False], 25)
    curve = averaged_curve(nn_ms, DECELERATION, joined)
    assert curve.offsets.tolist() == [-2, -1, 0, 1, 2]
    assert curve.nn_ms.tolist() == [800, 800, 820, 820, 820]


@given(seeds, st.integers(3, 70))
def test_fluctuation_equals_a_line_fitted_to_each_box(seed, size):
    x = resting_ms(150, seed)
    boxes = np.cumsum(x - x.mean())[: len(x) // size * size].reshape(-1, size)
    residual = np.polyfit(np.arange(size), boxes.T, 1, full=True)[1].sum()
    assert fluctuations(x, [size])[0] == pytest.approx(math.sqrt(residual / boxes.size))


@pytest.mark.parametrize("alpha", [0.5, 1.0, 1.5])
def test_dfa_finds_the_exponent_of_coloured_noise(alpha):
    amplitudes = np.fft.rfft(np.random.default_rng(1).normal(size=2**16))
    amplitudes[1:] /= np.arange(1, len(amplitudes)) ** (alpha - 0.5)
    assert dfa_alpha(np.fft.irfft(amplitudes), 16, 256) == pytest.approx(alpha, abs=0.03)


def test_dfa_matches_physionet(data):
    log_n, log_f = np.loadtxt(data / "reference/dfa_expected.txt").T
    ours = fluctuations(np.loadtxt(data / "reference/dfa_input.txt"), np.round(10**log_n))
    np.testing.assert_allclose(np.log10(ours), log_f, rtol=0, atol=5.1e-6)


def _matches(x, length, n, r):
    templates = np.array([x[i : i + length] for i in range(n)])
    return (np.abs(templates[:, None] - templates).max(axis=2) <= r).sum(axis=1)


@given(
    st.lists(st.integers(280, 287), min_size=8, max_size=80), st.integers(1, 5), st.integers(0, 3)
)
def test_entropy_equals_a_brute_force_count_with_ties_at_r(samples, m, r):
    nn_ms, r_ms, n = (
        1000 * np.diff(np.cumsum([0, *samples]) / 360),
        r * 1000 / 360,
        len(samples) - m,
    )
    if len(set(samples)) == 1:
        with pytest.raises(NotMeasurableError):
            approximate_entropy(nn_ms, m, r_ms)
        return
    phi_short = np.log(_matches(samples, m, n + 1, r) / (n + 1)).mean()
    phi_long = np.log(_matches(samples, m + 1, n, r) / n).mean()
    assert approximate_entropy(nn_ms, m, r_ms) == pytest.approx(phi_short - phi_long, abs=1e-12)
    short, long = (_matches(samples, length, n, r).sum() - n for length in (m, m + 1))
    if long:
        assert sample_entropy(nn_ms, m, r_ms) == pytest.approx(math.log(short / long), abs=1e-12)
    else:
        with pytest.raises(NotMeasurableError):
            sample_entropy(nn_ms, m, r_ms)


def test_entropy_equals_antropy():
    x = np.random.default_rng(2).normal(size=6000)
    r = 0.2 * float(x.std())
    assert sample_entropy(x, r=r) == pytest.approx(antropy.sample_entropy(x))
    assert approximate_entropy(x, r=r) == pytest.approx(antropy.app_entropy(x))


@pytest.mark.parametrize(
    ("function", "series"),
    list(
        itertools.product(
            [spread, successive, dfa_alpha, sample_entropy, lambda x: capacity(x, DECELERATION)],
            [[], [800.0], [800.0, math.nan] * 50, np.ones((50, 2))],
        )
    ),
)
def test_a_series_that_cannot_be_measured_is_refused(function, series):
    with pytest.raises(ValueError, match=r"too few|finite"):
        function(series)
