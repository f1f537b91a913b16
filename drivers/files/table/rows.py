"""A table as rows of text, which is all that the reader knows of its file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from drivers.stream import FloatArray

SAMPLE_ROWS = 20_000
"""The rows from which columns, units and the rate are inferred."""

SPREADSHEET_ERRORS = {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}

Row = tuple[int, list[str]]
"""A line's number from 1, and its cells without surrounding space. No row is blank."""


@dataclass(frozen=True)
class Table:
    description: str
    rows: Callable[[], Iterator[Row]]
    estimate_rows: Callable[[], int | None]
    options: tuple[str, ...]
    """The options that this kind of file adds to those of every table."""
    sheet: int = 1
    numbers: Callable[[int, list[int]], FloatArray | None] | None = None
    """From a line on, some columns at once; None unless each line has plain numbers in them."""


def is_comment(cell: str) -> bool:
    return cell.startswith(("#", "//", "%")) and cell.casefold() not in SPREADSHEET_ERRORS
