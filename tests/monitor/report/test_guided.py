"""The reports of the walk test and the rest test."""

import dataclasses
import functools
import re

import numpy as np
import pytest

from drivers.recording.reader import Recording
from drivers.simulator import Simulation
from dsp.beat import Beat
from dsp.hrv.beat_table import BeatTable
from monitor.bed.phases.journal import Journal
from monitor.common.events import EntryEvent, PhaseEvent
from monitor.protocols.rest import rest_result
from monitor.protocols.result import Course
from monitor.protocols.walk import walk_result
from monitor.report.guided import guided_document
from monitor.report.guided.conduct import Conduct
from monitor.report.recording import recording_document
from monitor.settings.model import Settings
from monitor.stored.analysis.reading import read_beats
from tests.monitor.report import reading as read
from tests.monitor.report.conducted import PATIENT, recorded_walk

WALK = {"rest": 0, "walk": 300, "recovery": 660, "done": 840}


@functools.cache
def simulated(scenario, duration_s, intervals_only=True):
    stored = Simulation(scenario, duration_s=duration_s, intervals_only=intervals_only)
    return stored, read_beats(stored.blocks(), "auto").beats


def course_of(protocol, phases, entries, stored, beats, planned=()):
    events = (
        PhaseEvent("", t, protocol, name, dict(planned).get(name)) for name, t in phases.items()
    )
    journal = Journal(tuple(events), tuple(EntryEvent("", 0, *pair) for pair in entries.items()))
    return Course("sim:test", journal, beats, stored.duration_s, stored)


def walk_document(phases, entries, source=("walk", 850)):
    course = course_of("walk", phases, entries, *simulated(*source))
    return guided_document(walk_result(course, Settings()))


def test_the_first_page_has_the_figures_of_the_simulated_walk():
    note = "<b>tired</b> & Пётр"
    entries = {
        "patient_code": "Ż-07",
        "laps": 16,
        "course_m": 30,
        "spo2_after_pct": 93,
        "note": note,
    }
    first, *others = read.pages(walk_document(WALK, PATIENT | entries, ("walk", 850, False)))
    true_t = np.array([beat.t for beat in Simulation("walk").true_beats(850)])

    def bpm(t):
        count = functools.partial(np.interp, xp=true_t, fp=np.arange(len(true_t)))
        return 6 * (count(t + 5) - count(t - 5))

    def printed(label):
        return float(re.search(rf"{label} (\d+)", first)[1])

    peak_bpm = bpm(np.arange(300, 661)).max()
    assert printed("Peak rate") == pytest.approx(peak_bpm, abs=1)
    assert printed("Recovery at 1 min") == pytest.approx(peak_bpm - bpm(720), abs=1)
    assert printed("At 2 min:") == pytest.approx(peak_bpm - bpm(780), abs=1)
    assert (printed("Distance"), printed("Predicted distance")) == (480, 574)
    assert "84% of the predicted distance and not below the lower limit of normal (421 m)" in first
    assert "SpO₂ – 93 %" in first and note in first and "Simulated data" in first
    assert all("SIMULATED · Patient Ż-07" in page for page in (first, *others))
    rest = " ".join(others)
    assert rest.count("25 mm/s, 10 mm/mV") == 3
    for words in ("Spectrum", "Poincaré", "DFA", "Deceleration", "Acceleration", "83 men"):
        assert words in rest


def test_what_weakens_a_walk_is_said_at_the_top():
    entries = {"distance_m": 120, "beta_blocker": True, "recent_infarction": True}
    phases = WALK | {"recovery": 450, "done": 630}
    document = walk_document(phases, PATIENT | entries | {"stop_reason": "Chest pain"})
    warnings = read.warnings(document)
    assert "stopped early, after 2:30. Reason: Chest pain." in warnings
    assert "contraindication: Infarction in the last month" in warnings
    assert "(220 − age) does not hold" in warnings
    assert read.lead(document).startswith(
        "Walked 120 m in 2:30, 21% of the predicted distance and below"
    )
    assert "Beside the published groups" not in read.headings(document)
    assert not read.strips(document)


