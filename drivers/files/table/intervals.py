"""Tables of intervals, or of the times of beats."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from drivers.address import Address
from drivers.files.chunking import MAX_GAP_S, summed_intervals
from drivers.files.common import FileStream, UnreadableError
from drivers.files.table import cells, roles
from drivers.files.table.structure import Column, Structure
from drivers.files.table.values import read_values
from drivers.stream import Chunk, FloatArray

_SHORTEST_MS = 10.0
_ROWS_OF_STAMPS = 20


def open_intervals(
    path: Path, structure: Structure, columns: list[Column], address: Address
) -> FileStream:
    [column] = columns
    positive = column.values[column.values > 0]
    if not len(positive):
        raise UnreadableError(f"column {column.index + 1} holds no intervals")
    median = float(np.median(positive))
    unit, ms_per_unit = _unit(column, median, address)
    stamps = roles.stamp_columns(structure, address, columns)
    if "column" not in address.options and any(
        _resamples(s, positive * ms_per_unit) for s in stamps
    ):
        raise UnreadableError(
            "its rows are evenly spaced in time, so they sample the intervals and do not list each "
            f"beat; to read them all the same, add ?column={column.index + 1}"
        )
    stamp, s_per_stamp = _arrival_stamps(stamps, median * ms_per_unit / 1000, len(positive))
    # Beside other data a blank or 0 means no beat in this row; in a list, that one was lost.
    is_list = len(structure.columns) == 1 or len(positive) > 0.9 * len(column.sample)

    def intervals() -> Iterator[tuple[float, float | None]]:
        for line, (value, *at) in read_values(structure, [column, stamp] if stamp else columns):
            if value > 0 or value < 0:
                stamp_s = at[0] * s_per_stamp if at and not math.isnan(at[0]) else None
                yield _checked(value * ms_per_unit, line, unit), stamp_s
            elif is_list:
                yield math.nan, None

    detail = f"{structure.table.description}: intervals in {unit} from column {column.index + 1}."
    return FileStream(
        path, detail, lambda: summed_intervals(intervals()), start_time=start_time(structure)
    )


def open_beat_times(
    path: Path, structure: Structure, columns: list[Column], address: Address
) -> FileStream:
    [column] = columns
    steps = np.diff(column.values)
    if not (steps > 0).any():
        raise UnreadableError(f"the times in column {column.index + 1} do not rise")
    median = float(np.median(steps))
    is_even = len(steps) > _ROWS_OF_STAMPS and np.ptp(steps) < 1e-6 * median
    if is_even and "kind" not in address.options:
        raise UnreadableError("it holds evenly spaced times, and no intervals, beats or ECG")
    if column.is_clock and not (column.values % 1).any():
        raise UnreadableError("its times are in whole seconds, too coarse for the times of beats")
    unit, ms_per_unit = (
        ("clock time", 1000.0) if column.is_clock else _unit(column, median, address)
    )

    def intervals() -> Iterator[tuple[float, None]]:
        last = None
        for line, (at,) in read_values(structure, columns):
            if math.isnan(at):
                yield math.nan, None
            elif last is not None and at != last:
                # Rounded, since a difference of decimal times is not exact in binary.
                yield _checked(round((at - last) * ms_per_unit, 3), line, unit), None
            last = None if math.isnan(at) else at

    def read() -> Iterator[Chunk]:
        return summed_intervals(intervals())

    detail = f"{structure.table.description}: beat times in {unit} from column {column.index + 1}."
    return FileStream(path, detail, read, start_time=start_time(structure))


def start_time(structure: Structure) -> datetime | None:
    clock = next((column for column in structure.columns if column.is_clock), None)
    stamps = (cell for cell in clock.sample if cells.parses(clock.parser, cell)) if clock else ()
    return next(map(cells.clock_start, stamps), None)


def _unit(column: Column, median: float, address: Address) -> tuple[str, float]:
    """The unit of intervals with this median, and the ms in one of it."""
    if fs_hz := address.number("fs", None, 1, 1e6):
        return f"samples at {fs_hz:g} Hz", 1000 / fs_hz
    given = address.choice("unit", None, list(roles.SECONDS_PER_UNIT))
    stated, fitting = roles.named_unit(column.name), roles.interval_unit(median)
    where = f"the intervals of column {column.index + 1} are around {median:g}"
    if not given and re.search(r"(^|[(\[_]|in )samples?\b", column.name.lower()):
        raise UnreadableError(f"column {column.index + 1} counts samples; add ?fs=RATE")
    if not given and stated in roles.SECONDS_PER_UNIT and stated != fitting:
        # A heading is believed over a wider range than a guess, for infants and animals.
        if not 0.06 <= median * roles.SECONDS_PER_UNIT[stated] <= 6:
            raise UnreadableError(
                f"{where}, which cannot be in {stated} as its heading says; "
                f"add ?unit={fitting or 'ms'}"
            )
        fitting = stated
    unit = given or fitting
    if unit is None:
        raise UnreadableError(
            f"{where}, which is neither ms nor s; add ?unit=ms, or ?fs=RATE if they count samples"
        )
    return unit, 1000 * roles.SECONDS_PER_UNIT[unit]


def _resamples(stamp: Column, rr_ms: FloatArray) -> bool:
    """As in a log with the latest interval of each second, or a series interpolated for spectra."""
    scale = (
        1.0 if stamp.is_clock else roles.SECONDS_PER_UNIT.get(roles.named_unit(stamp.name) or "")
    )
    if scale is None or len(stamp.values) != len(rr_ms) or len(rr_ms) <= _ROWS_OF_STAMPS:
        return False
    steps_ms = 1000 * scale * np.diff(stamp.values)
    is_even = np.ptp(steps_ms) < 0.01 * steps_ms[0]
    return bool(is_even and abs(np.sum(steps_ms - rr_ms[1:])) > 2 * rr_ms.max())


def _arrival_stamps(
    columns: list[Column], median_s: float, intervals: int
) -> tuple[Column | None, float]:
    """The first column that keeps pace with the intervals, and the seconds in one of its unit."""
    for column in columns:
        values = column.values
        if len(values) <= _ROWS_OF_STAMPS:
            continue
        pace = float(np.median(values[_ROWS_OF_STAMPS:] - values[:-_ROWS_OF_STAMPS]))
        per_interval = pace / _ROWS_OF_STAMPS * len(values) / intervals
        if per_interval < 0:
            raise UnreadableError("its rows run backwards in time; sort them oldest first")
        is_coarse = column.is_clock and not (values % 60).any()
        for scale in (1.0,) if column.is_clock else (1.0, 1e-3, 1e-6, 1e-9):
            if 0.7 < per_interval * scale / median_s < 1.4 and not is_coarse:
                return column, scale
    return None, 1.0


def _checked(rr_ms: float, line: int, unit: str) -> float:
    if not _SHORTEST_MS <= rr_ms <= 1000 * MAX_GAP_S:
        raise UnreadableError(
            f"line {line}, read in {unit}, gives an interval of {rr_ms:g} ms, which no heart has; "
            "mend it, or write NaN for a value that is lost"
        )
    # 0.812 s is not quite 812 ms in binary, which would tip a difference of exactly 50 ms.
    return round(rr_ms, 9)
