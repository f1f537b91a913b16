"""Polar `.hrm` files, in which the S810 and RS800 hand over their intervals."""

import contextlib
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from drivers.address import Address
from drivers.files.chunking import summed_intervals
from drivers.files.common import HEART_RATE_ONLY, FileStream, UnreadableError
from drivers.files.table.delimited import numbered_lines

_BEAT_TO_BEAT = "238"


def open_hrm(path: Path, address: Address) -> FileStream:
    address.allow_only()
    parameters = {}
    for _, line in _section(path, "[params]"):
        key, _, value = line.partition("=")
        parameters[key.strip().lower()] = value.strip()
    if parameters.get("interval") != _BEAT_TO_BEAT:
        raise UnreadableError(f"{HEART_RATE_ONLY}; set the watch to record R-R")
    if next(_intervals(path), None) is None:
        raise UnreadableError("its [HRData] section holds no intervals")
    return FileStream(
        path,
        "Polar HRM: intervals in ms.",
        lambda: summed_intervals(_intervals(path)),
        start_time=_start_time(parameters),
    )


def _section(path: Path, title: str) -> Iterator[tuple[int, str]]:
    inside = False
    for number, text in numbered_lines(path):
        line = text.strip()
        if line.startswith("["):
            if inside:
                return
            inside = line.lower() == title
        elif inside and line:
            yield number, line


def _intervals(path: Path) -> Iterator[tuple[float, None]]:
    for number, line in _section(path, "[hrdata]"):
        cell = line.split()[0]
        if not (cell.isdecimal() and len(cell) <= 6):
            raise UnreadableError(f"line {number} has {cell[:20]!r} where an interval belongs")
        yield float(cell) or float("nan"), None


def _start_time(parameters: dict[str, str]) -> datetime | None:
    stamp = f"{parameters.get('date')} {parameters.get('starttime')}"
    for pattern in ("%Y%m%d %H:%M:%S.%f", "%Y%m%d %H:%M:%S"):
        with contextlib.suppress(ValueError):
            return datetime.strptime(stamp, pattern)
    return None
