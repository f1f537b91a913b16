"""`hrvmon compare`."""

import csv
import io
import json

import numpy as np
import pytest

from drivers.simulator import Simulation
from monitor.bed.beats import BeatFinder
from monitor.common.errors import InputError
from tests.emulators.command import invoke_hrvmon
from tests.monitor.report import reading as read
from tests.monitor.report.conducted import PATIENT, recorded_walk

BEATS = np.arange(800)
RR_MS = 900 + 30 * np.sin(BEATS / 2) + 25 * np.sin(BEATS / 9)


def saved(path, rr_ms):
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, rr_ms, "%.3f")
    return path


@pytest.fixture
def files(tmp_path):
    """The second is the same rhythm, played faster for as long."""
    return saved(tmp_path / "b.txt", RR_MS[:560]), saved(tmp_path / "a.txt", 0.7 * RR_MS)


def compared(*arguments):
    return json.loads(invoke_hrvmon("compare", *arguments, "--json").stdout)


def rows_of(comparison):
    return {(row["part"], row["index"]): row for row in comparison["table"]}


def names_of(comparison):
    return [visit["name"] for visit in comparison["visits"]]


def test_each_visit_is_what_analyze_gives_with_the_same_options(files):
    options = "--preset", "kubios", "--detrend", 500
    comparison = compared(*files, *options)
    for visit, path in zip(comparison["visits"], files, strict=True):
        alone = json.loads(invoke_hrvmon("analyze", path, *options, "--json").stdout)
        assert {key: visit[key] for key in alone} == alone
    assert (names_of(comparison), comparison["warnings"]) == (["b", "a"], [])


def test_a_change_that_the_rate_explains_is_marked(files):
    rows = rows_of(compared(*files, "--indices", "mean_hr_bpm,sdnn_ms,sampen"))
    sdnn_ms = [RR_MS[:560].std(ddof=1), 0.7 * RR_MS.std(ddof=1)]
    assert rows[None, "sdnn_ms"]["values"] == pytest.approx(sdnn_ms, rel=1e-4)
    assert rows[None, "sdnn_ms"]["change"] == pytest.approx(np.diff(sdnn_ms)[0], rel=1e-3)
    assert [row["explained_by_rate"] for row in rows.values()] == [False, True, False]


def test_visits_go_by_date_unless_they_are_named(files):
    starts = "--start", "2026-06-01T09:00", "--start", "2026-03-01T09:00"
    by_date = compared(*files, *starts)
    assert names_of(by_date) == ["2026-03-01", "2026-06-01"]
    assert by_date["visits"][0]["source"] == str(files[1])
    named = compared(*files, *starts, "--names", "day 2, day 7")
    assert (names_of(named), named["visits"][0]["source"]) == (["day 2", "day 7"], str(files[0]))


def test_files_of_one_name_go_by_their_folders_and_are_found_out_as_copies(tmp_path):
    comparison = compared(
        *(saved(tmp_path / name / "rr.txt", RR_MS) for name in ("acute", "later"))
    )
    assert comparison["warnings"] == ["acute and later hold the very same beats."]


def test_a_terminal_gets_the_table_the_reasons_and_a_warning_of_unlike_lengths(files):
    short = saved(files[0].with_name("short.txt"), RR_MS[:100])
    done = invoke_hrvmon("compare", files[0], short, "--names", "[red]one,two")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert "Indices [red]one two Change" in lines
    assert any(line.startswith("LF/HF") and line.endswith("– –") for line in lines)
    assert any("LF/HF," in line and "(two): needs" in line for line in lines)
    assert done.stderr.startswith(
        "Warning: The lengths differ ([red]one: 8 min 24 s; two: 1 min 30 s)"
    )


def test_a_spreadsheet_gets_a_row_an_index_and_no_formula(files):
    done = invoke_hrvmon(
        "compare", *files, "--csv", "--names", "=1+1,b", "--indices", "mean_nn_ms,mse_area"
    )
    head, mean, withheld = csv.reader(io.StringIO(done.stdout))
    assert head == ["part", "index", "'=1+1", "b", "change", "explained_by_rate"]
    assert float(mean[3]) == pytest.approx(0.7 * RR_MS.mean())
    assert withheld[1:5] == ["mse_area", "", "", ""]


