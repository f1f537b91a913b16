"""Beats, intervals and trends as text."""

import math
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.common.errors import InputError
from monitor.common.progress import with_progress
from monitor.stored.analysis.waves import measure_waves
from monitor.stored.export.content import Content


def write_beats(content: Content, file: BinaryIO) -> str:
    return f"{_write_csv(file, ('t', 'label', 'rr_ms'), content.beats())} beats"


def write_intervals(content: Content, file: BinaryIO) -> str:
    """One interval in ms a line, ectopic ones too, as Kubios corrects them itself."""
    count = runs = 0
    last: float | None = None
    for rr_ms in content.intervals():
        if rr_ms is not None:
            file.write(f"{rr_ms!r}\n".encode())
            count += 1
            runs += last is None
        last = rr_ms
    note = f" ({runs} stretches, joined, as the format cannot show a gap)" if runs > 1 else ""
    return f"{count} intervals{note}"


def write_trends(content: Content, file: BinaryIO) -> str:
    """A row a report and a column an index, which is empty where the index was withheld."""
    rows = (
        (event["t"], event["window"], *map(event["values"].get, ALL_INDICES))
        for event in content.indices()
    )
    return f"{_write_csv(file, ('t', 'window', *ALL_INDICES), rows)} reports of the indices"


def write_waves(content: Content, file: BinaryIO) -> str:
    """A row an averaged beat, and a column for each lead's ST, each interval and the breathing."""
    stored, lead = content.stored, content.lead
    limits = content.settings.alarms.limits_for(stored.name, exercise=False)
    course = measure_waves(
        stored, with_progress(stored.blocks(), stored.duration_s, "Measuring"), limits, lead
    ).course(content.edits)
    if course is None:
        raise InputError("There is no ECG, so there is no ST or QT to export.")
    # The names of leads are a file's own words.
    heading = ('"{}"'.format(key.replace('"', '""')) for key in course.values)
    rows = np.column_stack([course.t, *course.values.values()]).tolist()
    cells = ([None if math.isnan(value) else value for value in row] for row in rows)
    return f"{_write_csv(file, ('t', *heading), cells)} measurements of ST, QT and breathing"


def _write_csv(file: BinaryIO, heading: Iterable[str], rows: Iterable[Iterable[object]]) -> int:
    """Every cell is a number or a word of ours, so none needs quoting."""
    file.write(f"{','.join(heading)}\n".encode())
    count = 0
    for row in rows:
        file.write(f"{','.join('' if cell is None else str(cell) for cell in row)}\n".encode())
        count += 1
    return count
