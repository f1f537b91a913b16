"""Copies what can be read of a damaged recording into a new one.

SQLite refuses a file whose index or schema is hurt, so the rows are taken straight from its pages,
as https://sqlite.org/fileformat2.html describes them. Each row's data has a checksum of its own.
"""

import contextlib
import json
import mmap
import shutil
import sqlite3
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from drivers.recording import codec
from drivers.recording.schema import SIGNAL, TABLES
from drivers.stream import Gap

REASON = "damaged file"
DAMAGE = (zlib.error, ValueError, LookupError, TypeError, struct.error)
_HOLE_S = 0.1
"""Rows of signal that are further apart have lost one between them."""
_USUAL_PAGE_BYTES, _FILE_HEADER_BYTES = 4096, 100
_TABLE_LEAF = 0x0D
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}


def salvage(original: Path, copy: Path) -> float | None:
    """The seconds known to be lost; None if no signal could be read."""
    if Path(f"{original}-wal").exists():
        original = _with_log_folded_in(original, copy.with_name("folded"))
    with contextlib.closing(sqlite3.connect(copy)) as connection, connection:
        connection.executescript(f"{TABLES} PRAGMA synchronous = OFF;")
        with original.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as m:
            for row in _rows(m):
                with contextlib.suppress(*DAMAGE):
                    _keep(connection, row)
        return _join_up(connection)


def _with_log_folded_in(original: Path, copy: Path) -> Path:
    for end in "", "-wal":
        shutil.copyfile(f"{original}{end}", f"{copy}{end}")
    with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA wal_checkpoint")
    return copy


def _keep(connection: sqlite3.Connection, row: list[Any]) -> None:
    match row:
        case [str(key), str(value)]:
            json.loads(value)
            connection.execute("INSERT OR IGNORE INTO meta VALUES (?, ?)", (key, value))
        case [None, str(stream), int(t) | float(t), int(end_t) | float(end_t), bytes(data)]:
            if stream == SIGNAL:
                t, end_t = codec.signal_span(data)
            elif codec.unpack_events(data)[0].get("type", stream) != stream:
                return
            connection.execute(
                "INSERT INTO tail (stream, t, end_t, data) VALUES (?, ?, ?, ?)",
                (stream, t, end_t, data),
            )


def _join_up(connection: sqlite3.Connection) -> float | None:
    """Move the rows in order from `tail` to `blocks`, with gaps for the signal that is missing."""
    insert = "INSERT INTO blocks (stream, t, end_t, data)"
    reached: dict[str, float] = {}
    lost_s = 0.0

    def fill(until_t: float) -> None:
        nonlocal lost_s
        t = reached.get(SIGNAL, 0.0)
        if until_t - t > _HOLE_S:
            lost_s += until_t - t
            data = codec.pack_signal([Gap(t, until_t, REASON)])
            connection.execute(f"{insert} VALUES (?, ?, ?, ?)", (SIGNAL, t, until_t, data))

    query = (
        "SELECT min(id), stream, t, end_t FROM tail GROUP BY stream, data ORDER BY t, end_t DESC"
    )
    for number, stream, t, end_t in connection.execute(query).fetchall():
        # Freed pages still hold the small rows that a block has replaced.
        is_covered = stream in reached and (
            t < reached[stream] - _HOLE_S if stream == SIGNAL else end_t <= reached[stream]
        )
        if not is_covered:
            if stream == SIGNAL:
                fill(t)
            reached[stream] = end_t
            connection.execute(
                f"{insert} SELECT stream, t, end_t, data FROM tail WHERE id = ?", (number,)
            )
    connection.execute("DELETE FROM tail")
    if SIGNAL not in reached:
        return None
    fill(reached.get("vitals", 0.0))
    return lost_s


def _rows(file: mmap.mmap) -> Iterator[list[Any]]:
    size = int.from_bytes(file[16:18])
    size = size if size.bit_count() == 1 and size >= 512 else _USUAL_PAGE_BYTES
    for start in range(0, len(file), size):
        page = file[start : start + size].ljust(size, b"\0")
        head = _FILE_HEADER_BYTES * (start == 0)
        if page[head] != _TABLE_LEAF:
            continue
        count = min(int.from_bytes(page[head + 3 : head + 5]), (size - head - 8) // 2)
        for at in struct.unpack_from(f">{count}H", page, head + 8):
            with contextlib.suppress(*DAMAGE):
                yield _values(_payload(file, page, at))


def _payload(file: mmap.mmap, page: bytes, at: int) -> bytes:
    size = len(page)
    length, at = _varint(page, at)
    _, at = _varint(page, at)
    if length <= size - 35:
        return page[at : at + length]
    if length > len(file):
        raise ValueError("the row is longer than the file")
    least = (size - 12) * 32 // 255 - 23
    local = least + (length - least) % (size - 4)
    local = local if local <= size - 35 else least
    payload = bytearray(page[at : at + local])
    [following] = struct.unpack_from(">I", page, at + local)
    while len(payload) < length:
        if not 1 < following <= len(file) // size + 1:
            raise ValueError("the row's next page is missing")
        start = (following - 1) * size
        payload += file[start + 4 : start + size].ljust(size - 4, b"\0")
        following = int.from_bytes(file[start : start + 4])
    return bytes(payload[:length])


def _values(payload: bytes) -> list[Any]:
    at, place = _varint(payload, 0)
    end, values = at, list[Any]()
    while place < end:
        kind, place = _varint(payload, place)
        length = (kind - 12) // 2 if kind >= 12 else 8 if kind == 7 else _INTEGER_BYTES.get(kind, 0)
        raw, at = payload[at : at + length], at + length
        if kind >= 12:
            values.append(raw.decode() if kind % 2 else raw)
        elif kind == 7:
            values += struct.unpack(">d", raw)
        else:
            values.append(int.from_bytes(raw, signed=True) if length else {8: 0, 9: 1}.get(kind))
    return values


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """No number here needs the ninth byte, which is coded otherwise."""
    value = 0
    for place in range(at, at + 8):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    raise ValueError("a number is too long")
