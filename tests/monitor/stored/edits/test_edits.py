import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simulator import Simulation
from drivers.sources import open_stored
from dsp.beat import Beat
from dsp.beat_rows import ROW, as_beats, as_rows
from dsp.hrv.beat_table import BeatTable
from monitor.stored.edits.apply import edited_beats, edited_rows
from monitor.stored.edits.changes import AddedBeat, GroupLabel, Noise, Note, Relabel, RhythmMark
from monitor.stored.edits.journal import Journal
from tests.monitor.stored.review.samples import interval_file


def beats(labels):
    """One a second from t = 1."""
    return [
        Beat(
            i + 1.0, i + 1.0, label, 1000.0 if i else None, i > 0 and labels[i - 1 : i + 1] == "NN"
        )
        for i, label in enumerate(labels)
    ]


def edited(found, *edits):
    return as_beats(edited_rows(as_rows(found), edits))


def test_rows_hold_every_field_of_a_beat():
    assert ROW.names == (*Beat._fields, "nn_chance")
    found = [Beat(1.5, 2.0, "V", None, False, True, False, "paced", 0.25), *beats("NN")]
    found[2] = found[2].with_chance(0.6)
    assert as_beats(as_rows(found)) == found
    assert [beat.nn_chance for beat in as_beats(as_rows(found))] == [None, None, 0.6]
    np.testing.assert_equal(
        tuple(BeatTable.from_rows(as_rows(found))), tuple(BeatTable.from_beats(found))
    )


def test_confirming_a_beat_brings_back_doubtful_intervals_but_not_spoilt_ones():
    found = beats("NNNN")
    found[1:3] = (
        b._replace(is_nn=False).with_chance(p) for b, p in zip(found[1:3], (0.45, 0.0), strict=True)
    )
    confirmed = edited(found, Relabel(2.0, "N"))
    assert [(b.is_nn, b.nn_chance) for b in confirmed[1:3]] == [(True, None), (False, 0.0)]


@given(st.text("NNSVFQ", min_size=1, max_size=12), st.data())
def test_a_corrected_label_gives_what_the_right_label_would_have(labels, data):
    right = data.draw(st.text("NNSVFQ", min_size=len(labels), max_size=len(labels)))
    drift_s = data.draw(st.floats(-0.09, 0.09))
    edits = [Relabel(i + 1 + drift_s, label) for i, label in enumerate(right)]
    assert edited(beats(labels), *edits) == beats(right)


def test_the_later_label_holds_and_one_with_no_beat_does_nothing():
    found = beats("NNNN")
    assert edited(found, Relabel(2, "V"), Relabel(2.01, "S")) == beats("NSNN")
    assert edited(found, Relabel(2.2, "V"), Relabel(99, "X"), Note(2, "a")) == found
    assert edited([], Relabel(2, "V"), Noise(1, 3)) == []


@pytest.mark.parametrize("doubt", [{"trusted": False}, {"rhythm": "af"}, {"rr_ms": 3500.0}])
def test_a_label_does_not_overrule_other_reasons_to_leave_an_interval_out(doubt):
    found = beats("NVN")
    found[1] = found[1]._replace(**doubt)
    assert [beat.is_nn for beat in edited(found, Relabel(2, "N"))] == [False, False, True]


def test_confirming_a_label_overrules_the_cleaner_but_not_the_detector():
    found = beats("NNNN")
    found[1] = found[1]._replace(is_nn=False, corrected=True)
    found[3] = found[3]._replace(is_nn=False)
    assert edited(found, Relabel(2, "N"), Relabel(4, "N")) == [*beats("NNN"), found[3]]


def test_a_beat_that_the_cleaner_made_up_never_gives_an_interval():
    found = beats("NQN")
    found[1] = found[1]._replace(seen_t=3.0, corrected=True)
    assert not any(beat.is_nn for beat in edited(found, Relabel(2, "N")))


@pytest.mark.parametrize(
    ("gone", "left"),
    [
        ([2], [(1, None, False), (3, 2000, True), (4, 1000, True)]),
        ([3, 2], [(1, None, False), (4, 3000, False)]),
        ([1, 4], [(2, None, False), (3, 1000, False)]),
    ],
)
def test_what_is_no_beat_gives_its_interval_to_the_next(gone, left):
    result = edited(beats("NVNN"), *(Relabel(t, "X") for t in gone))
    assert [(beat.t, beat.rr_ms, beat.is_nn) for beat in result] == left


