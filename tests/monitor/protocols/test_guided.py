"""Tests conducted on a session, by the timetable and by someone's word."""

import asyncio
import math
from dataclasses import dataclass, field

import numpy as np
import pytest

from drivers.chunks import part
from drivers.recording.reader import Recording
from drivers.replay import Replay
from drivers.simulator import Simulation
from drivers.stream import EcgChunk, Gap, Status
from monitor.bed.phases.timetable import Timetable
from monitor.common.errors import InputError
from monitor.live.recording.start import start_recording
from monitor.live.session import RunOptions, Session
from monitor.protocols.guided import GuidedTest
from monitor.protocols.stored import stored_result
from monitor.settings.model import Settings

PATIENT = {"age_years": 60, "sex": "M", "height_cm": 175, "weight_kg": 80}


@dataclass
class Patient:
    """A second of a simulation at a time. `acts` are done when the stream reaches their second."""

    end_s: int
    lost: range = range(0)
    scenario: str = "walk"
    acts: dict = field(default_factory=dict)
    bed = "gym"
    is_device = False

    async def chunks(self):
        yield Status("connected")
        blocks = Simulation(self.scenario, duration_s=self.end_s).blocks()
        ecg = [block for block in blocks if isinstance(block, EcgChunk)]
        t, mv = np.concatenate([b.t for b in ecg]), np.concatenate([b.samples_mv for b in ecg])
        whole = EcgChunk(t, mv, ecg[0].layout)
        for second in range(self.end_s):
            self.acts.get(second, list)()
            piece = part(whole, slice(250 * second, 250 * second + 250))
            yield Gap(second, second + 1, "link lost") if second in self.lost else piece
            await asyncio.sleep(0)


def prepared(source, timetable, entries=None, record_dir=None, **options):
    session = Session([source], Settings(), RunOptions(every_s=10))
    start_recording(session, Settings(), record_dir, None)
    return GuidedTest(session, Settings(), timetable, "a test", entries, **options)


def run(test):
    mailbox = test.session.subscribe()
    test.session.start()
    events = [event for update in mailbox for event in update.events]
    assert test.session.wait(60)
    assert test.session.failures == []
    return events


def true_values(scenario, from_t, to_t):
    t = np.array([beat.t for beat in Simulation(scenario).true_beats(to_t)])
    rr_ms = 1000 * np.diff(t)[t[1:] > from_t]
    return {
        "mean_hr_bpm": 60000 / rr_ms.mean(),
        "sdnn_ms": rr_ms.std(ddof=1),
        "rmssd_ms": np.sqrt(np.mean(np.diff(rr_ms) ** 2)),
    }


def picked(values, like):
    return {key: values[key] for key in like}


@pytest.fixture(scope="module")
def timed_walk():
    source = Replay(Simulation("walk", duration_s=850), "gym", math.inf)
    test = prepared(source, Timetable.walk(300, 180, attended=False), PATIENT | {"laps": 16})
    return run(test), test.result()


def test_the_figures_are_those_of_the_simulated_heart(timed_walk):
    _, result = timed_walk
    record = result.as_dict()
    for name, span in {"rest": (0, 300), "walk": (300, 660), "recovery": (660, 840)}.items():
        truth = true_values("walk", *span)
        assert picked(record["phases"][name], truth) == pytest.approx(truth, rel=0.02)
    true_t = np.array([beat.t for beat in Simulation("walk").true_beats(850)])
    count = np.arange(len(true_t))

    def bpm(t):
        return 6 * (np.interp(t + 5, true_t, count) - np.interp(t - 5, true_t, count))

    peak_bpm = bpm(np.arange(300, 661)).max()
    known = {
        "peak_hr_bpm": peak_bpm,
        "hr_recovery_1min_bpm": peak_bpm - bpm(720),
        "hr_recovery_2min_bpm": peak_bpm - bpm(780),
    }
    assert picked(record, known) == pytest.approx(known, abs=0.5)
    assert (record["distance_m"], record["predicted_distance_m"]) == (480, 573.75)
    assert record["complete"] and not record["stopped_early"] and record["missing"] == {}


def test_no_window_mixes_phases(timed_walk):
    events, result = timed_walk
    reports = {(e.window, e.t): e for e in events if e.type == "indices"}
    for t, since_t in ((300, 0), (400, 300), (760, 660)):
        truth = true_values("walk", since_t, t)
        assert picked(reports["short", t].values, truth) == pytest.approx(truth, rel=0.02)
    assert reports["short", 310].missing["rmssd_ms"].startswith("collecting")
    baseline = reports["baseline", 300]
    assert baseline.values == result.analysis.parts["rest"].report.values
    assert baseline.curves.spectrum is not None


