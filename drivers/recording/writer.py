"""Writes a recording, so that whatever `write` has returned from survives a crash."""

import contextlib
import itertools
import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from drivers.chunks import Signal, joined, span
from drivers.recording import codec
from drivers.recording.schema import SIGNAL, SUFFIX, TABLES, sqlite_uri

BLOCK_S = 60.0
# Bounds the tail of a stream whose time stands still.
_MAX_TAIL_WRITES = 200


class EventLine(NamedTuple):
    type: str
    t: float
    json: str


@dataclass
class Batch:
    """What one transaction adds."""

    signal: list[Signal] = field(default_factory=list)
    events: list[EventLine] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.signal or self.events)

    def __add__(self, later: "Batch") -> "Batch":
        return Batch(self.signal + later.signal, self.events + later.events)

    @property
    def length_s(self) -> float:
        return span(self.signal[-1])[1] - span(self.signal[0])[0] if self.signal else 0.0


class RecordingWriter:
    """Appends small rows to `tail`, and each minute packs them into one row a stream in `blocks`.

    Every method may raise `OSError` or `sqlite3.Error`. A `write` that fails has changed nothing.
    """

    def __init__(self, folder: Path, stem: str, meta: Mapping[str, Any]) -> None:
        """Create a file that only its owner can read, numbering its name if that is taken."""
        self.path = _create(folder, stem, _empty_recording(meta))
        self._connection: sqlite3.Connection | None = None
        self._tail = Batch()
        self._tail_writes = 0
        self._reached: dict[str, float] = {}

    def write(self, batch: Batch) -> None:
        whole = self._tail + batch
        if whole.length_s >= BLOCK_S or self._tail_writes >= _MAX_TAIL_WRITES:
            self._seal(whole)
            return
        with self._connect() as connection:
            self._insert(connection, "tail", batch)
        self._tail = whole
        self._tail_writes += 1

    def set_meta(self, key: str, value: Any) -> None:
        with self._connect() as connection:
            _put_meta(connection, {key: value})

    def close(self) -> None:
        """Leave a single file. Only tidying is left to do, so a failure here loses nothing."""
        if self._connection is None:
            return
        with contextlib.suppress(sqlite3.Error), contextlib.closing(self._connection):
            self._seal(self._tail)
            self._connection.execute("PRAGMA journal_mode = DELETE")
        self._connection = None

    def _connect(self) -> sqlite3.Connection:
        if self._connection is None:
            connection = sqlite3.connect(sqlite_uri(self.path, "mode=rw"), timeout=1.0, uri=True)
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                connection.execute("PRAGMA synchronous = FULL")
                connection.execute("PRAGMA fullfsync = ON")
                # Keeps the main file within a minute or two, for whoever copies it alone.
                connection.execute("PRAGMA wal_autocheckpoint = 128")
            except sqlite3.Error:
                connection.close()
                raise
            self._connection = connection
        return self._connection

    def _seal(self, whole: Batch) -> None:
        with self._connect() as connection:
            connection.execute("DELETE FROM tail")
            reached = self._insert(connection, "blocks", whole)
        self._reached |= reached
        self._tail, self._tail_writes = Batch(), 0

    def _insert(self, connection: sqlite3.Connection, table: str, batch: Batch) -> dict[str, float]:
        reached = {}
        for stream, t, end_t, data in _rows(batch):
            # Readers go by `end_t`, which must therefore never fall within a stream.
            reached[stream] = max(end_t, self._reached.get(stream, end_t))
            connection.execute(
                f"INSERT INTO {table} (stream, t, end_t, data) VALUES (?, ?, ?, ?)",
                (stream, t, reached[stream], data),
            )
        return reached


def _rows(batch: Batch) -> Iterator[tuple[str, float, float, bytes]]:
    if batch.signal:
        signal = joined(batch.signal)
        yield SIGNAL, span(signal[0])[0], span(signal[-1])[1], codec.pack_signal(signal)
    for kind in dict.fromkeys(event.type for event in batch.events):
        _, times, lines = zip(*(e for e in batch.events if e.type == kind), strict=True)
        yield kind, min(times), max(times), codec.pack_events(lines)


def _put_meta(connection: sqlite3.Connection, meta: Mapping[str, Any]) -> None:
    rows = [(key, json.dumps(value)) for key, value in meta.items()]
    connection.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", rows)


def _empty_recording(meta: Mapping[str, Any]) -> bytes:
    """Built in memory, so that the file is a valid recording from its first write."""
    with contextlib.closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(TABLES)
        with connection:
            _put_meta(connection, meta)
        return connection.serialize()


def open_private(path: str, flags: int) -> int:
    """An `opener` for files that only their owner may read."""
    return os.open(path, flags, 0o600)


def _create(folder: Path, stem: str, content: bytes) -> Path:
    stems = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
    for name in stems:
        path = folder.absolute() / f"{name}{SUFFIX}"
        # The log of a recording that was moved away would be played into the new one.
        if Path(f"{path}-wal").exists():
            continue
        try:
            with open(path, "xb", opener=open_private) as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        except FileExistsError:
            continue
        except OSError:
            path.unlink(missing_ok=True)
            raise
        break
    return path
