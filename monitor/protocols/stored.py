"""The result of the test that a recording holds."""

from drivers.stream import StoredStream
from dsp.hrv.beat_table import BeatTable
from monitor.bed.phases.journal import Journal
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
    course = Course(source, journal, beats, stored.duration_s or 0.0, stored)
    summarise = walk_result if journal.phase.protocol == "walk" else rest_result
    return summarise(course, settings)
