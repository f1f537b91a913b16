"""The result of the test that a recording holds."""

import functools

from drivers.stream import StoredStream
from monitor.analysis.reading import read_beats
from monitor.protocols.journal import Journal
from monitor.protocols.rest import RestResult, rest_result
from monitor.protocols.result import Course
from monitor.protocols.walk import WalkResult, walk_result
from monitor.review.edits import edited_beats
from monitor.settings.model import Settings


def stored_result(
    source: str, stored: StoredStream, settings: Settings
) -> WalkResult | RestResult | None:
    """With the user's edits of its beats; None if it holds no test."""
    journal = Journal.of(stored)
    if journal.phase is None:
        return None
    reading = read_beats(stored.blocks(), "auto", functools.partial(edited_beats, stored))
    course = Course(source, journal, reading.beats, stored.duration_s or 0.0, stored)
    summarise = walk_result if journal.phase.protocol == "walk" else rest_result
    return summarise(course, settings)
