import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.annotations import pair_up
from benchmarks.beats import detect
from dsp.beats.detector import BeatDetector
from tests.signals import drawn, errors, simulated, true_labels

FS = 250
T = np.arange(60 * FS) / FS


def noise(seed=0, count=T.size):
    return np.random.default_rng(seed).normal(size=count)


def qualities(mv):
    detector = BeatDetector(FS)
    detector.feed(T, mv[:, None])
    detector.flush()
    return {second.end_t: second.quality for second in detector.take_seconds()}


@pytest.mark.parametrize("fs_hz", [125, 130, 256, 360, 1000])
def test_intervals_are_timed_to_a_fraction_of_a_millisecond(fs_hz):
    mv, true_t = simulated("rest", fs_hz, 120)
    beats = detect(mv, fs_hz)
    assert errors(true_t, beats) == (0, 0)
    partner = pair_up(true_t, np.array([beat.t for beat in beats]))
    true_rr_ms = 1000 * np.diff(true_t, prepend=np.nan)
    wrong_ms = [b.rr_ms - true_rr_ms[i] for b, i in zip(beats, partner, strict=True) if b.is_nn]
    assert len(wrong_ms) >= len(true_t) - 3
    assert np.sqrt(np.mean(np.square(wrong_ms))) < 0.3


def test_the_r_time_stays_on_the_r_wave_for_an_hour():
    mv, true_t = simulated("rest", 130, 3600)
    t = np.array([beat.t for beat in detect(mv, 130)])[:-1]
    assert abs(t - true_t[pair_up(true_t, t)]).max() < 0.004


@pytest.mark.parametrize("gain", [-1, 0.001, -0.25, 4, 1000])
def test_gain_polarity_and_offset_change_nothing(gain):
    mv, _ = simulated("mi", FS, 120)
    plain, scaled = detect(mv, FS), detect(gain * (mv + 75), FS)
    assert [beat.label for beat in scaled] == [beat.label for beat in plain]
    assert [beat.t for beat in scaled] == pytest.approx([beat.t for beat in plain], abs=1e-4)


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda mv: mv + 2 * np.sin(2 * np.pi * 50 * T), id="50 Hz"),
        pytest.param(lambda mv: mv + 2 * np.sin(2 * np.pi * 60 * T), id="60 Hz"),
        pytest.param(lambda mv: mv + 4 * np.sin(2 * np.pi * 0.3 * T), id="wander"),
        pytest.param(lambda mv: mv + 16 * np.exp(-T / 0.8), id="settling"),
        pytest.param(lambda mv: mv + 0.12 * noise(), id="muscle"),
        pytest.param(lambda mv: mv * np.where(T < 30.2, 1, 0.2), id="sudden drop"),
        pytest.param(lambda mv: mv * np.where(T < 30.2, 1, 5), id="sudden rise"),
        pytest.param(lambda mv: mv * np.where(T < 30.2, 1, -1), id="leads swapped"),
        pytest.param(lambda mv: np.minimum(mv, 0.6), id="clipped"),
        pytest.param(lambda mv: np.where(noise() > 2.5, np.nan, mv), id="dropped samples"),
    ],
)
def test_every_beat_is_found_through(spoil):
    mv, true_t = simulated()
    assert errors(true_t, detect(spoil(mv), FS), start_t=1) == (0, 0)


@pytest.mark.parametrize("bpm", [30, 45, 120, 180, 220])
def test_any_rate_is_followed(bpm):
    true_t = np.arange(0.5, 59.5, 60 / bpm)
    beats = detect(drawn(true_t, 60), FS)
    assert errors(true_t, beats) == (0, 0)
    assert np.mean([beat.is_nn for beat in beats]) > 0.9


@pytest.mark.parametrize("t_wave_mv", [1.2, -1.2])
def test_t_waves_taller_than_the_qrs_are_not_beats(t_wave_mv):
    true_t = np.arange(0.5, 59.5, 0.75)
    assert errors(true_t, detect(drawn(true_t, 60, t_wave_mv=t_wave_mv), FS)) == (0, 0)