def test_an_attended_walk_is_in_its_recording_through_a_lost_link(tmp_path):
    patient = Patient(560, lost=range(200, 225))
    test = prepared(patient, Timetable.walk(60, 130, attended=True), record_dir=tmp_path)

    def stop():
        test.begin("recovery")
        test.enter("stop_reason", "Leg cramps")

    patient.acts = {
        0: lambda: test.enter("patient_code", "Ż-07"),
        10: lambda: test.begin("rest"),
        130: lambda: test.begin("walk"),
        131: lambda: test.begin("walk"),
        160: lambda: test.enter("laps", 1),
        210: lambda: test.enter("laps", 3),
        212: lambda: test.enter("laps", 2),
        240: lambda: test.enter("resting", True),
        255: lambda: test.enter("resting", False),
        390: lambda: test.enter("resting", True),
        400: stop,
        550: lambda: test.enter("extra_m", 12),
    }
    run(test)
    record = test.result().as_dict()
    assert record["phase_times"]["walk"] == {"from_s": 130, "to_s": 400}
    assert record["rests"] == [{"from_s": 240, "to_s": 255}, {"from_s": 390, "to_s": 400}]
    assert (record["distance_m"], record["stopped_early"], record["published"]) == (72, True, [])
    assert record["missing"]["predicted_distance_m"].endswith("age, sex, height, weight")

    [path] = tmp_path.iterdir()
    recording = Recording(path)
    assert recording.meta["patient_code"] == "Ż-07"
    assert stored_result("a test", recording, Settings()).as_dict() == record
    again = prepared(Replay(recording, "other", math.inf), Timetable.walk(1, 1, attended=True))
    run(again)
    assert again.result().as_dict() == record


def test_a_stream_that_breaks_off_gives_no_figure_of_a_whole_walk():
    test = prepared(Patient(250), Timetable.walk(60, 120, attended=False), PATIENT | {"laps": 5})
    run(test)
    record = test.result().as_dict()
    assert not record["complete"] and not record["stopped_early"]
    for key in ("distance_m", "distance_predicted_pct", "peak_hr_bpm", "hr_recovery_1min_bpm"):
        assert record["missing"][key] == "the data end 3:10 into the walk"
    assert record["entries"]["laps"] == 5
    assert record["phases_missing"]["recovery"]["rmssd_ms"].startswith("the test did not reach")


def test_a_short_recovery_gives_only_the_minute_that_it_had():
    test = prepared(Patient(560), Timetable.walk(60, 90, attended=False))
    run(test)
    result = test.result()
    assert result.figures["hr_recovery_1min_bpm"] is not None
    assert result.missing["hr_recovery_2min_bpm"] == "the recovery lasted only 1:30"


def test_a_rest_test_tells_when_enough_stable_beats_are_in():
    patient = Patient(800, scenario="rest")
    test = prepared(patient, Timetable.rest(60, 720, attended=False))
    signs = []
    patient.acts = dict.fromkeys((30, 400, 770), lambda: signs.append(test.stability()))
    run(test)
    assert [sign.lacking is None for sign in signs] == [False, False, True]
    assert signs[1].beats == pytest.approx(340 * 64 / 60, rel=0.05)
    record = test.result().as_dict()
    stretch = record["selection"]
    assert record["n_nn"] == 700 and 59 <= stretch["from_s"] < stretch["to_s"] <= 780
    truth = true_values("rest", stretch["from_s"] + 0.1, stretch["to_s"] + 0.1)
    assert record["indices"]["rmssd_ms"] == pytest.approx(truth["rmssd_ms"], rel=0.02)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("height_cm", 1.75, "Height must be from 50 to 250 cm, not 1.75."),
        ("spo2_after_pct", math.nan, "must be from 40 to 100 %"),
        ("sex", "x", "female or male"),
    ],
)
def test_an_impossible_entry_is_refused(key, value, words):
    test = prepared(Patient(1), Timetable.walk(1, 1, attended=True))
    with pytest.raises(InputError, match=words):
        test.enter(key, value)
    assert key not in test.journal.values


def test_a_baseline_is_the_last_minutes_and_later_windows_leave_them_out():
    patient = Patient(460)
    session = Session([patient], Settings(), RunOptions())
    patient.acts = dict.fromkeys((20, 322), lambda: session.take_baseline("gym"))
    mailbox = session.subscribe()
    session.start()
    events = [event for update in mailbox for event in update.events]
    [refusal] = [e.detail for e in events if e.type == "status" and e.problem]
    assert refusal.startswith("No baseline was taken: collecting")
    [baseline] = [e for e in events if e.type == "indices" and e.window == "baseline"]
    phases = [(e.name, e.t) for e in events if e.type == "phase"]
    assert phases == [("rest", baseline.t - 300), ("after", baseline.t)]
    last = [e for e in events if e.type == "indices" and e.window == "short"][-1]
    for report, from_t in ((baseline, baseline.t - 300), (last, baseline.t)):
        truth = true_values("walk", from_t, report.t)
        assert picked(report.values, truth) == pytest.approx(truth, rel=0.02)
