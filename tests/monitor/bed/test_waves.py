"""ST, QT and breathing at a bed, against a simulated heart whose values are known."""

import dataclasses
import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simulator.scenarios import SCENARIOS
from drivers.stream import EcgChunk, EcgLayout, Gap
from dsp.beat import Beat
from dsp.waves.measures import Shifts
from monitor.bed.pipeline import Pipeline
from monitor.bed.waves import Waves
from monitor.common.events import as_json
from monitor.settings.model import Settings
from tests.drivers.stored import Whole

LEAD = EcgLayout(250.0, ("II",))


@functools.cache
def simulated(text):
    return Whole(f"sim:{text}")


def play(mv, layout=LEAD, rows=2500, at=None, **limits):
    """`at` has a change to make at each of some whole tens of seconds."""
    bed = Pipeline("bed", Settings(alarms={"limits": limits}), 1e9, curves=False)
    t, events = np.arange(len(mv)) / layout.fs_hz, []
    for i in range(0, len(t), rows):
        if change := (at or {}).get(t[i]):
            events += change(bed).events
        events += bed.feed(EcgChunk(t[i : i + rows], mv[i : i + rows], layout)).events
    return events + bed.finish().events


def waves(events):
    return {event.t: event for event in events if event.type == "waves"}


def alarms(events):
    return [(e.name, e.active, e.t) for e in events if e.type == "alarm"]


def test_an_ischaemic_episode_is_measured_and_alarmed():
    events = play(simulated("ischaemia?duration=520").mv)
    for t, event in waves(events).items():
        true_mv = SCENARIOS["ischaemia"].st_shift_mv(t - 16)
        assert t < 40 or event.st_change_mv["II"] == pytest.approx(true_mv, abs=0.025)
    # The shift passes 0.1 mV at 144 s, and is back under 0.075 at 402 s.
    assert alarms(events) == [
        ("st_change", True, pytest.approx(225, abs=8)),
        ("st_change", False, pytest.approx(447, abs=12)),
    ]


def test_a_lengthening_qt_is_measured_and_alarmed_after_five_minutes():
    events = play(simulated("long-qt?duration=600").mv)
    first, last = waves(events)[100], waves(events)[590]
    # The drawn T wave ends 2.5 of its widths after its centre, and the QRS begins at −45 ms.
    assert first.qtc_fridericia_ms == pytest.approx(45 + 275 + 2.5 * 35, abs=20)
    assert last.qtc_change_ms == pytest.approx(0.35 * (275 + 2.5 * 35), abs=15)
    assert last.qtc_bazett_ms == pytest.approx(last.qt_ms / np.sqrt(60 / 66), rel=0.02)
    assert alarms(events) == [("long_qtc", True, pytest.approx(525, abs=25))]


def test_breathing_is_that_of_the_simulated_chest():
    whole = simulated("rest?duration=300")
    t, breaths = np.array([(b.t, b.breaths) for b in whole.stored.true_beats(300)]).T
    vitals = [e for e in play(whole.mv) if e.type == "vitals" and e.t >= 70 and e.t % 10 == 0]
    true = [np.diff(np.interp((e.t - 60, e.t), t, breaths))[0] for e in vitals]
    assert [e.breaths_per_min for e in vitals] == pytest.approx(true, abs=2)


def test_the_cut_into_chunks_does_not_matter():
    mv = simulated("arrhythmia?duration=300").mv
    assert waves(play(mv, rows=37)) == waves(play(mv, rows=len(mv)))


def test_wander_of_the_baseline_leaves_the_level():
    mv = simulated("mi?duration=120").mv
    t = np.arange(len(mv))[:, None] / 250
    steady, wandering = (waves(play(x))[110].st_mv["II"] for x in (mv, mv + 9 + np.sin(0.7 * t)))
    assert steady > 0.15
    assert wandering == pytest.approx(steady, abs=0.02)


