import numpy as np
import pytest

from dsp import exercise
from dsp.beat import Beat
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.series import NotMeasurableError

WALK = Span(0.0, 360.0)


def beats_at(bpm_of, end_t=500.0, lost=(0, 0)):
    beats, t = [], 0.0
    while t < end_t:
        rr_s = 60 / bpm_of(t)
        t += rr_s
        if not lost[0] <= t < lost[1]:
            beats.append(Beat(t, t, "N", 1000 * rr_s, True))
    return beats


def rising_then_falling(t):
    return 80 + t / 9 if t < 360 else 120 - (t - 360) / 4


@pytest.mark.parametrize(
    ("person", "distance_m", "lower_limit_m"),
    [(("male", 60, 175, 80), 573.75, 420.75), (("female", 70, 160, 65), 451.15, 312.15)],
)
def test_the_predicted_distance_is_that_worked_out_by_hand(person, distance_m, lower_limit_m):
    assert exercise.predicted_walk(*person) == pytest.approx((distance_m, lower_limit_m))


@pytest.mark.parametrize(("age", "holds"), [(39.9, False), (40, True), (80.9, True), (81, False)])
def test_nothing_is_predicted_outside_the_ages_studied(age, holds):
    if holds:
        assert exercise.predicted_walk("male", age, 175, 80).distance_m > 400
    else:
        with pytest.raises(NotMeasurableError, match="ages 40 to 80"):
            exercise.predicted_walk("male", age, 175, 80)


def test_a_build_that_would_predict_a_negative_limit_is_refused():
    with pytest.raises(NotMeasurableError, match="height and weight"):
        exercise.predicted_walk("female", 80, 140, 200)


def test_the_rate_does_not_lag_a_ramp():
    beats = BeatTable.from_beats(beats_at(rising_then_falling))
    assert exercise.rate_at_bpm(beats, 420) == pytest.approx(105, abs=0.3)
    assert exercise.peak_bpm(beats, WALK) == pytest.approx(120, abs=0.6)


def test_false_beats_do_not_raise_the_peak():
    beats = beats_at(lambda t: 100)
    t = beats[300].t
    halves = [Beat(t + s, t + s, "V", 300.0, False) for s in (-0.3, 0.0)]
    beats[300:301] = halves
    assert exercise.peak_bpm(BeatTable.from_beats(beats), WALK) == pytest.approx(100)


def test_ventricular_tachycardia_is_not_the_peak():
    beats = beats_at(lambda t: 170 if 200 < t < 215 else 100)
    beats = [b._replace(label="V", is_nn=False) if b.rr_ms < 400 else b for b in beats]
    assert exercise.peak_bpm(BeatTable.from_beats(beats), WALK) == pytest.approx(100)


def test_fibrillation_still_has_a_rate():
    beats = [beat._replace(is_nn=False, rhythm="af") for beat in beats_at(lambda t: 130)]
    assert exercise.peak_bpm(BeatTable.from_beats(beats), WALK) == pytest.approx(130)


@pytest.mark.parametrize(
    ("lost", "reason"), [((100, 250), "only 5.% of the walk"), ((320, 370), "end of the walk")]
)
def test_a_peak_that_may_have_been_missed_is_withheld(lost, reason):
    beats = BeatTable.from_beats(beats_at(rising_then_falling, lost=lost))
    with pytest.raises(NotMeasurableError, match=reason):
        exercise.peak_bpm(beats, WALK)
    assert np.isnan(exercise.rates_bpm(beats, np.array([lost[0] + 20.0]))).all()
