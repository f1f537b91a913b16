"""The walk test and the rest test, conducted on the simulator."""

import numpy as np

from drivers.oximetry import Oximetry
from drivers.simulator import Simulation
from monitor.bed.phases.timetable import Timetable
from monitor.display.guided.window import GuidedWindow
from monitor.live.recording.start import start_recording
from monitor.protocols.guided import GuidedTest
from tools.pictures.studio import SETTINGS, HeldBed, Studio, click, running, settle

_PATIENT = {
    "patient_code": "P-017",
    "age_years": 60,
    "sex": "male",
    "height_cm": 175,
    "weight_kg": 80,
    "beta_blocker": False,
}


def walk(studio: Studio) -> None:
    bed = HeldBed("sim:walk", "corridor", exercise=True)
    _wear_oximeter(bed)
    start_recording(bed.session, SETTINGS, studio.scratch, None)
    # The simulated patient sets off at 300 s.
    timetable = Timetable.walk(290, 180, attended=True)
    test = GuidedTest(bed.session, SETTINGS, timetable, "sim:walk", _PATIENT)
    window = GuidedWindow(test)
    with running(window):
        bed.run_to(window, 10)
        studio.window("walk-ready", window)
        click(window, "Begin the rest")
        bed.run_to(window, 200)
        _enter_readings(test, "before", 0.5, 1, 97, 128, 82)
        studio.window("walk-rest", window)
        bed.run_to(window, 300)
        click(window, "Start the walk")
        for t in range(323, 660, 23):
            bed.run_to(window, t)
            click(window, "Count a lap")
            if t == 484:
                studio.window("walk-walking", window)
            if t == 622:
                click(window, "Baseline")
                studio.window("baseline", window)
                click(window, "Test")
        bed.run_to(window, 700)
        test.enter("extra_m", 18)
        _enter_readings(test, "after", 3, 4, 95, 146, 84)
        studio.window("walk-recovery", window)
        bed.run_to(window, 845)
        settle(2)
        studio.window("walk-result", window)
    [recording] = studio.scratch.glob("*.hrvmon")
    studio.hrvmon("analyze", recording, "--report", studio.scratch / "walk.pdf")
    studio.report("report-walk", studio.scratch / "walk.pdf")


def rest_test(studio: Studio) -> None:
    bed = HeldBed("sim:rest", "couch")
    timetable = Timetable.rest(600, 900, attended=True)
    window = GuidedWindow(GuidedTest(bed.session, SETTINGS, timetable, "sim:rest", _PATIENT))
    with running(window):
        bed.run_to(window, 10)
        click(window, "Begin")
        bed.run_to(window, 1400)
        studio.window("rest-test", window)


def _enter_readings(test: GuidedTest, when: str, *values: float) -> None:
    keys = "borg_breathlessness_{} borg_fatigue_{} spo2_{}_pct systolic_{}_mmhg diastolic_{}_mmhg"
    for key, value in zip(keys.split(), values, strict=True):
        test.enter(key.format(when), value)


def _wear_oximeter(bed: HeldBed) -> None:
    beats_t = np.array([beat.t for beat in Simulation("walk").true_beats(900)])

    def each_second(t: int) -> None:
        pulse_bpm = 60 / np.interp(t, beats_t[1:], np.diff(beats_t))
        spo2_pct = np.interp(t, (320, 480, 670, 760), (97, 94, 94, 97))
        bed.session.hear_oximeter(bed.name, Oximetry(round(spo2_pct), round(pulse_bpm)))

    bed.source.gate.each_second = each_second
