"""Selection, presets and the published values."""

import csv
import json
from datetime import datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from dsp.hrv.beat_table import Span
from dsp.hrv.clock import daily_spans, next_t
from monitor import analyze_intervals
from monitor.common.errors import InputError
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.result import analyze_source
from tests.dsp.hrv.rhythms import resting_ms
from tests.monitor.stored.analysis.test_analyze import analyze, write_intervals

MADRID = ZoneInfo("Europe/Madrid")


def run(source, settings=None, **options):
    return analyze_source(
        str(source), make_plan(settings or Settings(), Options(**options))
    ).as_dict()


def shaped(hours, factor):
    """About 60 bpm, times a function of the hour from the start."""
    plain = resting_ms(round(3600 * hours), mean_ms=1000)
    return plain * factor(np.cumsum(plain) / 3.6e6)


def test_the_clock_crosses_both_changes_of_daylight_saving():
    spring, autumn = (datetime(2026, *day, 22, tzinfo=MADRID) for day in ((3, 28), (10, 24)))
    assert list(daily_spans(spring, (0, 6), Span(0, 86400))) == [(2 * 3600, 7 * 3600)]
    assert list(daily_spans(autumn, (0, 6), Span(0, 86400))) == [(2 * 3600, 9 * 3600)]
    assert [next_t(start, time(9), 0) / 3600 for start in (spring, autumn)] == [10, 12]


def test_supine_finds_the_stable_700_beats():
    k = np.arange(1100)
    rr_ms = resting_ms(1100) + np.maximum(250 - k, 0) / 2 + np.maximum(k - 950, 0)
    result = analyze_intervals(rr_ms, preset="supine")
    assert result["n_nn"] == 700
    assert result["selection"]["from_s"] == pytest.approx(rr_ms[:250].sum() / 1000, abs=35)
    short = analyze_intervals(rr_ms[:500], preset="supine")
    assert short["selection"]["reason"] == short["missing"]["apen"] == "too few beats (500 of 700)"


def test_daytime_avoids_a_surge_or_says_that_it_cannot():
    rr_ms = shaped(7, lambda h: np.where((h > 2) & (h < 2.03), 0.5, 1))

    def at(hour):
        options = {"preset": "daytime-4h", "indices": ["mean_nn_ms"], "clean": "none"}
        return analyze_intervals(rr_ms, start=datetime(2026, 6, 1, hour, tzinfo=MADRID), **options)

    assert "T12:00" < at(10)["selection"]["from"][10:] <= "T13:00"
    assert "rise of over 40 bpm" in at(13)["missing"]["mean_nn_ms"]
    assert at(15)["missing"]["mean_nn_ms"] == "needs 4 h within 09:00–18:00"
    with pytest.raises(ValueError, match="start time is not known"):
        analyze_intervals(rr_ms[:99], preset="daytime-4h")


def test_circadian_keeps_to_the_clock_of_a_short_night():
    rr_ms = shaped(12, lambda h: 1 + 0.01 * h)
    start = datetime(2026, 3, 28, 23, tzinfo=MADRID)
    result = analyze_intervals(rr_ms, ["N"] * len(rr_ms), preset="circadian", start=start)
    day, night = result["parts"].values()
    # The slower half of the nights start from 2.5 h on, and 06:00 comes after six hours.
    assert 4.5 * 3600 <= night["selection"]["to_s"] <= 6 * 3600
    assert night["selection"]["to"].endswith("+02:00")
    assert day["selection"]["from_s"] > 7 * 3600
    assert result["indices"]["lambda_day"] == day["indices"]["lambda_100"]
    curves = day["curves"]
    assert np.trapezoid(curves["increments_density"], curves["increments_sd"]) == pytest.approx(1)


def test_the_circadian_day_is_quiet_but_no_nap():
    asleep_busy_quiet = [1.25, 0.75, 1.0]
    rr_ms = shaped(13, lambda h: np.take(asleep_busy_quiet, np.searchsorted([2, 7], h)))
    start = datetime(2026, 6, 1, 7)
    result = analyze_intervals(rr_ms, ["N"] * len(rr_ms), preset="circadian", start=start)
    assert result["parts"]["day"]["indices"]["mean_nn_ms"] == pytest.approx(1000, abs=10)


