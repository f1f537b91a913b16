import itertools
from collections import Counter

import numpy as np
import pytest

from benchmarks.fibrillation import cleaned, figures, halves, score_record
from benchmarks.h10_ride import ride_chunks
from drivers.simulator import Simulation
from drivers.sources import open_stored
from dsp.beat import Beat
from dsp.rhythm.tracker import RhythmTracker
from monitor.bed.beats import BeatFinder


def found(chunks):
    finder = BeatFinder()
    return [beat for chunk in chunks for beat in finder.feed(chunk)] + finder.finish()


def from_intervals(rr_s, start_t=0.0):
    return cleaned(start_t + np.cumsum(rr_s), 1000 * np.asarray(rr_s))


def rhythms(beats):
    return [beat.rhythm for beat in RhythmTracker().feed(beats)]


def fibrillating(count, mean_s=0.7):
    return mean_s * np.random.default_rng(1).uniform(0.68, 1.32, count)


def labelled(labels):
    return [Beat(i, i, label, 1000.0, label == "N", af_chance=0) for i, label in enumerate(labels)]


@pytest.mark.parametrize("intervals_only", [False, True])
def test_of_the_simulated_arrhythmias_only_fibrillation_is_called_so(intervals_only):
    beats = found(Simulation("arrhythmia", duration_s=600, intervals_only=intervals_only).blocks())
    in_af = [beat for beat in beats if beat.rhythm != "sinus"]
    assert 390 < in_af[0].t < 390 + 40
    assert 510 < in_af[-1].t < 510 + 40
    assert in_af == [beat for beat in beats if in_af[0].t <= beat.t <= in_af[-1].t]
    assert {(beat.rhythm, beat.is_nn) for beat in in_af} == {("af", False)}
    assert beats[-5].is_nn


@pytest.mark.parametrize("bpm", [45, 80, 160])
def test_fibrillation_is_known_within_a_minute_at_any_rate(bpm):
    beats = from_intervals(np.r_[np.full(100, 0.9), fibrillating(300, 60 / bpm)])
    assert 90 < beats[rhythms(beats).index("af")].t < 90 + 60


@pytest.mark.parametrize(
    "pattern",
    [
        [0.55, 1.15],
        [0.85, 0.55, 1.15],
        [0.8, 0.5, 0.45, 1.2, 0.8],
        0.9 + 0.2 * np.sin(np.arange(600) * 2 * np.pi / 11.3),
        0.95 + 0.12 * np.sin(np.arange(600) * 2 * np.pi / 4.6),
    ],
    ids=["bigeminy", "trigeminy", "couplets", "deep breaths", "breathing"],
)
def test_patterned_irregularity_is_not_fibrillation(pattern):
    rr_s = np.resize(pattern, 600) + np.random.default_rng(2).normal(0, 0.015, 600)
    assert set(rhythms(from_intervals(rr_s))) == {"sinus"}


def test_untrusted_and_ventricular_beats_prove_nothing():
    beats = [
        beat._replace(label="N", corrected=False) for beat in from_intervals(fibrillating(300))
    ]
    assert rhythms(beats)[-1] == "af"
    for change in {"trusted": False}, {"label": "V"}:
        assert set(rhythms([beat._replace(**change) for beat in beats])) == {"sinus"}


def test_a_short_gap_keeps_the_rhythm_and_a_long_one_does_not():
    before = from_intervals(fibrillating(100))
    for gap_s, expected in (10, "af"), (100, "sinus"):
        after = from_intervals([0.8] * 5, before[-1].t + gap_s)
        assert rhythms(before + after)[-1] == expected


def test_pacing_needs_most_beats_paced_and_outlasts_a_few_that_are_not():
    assert set(rhythms(labelled("NNNQ" * 20))) == {"sinus"}
    tracked = RhythmTracker().feed(labelled("Q" * 20 + "NNNN" + "Q" * 10 + "N" * 20))
    assert [i for i, beat in enumerate(tracked) if beat.rhythm == "paced"] == list(range(7, 43))
    assert [i for i, beat in enumerate(tracked) if beat.is_nn] == list(range(43, 54))
    set_aside = [beat._replace(corrected=True, af_chance=None) for beat in labelled("Q" * 40)]
    assert set(rhythms(set_aside)) == {"sinus"}


def test_the_cutting_of_the_beats_changes_nothing():
    beats = from_intervals(np.r_[fibrillating(90), np.full(90, 0.9)])
    beats += from_intervals(fibrillating(90), 400)
    whole = RhythmTracker().feed(beats)
    for size in 1, 7:
        tracker = RhythmTracker()
        parts = (tracker.feed(beats[i : i + size]) for i in range(0, len(beats), size))
        assert list(itertools.chain(*parts)) == whole


def test_mitdb_from_the_ecg(data):
    total = Counter()
    for record in itertools.chain(*halves(data / "mitdb")):
        if record.name in "102 104 106 107 119 200 201 202 208 210 219 221 232 233":
            total.update(score_record(record))
    scores = figures(total)
    assert min(scores["se"], scores["sp"], scores["paced_sp"]) >= 95
    assert scores["paced_se"] >= 90
    assert scores["within_a_minute"] == 100


def test_a_held_out_day_of_paroxysms_from_intervals(data):
    scores = figures(score_record(data / "ltafdb" / "10"))
    assert min(scores["se"], scores["sp"], scores["within_a_minute"]) >= 95


@pytest.mark.parametrize(
    "name", ["exercise_rri.hrm", "noisy_rri.hrm", "fatmaxxer.rr.csv", "fenix3.FIT", "h10"]
)
def test_exercise_is_sinus_rhythm(data, name):
    if name == "h10":
        chunks = ride_chunks(data / "h10" / "cycling_pmd.bin")
    else:
        chunks = open_stored(str(data / "files" / name)).blocks()
    assert {beat.rhythm for beat in found(chunks)} == {"sinus"}
