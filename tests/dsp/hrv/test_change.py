import numpy as np
import pytest

from dsp.hrv.change import changes
from monitor import analyze_intervals

NN_MS = 900 + np.convolve(np.random.default_rng(4).normal(0, 30, 420), np.ones(3) / 2, "valid")


def indices(nn_ms):
    return analyze_intervals(nn_ms, clean="none")["indices"]


def test_the_same_rhythm_played_faster_changes_by_its_rate_alone():
    found = changes(indices(NN_MS), indices(0.75 * NN_MS))
    for key in ("sdnn_ms", "rmssd_ms", "dc_ms", "ac_ms"):
        assert found[key].size_pct == pytest.approx(-25)
        assert found[key].normalised_pct == pytest.approx(0, abs=1e-6)
        assert found[key].by_rate
    assert not any(found[key].by_rate for key in ("mean_nn_ms", "mean_hr_bpm", "dfa_alpha1"))


def test_variability_that_is_lost_beyond_the_rate_is_not_put_down_to_it():
    calmer_ms = 0.75 * (900 + 0.4 * (NN_MS - 900))
    change = changes(indices(NN_MS), indices(calmer_ms))["rmssd_ms"]
    assert change.normalised_pct == pytest.approx(-60, abs=0.5)
    assert not change.by_rate


def test_zero_and_missing_values_give_no_share():
    before = {"mean_nn_ms": None, "pnn50_pct": 0.0, "dc_ms": 1.0, "sdnn_ms": 30.0, "lf_hf": 2.0}
    after = {"mean_nn_ms": 700.0, "pnn50_pct": 4.0, "dc_ms": -0.5, "sdnn_ms": 15.0, "lf_hf": None}
    assert changes(before, after) == {
        "pnn50_pct": (4.0, None, None, False),
        "dc_ms": (-1.5, None, None, False),
        "sdnn_ms": (-15.0, -50.0, None, False),
    }
