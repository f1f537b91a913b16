"""Floors just under the figures of docs/figures.md."""

from benchmarks.alarms import alarm_spans, fibrillation_delays_s, high_alarms, score_intensive_care
from benchmarks.h10_ride import ride_chunks
from benchmarks.patients import records


def test_true_intensive_care_alarms_are_raised_and_false_ones_are_not(data):
    n = score_intensive_care(data / "icu-alarms")
    assert n["raised"] / n["true"] > 0.94
    assert n["quiet"] / n["false"] > 0.92
    assert n["asystole raised"] == n["asystole true"]
    assert n["vf raised"] == n["vf true"]


def test_every_long_episode_of_fibrillation_is_raised(data):
    delays_s = sorted(fibrillation_delays_s(records(data / "vfdb")))
    assert delays_s[-1] < 30
    assert delays_s[-2] < 10


def test_a_day_of_mit_bih_has_at_most_two_false_high_alarms(data):
    verdicts = [true for *_, true in high_alarms(records(data / "mitdb"))]
    assert verdicts.count(False) <= 2
    assert verdicts.count(True) >= 20


def test_the_ride_raises_no_rhythm_alarm_but_its_tachycardia(data):
    names = {name for name, *_ in alarm_spans(ride_chunks(data / "h10" / "cycling_pmd.bin"))}
    assert names - {"noise"} == {"tachycardia"}
