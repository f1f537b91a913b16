import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsp.beat import Beat
from dsp.hrv.beat_table import BeatTable
from dsp.hrv.catalogue import INDICES
from dsp.hrv.curves import Curves
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.record import report_record
from dsp.hrv.window import SlidingWindow
from tests.dsp.hrv.rhythms import beats_of, resting_ms

DEFAULTS = IndexParameters()
LENIENT = IndexParameters(min_usable_pct=0, min_usable_strict_pct=0)
MEASURED = [key for key, index in INDICES.items() if index.needs]


def report_at(beats, t=None, span_s=300, parameters=DEFAULTS):
    t = beats[-1].t if t is None else t
    window = SlidingWindow(span_s, parameters)
    for beat in beats:
        if beat.t <= t:
            window.add(beat)
    return window.report(t, curves=True)


def compare_with_batch(sliding, beats, t, span_s, parameters):
    """The keys that both give. The batch form knows the time covered only from its own beats."""
    held = BeatTable.from_beats([beat for beat in beats if t - span_s < beat.t <= t])
    batch = report_record(held, parameters, MEASURED)
    both = [key for key in MEASURED if key not in sliding.missing and key not in batch.missing]
    for key in both:
        assert sliding.values[key] == pytest.approx(batch.values[key], rel=1e-9, abs=1e-9), key
    for key in sliding.missing.keys() & set(MEASURED) - batch.missing.keys():
        assert sliding.missing[key].startswith(("collecting", "needs a window")), key
    for key in batch.missing.keys() - sliding.missing.keys():
        assert batch.missing[key].startswith("needs "), key
    return both


