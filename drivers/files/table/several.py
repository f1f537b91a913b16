"""Tables with several intervals in a row or a cell, as a strap sends them once a second."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from drivers.files.table import cells, roles
from drivers.files.table.rows import Row, Table, is_comment
from drivers.files.table.structure import Structure

_JUDGED_ROWS, _MOST_COLUMNS = 1000, 24
_BETWEEN = re.compile(r"[\s,;|/:]+")
_ONE = re.compile(r"\d{3,4}(\.\d+)?|\d?\.\d+")


def one_interval_a_row(structure: Structure) -> Table | None:
    """The same table with a row for each interval; None if it has that already."""
    rows = [row for _, (_, row) in zip(range(_JUDGED_ROWS), structure.data_rows(), strict=False)]
    width = min(max(map(len, rows), default=0), _MOST_COLUMNS)
    named = [i for i, name in enumerate(structure.names) if roles.role_of(name) == "intervals"]
    for first in (named[:1] or range(width)) if rows else ():
        if not all(map(_ONE.fullmatch, _parts(rows[len(rows) // 2][first : first + 1]))):
            continue
        last = first + 1
        while last < width and _continues(structure.names, first, last):
            last += 1
        for end in dict.fromkeys((last, first + 1)):
            if _holds_several([row[first:end] for row in rows]):
                return _unfolded(structure, first, None if end == width else end)
    return None


def _continues(names: list[str], first: int, index: int) -> bool:
    """No heading, or the first's with another number."""
    first_stem, stem = (re.sub(r"[\d\W_]", "", "".join(names[i : i + 1])) for i in (first, index))
    return stem in ("", first_stem)


def _parts(group: list[str]) -> list[str]:
    pieces = (_BETWEEN.split(cell.strip("[]() ")) for cell in group if not cells.is_missing(cell))
    return [piece for each in pieces for piece in each if piece.strip("0.")]


def _holds_several(groups: list[list[str]]) -> bool:
    """Not "846,68" with its decimals, nor two people side by side."""
    parts = [each for each in map(_parts, groups) if each]
    counts = np.array([*map(len, parts)])
    is_listed = any(cell.startswith("[") for group in groups for cell in group)
    if 2 * len(parts) < len(groups) or not parts or (counts.max() == 1 and not is_listed):
        return False
    sound = [np.array(each, float) for each in parts if all(map(_ONE.fullmatch, each))]
    if len(sound) < 0.95 * len(parts):
        return False
    firsts, values = np.array([each[0] for each in sound]), np.concatenate(sound)
    alike = [each.max() < 1.4 * each.min() for each in sound if len(each) > 1]
    if not roles.could_be_intervals(values) or sum(alike) < 0.75 * len(alike):
        return False
    if is_listed or np.count_nonzero(np.diff(counts) > 0) >= min(3, len(alike)) > 0:
        return True
    # A list that is wrapped into lines runs along them.
    if np.median(counts) < 3 or len(sound) < 3:
        return False
    along = np.abs(np.concatenate([np.diff(each) for each in sound])).mean()
    around = np.abs(firsts[1:] - [each[-1] for each in sound[:-1]]).mean()
    return bool(0.6 * around < along < min(1.6 * around, 0.9 * np.abs(np.diff(firsts)).mean()))


def _unfolded(structure: Structure, first: int, end: int | None) -> Table:
    def rows() -> Iterator[Row]:
        for line, row in structure.table.rows():
            before, after = row[:first], row[end:] if end else []
            if line < structure.first_line or is_comment(row[0]):
                is_headings = len(row) == len(structure.names)
                yield line, [*before, *row[first : first + 1], *after] if is_headings else row
            else:
                yield from ((line, [*before, part, *after]) for part in _parts(row[first:end]))

    return replace(structure.table, rows=rows, numbers=None)
