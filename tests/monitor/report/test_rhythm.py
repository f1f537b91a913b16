import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.beat import Beat
from dsp.hrv.beat_table import BeatTable
from monitor.report.findings import notable
from monitor.report.rhythm import Rhythm
from monitor.report.wording import share


def rhythm_of(pattern, signal="ecg"):
    """A letter is a beat, in small letters on an unclear signal; | is a gap and _ a pause."""
    beats, t, rr_ms = [], 0.0, None
    for sign in pattern:
        if sign in "|_":
            rr_ms = None if sign == "|" else 3500.0
            continue
        t += (rr_ms or 9000) / 1000
        beats.append(Beat(t, t, sign.upper(), rr_ms, sign == "N", trusted=sign.isupper()))
        rr_ms = 500.0
    return Rhythm(BeatTable.from_beats(beats), signal, 3.0)


@given(st.text("NVv|", max_size=30))
def test_groups_are_the_unbroken_series_of_clear_beats(pattern):
    expected = [len(group) for group in re.findall("VV+", pattern)]
    rhythm = rhythm_of(pattern)
    assert [group.beats for group in rhythm.groups("V")] == expected
    assert rhythm.count("V") == pattern.count("V")


def test_a_gap_or_an_unclear_signal_is_no_pause():
    rhythm = rhythm_of("NN|NN_nN_NVVVVN")
    assert notable(rhythm) == ["1 ventricular run (4 beats at 120 bpm)", "1 pause (3.5 s)"]


def test_with_no_ecg_a_long_interval_is_not_called_a_pause():
    assert notable(rhythm_of("NN_NN", "intervals")) == []


def test_a_few_beats_do_not_rule_out_fibrillation():
    assert (rhythm_of("N" * 10).af_pct, rhythm_of("N" * 100).af_pct) == (None, 0)


def test_an_episode_of_fibrillation_does_not_reach_over_a_long_gap():
    t = np.r_[0:100, 1000:1050].astype(float)
    rr_ms = [None if at in (0, 1000) else 1000.0 for at in t]
    beats = [Beat(at, at, "N", rr, False, rhythm="af") for at, rr in zip(t, rr_ms, strict=True)]
    assert Rhythm(BeatTable.from_beats(beats), "ecg", 3).fibrillation == [(0, 99), (1000, 1049)]


@pytest.mark.parametrize(
    ("pct", "text"), [(0, "0%"), (0.01, "< 0.1%"), (12.34, "12.3%"), (99.99, "> 99.9%")]
)
def test_a_share_is_not_rounded_to_none_or_all(pct, text):
    assert share(pct) == text
