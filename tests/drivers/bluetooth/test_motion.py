import numpy as np
import pytest

from drivers.bluetooth.motion import MotionMeter
from drivers.bluetooth.pmd import Frame

TRUE_HZ = 50.7
T = np.arange(36 * 20) / TRUE_HZ
UP = np.array([-0.93, -0.13, -0.34])


def last_report(bounce_g):
    noise_g = 0.004 * np.random.default_rng(1).standard_normal((len(T), 3))
    meter = MotionMeter(50)
    reports = [
        meter.feed(Frame(round(t[-1] * 1e9), rows))
        for t, rows in zip(
            np.split(T, 20), np.split(np.outer(1 + bounce_g, UP) + noise_g, 20), strict=True
        )
    ]
    assert 12 <= sum(report is not None for report in reports) <= 15
    return next(filter(None, reversed(reports)))


@pytest.mark.parametrize("per_min", [60, 95, 120, 175])
def test_cadence_with_heel_strikes_and_a_limp(per_min):
    phase = 2 * np.pi * per_min / 60 * T
    report = last_report(0.2 * np.sin(phase) + 0.12 * np.sin(2 * phase) + 0.06 * np.sin(phase / 2))
    assert report.cadence_per_min == pytest.approx(per_min, rel=0.015)
    assert report.level_g == pytest.approx(0.17, abs=0.02)


@pytest.mark.parametrize(
    "bounce_g",
    [
        0.01 * np.sin(2 * np.pi * 1.2 * T),
        0.2 * np.random.default_rng(2).standard_normal(len(T)),
        0.2 * np.sin(2 * np.pi * 8 * T),
        0.1 * np.sin(2 * np.pi * 0.3 * T),
    ],
    ids=["heartbeat at rest", "fidgeting", "vibration", "breathing"],
)
def test_other_movement_has_no_cadence(bounce_g):
    assert last_report(bounce_g).cadence_per_min is None