def test_walk_tests_are_compared_by_their_own_phases_and_figures(tmp_path):
    entries = [
        PATIENT | {"patient_code": "Пётр", "distance_m": 400, "beta_blocker": False},
        PATIENT | {"patient_code": "P-2", "distance_m": 465, "beta_blocker": True},
    ]
    paths = [recorded_walk(tmp_path, each, seed) for seed, each in enumerate(entries, 1)]
    comparison = compared(*paths, "--names", "acute,$3 m^{$", "--report", tmp_path / "r.pdf")
    rows = rows_of(comparison)
    assert (rows["test", "distance_m"]["values"], rows["test", "distance_m"]["change"]) == (
        [400, 465],
        65,
    )
    hearts = (Simulation("walk", seed=seed).true_beats(660) for seed in (1, 2))
    true_bpm = [sum(beat.t > 300 for beat in beats) / 6 for beats in hearts]
    assert rows["walk", "mean_hr_bpm"]["values"] == pytest.approx(true_bpm, abs=0.3)
    for visit in comparison["visits"]:
        assert (visit["selection"]["from_s"], visit["selection"]["to_s"]) == (300, 660)
    first, *others = read.pages(tmp_path / "r.pdf")
    assert "Distance (m) 400 → 465 Change +65 †" in first
    assert "different people (acute: Пётр; $3 m^{$: P-2)" in first
    assert "Beta-blocker is not the same at each test" in first
    assert all("SIMULATED · Patients Пётр, P-2" in page for page in others)
    assert "83 men" in " ".join(others) and "Curves of the walk" in " ".join(others)

    whole = compared(*paths, "--preset", "standard", "--indices", "sdnn_ms")
    assert "its indices do not follow the phases" in " ".join(whole["warnings"])
    assert rows_of(whole)["test", "distance_m"]["change"] == 65


def test_the_better_walk_of_a_day_counts_and_only_25_m_is_marked(tmp_path):
    paths = [
        recorded_walk(tmp_path, PATIENT | {"distance_m": distance_m}, seed)
        for seed, distance_m in enumerate((400, 430, 454), 1)
    ]
    starts = [f"--start=2026-{day}:00" for day in ("03-01T09", "03-01T10", "06-01T09")]
    comparison = compared(*paths, *starts)
    row = rows_of(comparison)["test", "distance_m"]
    assert (row["values"], row["important"]) == ([430, 454], False)
    assert "left out: 400 m" in " ".join(comparison["warnings"])
    row = rows_of(compared(*paths[:2], *starts[:2]))["test", "distance_m"]
    assert (row["values"], row["important"]) == ([400, 430], True)


def test_visits_with_no_stretch_for_the_preset_still_get_a_report_that_says_why(files, tmp_path):
    invoke_hrvmon("compare", *files, "--preset", "walk", "--report", tmp_path / "r.html")
    html = (tmp_path / "r.html").read_text()
    assert "No visit has a value to compare" in html and "b, walk: " in html


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--names", "one"), "--names needs 2 names, not 1"),
        (("--names", "one, one"), "a name of its own"),
        (("--names", "one," + "x" * 41), "40 letters at most"),
        (("--start", "8:00") * 3, "once for each of the 2 files"),
        (("--preset", "circadian"), r"b\.txt: the preset circadian goes by the clock"),
        (("--report", "r.doc"), "use .pdf or .html"),
        (("--json", "--csv"), "Choose one"),
    ],
)
def test_wrong_options_get_one_sentence(files, options, words):
    with pytest.raises(InputError, match=words):
        invoke_hrvmon("compare", *files, *options)


def test_one_file_is_no_comparison(files):
    with pytest.raises(InputError, match="two files or more"):
        invoke_hrvmon("compare", files[0])


def test_the_figures_that_a_walk_lacks_are_named_together_by_their_reason(tmp_path):
    paths = [recorded_walk(tmp_path, PATIENT, seed) for seed in (1, 2)]
    printed = invoke_hrvmon("compare", *paths, "--names", "acute,later").stdout
    reason = "no laps or distance were entered"
    assert f"Distance, Share of the predicted distance (later): {reason}" in printed


@pytest.mark.parametrize(("command", "visits"), [("compare", 2), ("analyze", 1)])
def test_the_beats_of_a_test_are_found_once(tmp_path, monkeypatch, command, visits):
    paths = [recorded_walk(tmp_path, {"distance_m": 400}, seed) for seed in range(1, visits + 1)]
    finish, finders = BeatFinder.finish, []

    def counted(finder):
        finders.append(finder)
        return finish(finder)

    monkeypatch.setattr(BeatFinder, "finish", counted)
    invoke_hrvmon(command, *paths, "--report", tmp_path / "r.html")
    assert len(finders) == visits
