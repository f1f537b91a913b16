import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.beat import Beat
from dsp.hrv.beat_table import BeatTable
from monitor.report.parts.findings import notable, rhythm_facts
from monitor.report.parts.rhythm import Rhythm
from monitor.report.parts.wording import share
from monitor.settings.alarms import AlarmLimits
from monitor.stored.edits.changes import Noise
from monitor.stored.review.clock import Clock
from monitor.stored.review.entries import Entry


def rhythm_of(pattern, signal="ecg", entries=None, edits=()):
    """A letter is a beat, in small letters on an unclear signal; | is a gap and _ a pause."""
    beats, t, rr_ms = [], 0.0, None
    for sign in pattern:
        if sign in "|_":
            rr_ms = None if sign == "|" else 3500.0
            continue
        t += (rr_ms or 9000) / 1000
        beats.append(Beat(t, t, sign.upper(), rr_ms, sign == "N", trusted=sign.isupper()))
        rr_ms = 500.0
    return Rhythm(BeatTable.from_beats(beats), signal, AlarmLimits(), entries, edits)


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
    assert Rhythm(BeatTable.from_beats(beats), "ecg", AlarmLimits()).fibrillation == [
        (0, 99),
        (1000, 1049),
    ]


@pytest.mark.parametrize(
    ("pct", "text"), [(0, "0%"), (0.01, "< 0.1%"), (12.34, "12.3%"), (99.99, "> 99.9%")]
)
def test_a_share_is_not_rounded_to_none_or_all(pct, text):
    assert share(pct) == text


def alarm(name, t, end_t):
    return Entry(t, end_t, "alarm", name, name=name)


def facts_of(pattern, *alarms, edits=()):
    """The first beat is at 9 s."""
    return dict(rhythm_facts(rhythm_of(pattern, "ecg", alarms, edits), Clock(None, 99)).pairs)


@given(
    st.text("NNVv|_", max_size=60),
    st.lists(st.tuples(st.sampled_from(["vt", "nsvt", "asystole"]), st.integers(5, 40))),
)
def test_no_alarm_is_denied_by_the_counts(pattern, raised):
    facts = facts_of("N" + pattern, *(alarm(name, t, t + 6) for name, t in raised))
    names = {name for name, _ in raised}
    assert "vt" not in names or "Ventricular tachycardia" in facts
    assert "asystole" not in names or "Asystole" in facts
    has_run = bool(names & {"vt", "nsvt"}) or "VVV" in pattern.replace("_", "")
    assert has_run == bool(re.search(r"\d runs? of 3", facts["Ventricular"]))
    assert "asystole" not in names or not facts["Pauses"].startswith("none")


def test_an_alarm_and_its_run_are_one_episode():
    facts = facts_of("NNNVVVVVVN" + "N" * 60 + "VVVVVN", alarm("vt", 13.5, 19), alarm("vt", 30, 35))
    assert facts["Ventricular tachycardia"] == (
        "3 episodes; longest measured 6 beats at 120 bpm, at 0:00:10; "
        "1 known from the alarm alone; 1 raised no alarm"
    )
    assert "3 runs of 3 or more" in facts["Ventricular"]


def test_an_edit_in_review_overrules_an_alarm():
    edits = [Noise(10, 14)]
    assert facts_of("N" * 20, alarm("vt", 13.5, 19), edits=edits)["Ventricular"] == "none"


def test_patterns_are_counted():
    facts = facts_of("NNVNVNVNNNNVVNNNNVNNVNNVNNN")
    assert facts["Ventricular patterns"] == "bigeminy (1), trigeminy (1)"
    assert "1 couplet" in facts["Ventricular"]
