"""What the tester's presses do to a test. No Qt."""

import itertools
import math
from typing import NamedTuple

from monitor.bed.phases.journal import DONE
from monitor.common.events import PhaseEvent
from monitor.common.words import count_text
from monitor.display.guided.clock import SteadyClock
from monitor.display.guided.words import LINK_LOST, READY, WALK_CUES
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.protocols.guided import GuidedTest
from monitor.protocols.rest import Stability
from monitor.protocols.walk import FASTEST_AT_REST_BPM

DOUBLE_PRESS_S = 0.7
_CONFIRM_WITHIN_S = 8.0
_NOTICE_S = 6.0
_STABILITY_EVERY_S = 2.0
# A press this soon after the clock has changed the phase was meant for the one before.
_LATE_PRESS_S = 5.0
# Nobody walks faster.
_RUNNING_M_PER_S = 3.0
_BEGINNINGS = {
    "rest": "Begin the rest",
    "walk": "Start the walk",
    "settle": "Begin",
    "record": "Start recording",
    DONE: "Finish",
}


class Next(NamedTuple):
    """What the one key would do."""

    words: str
    possible: bool = True
    early: bool = False
    """It would cut a phase short, and so has to be pressed twice."""


class Conductor:
    """Call `advance` once a frame."""

    def __init__(self, test: GuidedTest, state: BedState, speed: float) -> None:
        self.test = test
        self._state = state
        self._clock = SteadyClock(speed)
        self._wall_s = 0.0
        self._pressed_s: dict[str, float] = {}
        self._asked: tuple[str, float] | None = None
        self._notice = "", -math.inf
        self._stability: tuple[float, Stability] | None = None

    @property
    def step(self) -> str:
        """`READY`, the phase's name, or `DONE`, which is also where a stream's end leads."""
        phase = self.test.journal.phase
        if phase is None:
            return READY
        return DONE if self._state.phase is Phase.ENDED else phase.name

    @property
    def now_t(self) -> float:
        return self._clock.t

    @property
    def elapsed_s(self) -> float:
        """Of the phase."""
        phase = self.test.journal.phase
        return max(self.now_t - phase.t, 0.0) if phase else 0.0

    @property
    def left_s(self) -> float:
        length_s = _length_s(self.test.journal.phase)
        return max(round(length_s - self.elapsed_s, 3), 0.0)

    @property
    def progress(self) -> float:
        return 1 - self.left_s / (_length_s(self.test.journal.phase) or 1.0)

    @property
    def laps(self) -> int:
        return round(self.test.journal.number("laps") or 0)

    @property
    def resting(self) -> bool:
        return self.step == "walk" and bool(self.test.journal.values.get("resting"))

    @property
    def in_walk(self) -> bool:
        """Whether there is a walk for the tester to conduct."""
        return self.step == "walk" and self.test.timetable.attended

    def stability(self) -> Stability:
        """Of a rest test; worked out afresh only every few seconds."""
        now_t = self.test.now_t
        if self._stability is None or now_t - self._stability[0] >= _STABILITY_EVERY_S:
            self._stability = now_t, self.test.stability()
        return self._stability[1]

    @property
    def notice(self) -> str:
        """A call to stop; else a word on the latest press for a few seconds, or on the patient."""
        spo2_pct, stop_pct = self._state.spo2_pct, self.test.settings.walk.stop_spo2_pct
        if self.step == "walk" and spo2_pct and spo2_pct < stop_pct:
            return f"SpO₂ is under {stop_pct:g}%: stop the patient."
        text, until_s = self._notice
        if text and self._wall_s < until_s:
            return text
        bpm = self._state.vitals and self._state.vitals.hr_bpm
        if self.step == "rest" and bpm and round(bpm) > FASTEST_AT_REST_BPM:
            return f"The rate at rest is over {FASTEST_AT_REST_BPM} bpm, a contraindication."
        return LINK_LOST if self._state.phase.is_trouble and self.step not in (READY, DONE) else ""

    @property
    def next(self) -> Next:
        step = self.step
        if step == DONE:
            return Next("Save PDF")
        if not self.test.timetable.attended:
            return Next("Runs by itself", possible=False)
        if step == READY and self._state.phase in (Phase.WAITING, Phase.ENDED):
            return Next("No signal", possible=False)
        if step == "walk":
            return Next("Count a lap")
        words = _BEGINNINGS[self._following]
        if not self.left_s:
            return Next(words)
        if self._asked and self._asked[0] == step and self._wall_s < self._asked[1]:
            return Next(f"Again to {words.lower()}")
        by_clock = step in ("recovery", "record")
        return Next(f"{words} early", not (by_clock and self.elapsed_s < _LATE_PRESS_S), True)

    def advance(self, wall_s: float) -> bool:
        """Return whether a cue, or the end of a phase's time, has just come."""
        self._wall_s, before_t = wall_s, self.now_t
        self._clock.advance(self.test.now_t, wall_s, link_lost=self._state.phase.is_trouble)
        self.test.follow_timer(self.now_t)
        return any(before_t < t <= self.now_t for t in self._moments_t())

    def press_next(self) -> bool:
        """Return whether the press asks for the report."""
        step, coming = self.step, self.next
        if not coming.possible or self._is_double("next"):
            return False
        if step == "walk":
            self._count_lap()
        elif coming.early:
            self._asked = step, self._wall_s + _CONFIRM_WITHIN_S
            self._say("The time is not up. Press again if you mean it.", _CONFIRM_WITHIN_S)
        elif step != DONE:
            self._say("")
            self.test.begin(self._following)
        return step == DONE

    def undo_lap(self) -> None:
        if self.in_walk and self.laps and not self._is_double("undo"):
            self._say(f"Lap {self.laps} was taken back.")
            self.test.enter("laps", self.laps - 1)

    def toggle_rest(self) -> None:
        if self.in_walk and not self._is_double("rest"):
            self.test.enter("resting", not self.resting)

    def note_held_key(self) -> None:
        """X11 passes some repeats off as presses, which this makes double ones."""
        self._pressed_s = dict.fromkeys(self._pressed_s, self._wall_s)

    def stop_early(self) -> None:
        if self.in_walk:
            self.test.begin("recovery")

    @property
    def _following(self) -> str:
        names = [READY, *self.test.timetable.names]
        return names[min(names.index(self.step) + 1, len(names) - 1)]

    def _count_lap(self) -> None:
        journal = self.test.journal
        counts = [(0.0, 0.0), *((e.t, e.value) for e in journal.entries if e.field == "laps")]
        # An undo also enters the count, but the lap began when that was first reached.
        reached_t = next((t for t, laps in counts if laps == self.laps), 0.0)
        since_t = max(reached_t, journal.phases[-1].t)
        took_s = self.test.press_t - since_t
        if self.resting:
            self.test.enter("resting", False)
        self.test.enter("laps", self.laps + 1)
        too_quick = took_s * _RUNNING_M_PER_S < (journal.number("course_m") or 0)
        took = count_text(round(took_s), "second")
        self._say(f"Lap {self.laps} took only {took}. Undo it?" if too_quick else "")

    def _is_double(self, action: str) -> bool:
        since_s = self._wall_s - self._pressed_s.get(action, -math.inf)
        self._pressed_s[action] = self._wall_s
        if double := since_s < DOUBLE_PRESS_S:
            self._say("A double press counts as one.")
        return double

    def _say(self, text: str, for_s: float = _NOTICE_S) -> None:
        self._notice = text, self._wall_s + for_s

    def _moments_t(self) -> list[float]:
        """Without those of a phase that was ended before them."""
        phases, moments_t = self.test.journal.phases, []
        for phase, following in itertools.zip_longest(phases, phases[1:]):
            due_t = [phase.t + cue.after_s for cue in WALK_CUES if phase.name == "walk"]
            due_t += [phase.end_t] if phase.end_t else []
            moments_t += [t for t in due_t if following is None or t <= following.t]
        return moments_t


def _length_s(phase: PhaseEvent | None) -> float:
    return phase.end_t - phase.t if phase and phase.end_t else 0.0
