import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.arrhythmia.patterns import Patterns


def found(labels, rr_ms, *, in_af=False):
    """A small letter is a beat on an unclear signal."""
    patterns, ended = Patterns(vt_bpm=100, svt_bpm=150), []
    rr_ms = np.broadcast_to(rr_ms, len(labels)).tolist()
    for t, sign, rr in zip(np.cumsum(rr_ms) / 1000, labels, rr_ms, strict=True):
        ended += patterns.add(t, sign.upper(), rr, trusted=sign.isupper(), in_af=in_af)
    return [(each.name, each.beats) for each in ended + patterns.finish()]


@given(st.text("NNVVv", max_size=40), st.sampled_from([500, 700]))
def test_runs_are_named_by_their_length_and_rate(labels, rr_ms):
    names = {2: "couplet", 3: "nsvt", 4: "nsvt"} if rr_ms == 500 else {}
    names |= dict.fromkeys((3, 4, 5), "slow_run") if rr_ms == 700 else {}
    lengths = [len(run) for run in re.findall("VV+" if rr_ms == 500 else "VVV+", labels)]
    longer = "vt" if rr_ms == 500 else "ventricular_rhythm"
    runs = [each for each in found(labels, rr_ms) if not each[0].endswith("geminy")]
    assert runs == [(names.get(length, longer), length) for length in lengths]


@given(st.text("NV", max_size=40))
def test_three_cycles_make_a_bigeminy(labels):
    labels = labels.replace("V", "VN").replace("NNN", "NNNN").replace("VNNV", "VNNNV")
    expected = [cycles.count("V") for cycles in re.findall("(?:NV){3,}", "N" + labels)]
    assert found("N" + labels, 800) == [("bigeminy", count) for count in expected]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("NNVNNVNNVNNVNNN", [("trigeminy", 4)]),
        ("NNVNNVNNN", []),
        ("NVNVNVNNVNNVN", [("bigeminy", 3), ("trigeminy", 3)]),
        ("NVNVnVNVN", []),
    ],
)
def test_cycles(labels, expected):
    assert found(labels, 800) == expected


@pytest.mark.parametrize(("coupling_ms", "count"), [(300, 1), (350, 1), (420, 0)])
def test_a_lone_beat_on_the_t_wave(coupling_ms, count):
    assert found("NNNNNNVN", [800] * 6 + [coupling_ms, 1200]) == [("r_on_t", 1)] * count


@pytest.mark.parametrize("label", "SN")
def test_a_leap_in_rate_is_a_supraventricular_tachycardia_whatever_its_labels(label):
    labels, rr_ms = "N" * 9 + label * 20 + "NN", [800] * 9 + [350] * 20 + [900] * 2
    assert found(labels, rr_ms) == [("svt", 20)]
    assert found(labels, rr_ms, in_af=True) == []


def test_exercise_is_no_supraventricular_tachycardia():
    assert found("N" * 60, np.geomspace(800, 320, 60)) == []


def test_a_few_missed_beats_do_not_make_the_true_pace_a_leap():
    assert found("N" * 34, [360] * 11 + [720] * 3 + [360] * 20) == []
