import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.sources import open_stored
from drivers.stream import IntervalChunk
from dsp.beat import apply_revisions
from dsp.intervals.cleaner import IntervalCleaner
from dsp.intervals.percent20 import percent20
from tests.dsp.hrv.rhythms import resting_ms


def clean(rr_ms):
    rr_ms = np.asarray(rr_ms, float)
    cleaner = IntervalCleaner()
    return cleaner.feed(np.cumsum(rr_ms) / 1000, rr_ms) + cleaner.flush()


def with_fault(*fault_ms):
    """The beats that end the fault's intervals, once those around it are seen to be untouched."""
    before, after = resting_ms(50), resting_ms(50, seed=1)
    beats = clean([*before, *fault_ms, *after])
    assert [beat.rr_ms for beat in beats[1:51] if beat.is_nn] == before.tolist()
    assert [beat.rr_ms for beat in beats[-50:] if beat.is_nn] == after.tolist()
    assert all(beat.corrected and not beat.is_nn for beat in beats[51:-50])
    return [(beat.label, beat.rr_ms) for beat in beats[51:-50]]


def test_a_clean_run_passes_as_it_is():
    rr_ms = resting_ms(200)
    first, *rest = clean(rr_ms)
    assert (first.t, first.rr_ms, first.is_nn) == (0, None, False)
    assert [beat.rr_ms for beat in rest if beat.is_nn and not beat.corrected] == rr_ms.tolist()


@pytest.mark.parametrize(
    ("fault_ms", "expected"),
    [
        ((1600,), [("Q", 800), ("N", 800)]),
        ((300, 490), [("N", 790)]),
        ((520, 1080), [("Q", 520), ("N", 1080)]),
        ((690, 910), [("Q", 690), ("N", 910)]),
        ((500, 830), [("Q", 500), ("N", 830)]),
        ((420, 380, 1300), [("Q", 420), ("Q", 380), ("N", 1300)]),
        ((4000,), [("N", 4000)]),
    ],
    ids=["missed", "extra", "ectopic", "late ectopic", "no pause", "couplet", "pause"],
)
def test_a_fault_is_corrected_and_its_neighbours_are_kept(fault_ms, expected):
    assert with_fault(*fault_ms) == expected


def test_bigeminy_never_becomes_normal_nor_gains_beats():
    beats = with_fault(*[520, 1080] * 100)
    assert len(beats) == 200


@pytest.mark.parametrize("level_ms", [400, 1600])
def test_a_rate_that_doubles_or_halves_for_good_neither_gains_nor_loses_beats(level_ms):
    beats = clean([*resting_ms(50), *resting_ms(50, mean_ms=level_ms)])
    assert len(beats) == 101


@pytest.mark.parametrize(("period_s", "depth"), [(10, 0.35), (8, 0.25), (6, 0.18), (4, 0.1)])
def test_deep_breathing_is_left_alone_from_its_first_breath(period_s, depth):
    random, rr_ms, t = np.random.default_rng(0), [], 0.0
    while t < 300:
        phase = 2 * np.pi * t / period_s
        wave = (depth if t > 120 else 0.02) * (np.sin(phase) + 0.2 * np.sin(2 * phase))
        rr_ms.append(950 * (1 + wave + random.normal(0, 0.01)))
        t += rr_ms[-1] / 1000
    assert sum(beat.corrected for beat in clean(rr_ms)) <= 2
    assert not any(beat.corrected for beat in revised(rr_ms))


def test_an_exercise_ramp_and_its_recovery_are_left_alone():
    level_ms = np.interp(np.arange(900), [100, 130, 600, 700, 800], [950, 600, 320, 320, 750])
    rr_ms = level_ms + (resting_ms(900) - 800) * (level_ms / 950) ** 3
    assert not any(beat.corrected for beat in clean(np.round(rr_ms / 7.8125) * 7.8125))


@given(
    st.lists(st.sampled_from([800, 810, 790, 805, 400, 520, 1080, 1600, 30, 5000]), max_size=60),
    st.lists(st.integers(0, 60)),
)
def test_any_cut_gives_the_same_beats_in_order_and_soon(intervals, cuts):
    rr_ms = np.array(intervals, float)
    t = np.cumsum(rr_ms) / 1000
    cleaner, beats = IntervalCleaner(), []
    for rows in np.split(np.arange(len(t)), sorted(cuts)):
        settled_t = cleaner.settled_t
        new = cleaner.feed(t[rows], rr_ms[rows])
        assert all(settled_t < beat.t <= cleaner.settled_t for beat in new)
        if len(rows) and rows[-1] >= 2:
            assert cleaner.settled_t == t[rows[-1] - 2]
        beats += new
    beats += cleaner.flush()
    assert beats == clean(rr_ms)
    spans_ms = 1000 * np.diff([beat.t for beat in beats])
    assert spans_ms == pytest.approx([beat.rr_ms for beat in beats[1:]])


