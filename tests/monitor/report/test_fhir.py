"""Bundles, read by an independent library and set against what was put in."""

import copy
import errno
import json
import os
from datetime import datetime

import numpy as np
import pytest
from fhir.resources.R4B.bundle import Bundle
from pydantic import ValidationError

from drivers.recording.writer import Batch, EventLine, RecordingWriter
from drivers.simulator import Simulation
from drivers.sources import open_stored
from drivers.stream import IntervalChunk
from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.common.errors import InputError, RunError
from monitor.protocols.walk import FIGURES
from monitor.report.fhir.codes import OWN, UCUM_CODES
from monitor.report.fhir.export import FhirOptions, export_fhir
from monitor.settings.model import Settings
from monitor.stored.edits.changes import Noise, Note
from monitor.stored.edits.journal import Journal
from tests.emulators.command import invoke_hrvmon
from tests.monitor.stored.review.samples import interval_file
from tests.platforms import is_private

LOINC, MDC = "http://loinc.org", "urn:iso:std:iso:11073:10101"
SECRET = "Quixote"
# Summer time begins two minutes in.
META = {
    "patient_code": "Peña-7",
    "bed": SECRET,
    "device": f"Polar H10 {SECRET}",
    "origin": "device",
    "start_time": "2026-03-29T01:58:00+01:00",
    "time_zone": "Europe/Madrid",
}
WALK = {"rest": 0, "walk": 100, "recovery": 460, "done": 640}


class Exported:
    """Refuses a bundle that the library does, or that breaks rules which the library leaves out."""

    def __init__(self, path, said=""):
        self.said, self.text = said, path.read_text("utf-8")
        Bundle.model_validate_json(self.text)
        self.bundle = json.loads(self.text)
        assert not any(empty in self.text for empty in ("null", "[]", "{}", '""'))
        assert SECRET not in self.text and path.parent.name not in self.text
        by_url = {entry["fullUrl"]: entry["resource"] for entry in self.bundle["entry"]}
        self.patient, _, *observations = self.resources = list(by_url.values())
        self.all = {codes(each, OWN)[0]: each for each in observations}
        assert len(self.all) == len(self.bundle["entry"]) - 2
        for key, each in self.all.items():
            assert by_url[each["subject"]["reference"]] is self.patient
            given = ("valueQuantity" in each) + ("dataAbsentReason" in each)
            assert given == (not key.endswith("blood_pressure"))

    def value(self, key):
        return self.all[key]["valueQuantity"]["value"]

    def coded(self, key):
        each = self.all[key]
        return codes(each, LOINC) + codes(each, MDC), each["valueQuantity"]["code"]

    def components(self, key):
        parts = self.all[key]["component"]
        return {
            each["code"]["coding"][0]["code"]: each.get("valueQuantity", {}).get("value")
            for each in parts
        }

    def reason(self, key):
        return self.all[key]["dataAbsentReason"]["text"]

    def statuses(self):
        return {each["status"] for each in self.all.values()}


def codes(observation, system):
    return [each["code"] for each in observation["code"]["coding"] if each["system"] == system]


def export(source, folder, **options):
    out = folder / f"{len(list(folder.iterdir()))}.json"
    said = export_fhir(str(source), out, Settings(), FhirOptions(**options))
    return Exported(out, said)


def record(folder, rr_ms, *events, **meta):
    writer = RecordingWriter(folder, SECRET, META | meta)
    lines = [EventLine(e["type"], e["t"], json.dumps(e | {"bed": SECRET})) for e in events]
    writer.write(Batch([IntervalChunk(np.cumsum(rr_ms) / 1000, rr_ms)], lines))
    writer.close()
    return writer.path


def phases(protocol, starts_t):
    return [
        {"type": "phase", "t": t, "protocol": protocol, "name": name, "end_t": None}
        for name, t in starts_t.items()
    ]


def entries(**values):
    return [{"type": "entry", "t": 1, "field": key, "value": v} for key, v in values.items()]


def oximetry(pct):
    return [
        {"type": "oximetry", "t": t, "spo2_pct": each, "pulse_bpm": None, "reason": None}
        for t, each in enumerate(pct, 1)
    ]


