"""The indices of the last hours of a live stream, computed in batch."""

from datetime import datetime

from dsp.hrv.measures import Measures
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.record import BeatTable
from dsp.hrv.report import Report, make_report

SPAN_S = 4 * 3600.0
MEMORY_S = SPAN_S
KEYS = ("dfa_alpha2", "dc_ms", "usable_pct")


def report_long(
    beats: BeatTable, t: float, parameters: IndexParameters, start_time: datetime | None
) -> Report:
    held = BeatTable(*(column[beats.t > t - SPAN_S] for column in beats))
    return make_report(
        Measures(held.series(), held.coverage(), parameters), KEYS, SPAN_S, curves=False
    )
