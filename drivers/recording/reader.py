"""Reads a recording, whether it was closed, cut short or is still being written."""

import contextlib
import json
import math
import sqlite3
import zlib
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from drivers.chunks import Signal, part
from drivers.recording import codec
from drivers.recording.schema import APPLICATION_ID, FORMAT_VERSION, SIGNAL
from drivers.stream import Chunk, EcgChunk, Gap, Motion, SourceError, Status

_ROWS_PER_QUERY = 64
_ROWS_PER_SHORT_QUERY = 4
_DAMAGE = (sqlite3.Error, zlib.error, ValueError, LookupError, TypeError)


class Recording:
    """A stored stream. The file is open only during a query, so that no reader holds up a writer.

    Raises
    ------
    SourceError
        From any method, if the file is no recording, is damaged or has a newer format.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._readable(), self._snapshot() as connection:
            self._check_format(connection)
            rows = connection.execute("SELECT key, value FROM meta")
            self.meta: dict[str, Any] = {key: json.loads(value) for key, value in rows}
            """Bed, patient code, device, settings and so on, as docs/recordings.md lists them."""
            ends = [
                connection.execute(f"SELECT max(end_t) FROM {table} WHERE stream = ?", (SIGNAL,))
                for table in ("blocks", "tail")
            ]
            self.duration_s: float = max(end.fetchone()[0] or 0.0 for end in ends)
            self.start_time = _start_time(self.meta)
            self._measured_fs_hz = float(self.meta.get("measured_fs_hz") or 0) or None

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def warning(self) -> str | None:
        """What whoever reads numbers from it must be told."""
        if self._measured_fs_hz is None:
            return None
        return (
            f"Wrong sample rate: this was recorded at a measured {self._measured_fs_hz:.0f} Hz, "
            "not the stated rate, so its heart rates, intervals and indices are wrong unless it "
            "is of a capture sent at another pace."
        )

    def blocks(self) -> Iterator[Chunk]:
        """The chunks that the bed received, each movement report at its place among them."""
        warning, measured_hz = self.warning, self._measured_fs_hz
        detail, device = warning or "An hrvmon recording.", self.meta.get("device")
        yield Status("connected", detail, None, device, bool(warning), measured_hz)
        motions = self.events("motion")
        motion = next(motions, None)
        for chunk in self.signal():
            while motion is not None:
                before, rest = _split(chunk, motion["t"])
                if rest is None:
                    break
                yield from before
                yield _as_chunk(motion)
                chunk, motion = rest, next(motions, None)
            yield chunk
        while motion is not None:
            yield _as_chunk(motion)
            motion = next(motions, None)

    def events(
        self, kind: str, t: float = -math.inf, end_t: float = math.inf
    ) -> Iterator[dict[str, Any]]:
        """The stored events of one type, in their JSON form and their order."""
        with self._readable():
            for data in self._rows(kind, t, end_t):
                yield from (e for e in codec.unpack_events(data) if t <= e["t"] <= end_t)

    def signal(self, t: float = -math.inf, end_t: float = math.inf) -> Iterator[Signal]:
        """Whole chunks that cover the stretch, and up to a minute or two around it."""
        with self._readable():
            for data in self._rows(SIGNAL, t, end_t):
                yield from codec.unpack_signal(data)

    def sampled_events(self, kind: str, rows: int) -> Iterator[dict[str, Any]]:
        """The events of at most so many rows, spread evenly: a quick view of a long recording."""
        with self._readable():
            with self._snapshot() as connection:
                query = "SELECT id FROM blocks WHERE stream = ? ORDER BY end_t, id"
                ids = connection.execute(query, (kind,)).fetchall()
                sample = [
                    connection.execute("SELECT data FROM blocks WHERE id = ?", id_).fetchone()[0]
                    for id_ in ids[:: math.ceil(len(ids) / rows) or 1]
                ]
            for data in sample:
                yield from codec.unpack_events(data)

    def _rows(self, stream: str, t: float, end_t: float) -> Iterator[bytes]:
        after = (t, 0)
        limit = _ROWS_PER_QUERY if end_t == math.inf else _ROWS_PER_SHORT_QUERY
        while True:
            with self._snapshot() as connection:
                rows = connection.execute(
                    "SELECT end_t, id, t, data FROM blocks"
                    " WHERE stream = ? AND (end_t, id) > (?, ?) ORDER BY end_t, id LIMIT ?",
                    (stream, *after, limit),
                ).fetchall()
                is_last = len(rows) < limit
                if is_last:
                    # In the same snapshot, or the writer could move these rows in between.
                    rows += connection.execute(
                        "SELECT end_t, id, t, data FROM tail WHERE stream = ? ORDER BY id",
                        (stream,),
                    )
            yield from (data for _, _, first_t, data in rows if first_t <= end_t)
            if is_last or rows[-1][2] > end_t:
                return
            after = rows[-1][:2]

    @contextlib.contextmanager
    def _snapshot(self) -> Iterator[sqlite3.Connection]:
        try:
            # Leave to write, where there is any, lets SQLite fold in the log that a crash left.
            connection = self._connect("mode=rw")
        except sqlite3.OperationalError as error:
            logs = (Path(f"{self.path}{end}") for end in ("-wal", "-journal"))
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY or any(log.exists() for log in logs):
                raise
            # A copy taken while recording, on a medium where its side files cannot be made.
            connection = self._connect("immutable=1")
        with contextlib.closing(connection):
            yield connection

    def _connect(self, query: str) -> sqlite3.Connection:
        connection = sqlite3.connect(f"{self.path.absolute().as_uri()}?{query}", uri=True)
        try:
            connection.execute("PRAGMA query_only = ON")
            connection.execute("BEGIN")
            connection.execute("PRAGMA schema_version")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def _check_format(self, connection: sqlite3.Connection) -> None:
        if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise SourceError(f"Cannot read {self.path}: it is not an hrvmon recording.")
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise SourceError(
                f"Cannot read {self.path}: it is a recording of format {version}, and this hrvmon "
                f"reads up to format {FORMAT_VERSION}; install a newer hrvmon."
            )

    @contextlib.contextmanager
    def _readable(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise SourceError(
                f"Cannot read {self.path}: the recording is damaged or out of reach ({error})."
            ) from error


def _start_time(meta: dict[str, Any]) -> datetime | None:
    if not meta.get("start_time"):
        return None
    start = datetime.fromisoformat(meta["start_time"])
    if meta.get("time_zone"):
        # The zone's rules, where this machine has them, carry the clock across daylight saving.
        with contextlib.suppress(ZoneInfoNotFoundError, ValueError):
            return start.astimezone(ZoneInfo(meta["time_zone"]))
    return start


def _as_chunk(motion: dict[str, Any]) -> Motion:
    return Motion(motion["level_g"], motion["cadence_per_min"])


def _split(chunk: Signal, reached_t: float) -> tuple[list[Signal], Signal | None]:
    """What a bed had received when its stream reached a time, and the rest if there is any."""
    rounding_s = 1e-6
    if isinstance(chunk, Gap):
        return ([], chunk) if chunk.t >= reached_t - rounding_s else ([chunk], None)
    margin_s = -0.5 / chunk.layout.fs_hz if isinstance(chunk, EcgChunk) else rounding_s
    count = int(chunk.t.searchsorted(reached_t + margin_s))
    if count == len(chunk.t):
        return [chunk], None
    return [part(chunk, slice(count))] if count else [], part(chunk, slice(count, None))