def walking_ms(until_s):
    """60 bpm at rest, 120 on stopping, and 100 and 80 one and two minutes later."""
    times_s, rates_bpm = (100, 200, 470, 510, 530, 570), (60, 120, 120, 100, 100, 80)
    t, rr_ms = 0.0, []
    while t < until_s:
        rr_ms.append(60000 / np.interp(t, times_s, rates_bpm) + 5 * np.sin(0.4 * np.pi * t))
        t += rr_ms[-1] / 1000
    return np.array(rr_ms)


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    entered = entries(
        laps=14,
        course_m=30,
        extra_m=12,
        borg_fatigue_before=0,
        borg_breathlessness_after=4,
        spo2_after_pct=93,
        systolic_before_mmhg=128,
        diastolic_before_mmhg=82,
        systolic_after_mmhg=150,
        note=SECRET,
        stop_reason=SECRET,
    )
    spo2 = oximetry([97] * 300 + [88] * 20 + [92] * 320)
    marker = {"type": "marker", "t": 5, "text": SECRET}
    path = record(folder, walking_ms(641), *phases("walk", WALK), *entered, *spo2, marker)
    return export(path, folder)


@pytest.mark.parametrize(
    ("key", "value", "standard", "unit"),
    [
        ("distance_m", 14 * 30 + 12, ["64098-7"], "m"),
        ("rest_hr_bpm", 60, ["8867-4", "147842"], "/min"),
        ("peak_hr_bpm", 120, ["8867-4", "147842"], "/min"),
        ("hr_recovery_1min_bpm", 20, [], "/min"),
        ("hr_recovery_2min_bpm", 40, [], "/min"),
        ("lowest_spo2_pct", 88, ["2708-6", "59408-5", "150456"], "%"),
        ("low_spo2_s", 20, [], "s"),
        ("after.spo2_pct", 93, ["2708-6", "59408-5", "150456"], "%"),
        ("before.borg_fatigue", 0, [], "{score}"),
        ("after.borg_breathlessness", 4, [], "{score}"),
        ("rest.mean_nn_ms", 1000, [], "ms"),
    ],
)
def test_a_walk_s_figures(walk, key, value, standard, unit):
    assert walk.value(key) == pytest.approx(value, abs=0.2)
    assert walk.coded(key) == (standard, unit)


def test_pressures_are_a_panel_and_what_is_lacking_has_its_reason(walk):
    assert codes(walk.all["before.blood_pressure"], LOINC) == ["85354-9"]
    assert walk.components("before.blood_pressure") == {"8480-6": 128, "8462-4": 82}
    assert walk.components("after.blood_pressure") == {"8480-6": 150, "8462-4": None}
    assert walk.reason("predicted_max_hr_bpm") == "needs the patient's age"
    assert "after.borg_fatigue" not in walk.all


def test_times_follow_the_recording_s_zone_and_the_code_is_the_only_identity(walk):
    period = {"start": "2026-03-29T01:59:40+01:00", "end": "2026-03-29T03:05:40+02:00"}
    assert walk.all["distance_m"]["effectivePeriod"] == period
    assert walk.all["end_hr_bpm"]["effectiveDateTime"] == period["end"]
    assert datetime.fromisoformat(walk.bundle["timestamp"]).tzinfo
    assert walk.patient.keys() == {"resourceType", "id", "identifier"}
    assert walk.patient["identifier"] == [{"value": "Peña-7"}]
    assert walk.statuses() == {"final"} and "HTEST" not in walk.text


@pytest.mark.parametrize(
    "fault",
    [
        {"code": "64098-7"},
        {"valueQuantity": {"value": "far"}},
        {"valueString": "a second value"},
        {"effectivePeriod": {"start": "2026-03-29T01:59:40"}},
        {"distance": 432},
    ],
)
def test_the_library_refuses_a_broken_bundle(walk, fault):
    bundle = copy.deepcopy(walk.bundle)
    bundle["entry"][2]["resource"] |= fault
    with pytest.raises(ValidationError):
        Bundle.model_validate_json(json.dumps(bundle))


