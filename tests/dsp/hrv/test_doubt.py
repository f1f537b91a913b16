"""Second verdicts on beats, and indices that doubtful beats could move."""

import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsp.beat import Beat, Revision, apply_revisions
from dsp.hrv.beat_table import BeatTable
from dsp.hrv.catalogue import INDICES, MARGINS
from dsp.hrv.doubt import REASON
from dsp.hrv.record import report_record
from dsp.hrv.window import SlidingWindow
from tests.dsp.hrv.rhythms import beats_of, resting_ms
from tests.dsp.hrv.test_window import DEFAULTS, LENIENT, compare_with_batch, report_at


def with_early_beats(chance, *, early_ms=130):
    """Three beats come early, and the two intervals of each have this chance of being NN."""
    rr_ms, early = resting_ms(360), np.array([90, 180, 270])
    rr_ms[early] -= early_ms
    rr_ms[early + 1] += early_ms
    beats = [beat.with_chance(1.0) if beat.rr_ms else beat for beat in beats_of(rr_ms)]
    odd = {*rr_ms[early], *rr_ms[early + 1]}
    return [
        b._replace(is_nn=chance > 0.5).with_chance(chance) if b.rr_ms in odd else b for b in beats
    ]


def test_every_measured_index_has_a_margin():
    assert set(MARGINS) == {key for key, index in INDICES.items() if index.needs}


@pytest.mark.parametrize("chance", [0.4, 0.6])
def test_only_the_indices_that_doubtful_beats_could_move_are_withheld(chance):
    beats = with_early_beats(chance)
    report = report_at(beats)
    assert report.missing["rmssd_ms"] == report.missing["sd1_ms"] == REASON
    assert report.curves.poincare is None
    assert not {"mean_hr_bpm", "dc_ms", "usable_pct"} & report.missing.keys()
    assert report_record(BeatTable.from_beats(beats), DEFAULTS).missing == report.missing


def test_a_setting_shows_them_all_the_same():
    parameters = dataclasses.replace(DEFAULTS, withhold_doubtful=False)
    assert REASON not in report_at(with_early_beats(0.6), parameters=parameters).missing.values()


@pytest.mark.parametrize(("chance", "early_ms"), [(0.02, 130), (0.98, 130), (0.6, 1)])
def test_sure_or_harmless_beats_withhold_nothing(chance, early_ms):
    assert "rmssd_ms" not in report_at(with_early_beats(chance, early_ms=early_ms)).missing


def test_a_revision_settles_the_doubt_and_corrects_the_window():
    beats, window = with_early_beats(0.6), SlidingWindow(300, DEFAULTS)
    for beat in beats:
        window.add(beat)
    t = beats[-1].t
    assert window.report(t).values["rmssd_ms"] is None
    window.revise(Revision(t, beat.t, "N", 0.0) for beat in beats if beat.nn_chance == 0.6)
    assert window.report(t).values == pytest.approx(report_at(with_early_beats(0.0)).values)


def test_a_revision_cannot_bring_back_what_was_ruled_out_nor_touch_another_beat():
    beats = with_early_beats(0.0)
    beats[5] = beats[5]._replace(is_nn=False)
    before = list(beats)
    apply_revisions(
        beats, [Revision(9, beats[5].t, "N", 1.0), Revision(9, beats[7].t + 1e-3, "S", 0)]
    )
    assert beats == before


@settings(max_examples=3)
@given(st.integers(0, 10**6))
def test_with_revisions_sliding_equals_batch(seed):
    rng = np.random.default_rng(seed)
    chances = rng.choice([1.0, 0.6, 0.3, 0.0], (2, 600), p=[0.96, 0.01, 0.01, 0.02])
    rr_ms = resting_ms(600, seed) * np.where(chances[0] < 1, rng.uniform(0.85, 1.15, 600), 1)
    beats, window, reasons = beats_of(rr_ms)[1:], SlidingWindow(300, LENIENT), set()
    for i, (first, second) in enumerate(chances.T.tolist()):
        beats[i] = beats[i]._replace(is_nn=first > 0.5).with_chance(first)
        window.add(beats[i])
        revisions = [Revision(beats[i].t, beats[i - 18].t, "N", second)] if i >= 18 else []
        window.revise(revisions)
        apply_revisions(beats, revisions)
        if i % 3 == 0:
            report = window.report(beats[i].t)
            compare_with_batch(report, beats, beats[i].t, 300, LENIENT)
            reasons.add(report.missing.get("rmssd_ms"))
    assert None in reasons


def test_a_beat_with_a_chance_is_still_the_tuple_that_was_released():
    beat = with_early_beats(0.6)[91]
    assert (len(beat), beat.nn_chance) == (9, 0.6)
    assert isinstance(beat, Beat)
    assert beat == Beat(*beat)
    assert pickle.loads(pickle.dumps(beat)).nn_chance == 0.6