def troubled_beats(seed, n):
    random = np.random.default_rng(seed)
    rr_ms = resting_ms(n, seed, mean_ms=random.uniform(600, 1000))
    if seed % 2:
        rr_ms = np.round(rr_ms / 10) * 10
    gaps_s = {int(random.integers(n)): gap_s for gap_s in (0.3, 8.0, 30.0)} | {n - 60: 400.0}
    return beats_of(rr_ms, set(random.integers(0, n, n // 30).tolist()), gaps_s)


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from([(4, 11), (3, 16)]), st.sampled_from([5.0, 20.0]))
def test_sliding_equals_batch_at_every_beat(seed, boxes, limit_pct):
    parameters = dataclasses.replace(LENIENT, dfa_short_beats=boxes, anchor_limit_pct=limit_pct)
    beats = troubled_beats(seed, 800)
    window, compared = SlidingWindow(300, parameters), set()
    for beat in beats:
        window.add(beat)
        compared.update(compare_with_batch(window.report(beat.t), beats, beat.t, 300, parameters))
    assert compared >= set(MEASURED) - {"vlf_ms2", "total_power_ms2"}


def test_no_drift_after_a_million_beats():
    n = 1_000_000
    # Wild intervals first, so that anything left of them would show in the quiet ones at the end.
    wild_ms = np.random.default_rng(3).uniform(300, 2000, n)
    rr_ms = np.concatenate([wild_ms, 800 + (resting_ms(500) - 800) / 20])
    t = np.cumsum(rr_ms) / 1000
    window, beats = SlidingWindow(300, DEFAULTS), []
    for i, (at, interval_ms) in enumerate(zip(t.tolist(), rr_ms.tolist(), strict=True)):
        beat = Beat(at, at, "N", interval_ms, i % 97 != 0)
        window.add(beat)
        if i >= n:
            beats.append(beat)
    assert compare_with_batch(window.report(t[-1]), beats, t[-1], 300, DEFAULTS) == MEASURED


@pytest.mark.parametrize("span_s", [120, 300])
def test_values_are_identical_however_often_they_are_asked_for(span_s):
    beats = troubled_beats(4, 1200)
    often, waiting = SlidingWindow(span_s, LENIENT), beats[::-1]
    for t in range(1, int(beats[-1].t)):
        while waiting[-1].t <= t:
            often.add(waiting.pop())
        report = often.report(t)
        if t % 150 == 0:
            once = report_at(beats, t, span_s, LENIENT)
            assert (report.values, report.missing) == (once.values, once.missing)


def test_each_countdown_ends_when_it_says():
    beats = beats_of(resting_ms(400))
    early = report_at(beats, 20)
    assert early.missing["sdnn_ms"] == "collecting, 0:40 to go"
    assert early.values["usable_pct"] == 100
    for key, reason in early.missing.items():
        minutes, seconds = reason.removeprefix("collecting, ").removesuffix(" to go").split(":")
        due_t = 20 + 60 * int(minutes) + int(seconds)
        assert key in report_at(beats, due_t - 2).missing
        assert key not in report_at(beats, due_t + 2).missing


def test_the_fast_window_says_what_it_can_never_give():
    report = report_at(beats_of(resting_ms(400)), span_s=120)
    assert report.missing == {
        **dict.fromkeys(["vlf_ms2", "total_power_ms2"], "needs a window of 4:00"),
        **dict.fromkeys(["dfa_alpha2", "dfa_alpha", "apen", "sampen"], "needs a window of 3:00"),
    }
    assert report.curves.dfa.long is None


def test_values_leave_when_beats_stop():
    beats = beats_of(resting_ms(500))
    assert not report_at(beats, beats[-1].t + 4).missing
    for silence_s, usable_pct in (6, 98), (150, 50), (1000, 0):
        report = report_at(beats, beats[-1].t + silence_s)
        assert {report.missing[key] for key in MEASURED} == {"no recent beats"}
        assert report.values["usable_pct"] == pytest.approx(usable_pct, abs=0.1)
        assert dataclasses.astuple(report.curves) == dataclasses.astuple(Curves())


def test_a_window_with_no_beats_gives_only_reasons():
    for t in 0, 1, 600:
        report = report_at([], t)
        assert set(report.values.values()) == {None}
        assert report.missing.keys() == INDICES.keys()


def test_three_quarters_usable_gives_the_time_domain_but_no_spectrum():
    report = report_at(beats_of(resting_ms(500), {i for i in range(500) if i % 8 < 2}))
    assert report.values["usable_pct"] == pytest.approx(75, abs=1)
    unbroken = report_at(beats_of(resting_ms(500)))
    assert report.values["rmssd_ms"] == pytest.approx(unbroken.values["rmssd_ms"], rel=0.05)
    assert report.missing["lf_hf"] in ("only 74% of beats usable", "only 75% of beats usable")
    assert report.curves.spectrum is None


def test_a_gap_and_a_long_excluded_interval_count_as_the_beats_they_hide():
    rr_ms = np.full(250, 1000.0)
    by_gap = report_at(beats_of(rr_ms, gaps_s={200: 135.0}))
    by_pause = report_at(beats_of(np.insert(rr_ms, 200, 135_000), excluded={200}))
    for report in by_gap, by_pause:
        assert report.values["usable_pct"] == 55
        assert report.missing["sdnn_ms"] == "only 55% of beats usable"


def test_too_many_corrections_withhold_the_indices():
    corrected = set(range(0, 400, 4))
    beats = beats_of(np.full(400, 1000.0), corrected, corrected=corrected)
    assert report_at(beats).values["corrected_pct"] == 25
    assert report_at(beats).missing["rmssd_ms"] == "25% of beats corrected"
    allowed = IndexParameters(max_corrected_pct=30)
    assert report_at(beats, parameters=allowed).values["mean_hr_bpm"] == 60


@pytest.mark.parametrize("method", ["welch", "burg", "lomb"])
def test_constant_intervals_after_varied_ones(method):
    rr_ms = np.concatenate([resting_ms(300), np.full(400, 833.3)])
    report = report_at(beats_of(rr_ms), parameters=IndexParameters(spectrum=method))
    assert [report.values[key] for key in ("sdnn_ms", "rmssd_ms", "sd2_ms", "lf_ms2")] == [0] * 4
    for key in "lf_hf", "lf_nu", "dfa_alpha1", "dfa_alpha2", "apen", "sampen":
        assert report.missing[key] == "intervals do not vary"
    assert report.missing["dc_ms"] == "too few slowing beats (0 of 20)"


@given(
    st.lists(
        st.tuples(st.floats(0, 3000) | st.just(math.nan), st.integers(1, 150), st.booleans()),
        min_size=1,
        max_size=12,
    ),
    st.sampled_from(["welch", "burg", "lomb"]),
)
def test_any_beats_give_a_finite_number_or_a_reason(runs, method):
    beats, t = [], 0.0
    for rr_ms, count, is_nn in runs:
        for _ in range(count):
            t += 0 if math.isnan(rr_ms) else rr_ms / 1000
            beats.append(Beat(t, t, "N", rr_ms, is_nn))
    report = report_at(beats, parameters=dataclasses.replace(LENIENT, spectrum=method))
    for key, value in report.values.items():
        assert report.missing[key] if value is None else math.isfinite(value)


def test_the_curves_show_the_numbers():
    report = report_at(beats_of(resting_ms(500), excluded={300, 301}))
    values, curves = report.values, report.curves
    change = curves.poincare.next_nn_ms - curves.poincare.nn_ms
    assert np.sqrt(np.mean(change**2)) == pytest.approx(values["rmssd_ms"])
    for curve, key in (curves.deceleration, "dc_ms"), (curves.acceleration, "ac_ms"):
        x = dict(zip(curve.offsets, curve.nn_ms, strict=True))
        assert (x[0] + x[1] - x[-1] - x[-2]) / 4 == pytest.approx(values[key])
    for fit, key in (curves.dfa.short, "dfa_alpha1"), (curves.dfa.long, "dfa_alpha2"):
        points = slice(fit.first - 4, fit.last - 3)
        line = np.polyfit(curves.dfa.log_n[points], curves.dfa.log_f[points], 1)
        assert line == pytest.approx((values[key], fit.intercept))
    peak_hz = curves.spectrum.frequency_hz[curves.spectrum.density_ms2_per_hz.argmax()]
    assert peak_hz == pytest.approx(1 / (12.9 * 0.8), abs=0.004)