def test_a_walk_that_was_cut_off_or_stopped_says_so(tmp_path):
    cut = record(tmp_path, walking_ms(200), *phases("walk", {"rest": 0, "walk": 100}))
    found = export(cut, tmp_path)
    assert found.statuses() == {"preliminary"} and "incomplete" in found.said
    assert "into the walk" in found.reason("distance_m")
    assert found.reason("recovery.sdnn_ms") == "the test did not reach this phase"
    stopped = phases("walk", WALK | {"recovery": 190, "done": 199})
    found = export(record(tmp_path, walking_ms(200), *stopped, *entries(distance_m=80)), tmp_path)
    assert (found.value("distance_m"), found.value("walk_s")) == (80, 90)
    assert "stopped early, after 1 min 30 s" in found.all["distance_m"]["note"][0]["text"]


def test_a_rest_test_gives_its_stable_beats_and_not_the_settling(tmp_path):
    _, rr_ms, _ = interval_file(tmp_path, 1000)
    rr_ms[:100] -= np.linspace(150, 0, 100)
    timed = phases("rest", {"settle": 0, "record": 90, "done": 780})
    found = export(record(tmp_path, rr_ms, *timed), tmp_path)
    rmssd_ms = np.sqrt(np.mean(np.diff(rr_ms[200:900]) ** 2))
    assert found.value("supine.rmssd_ms") == pytest.approx(rmssd_ms, rel=0.01)
    assert found.value("supine.hr_bpm") == pytest.approx(75, abs=0.1)
    early = export(record(tmp_path, rr_ms[:50], *timed[:1]), tmp_path)
    assert early.reason("supine.rmssd_ms") == "the time for settling is not over"


def test_a_stay_has_its_spo2_and_a_wrong_sample_rate_is_told(tmp_path):
    spo2 = oximetry([96] * 50 + [None] * 25 + [50] + [96] * 14 + [91] * 10)
    found = export(record(tmp_path, np.full(100, 1000.0), *spo2, measured_fs_hz=200), tmp_path)
    assert (found.value("hr_bpm"), found.value("spo2_pct")) == (60, 96)
    assert found.components("spo2_pct") == {"lowest": 91, "measured_pct": 75}
    assert found.statuses() == {"preliminary"}
    assert "Wrong sample rate" in found.all["hr_bpm"]["note"][0]["text"]
    found = export(record(tmp_path, np.full(9, 1000.0), *oximetry([None] * 9)), tmp_path)
    assert "no good reading" in found.reason("spo2_pct")


def test_a_plain_file_follows_the_edits_of_review(tmp_path):
    path, rr_ms, t = interval_file(tmp_path)
    rr_ms[300:] += np.linspace(0, 150, 300).round()
    np.savetxt(path, rr_ms, "%d")
    found = export(path, tmp_path)
    assert found.value("sdnn_ms") == pytest.approx(rr_ms.std(ddof=1), rel=1e-4)
    assert found.coded("sdnn_ms") == (["80404-7"], "ms")
    assert "effective" not in found.text and "identifier" not in found.patient
    assert "no times" in found.said and "no patient" in found.said
    journal = Journal(open_stored(str(path)))
    journal.add(Noise(0, t[299] - 0.1))
    journal.add(Note(5, SECRET))
    found = export(path, tmp_path)
    assert found.value("hr_bpm") == pytest.approx(60000 / rr_ms[300:].mean(), rel=1e-3)
    assert found.value("mean_nn_ms") == pytest.approx(rr_ms[300:].mean(), rel=1e-3)
    seen_pct = 100 * rr_ms[300:].sum() / rr_ms.sum()
    assert found.components("hr_bpm") == {"measured_pct": pytest.approx(seen_pct, abs=1)}
    assert "edits made in review" in found.said


