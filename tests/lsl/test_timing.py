"""Stamps as senders give them, put through the tracks with no network."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.lsl.description import Ecg, Intervals
from drivers.lsl.tracks import track_for
from drivers.stream import EcgLayout
from drivers.timeline import Timeline
from tests.emulators.following import Heard

FS_HZ = 250.0
ECG = Ecg(EcgLayout(FS_HZ, ("II",)), [0], [1.0], "")


def play(content, values, stamps_s, arrivals_at, packet):
    heard = Heard()
    track = track_for(content, Timeline(heard.append))
    for first in range(0, len(values), packet):
        rows = slice(first, first + packet)
        track.feed(values[rows, None], stamps_s[rows] + 5000, arrivals_at[rows][-1])
    track.flush(arrivals_at[-1])
    heard.check_rules()
    return heard


def ecg(stamps_s):
    return play(ECG, np.arange(len(stamps_s), dtype=float), stamps_s, stamps_s, 25)


def jittered(t, jitter_s):
    return t + np.repeat(np.random.default_rng(1).uniform(0, jitter_s, len(t) // 25), 25)


@pytest.mark.parametrize("jitter_s", [0, 0.005, 0.05, 0.2])
def test_jitter_makes_no_gap_and_moves_no_beat(jitter_s):
    heard = ecg(jittered(np.arange(15_000) / FS_HZ, jitter_s))
    assert (heard.count, heard.gaps) == (15_000, [])
    np.testing.assert_allclose(np.diff(heard.t[::250]), 1, atol=0.001)


@pytest.mark.parametrize(("lost", "jitter_s"), [(1, 0), (50, 0.03), (1000, 0.1)])
def test_a_loss_is_a_gap_of_its_length(lost, jitter_s):
    t = np.r_[0:2500, 2500 + lost : 5000 + lost] / FS_HZ
    heard = ecg(jittered(t, jitter_s))
    (gap,) = heard.gaps
    assert heard.count == 5000
    assert gap.t == pytest.approx(10, abs=0.002)
    assert gap.end_t - gap.t == pytest.approx(lost / FS_HZ, abs=jitter_s / 3 + 1e-6)


def test_a_sender_that_stalls_and_catches_up_has_lost_nothing():
    t = np.arange(5000) / FS_HZ
    heard = ecg(np.where((t > 10) & (t < 11.5), 11.5, t))
    assert (heard.count, heard.gaps) == (5000, [])
    np.testing.assert_allclose(heard.t, t, atol=0.002)


@pytest.mark.parametrize("ratio", [0.99, 1.0002, 1.01])
def test_a_true_rate_off_the_nominal_one_is_followed(ratio):
    heard = ecg(np.arange(40_000) / FS_HZ * ratio)
    assert not heard.gaps
    assert heard.t[-1] - heard.t[-251] == pytest.approx(ratio, abs=1e-4)


@pytest.mark.parametrize("leap_s", [-1000, 1e6])
def test_a_new_clock_is_a_short_gap(leap_s):
    t = np.arange(5000) / FS_HZ
    heard = play(ECG, t, t + leap_s * (t >= 10), t, 25)
    assert (heard.count, len(heard.gaps)) == (5000, 1)
    assert heard.t[-1] < 22


def test_intervals_stamped_on_arrival_stay_whole_and_a_loss_parts_them():
    rr_ms = np.random.default_rng(2).uniform(700, 900, 200)
    stamps_s, kept = np.ceil(np.cumsum(rr_ms) / 1000), np.r_[0:100, 104:200]
    heard = play(Intervals(1.0), rr_ms[kept], stamps_s[kept], stamps_s[kept], 1)
    (gap,) = heard.gaps
    assert heard.rr_ms == list(rr_ms[kept])
    assert gap.t == pytest.approx(rr_ms[:100].sum() / 1000)
    assert gap.end_t - gap.t == pytest.approx(rr_ms[100:104].sum() / 1000, abs=0.5)


@pytest.mark.parametrize("content", [ECG, Intervals(None)])
@given(st.lists(st.tuples(st.floats(), st.floats() | st.floats(-9, 9)), min_size=1, max_size=60))
def test_any_values_and_stamps_keep_the_rules_of_a_stream(content, samples):
    values, stamps_s = np.array(samples).T
    heard = play(content, values, stamps_s, np.arange(len(values)) / 10, 7)
    assert heard.count + len(heard.rr_ms) <= len(samples)
