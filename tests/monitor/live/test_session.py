import asyncio
import threading

import pytest

from drivers.stream import SourceError, Status
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings
from tests.signals import ecg_chunk, simulated


class Scripted:
    """A second of ECG a chunk, as fast as it is taken, and then `ending`."""

    def __init__(self, bed, *, is_device=False, ending=None):
        self.bed, self.is_device, self.ending = bed, is_device, ending
        self.sent, self.released = threading.Event(), False

    async def chunks(self):
        try:
            yield Status("connected")
            for second, mv in enumerate(simulated()[0].reshape(60, -1)):
                yield ecg_chunk(mv, start_t=second)
                await asyncio.sleep(0)
            self.sent.set()
            if self.ending == "never":
                await asyncio.Event().wait()
            if self.ending:
                raise self.ending
        finally:
            await asyncio.sleep(0.01)
            self.released = True


def session_of(*sources, **options):
    return Session(sources, Settings(), RunOptions(**options))


def all_events(session):
    mailbox = session.subscribe()
    session.start()
    events = [event for update in mailbox for event in update.events]
    assert session.wait(60)
    return events


def beats_of(events, bed):
    return [event.t for event in events if (event.type, event.bed) == ("beat", bed)]


@pytest.mark.parametrize("error", [SourceError("The file is cut short."), KeyError("a bug")])
def test_a_failing_source_is_reported_and_stops_no_other(error):
    session = session_of(Scripted("a", ending=error), Scripted("a"))
    events = all_events(session)
    assert beats_of(events, "a") == beats_of(events, "a-2") != []
    [failure] = session.failures
    ends = {e.bed: (e.detail, e.problem) for e in events if getattr(e, "state", "") == "ended"}
    assert ends == {"a": (str(failure), True), "a-2": (None, False)}


def test_a_stuck_output_does_not_hold_up_a_device():
    device = Scripted("a", is_device=True)
    session = session_of(device)
    stuck = session.subscribe(capacity=5)
    events = all_events(session)
    assert len(beats_of(events, "a")) > 55
    assert stuck.lost > 50
    assert stuck.take()[-1].events[-1].state == "ended"
    assert [e.detail for e in events if getattr(e, "problem", False)] == [
        "An output could not keep up, and has lost data."
    ]


def test_a_file_waits_for_a_slow_output_and_loses_nothing():
    session = session_of(Scripted("a"))
    slow, taken = session.subscribe(capacity=12), []
    session.start()
    while not slow.finished:
        session.wait(0.02)
        taken += slow.take()
    assert (slow.lost, len(taken)) == (0, 62)


def test_a_failed_output_is_reported_and_stops_nothing():
    session = session_of(Scripted("a"))
    session.add_worker("printer", session.subscribe(), lambda: 1 / 0)
    assert len(beats_of(all_events(session), "a")) > 55
    assert [str(failure) for failure in session.failures] == [
        "The printer failed: division by zero"
    ]


def test_stopping_twice_releases_the_device_and_gives_the_last_beat():
    device = Scripted("a", is_device=True, ending="never")
    session = session_of(device)
    mailbox = session.subscribe()
    session.start()
    assert device.sent.wait(60)
    session.mark("a", "stood up")
    session.stop()
    session.stop()
    events = [event for update in mailbox for event in update.events]
    assert device.released
    assert beats_of(events, "a")[-1] == pytest.approx(simulated()[1][-1], abs=0.01)
    assert [(e.t, e.text) for e in events if e.type == "marker"] == [(60, "stood up")]
    assert (events[-1].state, session.failures) == ("ended", [])


def test_the_duration_ends_a_device_with_a_last_report():
    device = Scripted("a", is_device=True, ending="never")
    events = all_events(session_of(device, duration_s=20, every_s=10))
    assert [e.t for e in events if getattr(e, "window", "") == "short"] == [10, 20]
    assert device.released


def test_a_device_is_read_while_the_kernels_compile_and_loses_nothing(monkeypatch):
    usual = all_events(session_of(Scripted("a", is_device=True)))
    device = Scripted("a", is_device=True)
    read_meanwhile = []

    def compile_slowly(_):
        read_meanwhile.append(device.sent.wait(20))

    monkeypatch.setattr("monitor.live.warm_up.warm_up", compile_slowly)
    assert all_events(session_of(device)) == usual
    assert read_meanwhile == [True]
