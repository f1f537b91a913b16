"""Guided tests on the simulator's intervals, which are quick to make."""

import math

from drivers.replay import Replay
from drivers.simulator import Simulation
from monitor.bed.phases.timetable import Timetable
from monitor.live.recording.start import start_recording
from monitor.live.session import RunOptions, Session
from monitor.protocols.guided import GuidedTest
from monitor.settings.model import Settings

PATIENT = {"age_years": 60, "sex": "male", "height_cm": 175, "weight_kg": 80}


def recorded_walk(folder, entries, seed=1):
    """The path of its recording."""
    simulation = Simulation("walk", seed=seed, duration_s=850, intervals_only=True)
    session = Session([Replay(simulation, f"gym-{seed}", math.inf)], Settings(), RunOptions(60))
    start_recording(session, Settings(), folder, None)
    GuidedTest(session, Settings(), Timetable.walk(300, 180, attended=False), "", entries)
    session.start()
    assert session.wait(120) and not session.failures
    [path] = session.recording_paths.values()
    return path
