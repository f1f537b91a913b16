"""Floors just under the figures of docs/figures.md."""

import functools
from collections import Counter

import numpy as np
import pytest
import sleepecg
import wfdb

from benchmarks.beats import annotated_records, detect, figures, score_record
from benchmarks.detector import read_ride, ride_beats, skipped_beats, watch_agreement_pct


def scored(records, **options):
    return figures(sum((score_record(record, **options) for record in records), Counter()))


def hard_records(data):
    return [data / "mitdb" / name for name in ("105", "108", "203", "207", "222", "228")]


@functools.cache
def plain_f1(data):
    return scored(hard_records(data))["f1"]


def test_mit_bih(data):
    reached = scored(annotated_records(data / "mitdb"))
    floors = {
        "se": 99.9,
        "ppv": 99.95,
        "v_se": 97,
        "v_ppv": 97,
        "rmssd_right": 89.5,
        "prompt": 97.5,
    }
    assert {name: reached[name] for name in floors if reached[name] < floors[name]} == {}


def test_noise_stress(data):
    reached = scored(annotated_records(data / "nstdb"))
    assert reached["f1"] > 95.5
    assert reached["ppv"] > 96.5


@pytest.mark.parametrize("change", [{"fs_hz": 130}, {"fs_hz": 1000}, {"gain": -0.25}], ids=str)
def test_rate_and_gain_hardly_matter_even_on_the_hardest_records(data, change):
    assert scored(hard_records(data), **change)["f1"] == pytest.approx(plain_f1(data), abs=0.1)


def test_the_ride_agrees_with_the_watch_and_skips_fewer_beats_than_sleepecg(data):
    t, mv = read_ride(data / "h10")
    beats = ride_beats(t, mv)
    assert watch_agreement_pct(data / "h10", beats) > 99.5
    peer_t = t[sleepecg.detect_heartbeats(mv[:, 0].copy(), 130)]
    assert 4 * skipped_beats(np.array([beat.t for beat in beats])) < skipped_beats(peer_t)


@pytest.mark.parametrize(("name", "most"), [("ma", 3), ("em", 70)])
def test_half_an_hour_of_real_noise_alone_gives_few_beats_and_no_nn_interval(data, name, most):
    beats = detect(wfdb.rdrecord(str(data / "nstdb" / name)).p_signal[:, 0], 360)
    assert len(beats) <= most
    assert not any(beat.is_nn for beat in beats)


def test_all_fifteen_leads_of_an_infarction_at_1000_hz_agree(data):
    leads = wfdb.rdrecord(str(data / "ptbdb" / "s0010_re")).p_signal
    peer_t = sleepecg.detect_heartbeats(leads[:, 0].copy(), 1000) / 1000
    for mv in (*leads.T, leads):
        assert [beat.t for beat in detect(mv, 1000)] == pytest.approx(peer_t, abs=0.1)
