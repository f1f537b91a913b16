"""Group values on the public Holter days, against independent code and the studies."""

import functools

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from tests.monitor.analysis.test_studies import run


@functools.cache
def curves(data, group):
    patterns = {
        "healthy": ("nsr2db/*.ecg", "nsrdb/*.atr"),
        "failing": ("chf2db/*.ecg", "chfdb/*.ecg"),
    }
    files = [file for pattern in patterns[group] for file in sorted(data.glob(pattern))]
    keys = ["mse_area", "mti_area"] if group == "healthy" else ["mse_area_6_20", "mti_area_6_20"]
    return [run(file, preset="multiday", keys=keys)["curves"] for file in files]


def areas(data, group, curve, first, last):
    return np.trapezoid(np.abs([one[curve][first - 1 : last] for one in curves(data, group)]))


def test_the_multi_day_study_on_its_controls_and_on_heart_failure(data):
    assert (len(curves(data, "healthy")), len(curves(data, "failing"))) == (72, 32)
    independent = {
        ("mse", 1, 4): (1.72, 0.64),
        ("mse", 5, 19): (9.63, 2.77),
        ("mse", 20, 100): (52.38, 11.88),
        ("mse", 1, 100): (65.07, 15.35),
        ("mti", 1, 4): (0.19, 0.13),
        ("mti", 5, 19): (4.42, 2.37),
        ("mti", 20, 100): (43.56, 27.81),
        ("mti", 1, 100): (48.73, 29.83),
    }
    for scales, expected in independent.items():
        ours = areas(data, "healthy", *scales)
        assert (ours.mean(), ours.std(ddof=1)) == pytest.approx(expected, abs=0.011), scales

    def p(*scales):
        return mannwhitneyu(areas(data, "healthy", *scales), areas(data, "failing", *scales)).pvalue

    assert max(p("mti", 1, 5), p("mti", 6, 20)) < 0.001
    assert (p("mse", 1, 5), p("mse", 6, 20)) == pytest.approx((0.65, 0.57), abs=0.03)


def medians(data, preset, keys):
    results = [run(file, preset=preset, keys=keys) for file in sorted(data.glob("nsrdb/*.atr"))]
    return [np.nanmedian(np.array([r["indices"][key] for r in results], float)) for key in keys]


def test_healthy_days_have_about_the_circadian_study_s_lambda(data):
    day, night = medians(data, "circadian", ["lambda_day", "lambda_night"])
    assert (day, night) == pytest.approx((0.32, 0.55), abs=0.05)


def test_four_healthy_hours_have_about_the_stemi_study_s_entropy(data):
    keys = ["mse_area_1_5", "mse_area_6_20", "mse_slope_1_5"]
    hours = {"preset": "daytime-4h", "keys": keys, "from_times": ["1h"], "to_times": ["5h"]}
    results = [run(file, **hours) for file in sorted(data.glob("nsr2db/*.ecg"))[:25]]
    small, large, slope = np.nanmedian(
        np.array([[r["indices"][key] for key in keys] for r in results], float), axis=0
    )
    assert (small, large) == pytest.approx((4.67, 19.8), rel=0.12)
    assert slope == pytest.approx(0.053, abs=0.03)
