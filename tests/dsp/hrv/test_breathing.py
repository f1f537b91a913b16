import numpy as np
import pytest
from scipy.signal import lfilter

from dsp.hrv.methods.breathing import Series, breaths_per_min

T = np.arange(0.3, 60, 0.6)


def series(rng, *per_min, size=6, drift=0.0):
    noise = lfilter([1], [1, -drift], rng.normal(size=(len(per_min), len(T))))
    return Series(T, noise + size * np.sin(2 * np.pi * np.outer(per_min, T) / 60))


@pytest.mark.parametrize("per_min", [7, 12, 20, 40])
def test_the_rate_that_the_sources_share(per_min):
    rng = np.random.default_rng(0)
    found = breaths_per_min(60, series(rng, *[per_min] * 3, size=10), series(rng, 0))
    assert found == pytest.approx(per_min, abs=1)


def test_sources_that_disagree_give_none():
    rng = np.random.default_rng(0)
    assert breaths_per_min(60, series(rng, 14, 14, 38), series(rng, 38)) is None


@pytest.mark.parametrize("drift", [0.0, 0.95])
def test_noise_and_drift_seldom_give_a_rate(drift):
    rng = np.random.default_rng(0)
    found = [
        breaths_per_min(60, series(rng, 0, 0, 0, drift=drift), series(rng, 0, drift=drift))
        for _ in range(100)
    ]
    assert found.count(None) > 90


@pytest.mark.parametrize(("per_min", "found"), [(15, pytest.approx(15, abs=1)), (6, None)])
def test_intervals_alone_prove_no_slow_breathing(per_min, found):
    assert breaths_per_min(60, None, series(np.random.default_rng(0), per_min)) == found
