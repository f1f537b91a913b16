"""A simulated stream with everything that a recording must hold."""

import dataclasses
import math

import numpy as np

from drivers.chunks import part
from drivers.replay import Replay
from drivers.simulator import Simulation
from drivers.stream import EcgChunk, Gap, IntervalChunk, Motion
from monitor.live.recording.start import start_recording
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings
from tests.drivers.stored import Whole


class Eventful(Simulation):
    """Counted samples, a gap, samples with holes, unrounded ones, and at last intervals alone."""

    def blocks(self):
        status, first, second, third = Simulation(fs_hz=125.0, duration_s=60).blocks()
        yield from (
            status,
            part(first, slice(1000)),
            Motion(0.02, None),
            part(first, slice(1000, None)),
        )
        yield Gap(20.0, 22.0, "link lost")
        second.samples_mv[900:910] = np.nan
        yield part(second, slice(250, None))
        yield Gap(40.0, 40.0, "another recorder")
        layout = dataclasses.replace(third.layout, step_mv=None, calibrated=False)
        yield EcgChunk(third.t, third.samples_mv * math.pi, layout)
        yield Gap(60.0, 60.0, "intervals from here")
        rest = Whole(Simulation(duration_s=90, intervals_only=True))
        yield IntervalChunk(rest.beat_t[rest.beat_t > 62], rest.rr_ms[rest.beat_t > 62])


def run(source, record_dir=None, settings=None):
    """Follow a source or a stored stream to its end, and return the session and its events."""
    source = source if hasattr(source, "chunks") else Replay(source, "bed 1", math.inf)
    settings = settings or Settings()
    session = Session([source], settings, RunOptions())
    start_recording(session, settings, record_dir, "P-001")
    mailbox = session.subscribe()
    session.start()
    events = [event for update in mailbox for event in update.events]
    assert session.wait(120)
    return session, events
