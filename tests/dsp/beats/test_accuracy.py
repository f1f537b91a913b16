"""Floors just under the figures of docs/reference/figures.md."""

import functools

import numpy as np
import pytest
import sleepecg
import wfdb

from benchmarks import tiles
from benchmarks.beats import detect, figures, score_record
from benchmarks.detector import read_ride, ride_beats, skipped_beats, watch_agreement_pct
from benchmarks.patients import patients_of
from dsp.heart_rate import HeartRate
from dsp.rhythm.tracker import RhythmTracker


def scored(records, **options):
    return figures(score_record(record, **options) for record in records)


def under(reached, floors):
    return {name: reached[name] for name in floors if reached[name] < floors[name]}


def hard_records(data):
    return [data / "mitdb" / name for name in ("105", "108", "203", "207", "222", "228")]


@functools.cache
def plain_f1(data):
    return scored(hard_records(data))["f1"]


@pytest.mark.parametrize(
    ("database", "floors"),
    [
        ("mitdb", {"f1": 99.95, "v_se": 99, "v_ppv": 96, "prompt": 97.5}),
        ("svdb", {"f1": 99.95, "v_se": 90, "v_ppv": 84, "s_se": 88, "s_ppv": 92.5}),
        ("cudb", {"se": 98.6, "ppv": 99.2, "worst_se": 96}),
        ("cpsc2019", {"f1": 97.7}),
        ("nstdb", {"f1": 96.1, "ppv": 98.8}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_beats_of_patients_never_seen(data, database, floors):
    with patients_of(data / database, held_out=True) as records:
        assert under(scored(records), floors) == {}


@pytest.mark.parametrize(
    ("database", "floors"),
    [
        ("mitdb", {"se": 99.93, "ppv": 99.97, "v_se": 98.1, "v_ppv": 97.5}),
        ("cudb", {"se": 98.5, "worst_se": 95}),
    ],
    ids=["mitdb", "cudb"],
)
def test_the_beats_as_shipped(data, database, floors):
    with patients_of(data / database, held_out=False) as records:
        assert under(scored(records), floors) == {}


@pytest.mark.parametrize(
    ("database", "intervals", "least_right", "most_wrong"),
    [
        ("mitdb", False, 90, 2),
        ("svdb", False, 72, 6),
        ("nstdb", False, 52, 4.5),
        ("svdb", True, 73, 5.5),
        ("ltstdb", True, 97, 1),
    ],
)
def test_the_numbers_of_patients_never_seen(data, database, intervals, least_right, most_wrong):
    with patients_of(data / database, held_out=True) as records:
        reached = tiles.figures(tiles.score_record(r, intervals=intervals) for r in records)
    assert reached["right"] >= least_right
    assert reached["wrong"] <= most_wrong
    assert reached.get("not_sinus_shown", 0) == 0


def test_a_tachycardia_of_an_hour_shows_no_variability_from_intervals_alone(data):
    tally = tiles.score_record(data / "ltstdb" / "s30661", intervals=True)
    assert tally["not sinus"] > 20
    assert tally["not sinus, shown"] == 0


@pytest.mark.parametrize("name", ["shirt01", "shirt08", "shirt13", "belt17"])
def test_running_is_sinus_rhythm_once_its_artefact_has_passed(data, name):
    stored = wfdb.rdrecord(str(data / "sport" / name))
    beats = RhythmTracker().feed(detect(stored.p_signal, stored.fs))
    assert np.mean([beat.is_nn for beat in beats if beat.t > 900]) > 0.95


@pytest.mark.parametrize("change", [{"fs_hz": 130}, {"fs_hz": 1000}, {"gain": -0.25}], ids=str)
def test_rate_and_gain_hardly_matter_even_on_the_hardest_records(data, change):
    assert scored(hard_records(data), **change)["f1"] == pytest.approx(plain_f1(data), abs=0.1)


def test_the_ride_agrees_with_the_watch_and_skips_fewer_beats_than_sleepecg(data):
    t, mv = read_ride(data / "h10")
    beats = ride_beats(t, mv)
    assert watch_agreement_pct(data / "h10", beats) > 99.5
    peer_t = t[sleepecg.detect_heartbeats(mv[:, 0].copy(), 130)]
    assert 4 * skipped_beats(np.array([beat.t for beat in beats])) < skipped_beats(peer_t)


@pytest.mark.parametrize(("name", "most"), [("ma", 5), ("em", 70)])
def test_half_an_hour_of_real_noise_alone_gives_few_beats_and_no_heart_rate(data, name, most):
    beats = detect(wfdb.rdrecord(str(data / "nstdb" / name)).p_signal[:, 0], 360)
    assert len(beats) <= most
    assert not any(beat.is_nn for beat in beats)
    rate = HeartRate()
    for beat in beats:
        rate.add(beat)
        assert rate.bpm(beat.t) is None


def test_all_fifteen_leads_of_an_infarction_at_1000_hz_agree(data):
    leads = wfdb.rdrecord(str(data / "ptbdb" / "s0010_re")).p_signal
    peer_t = sleepecg.detect_heartbeats(leads[:, 0].copy(), 1000) / 1000
    for mv in (*leads.T, leads):
        assert [beat.t for beat in detect(mv, 1000)] == pytest.approx(peer_t, abs=0.1)
