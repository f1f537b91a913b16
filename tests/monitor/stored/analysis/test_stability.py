"""No index of any preset may turn on the second at which a record starts, or on a few beats."""

import functools

import numpy as np
import pytest

from benchmarks.holters import portion, read_day
from benchmarks.stability import CHANGES, group_difference, values_of
from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import ACCOUNT_KEYS, Options, make_plan
from monitor.stored.analysis.presets import built_in

# Young and old; the second has ventricular beats, for turbulence.
DAYS = "nsrdb/19090.atr", "nsr2db/nsr004.ecg", "nsr2db/nsr005.ecg", "nsrdb/16273.atr"
MEAN_SHARE, LARGEST_SHARE = 0.15, 0.35
# The weakest maxima line sets the spectrum's right end, so these two can jump on a rare day.
MEAN_ONLY = "mfs_area", "mfs_width"

day_of = functools.cache(read_day)


def moves(data, preset):
    """By name, the values of the days, and how far each change moved each."""
    plan, rows = make_plan(Settings(), Options(preset)), []
    for seed, name in enumerate(DAYS):
        day = portion(day_of(data / name, plan.method.clean), preset)
        changed = (change(day, np.random.default_rng(seed)) for change in CHANGES)
        rows.append([values_of(each.analyse(plan)) for each in (day, *changed)])
    found = {}
    for name in rows[0][0]:
        values = np.array([[each[name] for each in row] for row in rows])
        assert (np.isnan(values) == np.isnan(values[:, :1])).all(), f"{name} came or went"
        given = values[~np.isnan(values[:, 0])]
        assert len(given), f"no day has {name}"
        found[name] = given[:, 0], np.abs(given[:, 1:] - given[:, :1])
    return found


@pytest.mark.parametrize("preset", built_in())
def test_a_later_start_or_a_lost_beat_moves_little_beside_a_difference_of_groups(data, preset):
    found, too_far = moves(data, preset), {}
    if preset == "standard":
        assert found.keys() == ALL_INDICES.keys() - {*ACCOUNT_KEYS}
    for name, (values, moved) in found.items():
        # Where no study compares groups, the yardstick is how far these people differ.
        study = ("multiday", "mfs_area") if name in MEAN_ONLY else (preset, name)
        shares = moved / (group_difference(*study) or np.ptp(values) or abs(values[0]))
        if shares.mean() > MEAN_SHARE or (shares.max() > LARGEST_SHARE and name not in MEAN_ONLY):
            too_far[name] = shares.round(2).tolist()
    assert not too_far


def test_lambda_of_given_hours_does_not_turn_on_their_first_second(data):
    day = day_of(data / "nsrdb/19090.atr", "auto")
    values = []
    for t in range(61_740, 61_801, 10):
        options = Options(keys=["lambda_100"], from_times=[f"{t}"], to_times=[f"{t + 7200}"])
        values.append(day.analyse(make_plan(Settings(), options)).main.report.values["lambda_100"])
    assert np.ptp(values) < 0.15 * group_difference("circadian", "lambda_night")


def test_entropy_of_four_hours_does_not_turn_on_the_treatment_of_ectopic_beats(data):
    day = day_of(data / "nsr2db/nsr005.ecg", "auto")
    for hour in 1, 4:
        hours = {"from_times": [f"{hour}h"], "to_times": [f"{hour + 4}h"]}
        removed, interpolated = (
            day.analyse(
                make_plan(Settings(), Options("daytime-4h", ectopic=ectopic, **hours))
            ).main.report.values["mse_area_6_20"]
            for ectopic in ("remove", "interpolate")
        )
        assert abs(removed - interpolated) < 0.15 * group_difference("daytime-4h", "mse_area_6_20")
