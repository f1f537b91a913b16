"""Where the data of a table begins, and what its columns are called."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from drivers.files.common import UnreadableError
from drivers.files.table import cells
from drivers.files.table.rows import SAMPLE_ROWS, Row, Table, is_comment
from drivers.stream import FloatArray

_MAX_COLUMNS = 256
_MAX_SAMPLE_CELLS = 400_000
_ROWS_FOR_KINDS = 600
_SIDEWAYS_CELLS = 12
_MAX_HEADING_WORDS = 5
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|ms|s|sec|seconds|[mµμu]?v|-+|bpm|hh:mm.*|[\d.]+ sec", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    """Its heading and any unit beneath. It may be a title that names a patient: never show it."""
    is_clock: bool
    sample: list[str]
    """A cell for each of the first rows of data."""

    @cached_property
    def parser(self) -> cells.Parser:
        if self.is_clock:
            return cells.clock_seconds
        return cells.stamp_parser([cell for cell in self.sample if cell] or [""])

    @cached_property
    def values(self) -> FloatArray:
        """The sample's values, without the cells that hold none."""
        return self._parsed[~np.isnan(self._parsed)]

    @cached_property
    def counts_days(self) -> bool:
        """As a spreadsheet's dates do, once they are saved as numbers."""
        first, (low, high) = self.values[:100], cells.SPREADSHEET_DAYS
        is_near = len(first) > 1 and low < first[0] < high and 0 < np.ptp(first) < 0.5
        return bool(is_near and not self.is_clock and (np.diff(first) >= 0).all())

    def row_values(self) -> FloatArray:
        """A value for each row from the first that has one: its own, or the last before it."""
        return self.values[[i for i in np.cumsum(~np.isnan(self._parsed)) - 1 if i >= 0]]

    @cached_property
    def _parsed(self) -> FloatArray:
        if self.parser is cells.number:
            with contextlib.suppress(ValueError):
                values = np.array(self.sample, float)
                return np.where(abs(values) < cells.LARGEST, values, np.nan)
        values = np.full(len(self.sample), np.nan)
        unwrap = cells.Midnights(self.is_clock)
        for row, cell in enumerate(self.sample):
            with contextlib.suppress(ValueError, OverflowError):
                values[row] = unwrap(self.parser(cell))
        return values


@dataclass(frozen=True)
class Structure:
    table: Table
    first_line: int
    preamble: list[Row]
    """Everything above the data, headings included."""
    columns: list[Column]
    """Those that hold numbers or times."""
    empty_columns: list[Column]
    names: list[str]
    """The heading of every column, if it has headings."""

    def data_rows(self) -> Iterator[Row]:
        """Without comments, or headings that come again where files were joined."""
        repeats = {tuple(row) for _, row in self.preamble}
        for line, row in self.table.rows():
            if line < self.first_line or is_comment(row[0]):
                continue
            if not (repeats and tuple(row) in repeats):
                yield line, row


def find_structure(table: Table) -> Structure:
    rows = _sample(table)
    if _is_sideways(rows):
        table = _upright(table)
        rows = _sample(table)
    content = [(line, row) for line, row in rows if not is_comment(row[0])]
    kinds = _column_kinds([row for _, row in content[:_ROWS_FOR_KINDS]])
    if not kinds:
        raise UnreadableError("it holds no column of numbers")
    first_line = _first_data_line(content[:_ROWS_FOR_KINDS], kinds)
    preamble = [(line, row) for line, row in rows if line < first_line]
    data = [row for line, row in content if line >= first_line]
    names = _headings([row for _, row in preamble], len(data[0]), kinds)
    if names:
        # A column that is mostly empty, as intervals are beside an ECG, is known by its heading.
        kinds = dict.fromkeys(range(min(len(names), _MAX_COLUMNS)), "number") | kinds
    columns = [
        Column(i, names[i] if i < len(names) else "", kind == "clock", _column(data, i))
        for i, kind in sorted(kinds.items())
    ]
    filled = [column for column in columns if len(column.values)]
    empty = [column for column in columns if column not in filled]
    return Structure(table, first_line, preamble, filled, empty, names)


