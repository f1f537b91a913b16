import contextlib
import threading

import numpy as np
import pytest
import wakepy

from drivers.stream import Gap, IntervalChunk
from monitor.bed.pipeline import Pipeline
from monitor.bed.standby import NOT_WATCHED
from monitor.live import vigil
from monitor.settings.model import Settings
from tests.emulators.broker import wait_until


def test_a_sleep_is_told_once_and_explains_the_gaps_that_follow(monkeypatch):
    times, told = iter([0, 1, 3601, 3602, 3700]), []
    monkeypatch.setattr(vigil, "host_now", lambda: next(times))
    watch = vigil.Vigil(told.append)
    assert [watch.look() for _ in range(3)] == [False, True, True]
    assert told == ["This computer was asleep or frozen for 1 h, and the patient was not watched."]


def test_a_weekend_asleep_costs_no_more_than_a_minute_awake():
    pipeline, week_t = Pipeline("bed", Settings(), 1.0, curves=False), 260_000.0
    rr_ms = 800 + 20 * np.sin(np.arange(40))
    t = np.cumsum(rr_ms) / 1000
    chunks = (
        IntervalChunk(t, rr_ms),
        Gap(t[-1], week_t, NOT_WATCHED),
        IntervalChunk(week_t + t, rr_ms),
    )
    events = [event for chunk in chunks for event in pipeline.feed(chunk).events]
    assert len(events) < 500
    alarms = [(e.name, e.active, e.t > week_t) for e in events if e.type == "alarm"]
    assert alarms == [("signal_lost", True, False), ("signal_lost", False, True)]
    assert [e for e in events if e.type == "vitals"][-1].hr_bpm == pytest.approx(75, abs=1)


def test_the_wake_lock_is_held_throughout(monkeypatch):
    steps = []

    @contextlib.contextmanager
    def presenting(**_):
        steps.append("held")
        yield
        steps.append("released")

    monkeypatch.setattr(wakepy.keep, "presenting", presenting)
    with vigil.kept_awake(pytest.fail, screen_too=True):
        assert wait_until(lambda: list(steps)) == ["held"]
    assert steps == ["held", "released"]


def test_a_wake_lock_that_fails_is_told(monkeypatch):
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    failed = threading.Event()
    with vigil.kept_awake(failed.set, screen_too=False):
        assert failed.wait(30)
