"""What the lines above a table's data say of its rate, its unit and its start."""

import contextlib
import itertools
import re
from datetime import datetime, timedelta

from drivers.files.common import UNKNOWN_DATE
from drivers.files.table import cells
from drivers.files.table.structure import Structure

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_RATE = re.compile(
    rf"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs\b|abtast\w+)\W{{0,6}}(?:hz\W{{0,6}})?{_NUMBER}"
    r"( ?khz)?",
    re.IGNORECASE,
)
# In any language, as an Apple Watch has it.
_HERTZ = re.compile(
    rf"^\D+?{_NUMBER}\s?(k)?(?:hz|hertz|hercios|гц|герц\w*|赫兹|ヘルツ)\W*$", re.IGNORECASE
)
_NO_RATE = re.compile(r"filt|pass|notch|mains|line|netz|cut|band", re.IGNORECASE)
_PERIOD = re.compile(
    rf"^\W*(?:(?:sampl\w* )?(?:interval|period)\W+{_NUMBER} ?(m)?s(?:ec)?"
    rf"|{_NUMBER} ?(m)?s(?:ec)?/sample)\W*$",
    re.IGNORECASE,
)
_MOMENT = re.compile(
    r"(\d{4}[-/]\d\d[-/]\d\d|\d\d?[./-]\d\d?[./-]\d{4})[ T,_]+"
    r"(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:Z|[-+]\d\d:?\d\d))?)",
    re.IGNORECASE,
)
_OTHER_MOMENT = re.compile(r"birth|geb|naiss|naci|export|print|saved|modif|\bend|stop", re.I)
_LABEL = re.compile(r"^\W*(start ?)?(date|time|datum|uhrzeit|zeit)\b\W*(?=\d)", re.IGNORECASE)


def lines_above(structure: Structure) -> list[str]:
    return [" ".join(row) for _, row in structure.preamble]


def stated_rate_hz(structure: Structure) -> float | None:
    # A comma within a number may have been taken for the separator.
    lines = [re.sub(r"(?<=\d) (?=\d+ ?[hH])", ",", line) for line in lines_above(structure)]
    others = (_HERTZ.search(line) for line in lines if not _NO_RATE.search(line))
    for found in filter(None, itertools.chain(map(_RATE.search, lines), others)):
        return cells.number(found[1]) * (1000 if found[2] else 1)
    for found in filter(None, map(_PERIOD.search, lines)):
        if period := cells.number(found[1] or found[3]):
            return round((1000 if found[2] or found[4] else 1) / period, 4)
    return None


def start_time(structure: Structure, from_line: int | None = None) -> datetime | None:
    """By the first stamp, from this line on; or else by the lines above."""
    stamped = _first_stamp(structure, from_line or 0)
    if from_line or (stamped and stamped.year != UNKNOWN_DATE.year):
        return stamped
    lines = [line for line in lines_above(structure) if not _OTHER_MOMENT.search(line)]
    apart = " ".join(_LABEL.sub("", line).strip() for line in lines if _LABEL.match(line))
    for found in filter(None, map(_MOMENT.search, [*lines, apart])):
        with contextlib.suppress(ValueError, OverflowError):
            said = cells.clock_start(f"{found[1]} {found[2]}")
            if said and stamped:
                return datetime.combine(said.date(), stamped.time())
            return said
    return stamped


def _first_stamp(structure: Structure, from_line: int) -> datetime | None:
    rows = (row for line, row in structure.data_rows() if line >= from_line)
    for row in itertools.islice(rows, 100):
        for column in structure.columns:
            cell = "".join(row[column.index : column.index + 1])
            if column.is_clock and cells.parses(column.parser, cell):
                return cells.clock_start(_dated(cell, row))
            if column.counts_days and cells.parses(column.parser, cell):
                seconds = round(column.parser(cell) * cells.DAY_S, 3)
                return datetime(1899, 12, 30) + timedelta(seconds=seconds)
    return None


def _dated(stamp: str, row: list[str]) -> str:
    """With the date from a column of its own, if there is one."""
    joined = (f"{cell} {stamp}" for cell in row)
    return next(filter(_MOMENT.fullmatch, joined), stamp)
