"""Group values on the public Holter days, against independent code and the studies."""

import itertools
from collections import defaultdict

import numpy as np
import pytest

from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.result import analyze_source
from tests.monitor.cohort.cohorts import cohort, numbers, table, write_manifest
from tests.monitor.stored.analysis.test_studies import run

HOLTERS = {
    "healthy": ("nsr2db/*.ecg", "nsrdb/*.atr"),
    "failing": ("chf2db/*.ecg", "chfdb/*.ecg"),
}


def test_the_multi_day_study_on_its_controls_and_on_heart_failure(data, tmp_path):
    rows = [
        (file, file.stem, group)
        for group, patterns in HOLTERS.items()
        for pattern in patterns
        for file in sorted(data.glob(pattern))
    ]
    manifest = write_manifest(tmp_path / "holter.csv", rows)
    keys = "mse_area_1_5,mse_area_6_20,mse_area,mti_area_1_5,mti_area_6_20,mti_area"
    cohort(manifest, "--preset", "multiday", "--indices", keys)

    compared = {row["index"]: row for row in table(manifest, "comparisons")}
    assert all(numbers(row, "n_a", "n_b") == [72, 32] for row in compared.values())
    p = {key: float(row["p"]) for key, row in compared.items()}
    assert max(p["mti_area_1_5"], p["mti_area_6_20"]) < 0.001
    assert (p["mse_area_1_5"], p["mse_area_6_20"]) == pytest.approx((0.65, 0.57), abs=0.01)

    curves = defaultdict(list)
    for row in table(manifest, "recording_curves", group="healthy"):
        curves[row["curve"]].append(float(row["value"]))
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
    for (curve, first, last), expected in independent.items():
        ours = np.trapezoid(np.abs(np.reshape(curves[curve], (72, 100))[:, first - 1 : last]))
        assert (ours.mean(), ours.std(ddof=1)) == pytest.approx(expected, abs=0.011), (curve, first)


def medians(data, preset, keys):
    results = [run(file, preset=preset, keys=keys) for file in sorted(data.glob("nsrdb/*.atr"))]
    return [np.nanmedian(np.array([r["indices"][key] for r in results], float)) for key in keys]


def test_healthy_days_have_about_the_circadian_study_s_lambda(data):
    day, night = medians(data, "circadian", ["lambda_day", "lambda_night"])
    assert (day, night) == pytest.approx((0.28, 0.54), abs=0.04)


def test_four_healthy_hours_have_about_the_stemi_study_s_entropy(data):
    keys = ["mse_area_1_5", "mse_area_6_20", "mse_slope_1_5"]
    plan = make_plan(
        Settings(), Options("daytime-4h", keys=keys, from_times=["1h"], to_times=["5h"])
    )

    def first_hours(chunks, *_):
        """Nothing depends on later beats, and reading them would take most of the time."""
        return itertools.takewhile(lambda c: not hasattr(c, "t") or c.t[0] < 5.1 * 3600, chunks)

    files = sorted(data.glob("nsr2db/*.ecg"))[:25]
    values = [analyze_source(str(file), plan, first_hours).main.report.values for file in files]
    small, large, slope = np.nanmedian(np.array([list(v.values()) for v in values], float), axis=0)
    assert (small, large) == pytest.approx((4.67, 19.8), rel=0.12)
    assert slope == pytest.approx(0.053, abs=0.03)
