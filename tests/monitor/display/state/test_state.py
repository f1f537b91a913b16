import dataclasses
import pickle

import numpy as np
import pytest

from dsp.hrv.curves import Curves
from dsp.hrv.doubt import REASON
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.settings.display import DisplaySettings
from tests.monitor.display.feeding import ecg, gap, intervals, link, notice, numbers


def feed(state, wall_s, *updates):
    for update in updates:
        state.apply(update, wall_s)
    state.advance(wall_s)


@pytest.fixture
def state():
    running = BedState("bed", DisplaySettings())
    feed(running, 100, link("connected", "ECG.", 80, "H10"), ecg(0, 10, events=numbers(9)))
    assert running.vitals.hr_bpm == 72
    return running


@pytest.mark.parametrize(
    ("wall_s", "updates", "phase"),
    [
        (105.1, [], Phase.SILENT),
        (100, [link("reconnecting")], Phase.RECONNECTING),
        (100, [link("offline")], Phase.OFFLINE),
        (102, [gap(10, 11), gap(11, 12.1)], Phase.LOST),
        (103, [ecg(10, 13, lambda t: np.nan * t, events=numbers(12))], Phase.LOST),
    ],
)
def test_numbers_leave_with_the_signal_and_come_back_with_it(state, wall_s, updates, phase):
    feed(state, wall_s, *updates)
    assert (state.phase, state.vitals, state.indices("short")) == (phase, None, None)
    feed(state, 110, link("connected"), ecg(20, 22, events=numbers(21)))
    assert (state.phase, state.vitals.t, state.indices("short").t) == (Phase.RUNNING, 21, 21)


def test_a_lost_packet_does_not_blank_the_screen(state):
    feed(state, 100.5, gap(10, 10.5))
    assert state.vitals is not None


def test_no_line_is_drawn_across_updates_that_were_lost(state):
    feed(state, 101, ecg(11, 12))
    assert np.isnan(state.trace.samples(0, 9, 12)[1]).sum() == 1


def test_a_rate_that_is_not_renewed_expires(state):
    feed(state, 101, ecg(10, 20))
    assert (state.phase, state.vitals) == (Phase.RUNNING, None)


def test_an_ended_stream_keeps_its_final_indices_but_no_rate(state):
    feed(state, 101, notice(None, "ended"))
    assert (state.phase, state.vitals, state.indices("short").t) == (Phase.ENDED, None, 9)


def test_a_stream_that_ends_lost_has_no_final_indices(state):
    feed(state, 101, gap(10, 30), notice(None, "ended"))
    assert (state.phase, state.indices("short")) == (Phase.ENDED, None)
    state.rewind_to_last_moment()
    feed(state, 101)
    assert state.phase is Phase.LOST


def test_the_recorder_does_not_talk_over_the_device(state):
    feed(state, 100, notice("The disk is full.", problem=True), notice("Recording again."))
    assert (state.status.detail, state.notice) == ("ECG.", "Recording again.")
    feed(state, 100, link("connected"))
    assert (state.status.battery_pct, state.status.device) == (80, "H10")
    assert state.problem == "The disk is full."


def test_memory_stops_growing():
    state, sizes = BedState("bed", DisplaySettings()), []
    for t in range(0, 9000, 5):
        feed(state, t, intervals(t, t + 5, numbers(t + 5)))
        if t in (3000, 8995):
            sizes.append(len(pickle.dumps(state)))
    assert sizes[1] < 1.01 * sizes[0]


def test_a_number_at_the_edge_of_doubt_does_not_blink(state):
    shown = []
    for t in range(11, 30):
        vitals, report, _ = numbers(t)
        report = dataclasses.replace(report, curves=Curves(dfa="a curve"))
        if t in (12, 14):
            report.values["dfa_alpha1"], report.missing["dfa_alpha1"] = None, REASON
        feed(state, 90 + t, ecg(t - 1, t, events=[vitals, report]))
        shown.append(state.indices("short"))
    assert [r.t for r in shown if r.values["dfa_alpha1"] is None] == list(range(12, 24))
    assert (shown[2].missing, shown[2].curves.dfa) == ({"dfa_alpha1": REASON}, None)
    assert all(report.values["rmssd_ms"] == 41 for report in shown)
