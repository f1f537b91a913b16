"""A study like the STEMI one, from its manifest to its files: controls once, patients twice."""

import html
import re
import stat
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from monitor.common.errors import InputError
from tests.emulators.command import HRVMON
from tests.monitor.cohort.cohorts import (
    cohort,
    numbers,
    table,
    two_groups,
    write_manifest,
    write_recording,
)

SICK = "=MI <b>$x_$ β"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The manifest, the finished command, and by group and visit each subject's mean interval."""
    folder = tmp_path_factory.mktemp("study")
    random, rows, means = np.random.default_rng(0), [], {}
    for group, visit, centre in ("control", "", 850), (SICK, "1", 740), (SICK, "2", 790):
        for i in range(6):
            file = f"rr/{len(rows)}.txt"
            mean, _ = write_recording(folder / file, len(rows), random.normal(centre, 50))
            means.setdefault(visit, []).append(mean)
            rows.append((file, f"{group[0]}{i}", group, visit, 50 + i))
    again, _ = write_recording(folder / "again.txt", 99, 1000)
    means[""][0] = (means[""][0] + again) / 2
    (folder / "notes.txt").write_text("not a recording")
    write_recording(folder / "short.txt", 0, n=3)
    rows += [("again.txt", "c0", "control", "", 50)]
    rows += [(f, f"x{f}", "control", "", 1) for f in ("absent.txt", "notes.txt", "short.txt", "")]
    heading = "file", "subject", "group", "visit", "age"
    manifest = write_manifest(folder / "list.csv", rows, heading)
    command = [HRVMON, "cohort", manifest, "--jobs", "2"]
    command += ["--out", folder / "out", "--indices", "mean_nn_ms,apen,sdann_ms"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HRVMON_HOME", str(folder / "home"))
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return manifest, done, {visit: np.array(values) for visit, values in means.items()}


def test_each_subject_counts_once(study):
    manifest, _, means = study
    controls, patients = means[""], (means["1"] + means["2"]) / 2
    row, other, lacking = table(manifest, "comparisons")
    test = stats.mannwhitneyu(controls, patients)
    assert numbers(row, "n_a", "n_b", "p", "auc") == pytest.approx(
        [6, 6, test.pvalue, test.statistic / 36]
    )
    assert (row["index"], row["direction"]) == ("mean_nn_ms", f"lower in {SICK}")
    adjusted = multipletests([float(each["p"]) for each in (row, other)], method="holm")[1]
    assert [float(each["p_holm"]) for each in (row, other)] == pytest.approx(adjusted)
    assert (lacking["p"], lacking["note"]) == ("", "needs 2 subjects in each group")
    [summary] = table(manifest, "summary", group="control", index="mean_nn_ms")
    assert numbers(summary, "n", "q1", "sd") == pytest.approx(
        [6, np.percentile(controls, 25), controls.std(ddof=1)]
    )
    assert [row["n"] for row in table(manifest, "baseline")] == ["6", "6"]


def test_the_controls_meet_each_visit_and_the_visits_are_paired(study):
    manifest, _, means = study
    for visit in "12":
        [row] = table(manifest, "stratified", visit_b=visit, index="mean_nn_ms")
        assert float(row["p"]) == pytest.approx(stats.mannwhitneyu(means[""], means[visit]).pvalue)
    [row] = table(manifest, "paired", index="mean_nn_ms")
    pairs = means["2"], means["1"]
    assert numbers(row, "wilcoxon_p", "t_p", "mean_change") == pytest.approx(
        [stats.wilcoxon(*pairs).pvalue, stats.ttest_rel(*pairs).pvalue, np.subtract(*pairs).mean()]
    )


def test_curves_and_models_are_of_the_same_values(study):
    manifest, _, means = study
    for point in table(manifest, "roc", visit_b="2", index="mean_nn_ms"):
        limit = float(point["threshold"]) + 1e-9
        expected = np.mean(means["2"] <= limit), np.mean(means[""] > limit)
        assert numbers(point, "sensitivity", "specificity") == pytest.approx(expected)
    [model] = table(manifest, "added_value", visit_b="2", linear="mean_nn_ms", nonlinear="apen")
    [alone] = table(manifest, "stratified", visit_b="2", index="mean_nn_ms")
    assert float(model["auc_base"]) == pytest.approx(float(alone["auc"]))
    apen = [float(row["apen"]) for row in table(manifest, "indices", visit="2")]
    [fit] = table(manifest, "regressions", visit="2", x="mean_nn_ms", y="apen")
    assert float(fit["slope"]) == pytest.approx(np.polyfit(means["2"], apen, 1)[0])


def test_excluded_files_are_listed_with_reasons(study):
    manifest, done, _ = study
    reasons = {row["file"]: row["reason"] for row in table(manifest, "excluded")}
    assert list(reasons) == ["absent.txt", "notes.txt", "short.txt", ""]
    assert reasons["absent.txt"] == "There is no file absent.txt."
    page = html.unescape((manifest.parent / "out/report.html").read_text("utf-8"))
    assert all(reason in page and reason in done.stderr for reason in reasons.values())
    assert "No recording has a value of SDANN" in page
    assert "Used 19 of 23 recordings, of 12 subjects" in done.stdout


def test_names_stay_text_and_the_files_are_private(study):
    manifest, _, _ = study
    out = manifest.parent / "out"
    page = (out / "report.html").read_text("utf-8")
    assert "<b>" not in page and html.escape(SICK) in page and str(manifest.parent) not in page
    figures = list(out.glob("figures/*.svg"))
    assert len(figures) == page.count("<svg") == 5
    assert all(ElementTree.parse(path).getroot().tag.endswith("svg") for path in figures)
    assert table(manifest, "comparisons")[0]["group_b"] == f"'{SICK}"
    files = [*out.glob("*.*"), *figures, *manifest.parent.glob("home/*/*.json")]
    assert not any(re.search(rb'(^|,)"?=', path.read_bytes(), re.M) for path in out.glob("*.csv"))
    if sys.platform != "win32":
        assert {stat.S_IMODE(path.stat().st_mode) for path in files} == {0o600}


def test_each_subject_s_own_dates_are_not_visits_to_compare(tmp_path):
    two_groups(tmp_path, 4)
    rows = [(f"{i}.txt", f"00{i // 2}", i // 4, f"2026-03-1{i}") for i in range(8)]
    manifest = write_manifest(tmp_path / "m.csv", rows, ("file", "subject", "group", "visit"))
    assert "group '0' share a visit" in cohort(manifest, "--indices", "sdnn_ms").stderr
    assert [(row["visit"], row["n"]) for row in table(manifest, "summary")] == [("", "2")] * 2
    assert table(manifest, "indices")[0]["subject"] == "000"
    assert "group 1 against group 0" in (tmp_path / "out/report.html").read_text("utf-8")


def test_only_an_earlier_run_s_files_are_replaced(tmp_path):
    manifest, out = two_groups(tmp_path), tmp_path / "out"
    (out / "figures").mkdir(parents=True)
    (out / "figures/mine.svg").write_text("mine")
    (out / "summary.csv").write_text("mine")
    with pytest.raises(InputError, match=r"summary\.csv is not from an earlier cohort"):
        cohort(manifest, "--indices", "sdnn_ms")
    (out / "summary.csv").unlink()
    cohort(manifest, "--indices", "sdnn_ms", "--reference", "b")
    assert table(manifest, "comparisons")[0]["group_a"] == "B"
    write_manifest(manifest, [("0.txt", "one", "A"), ("0.txt", "two", "A")])
    again = cohort(manifest, "--indices", "sdnn_ms")
    assert "in place of the earlier ones" in again.stdout
    assert "Lines 2 and 3 of the manifest name recordings with the same content" in again.stderr
    assert sorted(path.name for path in out.glob("figures/*")) == ["01-box-plots.svg", "mine.svg"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--reference", "C"], "no group 'C'"),
        (["--nonlinear", "apn"], "did you mean 'apen'"),
        (["--jobs", 0], "at least 1"),
        (["--seed", -1], "at least 0"),
        (["--jobs", 2, "--scheduler", "x"], "Choose one"),
        (["--scheduler", "nowhere"], "give it as tcp://HOST:PORT"),
        (["--preset", "circadian"], "No recording .* Line 2: .* start time is not known"),
    ],
)
def test_bad_options_get_a_sentence(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        cohort(two_groups(tmp_path, 1), *options)
