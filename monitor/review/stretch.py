"""The indices of a stretch."""

from typing import NamedTuple

from dsp.hrv.record import BeatTable, report_record
from dsp.hrv.report import Report
from monitor.review.edits import BeatRows, as_beats
from monitor.settings.model import Settings

_BEATS_PER_PIECE = 10_000


class Stretch(NamedTuple):
    n_intervals: int
    n_nn: int
    report: Report


def beat_table(beats: BeatRows) -> BeatTable:
    pieces = (beats[i : i + _BEATS_PER_PIECE] for i in range(0, len(beats), _BEATS_PER_PIECE))
    return BeatTable.concatenate([BeatTable.from_beats(as_beats(piece)) for piece in pieces])


def analyse_stretch(
    beats: BeatRows, span: tuple[float, float] | None, settings: Settings
) -> Stretch:
    if span:
        beats = beats[slice(*beats["t"].searchsorted(span, "right"))]
    table = beat_table(beats)
    coverage = table.coverage()
    return Stretch(
        coverage.n_intervals, coverage.n_nn, report_record(table, settings.indices.parameters())
    )
