"""The chosen columns of a table, row by row, as numbers."""

import math
from collections.abc import Iterator, Sequence

from drivers.files.common import UnreadableError
from drivers.files.table import cells
from drivers.files.table.structure import Column, Structure


def read_values(
    structure: Structure, columns: Sequence[Column]
) -> Iterator[tuple[int, list[float]]]:
    """Each line's number and values; NaN for a cell that is empty or says that it has no value.

    Lines that hold something else are a footer if no data follows, and an error if it does.
    """
    parsers = [(column.index, column.parser) for column in columns]
    numeric_first = structure.columns[0].index == 0
    fault: str | None = None
    for line, row in structure.data_rows():
        try:
            values = [parse(row[index]) for index, parse in parsers]
        except (ValueError, IndexError, OverflowError):
            values = []
            for index, parse in parsers:
                cell = row[index] if index < len(row) else ""
                if cells.parses(parse, cell):
                    values.append(parse(cell))
                elif cells.is_missing(cell):
                    values.append(math.nan)
                else:
                    fault = fault or _fault(line, index, cell)
        if numeric_first and row[0][:1].isalpha() and not _is_value(row[0]):
            # A summary such as "Mean,812" has a number in the right column, but is no data.
            fault = fault or _fault(line, 0, row[0])
        elif len(values) == len(parsers):
            if not fault:
                yield line, values
            elif not all(map(math.isnan, values)):
                raise UnreadableError(fault)


def _is_value(cell: str) -> bool:
    return cells.is_missing(cell) or cells.parses(cells.clock_seconds, cell)


def _fault(line: int, index: int, cell: str) -> str:
    return (
        f"line {line} has {cell[:24]!r} in column {index + 1}, where a number belongs; "
        "mend the line, or begin it with # to skip it"
    )


class Midnights:
    """Keeps stamps that tell only the time of day rising across midnight."""

    def __init__(self, column: Column) -> None:
        self._wraps = column.is_clock
        self._last = -math.inf
        self._days_s = 0.0

    def __call__(self, stamp: float) -> float:
        if self._wraps and not math.isnan(stamp):
            if stamp < self._last - cells.DAY_S / 2 and self._last < cells.DAY_S:
                self._days_s += cells.DAY_S
            self._last = stamp
        return stamp + self._days_s