@pytest.mark.parametrize("gap_s", [0, 30])
def test_no_interval_is_adjacent_across_a_flush(gap_s):
    cleaner, rr_ms, t = IntervalCleaner(), np.full(5, 1000.0), np.arange(1.0, 6)
    cleaner.feed(t, rr_ms)
    assert cleaner.flush()[-1].t == cleaner.settled_t == 5
    first, *rest = cleaner.feed(t + 5 + gap_s, rr_ms) + cleaner.flush()
    assert first.t > 5
    assert first.rr_ms is None
    assert all(beat.is_nn for beat in rest)


@pytest.mark.parametrize("bad_ms", [0, -5, math.nan, math.inf])
def test_an_impossible_interval_breaks_the_run(bad_ms):
    cleaner, rr_ms = IntervalCleaner(), np.full(21, 1000.0)
    rr_ms[10] = bad_ms
    beats = cleaner.feed(np.arange(1.0, 22), rr_ms) + cleaner.flush()
    assert [beat.t for beat in beats if not beat.is_nn] == [0, 11]


def test_percent20_keeps_ties_and_looks_back_only_within_a_run():
    rr_ms = 1000 * np.array([0.7, 0.84, 1.01, 1.5, 1.9, 2.0, 2.01, 0.19, 0.2])
    joined = [0, 1, 1, 0, 1, 1, 1, 0, 1]
    assert percent20(rr_ms, joined).astype(int).tolist() == [1, 1, 0, 1, 0, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("name", "most_pct"),
    [("exercise_rri.hrm", 0.2), ("noisy_rri.hrm", 0.3), ("fatmaxxer.rr.csv", 1)],
)
def test_real_exercise_is_left_alone(data, name, most_pct):
    chunks = open_stored(str(data / "files" / name)).blocks()
    rr_ms = np.concatenate([chunk.rr_ms for chunk in chunks if isinstance(chunk, IntervalChunk)])
    assert 100 * (1 - sum(beat.is_nn for beat in clean(rr_ms)) / len(rr_ms)) < most_pct


def revised(rr_ms, cleaner=None, start_t=0.0):
    cleaner, rr_ms = cleaner or IntervalCleaner(), np.asarray(rr_ms, float)
    beats = cleaner.feed(start_t + np.cumsum(rr_ms) / 1000, rr_ms) + cleaner.flush()
    apply_revisions(beats, cleaner.take_revisions())
    return beats


@pytest.mark.parametrize("late_ms", [120, 200, 300])
def test_a_late_beat_is_set_aside(late_ms):
    rr_ms = resting_ms(120)
    rr_ms[60:62] += late_ms, -late_ms
    assert [i for i, beat in enumerate(revised(rr_ms)[1:]) if not beat.is_nn] == [60, 61]


def test_a_bigeminy_that_is_barely_early_is_not_sinus():
    rr_ms = resting_ms(300) / 4 + 570
    rr_ms[100:200] *= np.resize([0.94, 1.1], 100)
    is_nn = np.array([beat.is_nn for beat in revised(rr_ms)[1:]])
    assert is_nn[100:200].mean() < 0.1
    assert is_nn[:95].all()
    assert is_nn[205:].all()


def tachycardia_ms(count):
    return 360 + (resting_ms(count, seed=2) - 800) / 8


def test_a_tachycardia_that_leaps_is_not_sinus_for_as_long_as_it_lasts():
    rr_ms = [*resting_ms(100), *tachycardia_ms(3000), *resting_ms(100)]
    is_nn = np.array([beat.is_nn for beat in revised(rr_ms)[1:]])
    assert is_nn[100:3100].mean() < 0.01
    assert is_nn[3110:].all()


@pytest.mark.parametrize(
    "before_ms",
    [[720] * 4, [2400] * 2, [*tachycardia_ms(100), *[760] * 30], [720] * 100],
    ids=["strap put on", "long first intervals", "a spell at half", "counted at half"],
)
def test_a_strap_that_counted_wrongly_does_not_make_exercise_a_tachycardia(before_ms):
    assert all(beat.is_nn for beat in revised([*before_ms, *tachycardia_ms(600)])[-400:])


def test_a_leap_is_forgotten_over_a_long_gap():
    cleaner = IntervalCleaner()
    last = revised([*resting_ms(100), *tachycardia_ms(100)], cleaner)[-1]
    assert not last.is_nn
    assert all(beat.is_nn for beat in revised(tachycardia_ms(200), cleaner, last.t + 61)[-150:])
