"""Floors just under the figures of docs/reference/figures.md."""

import pytest

from benchmarks.alarms import (
    alarm_spans,
    arrests_in_sport,
    high_alarms,
    runs_borne_out,
    score_fibrillation,
    score_intensive_care,
)
from benchmarks.h10_ride import ride_chunks
from benchmarks.patients import held_out_networks, patients_of, records


def test_true_intensive_care_alarms_are_raised_and_false_ones_are_not(data):
    n = score_intensive_care(data / "icu-alarms")
    assert n["raised"] / n["true"] > 0.94
    assert n["quiet"] / n["false"] > 0.92
    assert n["asystole raised"] == n["asystole true"]
    assert n["vf raised"] == n["vf true"]


def test_the_same_holds_for_networks_that_never_saw_the_patients(data):
    with held_out_networks():
        n = score_intensive_care(data / "icu-alarms", aside_only=True)
        once_missed = score_intensive_care(data / "icu-missed")
    assert n["raised"] / n["true"] > 0.91
    assert n["noticed"] / n["true"] > 0.93
    assert n["quiet"] / n["false"] > 0.9
    assert once_missed["raised"] == 4


@pytest.mark.parametrize("exercise", [False, True])
@pytest.mark.parametrize("database", ["cudb", "vfdb"])
def test_long_fibrillation_is_raised_and_held(data, database, exercise):
    with patients_of(data / database, held_out=True) as chosen:
        delays_s, held_pct = score_fibrillation(chosen, exercise=exercise)
    assert delays_s[len(delays_s) // 2] < 8
    assert held_pct > 90


def test_healthy_runners_have_under_ten_arrest_alarms_a_day(data):
    alarms, hours = arrests_in_sport(data / "sport")
    assert len(alarms) * 24 / hours < 10


def test_most_alarms_of_short_runs_are_true(data):
    with patients_of(data / "mitdb", held_out=True) as chosen:
        runs = runs_borne_out(chosen)
    assert runs["true"] > 0.8 * runs["raised"] > 5


def test_a_day_of_mit_bih_has_at_most_two_false_high_alarms(data):
    verdicts = [true for *_, true in high_alarms(records(data / "mitdb"))]
    assert verdicts.count(False) <= 2
    assert verdicts.count(True) >= 20


def test_the_ride_raises_no_rhythm_alarm_but_its_tachycardia(data):
    chunks = ride_chunks(data / "h10" / "cycling_pmd.bin")
    names = {name for name, *_ in alarm_spans(chunks, exercise=True)}
    assert names - {"noise"} == {"tachycardia"}
