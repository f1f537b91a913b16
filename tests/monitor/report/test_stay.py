"""The report of a stay or a Holter file, and `hrvmon analyze --report`."""

import json
import re

import numpy as np
import pytest
import wfdb

from drivers.recording.reader import Recording
from drivers.recording.writer import Batch, RecordingWriter
from drivers.simulator import Simulation
from drivers.stream import Gap, IntervalChunk
from monitor.common.errors import InputError
from monitor.report.recording import recording_document
from monitor.settings.model import Settings
from monitor.stored.edits.changes import Noise, Note, Relabel
from monitor.stored.edits.journal import Journal
from tests.emulators.command import invoke_hrvmon
from tests.monitor.report import reading as read
from tests.monitor.stored.review.samples import MARKER, interval_file, night_recording


def test_the_counts_are_those_of_the_simulated_heart():
    document = recording_document("sim:arrhythmia?duration=600", Settings())
    true = Simulation("arrhythmia").true_beats(600)
    tiles, rows = read.tiles(document), read.table_under(document, "Every 5 min")
    assert read.number(tiles["Ventricular beats"].value) == sum(b.label == "V" for b in true)
    assert read.number(tiles["Heart rate"].value) == pytest.approx(len(true) / 10, abs=1)
    assert read.number(tiles["Atrial fibrillation"].value) == pytest.approx(20, abs=2)
    assert tiles["Pauses ≥ 3 s"][1:] == ("1", "3.2 s")
    for row, start_t in zip(rows, (0, 300), strict=True):
        labels = [beat.label for beat in true if start_t < beat.t <= start_t + 300]
        assert read.number(row["Beats"]) == pytest.approx(len(labels), abs=2)
        assert read.number(row["V"]) == labels.count("V")
    assert "High-priority alarms: ventricular tachycardia (1)." in read.warnings(document)
    captions = " ".join(strip.caption for strip in read.strips(document))
    for words in ("Alarm: Ventricular tachycardia", "Longest pause", "fibrillation", "Lowest rate"):
        assert words in captions
    assert tiles["SDNN"].note.startswith("Withheld")


def test_a_recording_has_its_markers_and_the_edits_made_in_review(tmp_path):
    path = night_recording(tmp_path)
    ventricular_t = [b.t for b in Simulation("arrhythmia").true_beats(325) if b.label == "V"]
    journal = Journal(Recording(path))
    for edit in (Relabel(ventricular_t[0], "N"), Noise(325, 340), Note(50, "Ñ <i>note")):
        journal.add(edit)
    document = recording_document(str(path), Settings())
    assert "Patient <i>P-1</i>" in document.subtitle
    assert read.number(read.tiles(document)["Ventricular beats"].value) == len(ventricular_t) - 1
    notes = read.table_under(document, "Markers and notes")
    assert [row["Text"] for row in notes] == ["Ñ <i>note", MARKER]
    facts = read.facts(document)
    assert facts["Edits in review"] == "1 beat labelled or removed, 1 stretch marked as noise"
    assert facts["Gaps in the signal"] == "1, together 20 s"
    assert "Pause" in [row["Alarm"] for row in read.table_under(document, "Alarms")]
    assert any(MARKER in strip.caption for strip in read.strips(document))


def test_a_flat_line_gets_no_all_clear(tmp_path):
    flat = np.zeros((250 * 60, 1))
    wfdb.wrsamp("flat", 250, ["mV"], ["II"], flat, fmt=["16"], write_dir=str(tmp_path))
    document = recording_document(str(tmp_path / "flat.hea"), Settings())
    assert "No usable beats were found" in read.warnings(document)
    assert not read.tiles(document) and "Rhythm" not in read.headings(document)
    assert len(read.strips(document)) == 1


def test_the_command_prints_the_same_with_a_report_which_has_its_numbers(tmp_path):
    path, rr_ms, _ = interval_file(tmp_path)
    options = path, "--json", "--clean", "none", "--from", 60, "--indices", "sdnn_ms,rmssd_ms"
    printed = invoke_hrvmon("analyze", *options, "--report", tmp_path / "r.pdf").stdout
    assert printed == invoke_hrvmon("analyze", *options).stdout
    first, *others = read.pages(tmp_path / "r.pdf")
    assert f"SDNN {json.loads(printed)['indices']['sdnn_ms']:.1f} ms" in first
    assert f"{len(rr_ms) + 1} beats" in first and "Ventricular beats – Needs an ECG" in first
    assert "Intervals used all, as they stand" in " ".join(others)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("a.txt", "b.txt", "--report", "r.pdf"), "one file"), (("a.txt", "--report", "r"), ".pdf")],
)
def test_a_report_that_cannot_be_is_refused_before_any_file_is_read(arguments, words):
    with pytest.raises(InputError, match=words):
        invoke_hrvmon("analyze", *arguments)


def test_the_ectopy_of_a_real_ecg_is_near_the_cardiologists_count(data):
    document = recording_document(str(data / "mitdb" / "119.hea"), Settings())
    labelled = wfdb.rdann(str(data / "mitdb" / "119"), "atr").symbol.count("V")
    counted = read.number(read.tiles(document)["Ventricular beats"].value)
    assert counted == pytest.approx(labelled, rel=0.02)


def test_a_real_day_has_its_hours_and_the_groups_of_its_study(data, tmp_path):
    record = data / "nsrdb" / "16265"
    invoke_hrvmon(
        "analyze", f"{record}.atr", "--preset", "circadian", "--report", tmp_path / "r.pdf"
    )
    text = " ".join(read.pages(tmp_path / "r.pdf"))
    annotations = wfdb.rdann(str(record), "atr")
    # The record begins at 08:04.
    hours = annotations.sample[np.isin(annotations.symbol, list("NSVF"))] / 128 / 3600 + 8 + 4 / 60
    beats = re.search(r"Day 2 03:00:00 60 ([\d,]+)", text)[1]
    assert read.number(beats) == pytest.approx(np.sum((hours > 27) & (hours <= 28)), abs=1)
    assert "189 healthy" in text and "0.54 ± 0.13" in text


def test_a_month_with_few_beats_makes_a_short_report(tmp_path):
    rr_ms, month_s = 800 + 20 * np.sin(np.arange(100)), 30 * 86400
    t = np.cumsum(rr_ms) / 1000
    writer = RecordingWriter(tmp_path, "month", {})
    writer.write(
        Batch([IntervalChunk(t, rr_ms), Gap(t[-1], month_s, ""), IntervalChunk(month_s + t, rr_ms)])
    )
    writer.close()
    rows = read.table_under(recording_document(str(writer.path), Settings()), "Hour by hour")
    assert [row["Beats"] for row in rows] == ["100", "0", "101"]