def test_the_command_gives_a_simulation_s_waves_as_test_data(tmp_path):
    out, options = tmp_path / "a.json", ["--start", "2026-07-01T08:30", "--patient", "P-1"]
    source = f"sim:ischaemia?duration=300&bed={SECRET}"
    invoke_hrvmon("export", source, out, "--fhir", *options, "--time-zone", "Asia/Kolkata")
    found = Exported(out)
    true_t = [beat.t for beat in Simulation("ischaemia").true_beats(until_s=300)]
    assert found.value("hr_bpm") == pytest.approx(60 / np.diff(true_t).mean(), abs=0.1)
    st_mv = found.components("st_mv.II")
    assert st_mv["highest"] - st_mv["lowest"] == pytest.approx(0.25, abs=0.03)
    assert found.value("breaths_per_min") == pytest.approx(0.24 * 60, abs=2)
    fridericia_ms = found.value("qt_ms") / np.cbrt(np.diff(true_t).mean())
    assert found.value("qtc_ms") == pytest.approx(fridericia_ms, abs=4)
    assert "Fridericia" in found.all["qtc_ms"]["method"]["text"]
    assert found.coded("st_mv.II") == (["131842"], "mV")
    assert found.coded("qtc_ms") == (["8636-3", "147236"], "ms")
    assert found.all["hr_bpm"]["effectivePeriod"]["start"] == "2026-07-01T08:30:00+05:30"
    assert found.patient["identifier"] == [{"value": "P-1"}] and is_private(out)
    for resource in found.bundle, *found.resources:
        assert resource["meta"]["security"][0]["code"] == "HTEST"


def test_a_recorded_qtc_names_the_bed_s_formula_and_a_lead_s_own_name_stays_out(tmp_path):
    waves = {
        "type": "waves",
        "t": 40,
        "st_mv": {"ECG AVF": 0.1, SECRET: None},
        "missing": {f"st_mv.{SECRET}": "the gain is unknown"},
        **dict.fromkeys(("qtc_ms", "qtc_bazett_ms"), 447),
        **{"qt_ms": 400, "qtc_fridericia_ms": 431, "qrs_ms": 90, "pr_ms": 160},
        "breaths_per_min": 12,
    }
    found = export(record(tmp_path, np.full(80, 800.0), waves, origin="simulator"), tmp_path)
    assert found.value("qtc_ms") == 447 and "Bazett" in found.all["qtc_ms"]["method"]["text"]
    assert found.coded("st_mv.aVF") == (["131904"], "mV")
    assert found.reason("st_mv.lead-2") == "the gain is unknown"
    assert "HTEST" in found.text


def test_a_flat_line_gives_reasons_and_an_assumed_zone_is_told(tmp_path):
    np.savetxt(tmp_path / "flat.csv", np.zeros(5000), "%.3f", header="ECG (mV)", comments="")
    found = export(f"{tmp_path / 'flat.csv'}?fs=250", tmp_path, start="2026-07-01T08:30")
    assert found.reason("hr_bpm") == "no usable beats" and "machine's zone" in found.said
    assert "valueQuantity" not in found.all["sdnn_ms"]


def test_every_unit_has_a_ucum_code():
    assert {each.unit for each in (*ALL_INDICES.values(), *FIGURES.values())} <= UCUM_CODES.keys()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("a.json --fhir --trends", "--fhir and --trends"),
        ("a.json --fhir --waves", "--fhir and --waves"),
        ("a.csv --fhir", "must end in .json"),
        ("a.json", "Add --fhir"),
        ("a.csv --patient P-1", "only with --fhir"),
        ("a.json --fhir --patient P-1", "of the patient 'Peña-7'"),
        ("a.json --fhir --lead II", "leave out --lead"),
        ("a.json --fhir --time-zone Mars", "no time zone"),
        ("absent/a.json --fhir", "Cannot write"),
        ("mine.json --fhir", "never overwritten"),
    ],
)
def test_what_cannot_be_done_is_refused_and_leaves_no_file(tmp_path, arguments, words):
    path = record(tmp_path, walking_ms(20), *phases("walk", {"rest": 0}))
    (mine := tmp_path / "mine.json").write_text("mine")
    out, *options = arguments.split()
    with pytest.raises(InputError, match=words):
        invoke_hrvmon("export", path, tmp_path / out, *options)
    assert {*tmp_path.iterdir()} == {path, mine} and mine.read_text() == "mine"


def test_a_full_disk_leaves_no_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path, *_ = interval_file(tmp_path, 50)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RunError, match="No space left"):
        export(path, tmp_path)
    assert list(tmp_path.iterdir()) == [path]
