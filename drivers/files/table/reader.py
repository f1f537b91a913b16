"""Opens a table as whichever it holds: intervals, beat times or an ECG."""

import dataclasses
import itertools
from pathlib import Path

from drivers.address import Address
from drivers.files.common import FileStream, UnreadableError
from drivers.files.table.ecg import open_ecg
from drivers.files.table.intervals import open_beat_times, open_intervals
from drivers.files.table.roles import choose
from drivers.files.table.rows import Table
from drivers.files.table.structure import find_structure

_OPENERS = {"intervals": open_intervals, "beats": open_beat_times, "ecg": open_ecg}
_CHUNKS_TRIED = 4


def open_table(path: Path, table: Table, address: Address) -> FileStream:
    address.allow_only("column", "kind", "unit", "time", "fs", *table.options)
    structure = find_structure(table)
    choice = choose(structure, address)
    stream = _OPENERS[choice.kind](path, structure, choice.columns, address)
    # A fault near the start is better told now than once a window is open.
    if not list(itertools.islice(stream.read(), _CHUNKS_TRIED)):
        raise UnreadableError("it holds no rows of data")
    # The columns of an ECG are leads of one heart.
    column = "ecg" if choice.kind == "ecg" else choice.columns[0].index + 1
    return dataclasses.replace(stream, series=f"{table.sheet}/{column}")
