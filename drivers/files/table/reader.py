"""Opens a table as whichever it holds: intervals, beat times or an ECG."""

import dataclasses
import itertools
from pathlib import Path

from drivers.address import Address
from drivers.files.common import DoubtError, FileStream, UnreadableError
from drivers.files.table.ecg import open_ecg
from drivers.files.table.intervals import open_beat_times, open_intervals
from drivers.files.table.layouts import with_headings
from drivers.files.table.roles import choose
from drivers.files.table.rows import Table
from drivers.files.table.several import one_interval_a_row
from drivers.files.table.structure import find_structure

_OPENERS = {"intervals": open_intervals, "beats": open_beat_times, "ecg": open_ecg}
_CHUNKS_TRIED = 4
_ROWS_SHOWN, _CELLS_SHOWN, _LETTERS_SHOWN = 15, 16, 40


def open_table(path: Path, table: Table, address: Address) -> FileStream:
    address.allow_only("column", "kind", "unit", "time", "fs", "part", "repeats", *table.options)
    try:
        return _open(path, with_headings(table, path), address)
    except DoubtError as doubt:
        rows = itertools.islice(table.rows(), _ROWS_SHOWN)
        doubt.rows = [[cell[:_LETTERS_SHOWN] for cell in row[:_CELLS_SHOWN]] for _, row in rows]
        raise


def _open(path: Path, table: Table, address: Address) -> FileStream:
    structure = find_structure(table)
    if address.options.get("kind") != "ecg" and (unfolded := one_interval_a_row(structure)):
        structure = find_structure(unfolded)
    choice = choose(structure, address)
    stream = _OPENERS[choice.kind](path, structure, choice.columns, address)
    # A fault near the start is better told now than once a window is open.
    if not list(itertools.islice(stream.read(), _CHUNKS_TRIED)):
        raise UnreadableError("it holds no rows of data")
    # The columns of an ECG are leads of one heart.
    column = "ecg" if choice.kind == "ecg" else choice.columns[0].index + 1
    part = f"/{address.options['part']}" if "part" in address.options else ""
    return dataclasses.replace(stream, series=f"{table.sheet}/{column}{part}")
