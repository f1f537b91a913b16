"""The chosen columns of a table, row by row, as numbers."""

import array
import math
from collections.abc import Iterator, Sequence

import numpy as np

from drivers.files.common import UnreadableError
from drivers.files.table import cells
from drivers.files.table.structure import Column, Structure
from drivers.stream import FloatArray


def read_values(
    structure: Structure, columns: Sequence[Column]
) -> Iterator[tuple[int, list[float]]]:
    """Each line's number and values; NaN for a cell that is empty or says that it has no value.

    Lines that hold something else are a footer if no data follows, and an error if it does.
    """
    parsers = [(column.index, column.parser) for column in columns]
    clocks = [(i, cells.Midnights(True)) for i, column in enumerate(columns) if column.is_clock]
    numeric_first = structure.columns[0].index == 0
    fault: str | None = None
    for line, row in structure.data_rows():
        try:
            values = [parse(row[index]) for index, parse in parsers]
            is_doubtful = row[0][:1].isalpha()
        except (ValueError, IndexError, OverflowError):
            values, is_doubtful = [], True
            for index, parse in parsers:
                cell = row[index] if index < len(row) else ""
                if cells.parses(parse, cell):
                    values.append(parse(cell))
                elif cells.is_missing(cell):
                    values.append(math.nan)
                else:
                    fault = fault or _fault(line, index, cell)
        if is_doubtful and numeric_first and not _is_value(row[0]):
            # A summary such as "Mean,812" has a number in the right column, but is no data.
            fault = fault or _fault(line, 0, row[0])
        elif len(values) == len(parsers):
            for i, unwrap in clocks:
                values[i] = unwrap(values[i])
            if not fault:
                yield line, values
            elif not all(map(math.isnan, values)):
                raise UnreadableError(fault)


def read_whole(structure: Structure, columns: Sequence[Column]) -> tuple[FloatArray, str | None]:
    """The same as one array, led by the lines' numbers; and any fault at which it ends."""
    # The first column tells a summary from data, so it must be plain too.
    needed = [structure.columns[0], *columns]
    if structure.table.numbers and all(column.parser is cells.number for column in needed):
        values = structure.table.numbers(structure.first_line, [each.index for each in needed])
        if values is not None:
            values[:, 0] = structure.first_line + np.arange(len(values))
            return values, None
    flat, fault = array.array("d"), None
    try:
        for line, row in read_values(structure, columns):
            flat.append(line)
            flat.extend(row)
    except UnreadableError as error:
        fault = str(error)
    return np.array(flat).reshape(-1, 1 + len(columns)), fault


def _is_value(cell: str) -> bool:
    return cells.is_missing(cell) or cells.kind(cell) is not None


def _fault(line: int, index: int, cell: str) -> str:
    return (
        f"line {line} has {cell[:24]!r} in column {index + 1}, where a number belongs; "
        "mend it, or write NaN for a value that is lost"
    )
