import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simulator import Simulation
from drivers.sources import open_stored
from dsp.beat import Beat
from dsp.hrv.beat_table import BeatTable
from monitor.stored.edits.apply import edited_beats, edited_rows
from monitor.stored.edits.changes import Noise, Note, Relabel
from monitor.stored.edits.journal import Journal
from monitor.stored.edits.rows import ROW, as_beats, as_rows, beat_table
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
    np.testing.assert_equal(tuple(beat_table(as_rows(found))), tuple(BeatTable.from_beats(found)))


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