def test_daytime_sets_the_whole_sdnn_beside_the_study_s_and_warns_of_what_does_not_match():
    rr_ms = shaped(4.1, lambda h: 1 + 0.1 * np.sin(2 * np.pi * h))
    start = datetime(2026, 6, 1, 9)
    result = analyze_intervals(rr_ms, ["N"] * len(rr_ms), preset="daytime-4h", start=start)
    t = np.cumsum(rr_ms) / 1000 - result["selection"]["from_s"]
    segments = [rr_ms[t // 300 == i] for i in range(48)]
    rows = {row["index"]: row for row in result["published"]}
    assert rows["sdnn_ms"]["value"] == pytest.approx(np.concatenate(segments).std(), rel=0.005)
    within_ms = np.mean([segment.std() for segment in segments])
    assert result["indices"]["sdnn_index_ms"] == pytest.approx(within_ms, rel=0.01)
    assert {key for key, row in rows.items() if row["note"]} == {"lf_ms2", "lf_hf", "dfa_alpha1"}


def test_a_ratio_of_bands_over_segments_is_that_of_the_averaged_spectrum(tmp_path):
    t = np.arange(1200.5)
    breathing_ms = np.where(t < 600, 10, 30) * np.sin(2 * np.pi * 0.2 * t)
    np.savetxt(tmp_path / "a.txt", 1000 + 20 * np.sin(2 * np.pi * 0.1 * t) + breathing_ms)
    own = Settings(presets={"lab": {"average_over_s": 300, "clean": "none"}})
    values = run(tmp_path / "a.txt", own, preset="lab", keys=["lf_hf", "lf_nu"])["indices"]
    # LF is 200 ms², and HF 50 and then 450. The mean of the ratios would be 2.2.
    assert values == pytest.approx({"lf_hf": 0.8, "lf_nu": 44.4}, rel=0.03)


def test_the_supine_study_s_medians_stand_beside_a_result(tmp_path):
    source = write_intervals(tmp_path / "a.txt", 900)
    rows = {row["index"]: row["groups"] for row in run(source, preset="supine")["published"]}
    assert [group["median"] for group in rows["apen"].values()] == [1.01, 1.24, 1.31]
    assert rows["lf_nu"]["11 healthy"] == {"median": 62}
    assert "24.81" in analyze(source, "--preset", "supine").stdout


def test_the_walk_takes_every_anchor():
    rest_ms = np.tile([900, 900, 1000, 1000], 80)
    rr_ms = np.concatenate((rest_ms, resting_ms(500, 1, 750)))
    result = analyze_intervals(rr_ms, ["N"] * len(rr_ms), preset="walk")
    rest = result["parts"]["rest"]["indices"]
    assert (rest["dc_ms"], rest["ac_ms"]) == pytest.approx((50, -50), abs=2)


def test_a_long_exercise_is_a_walk_from_where_it_begins(data):
    parts = run(data / "files/exercise_rri.hrm", preset="walk")["parts"]
    assert parts["walk"]["selection"]["from_s"] == pytest.approx(360, abs=20)
    rates = [part["indices"]["mean_hr_bpm"] for part in parts.values()]
    assert rates == pytest.approx([77, 101], abs=2)


def test_each_day_stands_beside_the_whole():
    rr_ms = np.repeat([1800, 1500], [48_000, 30_000])
    result = analyze_intervals(rr_ms, ["N"] * 78_000, preset="multiday", indices=["mean_nn_ms"])
    means = {name: part["indices"]["mean_nn_ms"] for name, part in result["parts"].items()}
    assert means == {"day 1": 1800, "day 2": 1500}


def test_the_walk_is_found_and_published_values_need_the_study_s_method():
    rr_ms = np.concatenate(
        (resting_ms(300, 0, 1000), resting_ms(480, 1, 750), resting_ms(150, 2, 900))
    )
    result = analyze_intervals(rr_ms, ["N"] * 930, preset="walk")
    rates = [part["indices"]["mean_hr_bpm"] for part in result["parts"].values()]
    assert rates == pytest.approx([60, 80], abs=0.5)
    assert result["published"][0]["groups"]["23 healthy"] == {"median": 72, "q1": 65, "q3": 76.75}
    assert analyze_intervals(rr_ms, preset="walk", clean="none")["published"] == []
    assert (
        "faster than rest" in analyze_intervals(resting_ms(900), preset="walk")["missing"]["dc_ms"]
    )


def test_from_and_to_override_the_selection(tmp_path):
    source = write_intervals(tmp_path / "a.txt", 1500)
    result = run(source, preset="supine", start="23:55", from_times=["2m"], to_times=["00:05"])
    assert [result["selection"][k] for k in ("from_s", "to_s", "from")] == [120, 600, "23:57:00"]
    assert result["n_nn"] == pytest.approx(600, abs=2)
    for times, words in (("1h", "beats end at"), ("10:00", "start time"), ("soon", "cannot be")):
        with pytest.raises(InputError, match=words):
            run(source, from_times=[times])


def test_a_user_s_preset_builds_on_another():
    own = {"Lab": {"based_on": "supine", "indices": {"ar_order": 12}}, "loop": {"based_on": "loop"}}
    method = make_plan(Settings(presets=own), Options("lab")).method
    assert (method.select, method.indices.spectrum, method.indices.ar_order) == (
        "stable",
        "burg",
        12,
    )
    with pytest.raises(InputError, match="based on itself"):
        make_plan(Settings(presets=own), Options("loop"))


def test_parallel_files_keep_their_order_in_csv(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_intervals(tmp_path / "=a.txt", 300), write_intervals(tmp_path / "b.txt", 100)
    done = analyze("=a.txt", "absent.txt", "b.txt", "--jobs", 2, "--csv", "--indices", "sdnn_ms")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert [(row["source"], row["n_nn"]) for row in rows] == [("'=a.txt", "300"), ("b.txt", "100")]
    assert float(rows[1]["sdnn_ms"]) == pytest.approx(np.loadtxt("b.txt").std(ddof=1))
    assert (done.returncode, done.stderr.count("\n"), "absent.txt" in done.stderr) == (2, 1, True)


def test_detrending_follows_a_kubios_report(data):
    source = data / "reference/kubios_detrended_input.txt"
    values = run(source, preset="kubios", clean="none", smoothness_priors=256)["indices"]
    report = {"mean_nn_ms": 792.8006, "sdnn_ms": 71.4176, "rmssd_ms": 58.3838, "sd2_ms": 92.1512}
    report |= {"pnn50_pct": 28.2303, "dfa_alpha1": 1.2178, "dfa_alpha2": 0.1351}
    assert {key: values[key] for key in report} == pytest.approx(report, rel=0.002)
    assert (values["apen"], values["sampen"]) == pytest.approx((1.2222, 1.3886), rel=0.007)


def test_turbulence_of_an_annotated_day(data):
    result = run(data / "nsr2db/nsr004.ecg", keys=["hrt_onset_pct", "hrt_slope_ms"])
    assert list(result["indices"].values()) == pytest.approx([-5.7, 11.3], abs=0.06)
    assert "labelled beats" in result["detail"]


def test_fibrillation_withholds_indices_unless_labels_are_ignored():
    rr_ms = np.random.default_rng(0).gamma(16, 45, 900)
    keys = ["sdnn_ms", "af_burden_pct"]
    assert analyze_intervals(rr_ms, indices=keys)["missing"] == {"sdnn_ms": "atrial fibrillation"}
    for clean in "none", "percent20":
        result = analyze_intervals(rr_ms, indices=keys, clean=clean)
        assert (result["missing"], result["indices"]["af_burden_pct"] > 80) == ({}, True)


@pytest.mark.parametrize(
    "preset", ["standard", "supine", "walk", "daytime-4h", "circadian", "multiday"]
)
@pytest.mark.parametrize("n", [0, 3, 2500])
def test_empty_and_constant_records_give_numbers_or_reasons(preset, n):
    result = analyze_intervals([800] * n, preset=preset, start=datetime(2026, 6, 1, 9))
    json.dumps(result, allow_nan=False)
    assert {k for k, v in result["indices"].items() if v is None} == result["missing"].keys()
