"""Bootstrap bands, against SciPy's bootstrap."""

import numpy as np
import pytest
from scipy import stats

from dsp.hrv.series import NotMeasurableError
from dsp.statistics.bands import difference_band, median_band

RANDOM = np.random.default_rng(0)
A = RANDOM.normal(size=(60, 1)) + RANDOM.normal(0, 0.2, (60, 4))
B = A + np.array([0, 0.3, 0.6, 2]) + RANDOM.normal(0, 0.1, A.shape)


def peer(statistic, *samples, paired=False):
    options = {"axis": 0, "method": "percentile", "random_state": 1, "n_resamples": 5000}
    return np.array(
        stats.bootstrap(samples, statistic, paired=paired, **options).confidence_interval
    )


def test_the_median_s_band():
    band = median_band(A, 0)
    assert band.value == pytest.approx(np.median(A, axis=0))
    assert np.array(band[1:]) == pytest.approx(peer(np.median, A), abs=0.06)


@pytest.mark.parametrize("paired", [False, True])
def test_the_difference_s_band(paired):
    def difference(a, b, axis):
        return np.median(b, axis) - np.median(a, axis)

    band = difference_band(A, B, 0, paired=paired)
    assert band.value == pytest.approx(difference(A, B, 0))
    assert np.array(band[1:]) == pytest.approx(peer(difference, A, B, paired=paired), abs=0.06)
    assert (band.low > 0).tolist()[:2] == [False, paired]


def test_the_seed_decides():
    assert np.array_equal(median_band(A, 1), median_band(A, 1))
    assert not np.array_equal(median_band(A, 1), median_band(A, 2))


def test_a_scale_needs_a_quarter_of_the_subjects():
    holed = B.copy()
    holed[:45, 2] = holed[:46, 3] = np.nan
    band = difference_band(A, holed, 0, paired=True)
    assert np.isnan(band).all(axis=0).tolist() == [False, False, False, True]
    assert band.value[2] == pytest.approx(np.median(B[45:, 2]) - np.median(A[45:, 2]))
    with pytest.raises(NotMeasurableError, match="needs 3 subjects"):
        median_band(A[:2], 0)
