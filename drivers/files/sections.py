"""Text in blocks under titles such as `[Params]`, as Polar and Suunto write it."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from drivers.files.chunking import summed_intervals
from drivers.files.common import FileStream, UnreadableError
from drivers.files.table.delimited import numbered_lines


def parameters(path: Path, title: str) -> dict[str, str]:
    """The `key=value` lines of a section, by key in lower case."""
    pairs = (line.partition("=") for _, line in _lines(path, title))
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def open_intervals(path: Path, title: str, kind: str, start_time: datetime | None) -> FileStream:
    """A section with an interval in whole ms on each line."""

    def intervals() -> Iterator[tuple[float, None]]:
        for number, line in _lines(path, title):
            cell = line.split()[0]
            if not (cell.isdecimal() and len(cell) <= 6):
                raise UnreadableError(f"line {number} has {cell[:20]!r} where an interval belongs")
            yield float(cell) or float("nan"), None

    if next(intervals(), None) is None:
        raise UnreadableError(f"its {title} section holds no intervals")
    detail = f"{kind}: intervals in ms."
    return FileStream(path, detail, lambda: summed_intervals(intervals()), start_time=start_time)


def _lines(path: Path, title: str) -> Iterator[tuple[int, str]]:
    inside = False
    for number, text in numbered_lines(path):
        line = text.strip()
        if line.startswith("["):
            if inside:
                return
            inside = line.lower() == title.lower()
        elif inside and line:
            yield number, line
