import numpy as np
import pytest

from dsp.beat import Beat
from dsp.grouping.groups import group_beats
from dsp.grouping.shapes import MIXED, NO_ECG, OFFSETS_S, Shapes, ShapeSorter
from dsp.grouping.waves import qrs_near, waves_at
from dsp.hrv.beat_table import BeatTable


def bump(t, width_s):
    return np.exp(-((t / width_s) ** 2))


def sorted_shapes(waves):
    sorter = ShapeSorter(len(waves))
    for rows in np.array_split(np.arange(len(waves)), 20):
        sorter.add(rows, waves[rows])
    return sorter.shapes().number


@pytest.mark.parametrize("fs_hz", [128, 1000])
def test_shapes_are_told_apart_in_any_lead_despite_jitter_wander_and_hum(fs_hz):
    rng = np.random.default_rng(1)
    kinds = rng.choice(3, 100, p=[0.6, 0.3, 0.1])
    t, beat_t = np.arange(101 * fs_hz) / fs_hz, np.arange(100) + 1.0
    mv = np.tile(np.sin(t) + 0.03 * np.sin(100 * np.pi * t), (2, 1)).T
    for at, kind in zip(beat_t, kinds, strict=True):
        mv += np.outer(bump(t - at, 0.05 if kind == 1 else 0.018), [1, -1 if kind == 2 else 1])
    waves = waves_at(t, mv, beat_t + rng.uniform(-0.01, 0.01, 100), OFFSETS_S)
    assert sorted_shapes(waves).tolist() == kinds.tolist()


def test_a_rare_shape_is_still_found_after_every_template_is_taken():
    rng = np.random.default_rng(2)
    clutter = np.repeat(rng.normal(size=(300, 2, len(OFFSETS_S))), 3, axis=0)
    later = rng.normal(size=(200, 2, len(OFFSETS_S)))
    later[::20] = bump(OFFSETS_S, 0.05)
    number = sorted_shapes(np.concatenate([clutter, later]))
    assert np.flatnonzero(number == 0).tolist() == list(range(900, 1100, 20))
    assert number.max() < 200


def test_a_flat_or_missing_signal_has_no_shape():
    waves = np.tile(bump(OFFSETS_S, 0.02), (40, 1, 1))
    waves[3], waves[4, 0, 9] = 0.3, np.nan
    assert sorted_shapes(waves)[2:6].tolist() == [0, MIXED, MIXED, 0]


def test_prematurity_is_judged_against_the_rate_of_the_moment():
    rr_ms = np.linspace(1200, 500, 400)
    rr_ms[[50, 350]] *= 0.6
    rr_ms[[100, 300]] *= 0.85
    rr_ms[200] *= 2
    times = np.cumsum(rr_ms) / 1000
    beats = BeatTable.from_beats(
        [Beat(t, t, "N", rr, True) for t, rr in zip(times, rr_ms, strict=True)]
    )
    groups = group_beats(beats, Shapes(np.full(400, NO_ECG), np.zeros(400)), np.arange(400) > 0)
    assert (groups[0].key.timing, len(groups[0].rows)) == ("on time", 394)
    assert {group.key.timing: group.rows.tolist() for group in groups[1:]} == {
        "over 30% early": [50, 350],
        "10–20% early": [100, 300],
        "over 60% late": [200],
    }


def test_a_complex_is_timed_as_its_like_are_or_else_at_its_peak():
    t = np.arange(2500) / 500
    mv = sum(bump(t - at, 0.015) for at in (1, 2, 3)) - bump(t - 4, 0.06)
    others_t = np.array([1.012, 3.012])
    assert qrs_near(t, mv, 1.95, others_t) == pytest.approx(2.012, abs=0.001)
    assert qrs_near(t, mv, 4.05, others_t) == pytest.approx(4.0, abs=0.002)