@pytest.mark.parametrize(
    ("layout", "limits", "why", "has_qt"),
    [
        (dataclasses.replace(LEAD, calibrated=False), {}, "the gain is unknown", True),
        (dataclasses.replace(LEAD, high_pass_hz=0.5), {}, "the device filters at 0.5 Hz", True),
        (EcgLayout(130.0, ("ECG",)), {}, "the device filters at 0.7 Hz", True),
        (LEAD, {"paced": True}, "paced rhythm", False),
    ],
)
def test_no_st_where_it_cannot_be_true(layout, limits, why, has_qt):
    mv = simulated(f"ischaemia?duration=300&fs={layout.fs_hz:g}").mv
    events = play(mv, layout, **limits)
    last = waves(events)[290]
    assert (set(last.st_mv.values()), last.missing["st_mv"]) == ({None}, why)
    assert (last.qt_ms is not None, alarms(events)) == (has_qt, [])


def test_no_qt_at_a_fast_rate_or_from_a_flat_t_wave():
    mv = simulated("rest?duration=200").mv
    assert waves(play(mv, EcgLayout(625.0, ("II",))))[70].missing["qt_ms"] == "the rate is too fast"
    assert waves(play(0.1 * mv))[70].missing["qt_ms"] == "the T wave is flat"


def test_a_bad_lead_has_a_reason_and_spoils_no_other():
    mv = simulated("rest?duration=60").mv
    noise = np.random.default_rng(0).normal(0, 0.03, mv.shape).cumsum(0)
    leads = np.c_[mv, np.full_like(mv, np.nan), 0 * mv, mv + noise]
    event = waves(play(leads, EcgLayout(250.0, ("a", "b", "c", "d"))))[50]
    assert event.st_mv["a"] == pytest.approx(waves(play(mv))[50].st_mv["II"], abs=0.01)
    assert [event.missing[f"st_mv.{name}"] for name in "bcd"] == [
        *["too few clean beats"] * 2,
        "too noisy",
    ]


def test_nothing_stale_is_given_once_the_beats_have_stopped():
    whole, bed = simulated("rest?duration=60"), Pipeline("bed", Settings(), 1e9, curves=False)
    bed.feed(EcgChunk(whole.t, whole.mv, LEAD))
    events = bed.feed(Gap(60.0, 100.0, "link lost")).events
    assert all(as_json(event) for event in events)
    assert (waves(events)[80].st_mv, waves(events)[80].qt_ms) == ({"II": None}, None)


def test_a_new_baseline_ends_the_alarm_and_is_told():
    events = play(simulated("ischaemia?duration=350").mv, at={300: Pipeline.set_wave_baseline})
    assert alarms(events)[1:] == [("st_change", False, pytest.approx(305, abs=3))]
    assert waves(events)[340].st_change_mv["II"] == pytest.approx(0, abs=0.02)
    assert [e.change for e in events if e.type == "setup"][1:] == ["ST and QT baseline set"]


def test_moved_points_move_the_baseline_too():
    shifts = Shifts(0, 40, 30)
    found = waves(play(simulated("rest?duration=100").mv, at={70: lambda b: b.move_points(shifts)}))
    assert found[90].qt_ms - found[60].qt_ms == pytest.approx(30, abs=8)
    assert found[90].st_mv["II"] - found[60].st_mv["II"] > 0.03
    assert found[90].st_change_mv["II"] == pytest.approx(0, abs=0.015)
    assert found[90].qtc_change_ms == pytest.approx(0, abs=10)


def drawn(length_s, rr_s, qt_s=0.4, st_mv=0.0, qrs_s=0.01, early_s=None):
    """A lead of bell curves. With `early_s`, a ventricular beat follows each by so long."""
    t = np.arange(250 * length_s) / 250
    since_s = (t + 0.3) % rr_s - 0.3
    bells = [(-0.16, 0.02, 0.12), (0, qrs_s, 1.2), (2.5 * qrs_s, qrs_s, -0.25)]
    bells += [(-2.5 * qrs_s, qrs_s, -0.1), (qt_s - 0.14, 0.045, 0.3)]
    bells += [(early_s, 0.03, -1.5), (early_s + 0.24, 0.06, 0.5)] if early_s else []
    mv = sum(mv * np.exp(-0.5 * ((since_s - at_s) / wide_s) ** 2) for at_s, wide_s, mv in bells)
    mv += st_mv * np.interp(since_s, (0.01, 0.04, qt_s - 0.16, qt_s - 0.06), (0, 1, 1, 0))
    return (mv + np.random.default_rng(0).normal(0, 0.008, len(t)))[:, None]


