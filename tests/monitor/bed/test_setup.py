"""What is set at the bed, while its stream runs."""

import numpy as np
import pytest

from drivers.stream import Gap, IntervalChunk
from monitor.bed.pacing import Pacing
from monitor.bed.pipeline import Pipeline
from monitor.settings.model import Settings
from tests.signals import drawn, ecg_chunk, fibrillation

FS = 250


def heart(seconds, rr_s=0.8, *, wide=False):
    beats_t = np.arange(0.4, seconds - 0.2, rr_s)
    return drawn(beats_t, seconds, wide=range(len(beats_t) * wide))


def quiet(seconds):
    return np.random.default_rng(0).normal(0, 0.005, seconds * FS)


class Bed(Pipeline):
    def __init__(self, pacing=None):
        super().__init__("bed", Settings(), 1.0, curves=False, pacing=pacing)
        self.updates = []
        self._fed_s = 0.0

    def play(self, mv):
        for piece in np.split(mv, len(mv) // 50):
            self.updates.append(self.feed(ecg_chunk(piece, FS, round(self._fed_s, 6))))
            self._fed_s += len(piece) / FS
        return self

    def do(self, change, *arguments):
        self.updates.append(change(self, *arguments))
        return self

    def events(self, kind, from_t=0):
        every = (event for update in self.updates for event in update.events)
        return [event for event in every if event.type == kind and event.t >= from_t]

    @property
    def standing(self):
        active = {event.name: event.active for event in self.events("alarm")}
        return {name for name in active if active[name]}

    @property
    def changes(self):
        return [(round(event.t), event.change) for event in self.events("setup")]


def test_a_limit_and_a_switch_hold_at_once_and_are_told():
    bed = Bed().play(heart(20, 0.46))
    assert bed.standing == set()
    bed.do(Bed.set_limits, {"tachycardia_bpm": 120}).play(heart(23, 0.46))
    assert bed.standing == {"tachycardia"}
    bed.do(Bed.set_limits, {"tachycardia": False}).play(heart(3, 0.46))
    assert bed.standing == set()
    bed.do(Bed.set_limits, {"tachycardia": False})
    assert bed.changes == [
        (0, None),
        (20, "Tachycardia over 120 bpm (was 140)"),
        (43, "Tachycardia alarm off"),
    ]
    assert bed.events("setup")[-1].limits["tachycardia_bpm"] == 120


@pytest.mark.parametrize("changes", [{"asystole_s": 60}, {"asystole": False}, {"vf": False}])
def test_an_arrest_alarm_cannot_be_put_out_of_use(changes):
    with pytest.raises(ValueError, match=next(iter(changes))):
        Bed().set_limits(changes)


def test_the_extreme_alarm_outlives_the_switch_of_the_lesser_one():
    bed = Bed().do(Bed.set_limits, {"bradycardia": False}).play(heart(40, 2.4))
    assert bed.standing == {"extreme_bradycardia"}


@pytest.mark.parametrize(
    ("changes", "told", "standing"),
    [
        ({"tachycardia_bpm": 200}, "Extreme tachycardia over 200 bpm (was 180)", set()),
        ({"extreme_tachycardia_bpm": 120}, "Tachycardia over 120", {"extreme_tachycardia"}),
    ],
)
def test_a_limit_pushes_the_one_that_it_passes(changes, told, standing):
    bed = Bed().do(Bed.set_limits, changes).play(heart(23, 0.46))
    assert told in bed.changes[0][1]
    assert bed.standing - {"tachycardia"} == standing


def test_a_sleep_in_standby_is_not_gone_through_second_by_second():
    bed = Bed().play(heart(20)).do(Bed.set_standby, True)
    assert len(bed.feed(Gap(20.0, 30_000.0, "not watched")).events) < 100


def test_a_stuck_strap_does_not_end_a_standby():
    bed = Bed().do(Bed.set_standby, True)
    bed.do(Bed.feed, IntervalChunk(0.8 * np.arange(1, 300), np.full(299, 800.0)))
    assert bed.events("setup")[-1].standby


def test_a_replay_is_paced_where_its_recording_was():
    pacing = Pacing()
    pacing.set(20, paced=True)
    pacing.set(40, paced=False)
    bed = Bed(pacing).play(heart(60))
    assert bed.changes[1:] == [(20, "Patient is paced"), (40, "Patient is not paced")]
    assert [beat.nn for beat in bed.events("beat", 5)] == [
        not 20 <= beat.t < 40 for beat in bed.events("beat", 5)
    ]


def test_standby_is_silent_and_keeps_no_signal():
    bed = Bed().play(heart(20)).play(quiet(10))
    assert bed.standing == {"asystole"}
    bed.do(Bed.set_standby, True)
    before = len(bed.updates)
    bed.play(quiet(200))
    assert bed.standing == set()
    assert not [alarm for alarm in bed.events("alarm", 30.1) if alarm.active]
    gaps = [update.chunk for update in bed.updates[before:] if update.chunk]
    assert {type(gap) for gap in gaps} == {Gap}
    assert [gap.t for gap in gaps] == [30, *(gap.end_t for gap in gaps[:-1])]
    assert gaps[-1].end_t > 229
    bed.do(Bed.set_standby, False).play(heart(20))
    assert not bed.events("alarm", 31)
    assert bed.events("vitals")[-1].hr_bpm == pytest.approx(75, abs=1)
    assert [vitals.t for vitals in bed.events("vitals")] == list(range(1, 250))


def test_resuming_with_nobody_there_raises_an_alarm():
    bed = Bed().play(heart(20)).do(Bed.set_standby, True).play(quiet(20))
    assert bed.do(Bed.set_standby, False).play(np.full(10 * FS, np.nan)).standing == {"lead_off"}


@pytest.mark.parametrize(
    ("mv", "resumed_t", "standing"),
    [
        (np.r_[quiet(30), heart(40)], 66, set()),
        (np.r_[quiet(30), fibrillation(40)], 58, {"vf"}),
        (np.r_[heart(10), fibrillation(30)], 38, {"vf"}),
        (heart(140), 141, set()),
    ],
    ids=["came back", "came back in fibrillation", "fibrillates before leaving", "never left"],
)
def test_a_standby_that_was_forgotten_ends_by_itself(mv, resumed_t, standing):
    bed = Bed().play(heart(20)).do(Bed.set_standby, True).play(mv)
    assert bed.changes[-1] == (
        pytest.approx(resumed_t, abs=3),
        "Monitoring resumed, as a heart was seen",
    )
    assert not bed.events("setup")[-1].standby
    assert bed.standing == standing


def test_wide_beats_of_a_paced_patient_are_no_ventricular_rhythm():
    mv = np.r_[heart(80), heart(16, wide=True)]
    assert "ventricular_rhythm" in {alarm.name for alarm in Bed().play(mv).events("alarm")}
    bed = Bed().do(Bed.set_limits, {"paced": True}).play(mv)
    assert not bed.events("alarm")
    assert "V" not in {beat.label for beat in bed.events("beat") + bed.events("revision")}
    assert {e.missing["rmssd_ms"] for e in bed.events("indices") if e.window == "short"} == {
        "the patient is paced"
    }
    assert "vt" in bed.play(heart(10, 0.35, wide=True)).standing


def test_learning_afresh_ends_no_arrest_and_loses_no_second():
    bed = Bed().play(heart(20)).play(quiet(10)).do(Bed.relearn).play(quiet(20))
    assert [(alarm.name, alarm.active) for alarm in bed.events("alarm", 26)] == []
    assert bed.standing == {"asystole"}
    bed.play(heart(20)).do(Bed.relearn).play(heart(20))
    assert bed.standing == set()
    assert all(vitals.hr_bpm for vitals in bed.events("vitals", 60))
    assert (30, "Rhythm learnt afresh") in bed.changes


def test_learning_afresh_forgets_the_beats_that_were_usual():
    later = 0.1 * heart(20, 1.1)
    relearnt = Bed().play(heart(40)).do(Bed.relearn).play(later).events("beat", 40)
    new = Bed().play(later).events("beat")
    assert [(round(b.t - 40, 3), b.label, b.nn) for b in relearnt] == [
        (round(b.t, 3), b.label, b.nn) for b in new
    ]


@pytest.mark.parametrize("paced", [False, True])
def test_an_interval_that_repeats_without_end_is_stuck_unless_the_patient_is_paced(paced):
    varied = 800 + 25 * np.sin(np.arange(120))
    rr_ms = np.r_[np.full(150, 800.0), varied]
    bed = Bed().do(Bed.set_limits, {"paced": paced})
    bed.do(Bed.feed, IntervalChunk(np.cumsum(rr_ms) / 1000, rr_ms))
    alarms = [(alarm.name, alarm.t // 10) for alarm in bed.events("alarm")]
    assert alarms == ([] if paced else [("stuck", 4), ("stuck", 12)])
    vitals = bed.events("vitals", 100)[0]
    assert (vitals.hr_bpm, vitals.quality) == ((75, "good") if paced else (None, "flat"))
    shown = {
        report.values["rmssd_ms"] for report in bed.events("indices") if report.window == "fast"
    }
    true_ms = np.sqrt(np.mean(np.diff(varied) ** 2))
    assert all(value == pytest.approx(true_ms, rel=0.05) for value in shown - {None})
    assert len(shown) > 1 or paced
