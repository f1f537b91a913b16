"""The cells of a manifest, in CSV or xlsx, from its heading on."""

import contextlib
import csv
import itertools
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from drivers.address import FILE_SCHEME, Address
from drivers.files.common import UnreadableError
from drivers.files.table import delimited, workbook
from drivers.files.table.rows import Row, is_comment

REQUIRED = ("file", "subject", "group")
_SEPARATORS = ",;\t|"
_TITLE_ROWS = 30
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


def folded(text: str) -> str:
    """The form in which two spellings of a name are the same."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def read_rows(path: Path) -> list[Row]:
    """The heading and the rows below it, of the sheet or with the separator that has one.

    Raises
    ------
    UnreadableError, OSError
    """
    lacking = list(REQUIRED)
    nearest: list[str] = []
    for rows in _readings(path):
        for line, cells in itertools.islice(rows, _TITLE_ROWS):
            absent = [name for name in REQUIRED if name not in map(folded, cells)]
            if not absent:
                return [(line, cells), *(row for row in rows if _is_entry(row[1], cells))]
            if len(absent) < len(lacking):
                lacking, nearest = absent, cells
    if not nearest:
        raise UnreadableError("it has no heading with the columns file, subject and group")
    raise UnreadableError(
        f"it has no column {' or '.join(lacking)}, only {', '.join(filter(None, nearest))}"
    )


def encoding_notes(path: Path) -> list[str]:
    """Nothing in a file tells one of the old code pages from another."""
    content = path.read_bytes()
    if b"\0" in content or content.decode("utf-8", "ignore").encode() == content:
        return []
    return [
        "The manifest is not in UTF-8, and was read as Western European text. If a name looks "
        "wrong, save it as CSV UTF-8 or as xlsx."
    ]


def _is_entry(cells: list[str], heading: list[str]) -> bool:
    """It is neither the heading again nor a remark. A subject's code may begin with # too."""
    is_remark = is_comment(cells[0]) and sum(map(bool, cells)) < len(REQUIRED)
    return cells != heading and not is_remark


def _readings(path: Path) -> Iterator[Iterator[Row]]:
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(b"PK\x03\x04"):
        yield _sheet(path, 1)
        with contextlib.suppress(UnreadableError):  # There are no more sheets.
            yield from (_sheet(path, number) for number in itertools.count(2))
    elif delimited.as_text(head) is None:
        raise UnreadableError("it is neither CSV nor xlsx; save it as one of these")
    else:
        yield from (_cleaned(_separated(path, separator)) for separator in _SEPARATORS)


def _sheet(path: Path, number: int) -> Iterator[Row]:
    address = Address(FILE_SCHEME, str(path), {"sheet": str(number)})
    rows = workbook.sheet(path, address).rows()
    # A workbook keeps a date as its midnight, which would pass for the start of a recording.
    return _cleaned((line, [cell.removesuffix("T00:00:00") for cell in row]) for line, row in rows)


def _separated(path: Path, separator: str) -> Iterator[Row]:
    # The readers of recordings split lines for numbers: they would cut a name at " # " or "'".
    lines = (f"{line}\n" for _, line in delimited.numbered_lines(path))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            # A quote that is never closed takes in the rest of the file, to its last line end.
            if cells and cells[-1].endswith("\n") and cells[-1].count(separator) > 1:
                raise UnreadableError(f"line {first_line} opens a quote that is never closed")
            yield first_line, cells
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableError(f"line {first_line} is not CSV ({error})") from error


def _cleaned(rows: Iterator[Row]) -> Iterator[Row]:
    for line, cells in rows:
        cells = [_INVISIBLE.sub("", cell).strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells
