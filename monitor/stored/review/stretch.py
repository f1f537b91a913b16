"""The indices of a stretch, by the very steps that `analyze` takes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from drivers.recording.reader import Recording
from dsp.beat_rows import BeatRows, as_rows
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.catalogue import INDICES
from dsp.hrv.report import Report
from monitor.common.errors import InputError
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.reading import Reading
from monitor.stored.analysis.result import analyze_reading
from monitor.stored.edits.apply import edited_rows
from monitor.stored.edits.changes import BeatEdit, Edit, RhythmMark, times_of
from monitor.stored.edits.rows import recorded_beats
from monitor.stored.review.review import MARGIN_S, Review

_LONGEST_PROVISIONAL_S = 4 * 3600
# A recording does not store the rhythm of its beats.
_PROVISIONAL_KEYS = [key for key in INDICES if key not in ("af_burden_pct", "paced_pct")]


class Stretch(NamedTuple):
    n_intervals: int
    n_nn: int
    report: Report


class Job(NamedTuple):
    run: Callable[[], Stretch]
    """For any thread."""
    is_provisional: bool
    """It takes the beats that were seen live, as the analysis has not come so far."""


def stretch_job(
    review: Review, span: tuple[float, float] | None, keys: Sequence[str]
) -> Job | None:
    """None if the beats are not known yet. With no span, the stretch is the whole."""
    beats, edits, stored = review.beats, review.edits, review.stored
    if review.is_complete or (span and len(beats) and span[1] <= beats["t"][-1]):
        return Job(lambda: _analyse(review, beats, span, keys), is_provisional=False)
    if not isinstance(stored, Recording) or review.has_ended or not span:
        return None
    t, end_t = span[0] - MARGIN_S, span[1] + MARGIN_S
    # Nor does it store how far a beat is trusted, which a corrected label or rhythm needs.
    is_corrected = any(_corrects(edit, t, end_t) for edit in edits)
    if is_corrected or span[1] - span[0] > _LONGEST_PROVISIONAL_S:
        return None

    def run() -> Stretch:
        seen = edited_rows(as_rows(list(recorded_beats(stored, t, end_t))), edits)
        return _analyse(review, seen, span, _PROVISIONAL_KEYS)

    return Job(run, is_provisional=True)


def _corrects(edit: Edit, t: float, end_t: float) -> bool:
    if isinstance(edit, RhythmMark):
        return edit.t <= end_t and edit.end_t >= t
    return isinstance(edit, BeatEdit) and any(t <= at <= end_t for at in times_of(edit))


def _analyse(
    review: Review, beats: BeatRows, span: tuple[float, float] | None, keys: Sequence[str]
) -> Stretch:
    table = BeatTable.from_rows(beats)
    from_times, to_times = ([f"{t:f}"] for t in span) if span else ((), ())
    plan = make_plan(review.settings, Options(keys=keys, from_times=from_times, to_times=to_times))
    try:
        result = analyze_reading(None, Reading(table, 0, None), review.stored.start_time, plan)
    except InputError:
        # The stretch lies before the first beat or after the last.
        return Stretch(0, 0, Report(dict.fromkeys(keys), dict.fromkeys(keys, "no beats")))
    inside = table.within(Span(*span)) if span else table
    return Stretch(int(inside.has_interval.sum()), result.main.n_nn, result.main.report)