def test_a_walk_that_broke_off_has_reasons_for_figures_and_shows_its_arrhythmia():
    document = walk_document({"rest": 0, "walk": 300}, {}, ("arrhythmia", 350, False))
    assert "the data end 50 s into the walk" in read.warnings(document)
    assert re.search(r"1 ventricular run \(\d+ beats.*1 pause \(3.2 s\)", read.warnings(document))
    assert read.tiles(document)["Peak rate"][1:] == ("–", "The data end 0:50 into the walk.")
    assert any("Longest pause" in strip.caption for strip in read.strips(document))


def test_the_same_rhythm_played_faster_is_put_down_to_the_rate():
    stored, beats = simulated("rest", 850)
    rr_ms = beats.rr_ms[1:321]
    rr_ms = np.concatenate((rr_ms, np.tile(0.6 * rr_ms, 2)))
    rows = zip(np.cumsum(rr_ms) / 1000, rr_ms, strict=True)
    table = BeatTable.from_beats([Beat(t, t, "N", rr, True) for t, rr in rows])
    phases = {"rest": 0, "walk": table.t[319], "recovery": table.t[-1]}
    document = guided_document(
        walk_result(course_of("walk", phases, {}, stored, table), Settings())
    )
    rows = {row["Index"]: row for row in read.table_under(document, "Heart-rate variability")}
    assert rows["RMSSD (ms)"]["Rest to walk"].endswith("*")
    assert (rows["RMSSD (ms)"]["In size"], rows["RMSSD (ms)"]["Allowing for rate"]) == (
        "-40%",
        "0%",
    )
    assert not rows["Mean rate (bpm)"]["Rest to walk"].endswith("*")
    assert any(
        "alone explains that in SDNN, RMSSD" in t.caption
        for t in read.of_kind(document, read.Table)
    )


def test_a_rest_test_gives_the_indices_of_the_stretch_that_it_names():
    stored, beats = simulated("rest", 1500)
    course = course_of("rest", {"settle": 0, "record": 600, "done": 1500}, {}, stored, beats)
    result = rest_result(course, Settings())
    document = guided_document(result)
    start_t, end_t = result.analysis.main.span
    t = np.array([beat.t for beat in stored.true_beats(1500)])
    rr_ms = 1000 * np.diff(t)[(t[1:] > start_t) & (t[1:] <= end_t + 1e-3)]
    rmssd_ms = np.sqrt(np.mean(np.diff(rr_ms) ** 2))
    assert read.number(read.tiles(document)["RMSSD"].value) == pytest.approx(rmssd_ms, abs=0.1)
    assert "the most stable 700 beats" in read.lead(document)
    assert read.facts(document)["Spectrum"] == "autoregressive (Burg), order 16"


def test_a_rest_test_that_was_cut_short_has_no_result():
    phases = {"settle": 0, "record": 600, "done": 720}
    course = course_of("rest", phases, {}, *simulated("rest", 850), planned={"record": 1500})
    document = guided_document(rest_result(course, Settings()))
    assert "Recording was ended after 2 min of 15 min. There is no result" in read.warnings(
        document
    )
    assert not read.tiles(document)


def test_a_recording_gives_the_report_of_its_test_and_its_loss_does_not_cost_one(tmp_path):
    path = recorded_walk(tmp_path, {"distance_m": 455, "patient_code": "P-9"})
    document = recording_document(str(path), Settings())
    assert document.subtitle.startswith("SIMULATED · Patient P-9 · 20")
    assert read.tiles(document)["Distance"].value == "455 m"

    course = course_of("walk", WALK, {"distance_m": 400}, *simulated("walk", 850))
    course = dataclasses.replace(course, stored=Recording(path), source="mqtt://me:secret@ward/1")
    path.unlink()
    document = guided_document(walk_result(course, Settings()))
    assert "The strips and the alarms are missing" in read.warnings(document)
    assert read.tiles(document)["Distance"].value == "400 m"
    assert read.facts(document)["Source"] == "mqtt://ward/1"


@pytest.mark.parametrize(("pause_s", "is_found"), [(3, True), (3.5, False)])
def test_pauses_are_counted_by_the_limit_in_the_settings(pause_s, is_found):
    course = course_of("walk", {"rest": 0, "walk": 300}, {}, *simulated("arrhythmia", 320, False))
    settings = Settings.model_validate({"alarms": {"exercise": {"pause_s": pause_s}}})
    found = Conduct(walk_result(course, settings)).rhythm.episodes("pause")
    assert [round(pause.span.end_t - pause.span.start_t, 1) for pause in found] == [3.2] * is_found
