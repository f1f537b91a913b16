"""Small files to review."""

import functools
import math
import tempfile
from pathlib import Path

import numpy as np

from drivers.replay import Replay
from drivers.simulator import Simulation
from drivers.stream import EcgChunk, Gap
from monitor.live.recording.start import start_recording
from monitor.live.session import RunOptions, Session
from monitor.settings.model import Settings
from monitor.stored.review.review import Review

MARKER = "<b>sat up</b>"


class Night(Simulation):
    """Ectopic beats and pauses, with a gap from 20 to 40 s and a marker at 100 s."""

    session = None

    def __init__(self):
        super().__init__("arrhythmia", duration_s=340)

    def blocks(self):
        for chunk in super().blocks():
            t = chunk.t[0] if isinstance(chunk, EcgChunk) else None
            if t == 100 and self.session:
                self.session.mark("bed 1", MARKER)
            yield Gap(20.0, 40.0, "link lost") if t == 20 else chunk


@functools.cache
def _night():
    with tempfile.TemporaryDirectory() as folder:
        night = Night()
        session = Session([Replay(night, "bed 1", math.inf)], Settings(), RunOptions(every_s=10))
        night.session = session
        start_recording(session, Settings(), Path(folder), "<i>P-1</i>")
        session.start()
        assert session.wait(600) and not session.failures
        return next(Path(folder).iterdir()).read_bytes()


def night_recording(folder):
    path = folder / "night.hrvmon"
    path.write_bytes(_night())
    return path


def interval_file(folder, count=600):
    """Returns its path, its intervals and the times of the beats that end them."""
    rr_ms = np.round(800 + 25 * np.sin(np.arange(count) / 2) + 20 * np.sin(np.arange(count) / 9))
    np.savetxt(folder / "rr.txt", rr_ms, "%d")
    return folder / "rr.txt", rr_ms, np.cumsum(rr_ms) / 1000


def analysed(path, lead=None):
    review = Review(str(path), Settings(), lead)
    review.survey.start()
    assert review.survey.wait(600)
    review.refresh()
    return review


def early_beat_file(folder):
    """600 intervals, where every 40th beat comes 25% early. Returns the path and those times."""
    _, rr_ms, _ = interval_file(folder)
    rr_ms[20::40] -= 200
    rr_ms[21::40] += 100
    np.savetxt(folder / "rr.txt", rr_ms, "%d")
    return folder / "rr.txt", np.cumsum(rr_ms)[20::40] / 1000


def ecg_file(folder, faint_beat=40):
    """90 s of sinus rhythm, with one beat too faint to be found. Also returns the true times."""
    simulation = Simulation("rest", duration_s=90, noise_mv=0.001)
    chunks = [chunk for chunk in simulation.blocks() if isinstance(chunk, EcgChunk)]
    t, mv = (np.concatenate([getattr(c, name) for c in chunks]) for name in ("t", "samples_mv"))
    true_t = np.array([beat.t for beat in simulation.true_beats(90)])
    near = np.flatnonzero((t > true_t[faint_beat] - 0.3) & (t < true_t[faint_beat] + 0.48))
    baseline = np.linspace(mv[near[0]], mv[near[-1]], len(near))
    mv[near] = baseline + 0.003 * (mv[near] - baseline)
    path = folder / "ecg.csv"
    np.savetxt(path, np.column_stack([t, mv]), "%.5f", ",", header="time_s,ecg_mv", comments="")
    return path, true_t
