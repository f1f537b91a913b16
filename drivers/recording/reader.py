"""Reads a recording, whether it was closed, cut short or is still being written."""

import contextlib
import json
import math
import shutil
import sqlite3
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from drivers.chunks import Signal, part
from drivers.recording import codec
from drivers.recording.salvage import DAMAGE, salvage
from drivers.recording.schema import APPLICATION_ID, FORMAT_VERSION, SIGNAL, sqlite_uri
from drivers.stream import Chunk, EcgChunk, Gap, Motion, SourceError, Status

_ROWS_PER_QUERY = 64
_ROWS_PER_SHORT_QUERY = 4
_FAULTS = (sqlite3.Error, *DAMAGE)
_CORRUPT = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR
T = TypeVar("T")


class Recording:
    """A stored stream. The file is open only during a query, so that no reader holds up a writer.

    At the first sign of damage it goes on with a temporary copy of all that can be read.

    Raises
    ------
    SourceError
        From any method, if the file is no recording, has a newer format, or has no signal left.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._read_path = path
        self._lost_s: float | None = None
        """None until it is found damaged."""
        self._mending = threading.Lock()
        self._surely(self._check_before_folding)
        self._surely(self._read_head)

    def _check_before_folding(self) -> None:
        """SQLite would fold the log of a crash even into a damaged file."""
        if Path(f"{self._read_path}-wal").exists():
            with (
                contextlib.suppress(sqlite3.OperationalError),
                contextlib.closing(self._connect("mode=ro")) as connection,
            ):
                _check_integrity(connection)

    def _read_head(self) -> None:
        with self._snapshot() as connection:
            self._check_format(connection)
            rows = connection.execute("SELECT key, value FROM meta")
            self.meta: dict[str, Any] = {key: json.loads(value) for key, value in rows}
            """Bed, patient code, device, settings and so on, as in docs/reference/recordings.md."""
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
        sentences = []
        if self._lost_s is not None:
            lost = (
                f"{math.ceil(self._lost_s)} s of signal are gaps, and more"
                if self._lost_s
                else "some"
            )
            sentences.append(
                f"This recording is damaged: {lost} of its end or its events may be missing. "
                "The file has not been changed."
            )
        if self._measured_fs_hz is not None:
            sentences.append(
                f"Wrong sample rate: this was recorded at a measured {self._measured_fs_hz:.0f} "
                "Hz, not the stated rate, so its heart rates, intervals and indices are wrong "
                "unless it is of a capture sent at another pace."
            )
        return " ".join(sentences) or None

    def blocks(self) -> Iterator[Chunk]:
        """The chunks that the bed received, each movement report at its place among them."""
        self._surely(self._check_index)
        yield (status := self._status())
        motions = self.events("motion")
        motion = next(motions, None)
        for chunk in self.signal():
            if self._lost_s is not None and status != self._status():
                yield (status := self._status())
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
        for events in self._unpacked(kind, t, end_t, codec.unpack_events):
            yield from (e for e in events if t <= e["t"] <= end_t)

    def signal(self, t: float = -math.inf, end_t: float = math.inf) -> Iterator[Signal]:
        """Whole chunks that cover the stretch, and up to a minute or two around it."""
        for chunks in self._unpacked(SIGNAL, t, end_t, lambda data: [*codec.unpack_signal(data)]):
            yield from chunks

    def sampled_events(self, kind: str, rows: int) -> Iterator[dict[str, Any]]:
        """The events of at most so many rows, spread evenly: a quick view of a long recording."""

        def read() -> list[dict[str, Any]]:
            with self._snapshot() as connection:
                query = "SELECT id FROM blocks WHERE stream = ? ORDER BY end_t, id"
                ids = connection.execute(query, (kind,)).fetchall()
                sample = [
                    connection.execute("SELECT data FROM blocks WHERE id = ?", id_).fetchone()[0]
                    for id_ in ids[:: math.ceil(len(ids) / rows) or 1]
                ]
            return [event for data in sample for event in codec.unpack_events(data)]

        return iter(self._surely(read))

    def _status(self) -> Status:
        warning, device = self.warning, self.meta.get("device")
        detail = warning or "An hrvmon recording."
        return Status("connected", detail, None, device, bool(warning), self._measured_fs_hz)

    def _check_index(self) -> None:
        """A hurt index can leave rows out with no error."""
        with self._snapshot() as connection:
            _check_integrity(connection)

    def _unpacked(
        self, stream: str, t: float, end_t: float, unpack: Callable[[bytes], T]
    ) -> Iterator[T]:
        given_t = -math.inf
        while True:
            path, skipped_t = self._read_path, given_t
            try:
                for reached_t, data in self._rows(stream, max(t, given_t), end_t):
                    if reached_t > skipped_t:
                        unpacked, given_t = unpack(data), reached_t
                        yield unpacked
                return
            except _FAULTS as error:
                self._mend(path, error)

    def _rows(self, stream: str, t: float, end_t: float) -> Iterator[tuple[float, bytes]]:
        path, after = self._read_path, (t, 0)
        limit = _ROWS_PER_QUERY if end_t == math.inf else _ROWS_PER_SHORT_QUERY
        while True:
            with self._snapshot() as connection:
                if path != self._read_path:
                    raise ValueError("the rows are those of the copy now")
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
            yield from ((last_t, data) for last_t, _, first_t, data in rows if first_t <= end_t)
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
        connection = sqlite3.connect(sqlite_uri(self._read_path.absolute(), query), uri=True)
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

    def _surely(self, read: Callable[[], T]) -> T:
        while True:
            path = self._read_path
            try:
                return read()
            except _FAULTS as error:
                self._mend(path, error)

    def _mend(self, failed: Path, error: Exception) -> None:
        """Return once there is another file to read than the one that `failed`."""
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        with self._mending, contextlib.suppress(OSError, *_FAULTS):
            if failed != self._read_path:
                return
            if failed == self.path and code in _CORRUPT:
                folder = tempfile.mkdtemp(prefix="hrvmon-")
                weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
                self._lost_s = salvage(self.path, copy := Path(folder, self.path.name))
                if self._lost_s is not None:
                    self._read_path = copy
                    self._read_head()
                    return
        raise SourceError(
            f"Cannot read {self.path}: the recording is damaged or out of reach ({error})."
        ) from error


def _check_integrity(connection: sqlite3.Connection) -> None:
    if (verdict := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise ValueError(verdict)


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
