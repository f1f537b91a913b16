"""What only looks like an arrest is quiet, and a true one still gets through."""

import numpy as np
import pytest
import wfdb

from benchmarks.beats import resampled
from drivers.stream import Motion
from tests.monitor.bed.alarms.test_bed_alarms import FS, SINUS_T, T, alarms, episode, follow
from tests.signals import drawn, ecg_chunk, fibrillation

ARRESTS = {"asystole", "vf", "vt"}


def stepping(mv, cadence_per_min, until_t=90):
    for t, second in enumerate(mv.reshape(-1, FS)):
        yield ecg_chunk(second, start_t=t)
        yield Motion(0.4, cadence_per_min if t < until_t else None)


def switched_on(silent_s):
    """An amplifier's jolt, a silent line, and then a heart."""
    silent = 10 * np.exp(-T / 0.3) * (T > 0.02) + np.random.default_rng(0).normal(0, 0.005, len(T))
    return ecg_chunk(np.where(silent_s > T, silent, drawn(SINUS_T, 90)))


def test_a_strap_that_is_being_put_on_raises_no_arrest():
    assert alarms(switched_on(6)) == {}
    assert list(alarms(switched_on(60), exercise=True)) == ["no_heart_rate"]


@pytest.mark.parametrize(
    ("name", "ringing_until_t", "bpm"),
    [("belt10", 12, 137), ("belt19", 22, 96), ("shirt03", 11, 138), ("shirt13", 11, 82)],
)
@pytest.mark.parametrize("worn_before", [False, True])
def test_a_real_amplifier_that_rings_as_it_settles_gives_no_numbers(
    data, name, ringing_until_t, bpm, worn_before
):
    """The rates were counted on the traces."""
    mv = wfdb.rdrecord(str(data / "sport" / name), 0, (ringing_until_t + 9) * FS).p_signal
    before = np.r_[drawn(SINUS_T, 90), np.full(15 * FS, np.nan)] if worn_before else np.zeros(0)
    start_t = len(before) / FS
    events = [e for e in follow(ecg_chunk(np.append(before, mv))) if e.t > start_t]
    ringing = [e for e in events if e.type == "beat" and e.t < start_t + ringing_until_t]
    assert len(ringing) > 10
    assert not any(beat.nn for beat in ringing)
    rates = [e.hr_bpm for e in events if e.type == "vitals" and e.hr_bpm]
    assert len(rates) > 2
    assert rates == pytest.approx([bpm] * len(rates), rel=0.08)
    raised = {e.name for e in events if e.type == "alarm"}
    assert not raised & {"vt", "vf", "nsvt", "svt", "extreme_tachycardia"}


def test_a_plain_heart_after_a_silent_line_soon_has_its_rate_and_its_intervals():
    events = follow(switched_on(6))
    assert next(e.t for e in events if e.type == "vitals" and e.hr_bpm) <= 13
    assert next(e.t for e in events if e.type == "beat" and e.nn) < 12


@pytest.mark.parametrize("name", ["107", "119", "232"], ids=["paced", "ectopic", "atrial"])
def test_nor_does_an_odd_rhythm_wait_for_its_rate(data, name):
    mv = wfdb.rdrecord(str(data / "mitdb" / name), 20_000, 30_000, channels=[0]).p_signal[:, 0]
    mv = resampled(mv - np.median(mv), 360, FS)
    events = follow(ecg_chunk(np.append(np.random.default_rng(0).normal(0, 0.003, 3 * FS), mv)))
    assert next(e.t for e in events if e.type == "vitals" and e.hr_bpm) <= 11


@pytest.mark.parametrize(
    ("name", "mv"),
    [
        ("asystole", episode(55, 1)),
        ("vt", episode(0.35, 150, wide=True)),
        ("vf", np.where(T > 30.5, fibrillation(90), drawn(SINUS_T, 90))),
    ],
    ids="atf",
)
def test_an_arrest_that_began_while_the_leads_were_off_is_raised(name, mv):
    off = (T > 25) & (T < 45)
    assert 45 < alarms(ecg_chunk(np.where(off, np.nan, mv)))[name][0] < 57


