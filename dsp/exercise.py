"""The heart rate during and after exercise, and the values that are expected of a person."""

import math
from typing import Literal, NamedTuple

import numpy as np

from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.series import FloatArray, NotMeasurableError

Sex = Literal["female", "male"]

RATE_S = 10.0
"""A rate is the mean over this long, which evens out breathing."""
_LEAST_COVERED = 0.6
_LEAST_SEEN_OF_WALK = 0.7
_END_OF_WALK_S = 30.0
_ENRIGHT_AGES = 40, 80


class Prediction(NamedTuple):
    distance_m: float
    lower_limit_m: float


def predicted_walk(sex: Sex, age_years: float, height_cm: float, weight_kg: float) -> Prediction:
    """Six minutes' distance of healthy adults: Enright and Sherrill, AJRCCM 158:1384, 1998."""
    youngest, oldest = _ENRIGHT_AGES
    if not youngest <= math.floor(age_years) <= oldest:
        raise NotMeasurableError(f"the equation holds for ages {youngest} to {oldest}")
    if sex == "male":
        distance_m = 7.57 * height_cm - 5.02 * age_years - 1.76 * weight_kg - 309
        lower_limit_m = distance_m - 153
    else:
        distance_m = 2.11 * height_cm - 5.78 * age_years - 2.29 * weight_kg + 667
        lower_limit_m = distance_m - 139
    if lower_limit_m <= 0:
        raise NotMeasurableError("the equation does not hold for this height and weight")
    return Prediction(distance_m, lower_limit_m)


def predicted_max_bpm(age_years: float) -> float:
    return 220 - age_years


def rates_bpm(beats: BeatTable, centres_t: FloatArray) -> FloatArray:
    """The rate around each time; NaN where too little of that stretch has intervals.

    Sinus intervals give it where there are enough, as one false beat would raise it by several
    bpm. In bigeminy or fibrillation, every interval on a clear signal counts; but not those of a
    ventricular run, whose rate is no answer to the effort.
    """
    sinus = _mean_bpm(beats.rows(beats.is_nn), centres_t)
    ventricular = beats.label == "V"
    in_run = ventricular & (np.roll(ventricular, 1) | np.roll(ventricular, -1))
    every = _mean_bpm(beats.rows(beats.trusted & beats.has_interval & ~in_run), centres_t)
    return np.where(np.isnan(sinus), every, sinus)


def rate_at_bpm(beats: BeatTable, t: float) -> float:
    bpm = float(rates_bpm(beats, np.array([t]))[0])
    if math.isnan(bpm):
        raise NotMeasurableError("no usable beats at that moment")
    return bpm


def peak_bpm(beats: BeatTable, walk: Span) -> float:
    """The highest rate of a walk, provided that the peak cannot have been missed."""
    centres_t = np.arange(walk.end_t, walk.start_t, -1.0)
    bpm = rates_bpm(beats, centres_t)
    seen = ~np.isnan(bpm)
    if not seen.any():
        raise NotMeasurableError("no usable beats in the walk")
    if seen.mean() < _LEAST_SEEN_OF_WALK:
        raise NotMeasurableError(f"the rate is known for only {100 * seen.mean():.0f}% of the walk")
    if not seen[centres_t > walk.end_t - _END_OF_WALK_S].any():
        raise NotMeasurableError("no usable beats at the end of the walk")
    return float(bpm[seen].max())


def _mean_bpm(beats: BeatTable, centres_t: FloatArray) -> FloatArray:
    middle_t = beats.t - beats.rr_ms / 2000
    first = np.searchsorted(middle_t, centres_t - RATE_S / 2)
    end = np.searchsorted(middle_t, centres_t + RATE_S / 2)
    running_ms = np.concatenate(([0.0], np.cumsum(beats.rr_ms)))
    sum_ms = running_ms[end] - running_ms[first]
    covered_ms = np.where(sum_ms >= 1000 * _LEAST_COVERED * RATE_S, sum_ms, np.nan)
    return np.asarray(60000 * (end - first) / covered_ms)
