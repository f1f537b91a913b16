"""The result of the test that a recording holds."""

from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from dsp.hrv.beat_table import BeatTable
from monitor.bed.oxygen import recorded_oximetry
from monitor.bed.phases.journal import Journal
from monitor.bed.waves import EVERY_S
from monitor.protocols.desaturation import Saturation
from monitor.protocols.rest import RestResult, rest_result
from monitor.protocols.result import Course
from monitor.protocols.walk import WalkResult, walk_result
from monitor.settings.model import Settings
from monitor.stored.analysis.result import read_stored


def stored_result(
    source: str, stored: StoredStream, settings: Settings, beats: BeatTable | None = None
) -> WalkResult | RestResult | None:
    """With the user's edits of its beats; None if it holds no test.

    `beats` saves finding them again. They must have been read from every lead and cleaned `auto`.
    """
    journal = Journal.of(stored)
    if journal.phase is None:
        return None
    if beats is None:
        beats = read_stored(stored, "auto", None).beats
    spo2 = Saturation.of((t, reading.spo2_pct) for t, reading in recorded_oximetry(stored))
    vitals = stored.events("vitals") if isinstance(stored, Recording) else ()
    breathing = [
        (e["t"], e["breaths_per_min"])
        for e in vitals
        if e.get("breaths_per_min") and e["t"] % EVERY_S == 0
    ]
    course = Course(source, journal, beats, stored.duration_s or 0.0, stored, None, spo2, breathing)
    summarise = walk_result if journal.phase.protocol == "walk" else rest_result
    return summarise(course, settings)