def test_a_clipped_lead_has_no_st():
    mv = drawn(60, 1.0, st_mv=0.3)
    leads = np.c_[mv, np.minimum(mv, 0.1), np.maximum(mv, 0.35), np.minimum(mv, 1.0)]
    st_mv = waves(play(leads, EcgLayout(250.0, ("a", "b", "c", "d"))))[50].st_mv
    assert st_mv == {"a": pytest.approx(0.3, abs=0.05), "b": None, "c": None, "d": st_mv["a"]}


def test_after_a_standby_nothing_is_left_of_the_last_patient():
    second = drawn(100, 1.1, 0.42)
    mv = np.r_[drawn(100, 0.6, 0.34), np.zeros((2500, 1)), second]
    changes = {
        50: lambda bed: bed.move_points(Shifts(0, 0, -80)),
        100: lambda bed: bed.set_standby(True),
        110: lambda bed: bed.set_standby(False),
    }
    after, fresh = waves(play(mv, at=changes)), waves(play(second))
    assert after[150].qtc_ms == pytest.approx(fresh[40].qtc_ms, abs=5)
    assert after[200].qtc_change_ms == pytest.approx(0, abs=5)


def test_a_raised_alarm_outlasts_a_bigeminy_that_hides_the_qt():
    events = play(np.r_[drawn(360, 0.9, 0.55), drawn(216, 1.8, 0.55, early_s=0.6)])
    assert waves(events)[560].qt_ms is None
    assert [active for name, active, _ in alarms(events) if name == "long_qtc"] == [True]


def test_a_qt_beyond_the_averaged_beat_has_no_number_but_alarms():
    events = play(drawn(345, 1.5, 0.8))
    assert waves(events)[340].missing["qt_ms"] == "too long to measure"
    assert ("long_qtc", True) in [alarm[:2] for alarm in alarms(events)]


def test_st_is_followed_into_a_wide_qrs_but_not_begun_in_one():
    wide = drawn(120, 1.0, 0.46, 0.3, qrs_s=0.029)
    assert waves(play(wide))[110].missing["st_mv"] == "the QRS is very wide"
    last = waves(play(np.r_[drawn(60, 1.0, 0.46, qrs_s=0.016), wide]))[170]
    assert last.qrs_ms > 160 and last.st_change_mv["II"] > 0.2


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0.2, 0.25, 0.31, 0.8, 1.0, 2.5, 2.95, 7.0]),
            st.integers(1, 60),
            st.sampled_from("NNNNVQ"),
            st.sampled_from([1.0, 1.0, 0.0, 1e-4, 1e6, np.nan, None]),
        ),
        max_size=6,
    ),
    st.sampled_from([100.0, 250.0, 1000.0]),
    st.tuples(*[st.sampled_from([0.0, 120.0, -120.0])] * 3),
)
def test_any_beats_on_any_signal_give_numbers_or_reasons(runs, fs_hz, shifts):
    """A gain of None stands for a gap."""
    watch, t, rng = Waves("bed"), 0.0, np.random.default_rng(0)
    watch.shifts, layout = Shifts(*shifts), EcgLayout(fs_hz, ("a", "b"))
    for rr_s, count, label, gain in runs:
        beats_t = t + rr_s * np.arange(1, count + 1)
        times = np.arange(round(t * fs_hz), round(beats_t[-1] * fs_hz)) / fs_hz
        if gain is not None:
            mv = np.cos(np.pi * (times - t) / rr_s) ** 200 + rng.normal(0, 0.01, len(times))
            watch.add_signal(EcgChunk(times, np.c_[gain * mv, gain * 0 * mv], layout))
        watch.add_beats([Beat(at, at, label, 1000 * rr_s + rng.normal(), True) for at in beats_t])
        for at in range(10 * int(t // 10 + 1), int(beats_t[-1]) + 1, 10):
            if event := watch.report(at, has_ecg=True):
                assert as_json(event)
                assert (event.qt_ms is None) == ("qt_ms" in event.missing)
        t = beats_t[-1]
