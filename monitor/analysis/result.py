"""The analysis of one file."""

from dataclasses import dataclass
from typing import Any

from drivers.address import parse_address
from drivers.sources import open_stored
from dsp.hrv.coverage import Coverage
from dsp.hrv.record import report_record
from dsp.hrv.report import Report
from monitor.analysis.plan import Plan
from monitor.analysis.reading import read_beats
from monitor.bed.leads import keep_lead
from monitor.errors import InputError


@dataclass(frozen=True, slots=True)
class Result:
    source: str
    plan: Plan
    n_intervals: int
    coverage: Coverage
    report: Report

    def as_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "settings": self.plan.settings(),
            "n_intervals": self.n_intervals,
            "n_nn": self.coverage.n_nn,
            "indices": self.report.values,
            "missing": self.report.missing,
            "curves": {},
        }


def analyze_source(source: str, plan: Plan) -> Result:
    """Read a file or a simulation to its end.

    Raises
    ------
    SourceError, InputError
        If it cannot be read, never ends or lacks the lead.
    """
    stream = open_stored(source)
    if stream.duration_s is None and parse_address(source).scheme == "sim":
        raise InputError(f"{source} never ends; give it a length in seconds, as in ?duration=300.")
    chunks = stream.blocks()
    if (lead := plan.lead) is not None:
        chunks = (keep_lead(chunk, lead) for chunk in chunks)
    beats, n_intervals = read_beats(chunks, plan.clean)
    report = report_record(beats, plan.indices.parameters(), plan.keys)
    return Result(source, plan, n_intervals, beats.coverage(), report)