@pytest.mark.parametrize(
    "mv",
    [
        pytest.param(np.zeros(0), id="empty"),
        pytest.param(np.zeros(len(T)), id="flat"),
        pytest.param(np.full(len(T), 187.5), id="at the rail"),
        pytest.param(np.full(len(T), np.nan), id="all NaN"),
        pytest.param(np.where(noise() > 0, np.inf, -1e300), id="beyond numbers"),
        pytest.param(noise(), id="white noise"),
        pytest.param(np.cumsum(noise()), id="drift"),
        pytest.param(np.sin(2 * np.pi * 50 * T), id="mains"),
        pytest.param(1.0 * (noise() > 2.5), id="a flickering bit"),
    ],
)
def test_no_heart_gives_no_beats(mv):
    detector = BeatDetector(FS)
    assert detector.feed(T[: len(mv)], mv[:, None]) + detector.flush() == []


def test_ectopic_beats_are_labelled_and_kept_out_of_the_nn_intervals():
    mv, true_t = simulated("arrhythmia", FS, 380)
    beats = detect(mv, FS)
    assert errors(true_t, beats) == (0, 0)
    beats = beats[:-1]
    truth = true_labels("arrhythmia", FS, 380)[pair_up(true_t, np.array([b.t for b in beats]))]
    assert set(truth) == {"N", "S", "V"}
    assert [beat.label for beat in beats] == list(truth)
    sinus_pairs = np.r_[False, (truth[1:] == "N") & (truth[:-1] == "N")]
    is_nn = np.array([beat.is_nn for beat in beats])
    assert not (is_nn & ~sinus_pairs).any()
    assert is_nn.sum() > 0.98 * sinus_pairs.sum()


@pytest.mark.parametrize("value", [np.nan, 5.0])
def test_no_interval_spans_a_lost_stretch(value):
    mv, true_t = simulated()
    mv[(T > 20.3) & (T < 22.6)] = value
    beats = detect(mv, FS)
    assert max(beat.rr_ms or 0 for beat in beats) < 1200
    assert errors(true_t, beats, start_t=23) == (0, 0)
    assert qualities(mv)[22] == "missing"


def test_a_lead_that_comes_back_on_another_shape_is_learnt_afresh():
    mv, _true_t = simulated("rest")
    other_mv, other_t = simulated("mi")
    mv = np.select([T < 20, T < 30], [mv, np.nan], -0.1 * other_mv)
    beats = [beat for beat in detect(mv, FS) if beat.t > 30.3]
    assert errors(other_t, beats, start_t=30.3) == (0, 0)
    assert {beat.label for beat in beats} == {"N"}


def test_noise_is_called_noisy_and_its_intervals_are_left_out():
    mv, true_t = simulated()
    burst = (T > 25) & (T < 35)
    mv[burst] += np.convolve(noise(), np.hanning(15), "same")[burst]
    quality = qualities(mv)
    assert {quality[t] for t in (*range(4, 25), *range(42, 60))} == {"good"}
    assert [quality[t] for t in range(27, 36)].count("noisy") >= 8
    for beat in detect(mv, FS):
        if beat.is_nn:
            ends_t = np.array([beat.t - beat.rr_ms / 1000, beat.t])
            assert np.diff(pair_up(true_t, ends_t, 0.03)) == 1


@pytest.mark.parametrize("fault", [np.nan, 0.0, 3 * noise(1)], ids=["lost", "dead", "noisy"])
def test_one_bad_lead_does_not_blind_the_detector(fault):
    mv, true_t = simulated()
    first = np.where((T > 15.1) & (T < 30), fault, mv)
    second = np.where(T > 40.1, fault, -0.5 * np.roll(mv, 5))
    beats = detect(np.c_[first, second], FS)
    missed, invented = errors(true_t, beats)
    assert missed <= 1
    assert invented == 0
    assert sum(beat.is_nn for beat in beats) > 0.85 * len(true_t)


