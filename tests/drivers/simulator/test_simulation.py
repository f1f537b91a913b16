import itertools

import numpy as np
import pytest
from scipy import signal

from drivers.simulator import Simulation
from drivers.simulator.scenarios import SCENARIOS, WALK_END_S, WALK_START_S
from tests.drivers.stored import Whole


def beats(scenario, until_s, seed=1):
    found = Simulation(scenario, seed=seed).true_beats(until_s)
    return np.array([beat.t for beat in found]), np.array([beat.label for beat in found])


def rr_between(t, start_s, end_s):
    return 1000 * np.diff(t[(t >= start_s) & (t < end_s)])


def test_a_seed_gives_one_heart_at_any_rate_and_length():
    slow = Whole("sim:arrhythmia?fs=250&noise=0&duration=45")
    fast = Whole("sim:arrhythmia?fs=1000&noise=0&duration=70")
    assert np.allclose(fast.mv[:45_000:4], slow.mv, atol=0.0011)
    assert slow.stored.true_beats(99) == fast.stored.true_beats(45)
    assert np.array_equal(Whole("sim:mi?duration=5").mv, Whole("sim:mi?duration=9").mv[:1250])
    assert not np.allclose(beats("rest", 9, seed=1)[0][:5], beats("rest", 9, seed=2)[0][:5])


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_true_beats_are_the_peaks_of_the_signal_and_off_the_grid(scenario):
    whole = Whole(f"sim:{scenario}?fs=1000&duration=530")
    t, _ = beats(scenario, 529)
    peaks, _ = signal.find_peaks(whole.mv[:529_000, 0], height=0.62, distance=250)
    assert len(peaks) == len(t)
    assert np.abs(peaks / 1000 - t).max() < 0.005
    assert np.std(t * 1000 % 1) > 0.25


def test_samples_are_whole_steps():
    whole = Whole("sim:rest?duration=3")
    [step] = whole.layout.step_mv
    assert np.array_equal(np.rint(whole.mv / step) * step, whole.mv)


def test_intervals_alone_are_those_of_the_true_beats():
    whole = Whole("sim:mi?signal=intervals&duration=100")
    t, _ = beats("mi", 100)
    assert np.array_equal(whole.beat_t, t[1:])
    assert np.allclose(whole.rr_ms, 1000 * np.diff(t))


def test_it_is_endless_without_a_duration():
    assert Simulation().duration_s is None
    assert next(itertools.islice(Simulation().blocks(), 50, None)).t[0] > 900


def test_rest_has_breathing_mayer_waves_and_a_1_over_f_floor():
    t, _ = beats("rest", 20_000)
    even = np.interp(np.arange(t[1], t[-1], 0.25), t[1:], np.diff(t))
    hz, power = signal.welch(even, 4, nperseg=8192)

    def band(low, high):
        return power[(hz > low) & (hz < high)].mean()

    assert band(0.22, 0.26) > 3 * band(0.16, 0.19)
    assert band(0.09, 0.11) > 3 * band(0.05, 0.07)
    slow = (hz > 0.001) & (hz < 0.04)
    assert np.polyfit(np.log(hz[slow]), np.log(power[slow]), 1)[0] == pytest.approx(-1, abs=0.25)
    assert 25 < np.sqrt(np.mean(np.diff(rr_between(t, 0, 300)) ** 2)) < 60


def test_the_walk_raises_the_rate_and_shortens_the_qt():
    t, _ = beats("walk", 1100)
    phases = (0, WALK_START_S), (WALK_END_S - 120, WALK_END_S), (1000, 1100)
    rest, walk, after = (60_000 / rr_between(t, *phase).mean() for phase in phases)
    assert (rest, walk, after) == pytest.approx((70, 118, 70), abs=5)
    mv = Whole("sim:walk?fs=1000&noise=0&duration=660").mv[:, 0]
    at_rest, walking = (round(1000 * t[t > s][0]) + 100 for s in (200, 640))
    assert mv[at_rest:][:300].argmax() - mv[walking:][:200].argmax() > 30


def test_the_infarct_has_little_variability_a_raised_st_q_waves_and_some_ectopics():
    t, labels = beats("mi", 300)
    assert 2 <= np.count_nonzero(labels == "V") <= 5
    assert rr_between(t, 0, 60).std() < 15
    mv = Whole("sim:mi?fs=1000&duration=20").mv[:, 0]
    mean_beat = np.mean([mv[round(1000 * r) - 80 :][:200] for r in t[1:20]], axis=0)
    assert mean_beat[180] - mean_beat[0] > 0.15
    assert mean_beat[:80].min() - mean_beat[0] < -0.25


@pytest.mark.parametrize("lap_s", [0, 600])
def test_the_arrhythmias_keep_their_timetable(lap_s):
    t, labels = beats("arrhythmia", 1200)
    t -= lap_s

    def run(start_s, end_s):
        return "".join(labels[(t >= start_s) & (t < end_s)])

    for quiet in (0, 60), (122, 150), (212, 240), (272, 330), (342, 600):
        assert set(run(*quiet)) == {"N"}
    assert run(60, 122).count("S") >= 6
    assert run(150, 212).count("V") >= 6
    assert "NV" * 14 in run(240, 272)
    assert np.count_nonzero(rr_between(t, 295, 310) > 3000) == 1
    assert set(run(332, 340)) == {"V"}
    assert 60_000 / rr_between(t, 332, 340).mean() == pytest.approx(170, abs=3)
    fibrillation = rr_between(t, 392, 510)
    assert fibrillation.std() > 0.2 * fibrillation.mean()
    assert abs(np.corrcoef(fibrillation[1:], fibrillation[:-1])[0, 1]) < 0.2
