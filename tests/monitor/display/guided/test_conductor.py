"""Presses and the timer, against a wall clock that the test moves."""

from types import SimpleNamespace

import numpy as np
import pytest

from dsp.hrv.beat_table import Span
from monitor.bed.phases.timetable import Timetable
from monitor.display.guided.clock import SteadyClock
from monitor.display.guided.conductor import Conductor
from monitor.display.guided.faces import timer_face
from monitor.display.guided.words import WALK_CUES
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.protocols.guided import GuidedTest
from monitor.settings.model import Settings


class Bench:
    """Stands in for the session, and moves the stream and the wall clock together."""

    beds = ("bed",)

    def __init__(self):
        self.sources = {"bed": SimpleNamespace()}
        self.t = self.stream_t = 1.0
        self.chimes_t = []
        self.test = GuidedTest(self, Settings(), Timetable.walk(60, 120, attended=True), "bed")
        self.state = BedState("bed", Settings().display)
        self.state.phase = Phase.RUNNING
        self.conductor = Conductor(self.test, self.state, 1.0)
        self.conductor.advance(self.t)

    def guide(self, bed, guide):
        self._guide = guide

    def now_t(self, bed):
        return self.stream_t

    def announce(self, event):
        pass

    def wait(self, seconds, lag_s=0):
        for _ in range(round(4 * seconds)):
            self.t += 0.25
            self.stream_t = max(self.stream_t, self.t - lag_s)
            self._guide.advance(self.stream_t)
            if self.conductor.advance(self.t):
                self.chimes_t.append(self.t)

    def press(self, *waits_s):
        for wait_s in waits_s:
            self.wait(wait_s)
            self.conductor.press_next()


@pytest.fixture
def walking():
    """The walk began at 71 s."""
    bench = Bench()
    bench.press(0, 70)
    assert bench.conductor.step == "walk"
    return bench


def test_nothing_begins_without_a_signal():
    bench = Bench()
    bench.state.phase = Phase.WAITING
    bench.press(1)
    assert bench.test.journal.phase is None


def test_a_phase_is_cut_short_only_by_two_deliberate_presses():
    bench = Bench()
    bench.press(0, 0.25, 0.25)
    assert bench.conductor.step == "rest"
    bench.press(5, 0.25, 10)
    assert bench.conductor.step == "rest"
    bench.press(2, 0.25)
    assert (bench.conductor.step, bench.conductor.laps) == ("walk", 0)


def test_a_double_press_counts_one_lap_and_a_quick_lap_is_queried(walking):
    conductor = walking.conductor
    walking.press(20)
    assert (conductor.laps, conductor.notice) == (1, "")
    walking.press(0.25)
    assert (conductor.laps, conductor.notice) == (1, "A double press counts as one.")
    walking.press(2.75)
    assert (conductor.laps, conductor.notice) == (2, "Lap 2 took only 3 seconds. Undo it?")
    walking.wait(15)
    conductor.undo_lap()
    conductor.undo_lap()
    assert conductor.laps == 1
    walking.press(2)
    assert (conductor.laps, conductor.notice) == (2, "")


def test_a_held_key_counts_one_lap(walking):
    walking.press(20)
    for _ in range(8):
        walking.wait(0.25)
        walking.conductor.note_held_key()
    walking.press(*[0.25] * 8)
    assert walking.conductor.laps == 1


def test_laps_pressed_just_too_late_do_not_end_the_recovery(walking):
    walking.press(360.5, 1, 1)
    assert (walking.conductor.step, walking.conductor.laps) == ("recovery", 0)


def test_a_lap_ends_a_rest(walking):
    walking.wait(10)
    walking.conductor.toggle_rest()
    walking.press(20)
    assert walking.test.journal.rests(200) == [(81, 101)]


def test_presses_in_a_lost_link_are_dated_by_the_timer(walking):
    conductor = walking.conductor
    walking.state.phase = Phase.RECONNECTING
    for press in (conductor.press_next, conductor.toggle_rest, conductor.stop_early):
        walking.wait(20, lag_s=2.5)
        press()
    journal = walking.test.journal
    assert [entry.t for entry in journal.entries if entry.field == "laps"] == [91]
    assert journal.rests(200) == [(111, 131)]
    assert journal.span("walk", 200) == (71, 131)


def test_a_stop_in_a_lost_link_does_not_make_the_walk_longer(walking):
    walking.state.phase = Phase.RECONNECTING
    walking.wait(361, lag_s=2.5)
    walking.conductor.stop_early()
    assert walking.test.journal.span("walk", 500) == (71, 431)


def test_each_minute_has_its_cue_and_its_chime(walking):
    cues = {}
    for second in range(1, 361):
        walking.wait(1)
        if (face := timer_face(walking.conductor)).spoken:
            cues.setdefault(face.words, second)
    seconds = [60, 120, 180, 240, 300, 345, 360]
    assert list(cues.values()) == seconds
    assert walking.chimes_t == [61, *(71 + second for second in seconds)]


def test_an_early_stop_ends_the_cues(walking):
    walking.wait(70)
    walking.conductor.stop_early()
    walking.wait(300)
    assert walking.chimes_t == [61, 71 + WALK_CUES[0].after_s, 141 + 120]


@pytest.mark.parametrize("lost", [Span(0, 0), Span(20, 40)])
def test_the_timer_is_steady_between_beats_and_through_a_lost_link(lost):
    clock, errors_s = SteadyClock(1.0), []
    for wall_s in np.arange(0, 60, 0.05):
        stream_t = wall_s // 1.25 * 1.25
        down = lost.start_t + 3 < wall_s < lost.end_t
        if lost.start_t < wall_s < lost.end_t:
            stream_t = (wall_s - 1.5) // 1 if down else lost.start_t
        clock.advance(stream_t, wall_s, link_lost=down)
        errors_s.append(clock.t - wall_s)
    assert np.abs(errors_s[30:]).max() < 0.11


def test_the_timer_does_not_run_away_from_a_stalled_stream():
    clock = SteadyClock(1.0)
    for wall_s in range(100):
        clock.advance(5.0, wall_s, link_lost=True)
    assert clock.t == 13
