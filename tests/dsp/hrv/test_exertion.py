"""HF that follows the breathing, and the α1 of exercise studies."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from dsp.hrv.parameters import IndexParameters
from dsp.hrv.window import SlidingWindow
from tests.dsp.hrv.rhythms import beats_of


def walking_ms(breathing_hz):
    """At 120 bpm, with 200 ms² at 0.1 Hz and 50 ms² at the breathing's rate."""
    t = np.arange(600) / 2
    waves = 20 * np.sin(2 * np.pi * 0.1 * t) + 10 * np.sin(2 * np.pi * breathing_hz * t)
    return 500 + waves + np.random.default_rng(1).normal(0, 0.5, len(t))


def report(rr_ms, **options):
    window, beats = SlidingWindow(300, IndexParameters()), beats_of(rr_ms)
    for beat in beats:
        window.add(beat)
    return window.report(beats[-1].t, **options)


@pytest.mark.parametrize("breathing", [None, [(100, 33), (200, 33)]])
def test_fast_breathing_raises_lf_hf_but_not_its_form_that_follows(breathing):
    values = report(walking_ms(0.55), breathing=breathing).values
    assert values["lf_hf"] > 50
    assert values["hf_breathing_ms2"] == pytest.approx(50, rel=0.15)
    assert values["lf_hf_breathing"] == pytest.approx(4, rel=0.15)


def test_with_quiet_breathing_the_two_forms_are_one():
    values = report(walking_ms(0.25)).values
    assert values["lf_hf_breathing"] == values["lf_hf"] == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize(
    ("breathing", "reason"), [([], "no breathing rate"), ([(100, 6)], "too slow")]
)
def test_without_breathing_in_hf_there_is_a_reason(breathing, reason):
    assert reason in report(walking_ms(0.25), breathing=breathing).missing["lf_hf_breathing"]


def by_definition(rr_ms):
    """Smoothness priors as a dense matrix, and DFA as a loop over boxes."""
    t = np.cumsum(rr_ms) / 1000
    even_t = np.arange(t[0], t[-1], 0.25)
    second = np.diff(np.eye(len(even_t)), 2, axis=0)
    smoother = np.eye(len(even_t)) + 500**2 * second.T @ second
    rest = rr_ms - np.interp(t, even_t, np.linalg.solve(smoother, CubicSpline(t, rr_ms)(even_t)))
    walk, sizes, sizes_ms = np.cumsum(rest - rest.mean()), np.arange(4, 17), []
    for n in sizes:
        boxes = walk[: len(walk) // n * n].reshape(-1, n)
        errors = [box - np.polyval(np.polyfit(range(n), box, 1), range(n)) for box in boxes]
        sizes_ms.append(np.sqrt(np.mean(np.square(errors))))
    return np.polyfit(np.log(sizes), np.log(sizes_ms), 1)[0]


def test_exercise_alpha1_is_of_the_last_two_minutes_and_ignores_a_ramp():
    noise_ms = np.random.default_rng(2).normal(0, 1.5, 500)
    rr_ms = np.linspace(640, 400, 500) + noise_ms
    ends_t = np.cumsum(rr_ms) / 1000
    values = report(rr_ms).values
    expected = by_definition(rr_ms[ends_t > ends_t[-1] - 120])
    assert values["dfa_alpha1_exercise"] == pytest.approx(expected, abs=1e-3)
    assert expected < 0.75 and values["dfa_alpha1"] > 1
