"""A sheet of an xlsx workbook as rows of cells."""

import contextlib
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from drivers.address import Address
from drivers.files.common import UnreadableError, find_column
from drivers.files.table.rows import Row, Table

# openpyxl streams the sheets, and holds every other part whole.
_MAX_HELD_BYTES = 1 << 26
_MAX_COLUMNS = 256
_MAX_ROWS = 1 << 20
_ROWS_LOOKED_AT = 100


def sheet(path: Path, address: Address) -> Table:
    """The sheet that the option `sheet` names, or else the first that is mostly numbers."""
    with _workbook(path) as book:
        sheets = book.worksheets
        if "sheet" in address.options:
            index = find_column(address.options["sheet"], [s.title for s in sheets], "sheet")
        else:
            index = max(range(len(sheets)), key=lambda i: min(_numeric_rows(sheets[i]), 30))

    def rows() -> Iterator[Row]:
        with _workbook(path) as book:
            for number, values in enumerate(_values(book.worksheets[index], _MAX_ROWS), 1):
                cells = [_text(value) for value in values]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield number, cells

    return Table(f"Workbook, sheet {index + 1}", rows, lambda: None, ("sheet",), index + 1)


@contextlib.contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        # Given a file and not a path, openpyxl does not mind the extension.
        with path.open("rb") as file:
            with zipfile.ZipFile(file) as archive:
                parts = {part.filename: part.file_size for part in archive.infolist()}
            if "xl/workbook.xml" not in parts:
                raise UnreadableError("it is an archive but no xlsx; unpack it, or save it as CSV")
            if sum(size for name, size in parts.items() if "sheets/" not in name) > _MAX_HELD_BYTES:
                raise UnreadableError("the workbook is too large; save the sheet as CSV")
            with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            with contextlib.closing(book):
                yield book
    except (OSError, UnreadableError):
        raise
    except Exception as error:  # openpyxl meets damage with whatever its parsers raise.
        raise UnreadableError(f"the workbook is damaged ({error})") from error


def _values(worksheet: Any, most_rows: int) -> Iterator[tuple[object, ...]]:
    # Some writers state a wrong size, to which openpyxl would cut the sheet.
    worksheet.reset_dimensions()
    rows = itertools.islice(worksheet.iter_rows(values_only=True), most_rows)
    return (tuple(row[:_MAX_COLUMNS]) for row in rows)


def _numeric_rows(worksheet: Any) -> int:
    rows = _values(worksheet, _ROWS_LOOKED_AT)
    return sum(any(_text(value)[:1].isdigit() for value in row) for row in rows)


def _text(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).strip()
