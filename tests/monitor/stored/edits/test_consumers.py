"""Groups, added beats and rhythm marks reach all that reads a file."""

import csv
import json

import numpy as np
import pytest

from drivers.sources import open_stored
from monitor.cohort.fingerprint import content_digest
from monitor.report.parts.episodes import with_alarms
from monitor.stored.edits.changes import AddedBeat, GroupLabel, RhythmMark
from monitor.stored.edits.journal import Journal
from monitor.stored.review.entries import Entry
from tests.emulators.command import invoke_hrvmon
from tests.monitor.stored.review.samples import ecg_file


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    """Beat 40 is added, 10 and 20 are V, and 81 to 85 are in fibrillation."""
    path, t = ecg_file(tmp_path_factory.mktemp("edited"))
    journal, digests = Journal(open_stored(str(path))), {content_digest(str(path))}
    for edit in (
        AddedBeat(t[40]),
        GroupLabel((t[10], t[20]), "V", "N"),
        RhythmMark(t[80] + 0.3, t[85] + 0.3, "af"),
    ):
        journal.add(edit)
        digests.add(content_digest(str(path)))
    return path, t, digests


def test_each_edit_changes_the_key_of_a_cohorts_cache(edited):
    assert len(edited[2]) == 4


def test_analyze_and_compare_give_the_indices_of_the_corrected_beats(edited, tmp_path):
    path, t, _ = edited
    rr_ms = 1000 * np.diff(t)
    nn_ms = np.delete(rr_ms, [9, 10, 19, 20, *range(80, 85)])
    result = json.loads(invoke_hrvmon("analyze", path, "--json").stdout)
    assert result["n_nn"] == len(nn_ms)
    assert result["indices"]["mean_nn_ms"] == pytest.approx(nn_ms.mean(), abs=0.05)
    burden_pct = 100 * rr_ms[80:85].sum() / rr_ms.sum()
    assert result["indices"]["af_burden_pct"] == pytest.approx(burden_pct, abs=0.05)
    files = path, ecg_file(tmp_path)[0]
    shown = invoke_hrvmon("compare", *files, "--indices", "af_burden_pct", "--json").stdout
    burdens_pct = [visit["indices"]["af_burden_pct"] for visit in json.loads(shown)["visits"]]
    assert burdens_pct == pytest.approx([burden_pct, 0], abs=0.05)


def test_exports_hold_the_beats_and_the_mark(edited, tmp_path):
    path, t, _ = edited
    for name in "beats.csv", "ecg.edf":
        assert invoke_hrvmon("export", path, tmp_path / name).exit_code == 0
    rows = list(csv.DictReader((tmp_path / "beats.csv").read_text().splitlines()))
    assert [float(row["t"]) for row in rows] == pytest.approx(t, abs=0.005)
    assert [i for i, row in enumerate(rows) if row["label"] == "V"] == [10, 20]
    edf = (tmp_path / "ecg.edf").read_bytes()
    assert [edf.count(b"\x14%s\x14" % text) for text in (b"rhythm: af", b"V", b"noise")] == [
        1,
        2,
        0,
    ]


def test_a_report_tells_of_the_edits(edited, tmp_path):
    invoke_hrvmon("analyze", edited[0], "--report", tmp_path / "a.html")
    assert (
        "2 beats labelled or removed by group, 1 beat added, "
        "1 stretch marked as atrial fibrillation"
    ) in " ".join((tmp_path / "a.html").read_text("utf-8").split())


@pytest.mark.parametrize(
    ("edit", "gone"),
    [
        (RhythmMark(0, 99, "sinus"), {"af"}),
        (RhythmMark(0, 99, "af"), {"svt"}),
        (GroupLabel((1, 12), "N", "V"), {"vt"}),
        (GroupLabel((1, 50), "N", "V"), set()),
        (GroupLabel((1, 12), "V", "V"), set()),
        (GroupLabel((1, 12), "S", "N"), set()),
    ],
)
def test_a_wide_edit_takes_from_a_report_only_the_alarms_that_it_contradicts(edit, gone):
    names = {"vf", "vt", "asystole", "svt", "af"}
    alarms = [Entry(10, 20, "alarm", name, name=name) for name in names]
    assert {episode.name for episode in with_alarms([], alarms, [edit])} == names - gone
