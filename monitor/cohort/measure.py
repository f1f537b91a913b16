"""What a cohort needs of one recording. This is the part that runs in a worker."""

import dataclasses

from pydantic import BaseModel

from drivers.sources import open_stored
from drivers.stream import SourceError
from monitor.bed.pacing import Pacing
from monitor.bed.phases.journal import Journal
from monitor.cohort.fingerprint import content_digest
from monitor.common.errors import InputError, RunError
from monitor.protocols.stored import stored_result
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.reading import read_beats
from monitor.stored.analysis.result import Result, analyze_source
from monitor.stored.edits.apply import editor_of

_PROTOCOL_OF_SELECTION = {"walk": "walk", "stable": "rest"}


class Phase(BaseModel):
    """The results of one stretch, named as in `analyze --json`."""

    selection: dict[str, str | float | None]
    n_nn: int
    indices: dict[str, float | None]
    missing: dict[str, str]
    curves: dict[str, list[float | None]]


Measurement = dict[str, Phase]
"""By the name of the phase or day, and under `main_phase` the preset's own stretch."""


def main_phase(plan: Plan) -> str:
    return "walk" if plan.method.select == "walk" else ""


def measure(source: str, plan: Plan, settings: Settings, content: str) -> Measurement:
    """Raises `RunError` if the source is not the one of which `content` is the digest."""
    try:
        result = _guided(source, plan, settings) or analyze_source(source, plan)
    finally:
        # After a failure too: a file that only this worker lacks is no reason to exclude it.
        _require_same(source, content)
    parts = result.parts if main_phase(plan) else {"": result.main, **result.parts}
    return {name: Phase(**part.as_dict(result.start)) for name, part in parts.items()}


def _require_same(source: str, content: str) -> None:
    try:
        is_same = content_digest(source) == content
    except (SourceError, InputError):
        is_same = False
    if not is_same:
        raise RunError(
            f"{source} has changed since the run began, or the worker does not have the same "
            "file and edits at that path."
        )


def _guided(source: str, plan: Plan, settings: Settings) -> Result | None:
    """The plan applied to the timed phases of a recording that holds its kind of test."""
    stored = open_stored(source)
    last = Journal.of(stored).phase
    if last is None or last.protocol != _PROTOCOL_OF_SELECTION.get(plan.method.select):
        return None
    test = stored_result(source, stored, settings)
    assert test is not None
    course, timed = test.course, test.analysis
    if plan.method.clean != "auto":
        edit = editor_of(stored)
        pacing = Pacing.recorded_in(stored)
        beats = read_beats(stored.blocks(), plan.method.clean, edit, pacing=pacing).beats
        course = dataclasses.replace(course, beats=beats)
    phases = {name: part.stretch for name, part in timed.parts.items()}
    return course.analyse(plan, timed.main.stretch, phases)