def _sample(table: Table) -> list[Row]:
    rows, size = [], 0
    for row in itertools.islice(table.rows(), SAMPLE_ROWS):
        rows.append(row)
        size += len(row[1])
        if size > _MAX_SAMPLE_CELLS:
            break
    return rows


def _column(rows: list[list[str]], index: int) -> list[str]:
    return [row[index] if index < len(row) else "" for row in rows]


def _is_sideways(rows: list[Row]) -> bool:
    """A series written along one line, as in "812, 799, 805"."""
    counts = (
        sum(cells.kind(cell) == "number" for cell in row[:_MAX_COLUMNS]) for _, row in rows[:50]
    )
    filled = [count for count in counts if count > 1]
    return len(rows) < 50 and len(filled) == 1 and filled[0] >= _SIDEWAYS_CELLS


def _upright(table: Table) -> Table:
    def rows() -> Iterator[Row]:
        lines = (row for _, row in table.rows() if not is_comment(row[0]))
        return enumerate(([cell] for row in lines for cell in row if cell), 1)

    return replace(table, rows=rows, estimate_rows=lambda: None, numbers=None)


def _column_kinds(rows: list[list[str]]) -> dict[int, str]:
    """The columns that hold a number, or a clock time, in a good share of the rows."""
    seen = Counter(
        (i, kind)
        for row in rows
        for i, cell in enumerate(row[:_MAX_COLUMNS])
        if (kind := cells.kind(cell))
    )
    most = max(seen.values(), default=0)
    return {i: kind for (i, kind), count in reversed(seen.most_common()) if count > 0.3 * most}


def _first_data_line(rows: list[Row], kinds: dict[int, str]) -> int:
    """The first row that fills most columns with their kind of value.

    A typing error in it must not make it pass for the headings, which would then be lost.
    """
    above: list[str] = []
    words = Counter((i, cell) for _, row in rows for i, cell in enumerate(row) if i not in kinds)
    usual = {word for word, count in words.items() if word[1] and count > max(len(rows) / 2, 5)}
    for line, row in rows:
        if usual.intersection(enumerate(row)):
            return line
        present = {i: row[i] for i in kinds if i < len(row) and not cells.is_missing(row[i])}
        fitting = sum(cells.kind(cell) == kinds[i] for i, cell in present.items())
        may_begin = fitting == len(present) or len(above) >= len(row)
        if 2 * fitting >= len(kinds) and may_begin and not _is_setting(row, rows[-1][1]):
            return line
        above = row
    raise UnreadableError("it holds no rows of numbers")


def _is_setting(row: list[str], last_row: list[str]) -> bool:
    """A line such as "Age,54" above data whose rows begin with no word."""
    begins_with_word = row[0][:1].isalpha() and not cells.is_missing(row[0])
    return begins_with_word and not last_row[0][:1].isalpha()


def _headings(preamble: list[list[str]], width: int, kinds: dict[int, str]) -> list[str]:
    above = [[row[0].lstrip("#/% "), *row[1:]] for row in preamble if any(map(str.strip, row))]
    above = [row for row in above if any(char.isalnum() for char in "".join(row))]
    if not above:
        return []
    names = above[-1]
    if len(above) > 1 and all(_UNIT_CELL.fullmatch(cell) for cell in names if cell):
        names = [
            f"{a} {b}".strip() for a, b in itertools.zip_longest(above[-2], names, fillvalue="")
        ]
    if len(names) > width and not names[0]:
        names = names[1:]  # The comment mark stood alone.
    if width == 1:
        heading = " ".join(names)
        return [heading] if len(heading.split()) <= _MAX_HEADING_WORDS else []
    return names if len(names) > max(kinds) else []