def test_a_short_run_just_after_a_pause_is_raised():
    before_t, run_t = SINUS_T[SINUS_T < 30.1], 35.4 + 0.4 * np.arange(4)
    beats_t = np.r_[before_t, 35.0, run_t, np.arange(37.4, 89, 0.8)]
    first = len(before_t) + 1
    assert {"nsvt", "vt"} & set(alarms(ecg_chunk(drawn(beats_t, 90, wide=range(first, first + 4)))))


def test_a_fibrillation_after_a_jolt_is_raised():
    mv = 10 * np.exp(-T / 0.3) * (T > 0.02) + fibrillation(90)
    assert alarms(ecg_chunk(mv))["vf"][0] < 8


def test_at_rest_a_line_that_stays_silent_is_asystole():
    assert alarms(switched_on(60))["asystole"][0] < 12


@pytest.mark.parametrize(
    ("name", "mv"),
    [
        ("asystole", episode(15, 1)),
        ("vt", episode(0.35, 6, wide=True)),
        ("vf", np.where(T > 30.5, fibrillation(90), drawn(SINUS_T, 90))),
    ],
    ids="atf",
)
def test_an_arrest_in_exercise_is_raised_within_ten_seconds(name, mv):
    assert 30 < alarms(ecg_chunk(mv), exercise=True)[name][0] < 40


@pytest.mark.parametrize("exercise", [False, True])
def test_a_stream_may_begin_in_fibrillation(exercise):
    assert alarms(ecg_chunk(fibrillation(30)), exercise=exercise)["vf"][0] < 8


def test_a_run_in_step_with_the_feet_is_an_artefact_and_any_other_is_not():
    run = episode(0.35, 9, wide=True)
    assert "vt" not in alarms(*stepping(run, 171))
    assert alarms(*stepping(run, 110))["vt"][0] < 36


def test_steps_only_delay_the_alarm_of_a_fibrillation():
    """Chest compressions look like steps."""
    mv = np.where(T > 30.5, fibrillation(90), drawn(SINUS_T, 90))
    still_t, stepping_t = alarms(ecg_chunk(mv))["vf"][0], alarms(*stepping(mv, 110))["vf"][0]
    assert still_t < stepping_t < 42


@pytest.mark.parametrize("hz", [3.3, 4.1, 5.2])
def test_a_tremor_that_sinus_beats_march_through_is_no_arrest(hz):
    tremor = 0.6 * np.sin(2 * np.pi * hz * T) * ((T > 30) & (T < 37))
    assert not ARRESTS & set(alarms(ecg_chunk(drawn(SINUS_T, 90) + tremor)))


def test_a_standstill_with_some_artefact_is_asystole():
    tug = 0.5 * np.sin(2 * np.pi * 1.5 * T) * np.exp(-(((T - 33.5) / 0.4) ** 2))
    assert alarms(ecg_chunk(episode(7, 1) + tug))["asystole"][0] < 39


def test_the_strides_of_a_real_runner_are_not_shown_as_the_heart_rate(data):

    # From 520 s to 805 s the strides, at 86 pairs a minute, bury a heart that goes from 110 to 170.
    mv = wfdb.rdrecord(str(data / "sport/shirt01"), 400 * FS, 900 * FS).p_signal
    events = follow(ecg_chunk(mv, start_t=400), exercise=True)
    rates = {event.t: event.hr_bpm for event in events if event.type == "vitals"}
    assert not any(rates[t] for t in range(545, 800))
    assert rates[830] == pytest.approx(170, abs=4)
    assert {e.name for e in events if e.type == "alarm" and e.t > 420} <= {"noise", "no_heart_rate"}
