"""Phases and days: which samples are paired, and the bands of their curves."""

import math
from pathlib import Path

import numpy as np
import pytest

from drivers.replay import Replay
from drivers.simulator import Simulation
from monitor.bed.phases.timetable import Timetable
from monitor.cohort.choice import Choice
from monitor.cohort.curves import spectrum_at
from monitor.cohort.fingerprint import content_digest
from monitor.cohort.gather import Gathered, Recording
from monitor.cohort.manifest import Entry, Manifest
from monitor.cohort.measure import Phase, measure
from monitor.cohort.report.document import make_report
from monitor.cohort.study import make_study
from monitor.report.render.html import render_html
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from tests.monitor.cohort.cohorts import cohort, table, write_manifest, write_recording
from tests.monitor.protocols.test_guided import prepared, run

H = np.linspace(0.5, -0.1, 41)


def phase(level, keys):
    curves = {"mse": [level + scale for scale in range(5)], "mfs_h": H, "mfs_d": level - H**2}
    indices = {key: level**power for power, key in enumerate(keys, 1)}
    return Phase(selection={}, n_nn=1, indices=indices, missing={}, curves=curves)


def study_of(preset, levels, seed=0):
    """`levels` has, by group and subject, the value in each phase."""
    keys = ["mean_nn_ms", "mse_area_1_5"]
    recordings = [
        Recording(
            Entry(line, "", "", subject, group, "", None, {}),
            subject,
            {name: phase(level, keys) for name, level in phases.items()},
        )
        for line, ((group, subject), phases) in enumerate(levels.items())
    ]
    groups = sorted({group for group, _ in levels})
    manifest = Manifest(Path("m.csv"), [each.entry for each in recordings], groups, [], [])
    plan = make_plan(Settings(), Options(preset, keys=keys))
    return make_study(manifest, Gathered(recordings, [], 0), plan, Choice(None, None), seed)


def weeks_and_days():
    weeks = {("b", f"w{i}"): {"": 10.0 + i, "day 1": 10.5 + i, "day 2": 9.0 + i} for i in range(7)}
    return {("a", f"d{i}"): {"": 1.0 + i} for i in range(5)} | weeks | {("b", "short"): {"": 99.0}}


def test_one_day_against_seven():
    study = study_of("multiday", weeks_and_days())
    bands = {
        contrast.title: (row["n_b"], row["difference_low"], row["difference_high"])
        for contrast, (row, *_) in study.curve_differences.parts.items()
    }
    # Every subject differs by the same, so only resampling in pairs leaves a band of no width.
    assert bands["day 1 against whole record (b)"] == (7, 0.5, 0.5)
    assert bands["day 2 against whole record (b)"] == (7, -1, -1)
    n, low, high = bands["b against a (day 1)"]
    assert n == 8 and low < 14 - 3 < high
    report = make_report(study)
    assert [name for name in report.figures if "bands" in name][-1].endswith("whole-record-b")
    assert "Perfect separation in 1 of 1 models" in render_html(report.document)


def test_the_order_of_the_manifest_does_not_change_a_band():
    levels = weeks_and_days()
    one, other = (study_of("multiday", each) for each in (levels, dict(reversed(levels.items()))))
    assert list(one.curve_differences.rows()) == list(other.curve_differences.rows())


def test_rest_and_walk_are_paired_and_the_groups_meet_in_both():
    levels = {(g, f"{g}{i}"): {"rest": 5.0 + i, "walk": 2.0 * i} for g in "ab" for i in range(3)}
    study = study_of("walk", levels)
    tables = study.comparisons, study.stratified, study.paired
    assert [[contrast.title for contrast in each.parts] for each in tables] == [
        ["b against a (walk)"],
        ["b against a (rest)"],
        ["walk against rest (a)", "walk against rest (b)"],
    ]
    assert next(study.paired.rows())["mean_change"] == -4


@pytest.mark.parametrize("name", ["WOMEN WITH A MYOCARDIAL INFARCTION", "急性心肌梗死后的患者"])
def test_long_names_stay_within_a_figure(name):
    levels = {(name + g, f"{g}{i}"): {"": 1.0 + i} for g in "abc" for i in range(3)}
    figures = make_report(study_of("standard", levels)).figures
    [scatter] = (figure for title, figure in figures.items() if "regressions" in title)
    scatter.draw_without_rendering()
    assert scatter.legends[0].get_window_extent().x0 >= 0


def test_a_spectrum_is_read_at_common_exponents_and_never_beyond_its_own():
    h, dimension = np.array([0.35, 0.4, 0.2, 0.0, 0.05]), np.array([0.1, 0.5, 1.0, 0.6, 0.2])
    found = spectrum_at(np.array([-0.1, 0.05, 0.35, 0.5]), h, dimension)
    assert found == pytest.approx([math.nan, 0.7, 0.625, math.nan], nan_ok=True)


@pytest.mark.parametrize("clean", [None, "none"])
def test_a_guided_walk_keeps_its_timed_phases(tmp_path, clean):
    source = Replay(Simulation("walk", duration_s=100), "gym", math.inf)
    test = prepared(source, Timetable.walk(40, 60, attended=False), record_dir=tmp_path)
    run(test)
    [path] = map(str, tmp_path.glob("*.hrvmon"))
    plan = make_plan(Settings(), Options("walk", clean, keys=["mean_hr_bpm"]))
    phases = measure(path, plan, Settings(), content_digest(path))
    assert list(phases) == ["rest", "walk", "recovery"]
    assert (phases["walk"].selection["from_s"], phases["recovery"].n_nn) == (40, 0)
    rest_bpm = test.result().as_dict()["phases"]["rest"]["mean_hr_bpm"]
    assert phases["rest"].indices == {"mean_hr_bpm": pytest.approx(rest_bpm, abs=0.5)}


def test_a_guided_rest_keeps_its_own_settling_time(tmp_path):
    source = Replay(Simulation("rest", duration_s=760), "couch", math.inf)
    test = prepared(source, Timetable.rest(20, 740, attended=False), record_dir=tmp_path)
    run(test)
    [path] = map(str, tmp_path.glob("*.hrvmon"))
    plan = make_plan(Settings(), Options("supine", keys=["apen"]))
    [found] = measure(path, plan, Settings(), content_digest(path)).values()
    assert 20 <= found.selection["from_s"] < 600
    assert found.indices["apen"] == pytest.approx(test.result().as_dict()["indices"]["apen"])


def test_each_file_has_its_own_start(tmp_path):
    write_recording(tmp_path / "a.txt", 0, 1500, n=12_000)
    rows = ("a.txt", "1", "a", "10:00"), ("a.txt", "2", "a", "0:30"), ("a.txt", "3", "a", "")
    manifest = write_manifest(tmp_path / "m.csv", rows, ("file", "subject", "group", "start"))
    cohort(manifest, "--preset", "circadian", "--indices", "mean_nn_ms")
    given = [(r["subject"], r["phase"]) for r in table(manifest, "indices") if r["mean_nn_ms"]]
    assert given == [("1", ""), ("1", "day"), ("2", ""), ("2", "night")]
    assert "start time is not known" in table(manifest, "excluded", subject="3")[0]["reason"]