def _eventful_leads():
    mv, _ = simulated("arrhythmia", FS, 380)
    leads = np.c_[mv, np.roll(mv, 3) + 0.03 * noise(1, len(mv))][295 * FS : 345 * FS]
    leads[8 * FS : 15 * FS, 0] = np.nan
    leads[20 * FS : 26 * FS, 1] += noise(2, 6 * FS)
    return leads


@settings(max_examples=15)
@given(st.lists(st.integers(1, 900), min_size=1, max_size=12), st.sampled_from([1, 2]))
def test_the_cut_into_chunks_changes_nothing(sizes, leads):
    mv = _eventful_leads()[:, :leads]
    t = T[: len(mv)]
    whole, cut = BeatDetector(FS, leads), BeatDetector(FS, leads)
    expected = whole.feed(t, mv) + whole.flush()
    edges = np.cumsum(np.resize([*sizes, 40], len(mv)))
    beats = []
    for part in np.split(np.arange(len(mv)), edges[edges < len(mv)]):
        promised_t = cut.settled_t
        new = cut.feed(t[part], mv[part])
        assert all(promised_t < beat.t <= beat.seen_t <= t[part[-1]] + 1e-6 for beat in new)
        beats += new
    beats += cut.flush()
    assert beats == expected
    assert [beat.nn_chance for beat in beats] == [beat.nn_chance for beat in expected]
    assert cut.take_revisions() == whole.take_revisions()
    assert cut.take_seconds() == whole.take_seconds()


def test_a_qrs_is_reported_when_its_beat_says_it_was_first_seen():
    mv, _ = simulated(duration_s=20)
    detector, reported_t, beats = BeatDetector(FS), [], []
    for i in range(len(mv)):
        beats += detector.feed(T[i : i + 1], mv[i : i + 1, None])
        reported_t += [T[i]] * len(detector.take_sightings())
    assert [beat.seen_t for beat in beats] == pytest.approx(reported_t[: len(beats)])
    assert max(beat.seen_t - beat.t for beat in beats if beat.t > 3) < 0.3


@settings(max_examples=25)
@given(st.lists(st.tuples(st.floats(), st.integers(1, 700)), min_size=1, max_size=25))
def test_any_samples_give_ordered_beats_and_every_second(stretches):
    mv = simulated()[0]
    starts = np.random.default_rng(len(stretches)).integers(len(mv), size=len(stretches))
    for start, (value, length) in zip(starts, stretches, strict=True):
        mv[start : start + length] = value
    beats = detect(mv, FS)
    assert (np.diff([beat.t for beat in beats]) > 0).all()
    assert all(beat.rr_ms is None or 0 < beat.rr_ms < 60_000 for beat in beats)
    assert list(qualities(mv)) == list(range(1, 61))


def test_a_rate_too_low_to_time_beats_is_refused():
    with pytest.raises(ValueError, match="50 Hz"):
        BeatDetector(50)


@pytest.mark.parametrize("fault", [np.nan, 0.002], ids=["lost", "quiet"])
def test_a_lead_that_returns_revises_only_recent_beats_of_its_own(fault):
    mv, _ = simulated("arrhythmia", FS, 560)
    t = np.arange(len(mv)) / FS
    first = np.where((t > 396) & (t < 500), fault * noise(1, len(t)), mv)
    detector = BeatDetector(FS, 2)
    beats = detector.feed(t, np.c_[first, np.roll(mv, 3) + 0.02 * noise(2, len(t))])
    beats_t = [beat.t for beat in beats]
    revisions = detector.take_revisions()
    assert revisions
    for revision in revisions:
        assert np.searchsorted(beats_t, revision.known_t) - beats_t.index(revision.t) < 35


def test_weights_of_the_first_release_give_way_to_the_shipped_ones():
    mv = simulated(duration_s=20)[0]
    with pytest.warns(UserWarning, match="earlier detector"):
        detector = BeatDetector(FS, 1, np.zeros(4, [("w1", "f4", (96, 48))]))
    assert detector.feed(T[: len(mv)], mv[:, None]) + detector.flush() == detect(mv, FS)
