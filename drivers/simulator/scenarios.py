"""Who is simulated, and what happens to them when."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

Course = tuple[tuple[float, float], ...]
Rhythm = Literal[
    "sinus", "atrial_ectopy", "ventricular_ectopy", "bigeminy", "pause", "vt", "af", "rare_ectopy"
]

WALK_START_S = 300.0
WALK_END_S = 660.0
_ONSET_TAU_S = 40.0
_RECOVERY_TAU_S = 70.0
TIMETABLE_PERIOD_S = 600.0


class Episode(NamedTuple):
    start_s: float
    end_s: float
    rhythm: Rhythm


@dataclass(frozen=True)
class Scenario:
    """Each kind of variability is given at rest, as its SD over the mean interval."""

    rest_bpm: float
    breathing_share: float
    mayer_share: float
    fractal_share: float
    walk_bpm: float | None = None
    """The rate that the walk tends to; None for a person who stays at rest."""
    infarct: bool = False
    timetable: tuple[Episode, ...] = ()
    """Repeats every `TIMETABLE_PERIOD_S`, with sinus rhythm between its episodes."""
    st_course: Course = ()
    """Times and the ST segment's shift in mV. It repeats like the timetable."""
    qt_course: Course = ()
    """Times and how many times longer repolarisation is. The last holds on."""

    def st_shift_mv(self, t: float) -> float:
        return _along(self.st_course, t % TIMETABLE_PERIOD_S, 0.0)

    def qt_stretch(self, t: float) -> float:
        return _along(self.qt_course, t, 1.0)

    def effort(self, t: float) -> float:
        """From 0 at rest to 1 in a steady walk."""
        if self.walk_bpm is None or t <= WALK_START_S:
            return 0.0
        reached = 1 - math.exp(-(min(t, WALK_END_S) - WALK_START_S) / _ONSET_TAU_S)
        return reached * math.exp(-max(0.0, t - WALK_END_S) / _RECOVERY_TAU_S)

    def mean_bpm(self, t: float) -> float:
        return self.rest_bpm + self.effort(t) * ((self.walk_bpm or self.rest_bpm) - self.rest_bpm)

    def rhythm(self, t: float) -> Rhythm:
        t %= TIMETABLE_PERIOD_S
        return next((e.rhythm for e in self.timetable if e.start_s <= t < e.end_s), "sinus")


def _along(course: Course, t: float, usual: float) -> float:
    if not course:
        return usual
    times_s, values = np.array(course).T
    return float(np.interp(t, times_s, values))


SCENARIOS = {
    "rest": Scenario(64, 0.028, 0.024, 0.036),
    "walk": Scenario(70, 0.026, 0.024, 0.032, walk_bpm=118),
    "mi": Scenario(
        86, 0.005, 0.003, 0.014, infarct=True, timetable=(Episode(20, 600, "rare_ectopy"),)
    ),
    "ischaemia": Scenario(
        72, 0.020, 0.018, 0.026, st_course=((120, 0), (180, -0.25), (360, -0.25), (420, 0))
    ),
    "long-qt": Scenario(66, 0.020, 0.018, 0.026, qt_course=((120, 1), (300, 1.35))),
    "arrhythmia": Scenario(
        72,
        0.020,
        0.018,
        0.026,
        timetable=(
            Episode(60, 120, "atrial_ectopy"),
            Episode(150, 210, "ventricular_ectopy"),
            Episode(240, 270, "bigeminy"),
            Episode(300, 303, "pause"),
            Episode(330, 340, "vt"),
            Episode(390, 510, "af"),
        ),
    ),
}