@pytest.mark.parametrize(
    ("noise", "left"),
    [
        (Noise(2.5, 3.5), {1: None, 2: 1000, 4: None, 5: 1000}),
        (Noise(2.2, 2.4), {1: None, 2: 1000, 3: None, 4: 1000, 5: 1000}),
        (Noise(0, 9), {}),
    ],
)
def test_no_interval_touches_noise(noise, left):
    result = edited(beats("NNNNN"), noise)
    assert {beat.t: beat.rr_ms for beat in result} == left
    assert all(beat.is_nn == (beat.rr_ms is not None) for beat in result)


def test_the_edits_of_a_file_are_found_by_opening_it(tmp_path):
    path, *_ = interval_file(tmp_path)
    Journal(open_stored(str(path))).add(Relabel(2, "V"))
    assert edited_beats(open_stored(f"{path}?bed=a"), beats("NNN")) == beats("NVN")
    assert edited_beats(Simulation(), beats("NNN")) == beats("NNN")


@given(st.text("NNSVFQ", min_size=1, max_size=12), st.sampled_from("NSVX"), st.data())
def test_a_group_does_what_its_beats_would_one_by_one(labels, label, data):
    times = sorted(data.draw(st.sets(st.integers(1, len(labels) + 1), min_size=1)))
    group = GroupLabel(tuple(t + 0.05 for t in times), label, "N")
    assert edited(beats(labels), group) == edited(
        beats(labels), *(Relabel(t, label) for t in times)
    )


def test_a_confirmed_group_brings_back_its_own_intervals_and_not_those_after_them():
    found = beats("NNNN")
    found[1:3] = (beat._replace(is_nn=False, corrected=True) for beat in found[1:3])
    confirmed = edited(found, GroupLabel((2,), "N", "N"))
    assert [beat.is_nn for beat in confirmed] == [False, True, False, True]


@given(st.text("NNSV", min_size=3, max_size=10), st.data())
def test_adding_the_missed_beats_gives_what_finding_them_would_have(labels, data):
    missed = data.draw(st.lists(st.integers(1, len(labels) - 2), unique=True, min_size=1))
    found = edited(beats(labels), *(Relabel(i + 1, "X") for i in missed))
    assert edited(found, *(AddedBeat(i + 1, labels[i]) for i in missed)) == beats(labels)


def test_a_distrusted_interval_counts_once_it_is_filled_if_the_signal_around_is_clear():
    found = edited(beats("NNNNNN"), Relabel(3, "X"), Relabel(4, "X"))
    found[2] = found[2]._replace(trusted=False)
    assert [beat.is_nn for beat in edited(found, AddedBeat(3))[2:4]] == [True, False]
    assert edited(found, AddedBeat(3), AddedBeat(4)) == beats("NNNNNN")
    found[3] = found[3]._replace(trusted=False)
    assert not any(beat.is_nn for beat in edited(found, AddedBeat(3), AddedBeat(4))[2:5])


def test_an_added_beat_can_be_relabelled_and_is_never_there_twice():
    found = edited(beats("NNN"), Relabel(2, "X"))
    assert edited(found, AddedBeat(2), AddedBeat(2.05), Relabel(2, "V")) == beats("NVN")
    assert edited(beats("NVN"), AddedBeat(2.05)) == beats("NNN")


def test_no_interval_is_made_up_for_a_beat_in_a_gap_or_of_estimated_time():
    found = edited(beats("NNNN"), Noise(1.5, 2.5))
    result = edited(found, AddedBeat(0.2), AddedBeat(2), AddedBeat(5))
    assert [beat.rr_ms for beat in result] == [None, None, None, None, 1000, None]
    found = edited(beats("NNNN"), Relabel(2, "X"))
    result = edited(found, AddedBeat(2, is_estimate=True), Relabel(2, "N"))
    assert [(b.rr_ms, b.is_nn) for b in result[1:]] == [(1000, False), (1000, False), (1000, True)]


def test_a_rhythm_mark_decides_the_rhythm_and_the_later_one_holds():
    sinus = beats("NNVNNN")
    fibrillating = [beat._replace(rhythm="af", is_nn=False) for beat in sinus]
    assert edited(sinus, RhythmMark(0, 9, "af")) == fibrillating
    assert edited(fibrillating, RhythmMark(0, 9, "sinus")) == sinus
    marks = RhythmMark(0, 9, "af"), RhythmMark(4.5, 9, "sinus")
    assert edited(sinus, *marks) == fibrillating[:4] + sinus[4:]


@pytest.mark.parametrize("doubt", [{"trusted": False}, {"corrected": True}])
def test_sinus_rhythm_brings_back_no_interval_that_is_unclear_or_set_aside(doubt):
    found = [beat._replace(rhythm="af", is_nn=False) for beat in beats("NNN")]
    found[1] = found[1]._replace(**doubt)
    assert [b.is_nn for b in edited(found, RhythmMark(0, 9, "sinus"))] == [False, False, True]
