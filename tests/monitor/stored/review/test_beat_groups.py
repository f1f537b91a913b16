import numpy as np
import pytest

from benchmarks.groups import score_record
from benchmarks.patients import held_out_networks
from monitor.common.errors import InputError
from monitor.stored.edits.changes import AddedBeat, Noise, Relabel
from monitor.stored.review.groups import OVERLAY_S, Grouping, find_shapes
from monitor.stored.review.missed import missed_beat
from tests.monitor.stored.review.samples import Night, analysed, interval_file, night_recording


def test_a_recordings_shapes_are_those_of_the_simulated_heart(tmp_path):
    review = analysed(night_recording(tmp_path))
    grouping = Grouping(review, find_shapes(review), [Noise(50, 70)])
    true = Night().true_beats(340)
    true_t = np.array([beat.t for beat in true])
    is_wide = np.array([true[abs(true_t - t).argmin()].label == "V" for t in review.beat_t])
    assert set(is_wide[grouping.shapes.number == 0]) == {False}
    assert np.mean(grouping.shapes.number[~is_wide] == 0) > 0.97
    grouped = np.sort(np.concatenate([group.rows for group in grouping.groups]))
    assert grouped.tolist() == np.flatnonzero(abs(review.beat_t - 60) > 10).tolist()
    overlay = grouping.overlay(grouping.groups[0], lead=0)
    assert 30 <= len(overlay) <= 40
    assert OVERLAY_S[np.nanargmax(overlay, axis=1)] == pytest.approx(0, abs=0.013)


def test_a_file_too_short_for_a_usual_interval_is_grouped(tmp_path):
    review = analysed(interval_file(tmp_path, 3)[0])
    grouping = Grouping(review, find_shapes(review), [])
    assert [len(grouping.overlay(group, 0)) for group in grouping.groups] == [3, 1]
    review.close()


def test_with_no_ecg_a_missed_beat_is_an_estimate_and_none_goes_where_none_can_be(tmp_path):
    path, _, t = interval_file(tmp_path)
    review = analysed(path)
    for at in t[100:102]:
        review.change(Relabel(at, "X"))
    beat = missed_beat(review, t[101] + 0.2, 0)
    assert beat == AddedBeat(round(t[99] + (t[102] - t[99]) * 2 / 3, 4), is_estimate=True)
    review.change(Noise(10, 20))
    for at, words in (15, "marked as noise"), (t[-1] + 1, "no signal"):
        with pytest.raises(InputError, match=words):
            missed_beat(review, at, 0)
    review.close()


def test_a_few_keys_mend_most_wrong_labels_of_a_real_atrial_rhythm(data):
    with held_out_networks():
        tally = score_record(data / "mitdb" / "232")
    assert tally["groups"] < 30
    assert tally["pure"] / tally["beats"] > 0.95
    assert tally["left"] < 80
