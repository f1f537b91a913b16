"""One bed's way to its file, through whatever happens to the disk."""

import math
import re
import sqlite3
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Literal, NamedTuple, Protocol

import tzlocal

from drivers.chunks import Signal, span
from drivers.recording.writer import BLOCK_S, Batch, EventLine, RecordingWriter
from drivers.stream import EcgChunk, Gap, IntervalChunk, Status
from monitor.common.events import (
    BASELINE,
    EntryEvent,
    Event,
    IndicesEvent,
    StatusEvent,
    Update,
    as_json,
)
from monitor.live.recording.backlog import HELD_S, Backlog

ALARM = "recording_failed"
_CONTINUITY_S = 0.002
# Bounds what is kept of a device that is sought for days and never found.
_EVENTS_BEFORE_SIGNAL = 200
_NEVER_DROPPED = "phase", "entry", "setup"


class Origin(NamedTuple):
    kind: Literal["device", "simulator", "file"]
    start_time: datetime | None
    """A file's own start, if it has one. The others start by this machine's clock."""


class Listener(Protocol):
    """The part of a session that hears of the file, and of trouble."""

    recording_paths: dict[str, Path]

    def report(self, bed: str, detail: str, *, problem: bool = False) -> None: ...

    def set_alarm(self, bed: str, name: str, active: bool, detail: str | None = None) -> None: ...


class BedRecording:
    """The file is made when the first signal comes, so a device that is never found leaves none."""

    def __init__(
        self,
        bed: str,
        folder: Path,
        meta: Mapping[str, Any],
        origin: Callable[[], Origin],
        indices_every_s: float,
        listener: Listener,
    ) -> None:
        """`origin` is asked at the first signal, as a remote source knows it only then."""
        self.bed = bed
        self._folder = folder
        self._meta = {**meta, "bed": bed, "device": None}
        self._origin = origin
        self._indices_every_s = indices_every_s
        self._listener = listener
        self._writer: RecordingWriter | None = None
        self._batch = Batch()
        self._backlog = Backlog(bed)
        self._saved_meta: dict[str, Any] = {}
        self._indices_slot: dict[str, int] = {}
        self._reached_t: float | None = None
        self._hole_possible = False
        self._holes_s = 0.0
        self._ended = False
        self._failure: str | None = None

    def add(self, update: Update) -> None:
        chunk = update.chunk
        if isinstance(chunk, Gap) or (isinstance(chunk, EcgChunk | IntervalChunk) and len(chunk.t)):
            self._add_signal(chunk)
        elif isinstance(chunk, Status) and chunk.measured_fs_hz:
            self._meta["measured_fs_hz"] = chunk.measured_fs_hz
        for event in update.events:
            if self._is_kept(event):
                self._batch.events.append(EventLine(event.type, event.t, as_json(event)))
            if isinstance(event, StatusEvent):
                self._meta["device"] = event.device or self._meta["device"]
                self._ended |= event.state == "ended"
            elif isinstance(event, EntryEvent) and event.field == "patient_code":
                self._meta["patient_code"] = event.value
        if self._reached_t is None:
            events, most = self._batch.events, _EVENTS_BEFORE_SIGNAL
            events[:-most] = [e for e in events[:-most] if e.type in _NEVER_DROPPED]
        elif self._ended or self._batch.length_s >= BLOCK_S:
            self.save()

    def expect_hole(self) -> None:
        """Updates were lost on their way here, so the next chunk may not continue the last."""
        self._hole_possible = True

    def save(self) -> None:
        if self._reached_t is None:
            return
        if self._batch:
            self._backlog.append(self._batch)
            self._batch = Batch()
        if self._backlog:
            self._write_backlog()
        if self._ended and self._writer and not self._backlog:
            self._writer.close()

    def close(self) -> None:
        self.save()
        if self._writer:
            self._writer.close()

    def loss(self) -> str | None:
        """Once closed: a sentence on what the recording lacks, if anything."""
        lost_s = self._backlog.dropped_s + self._backlog.held_s + self._holes_s
        if not lost_s:
            return None
        cause = f" ({self._failure})" if self._failure else ""
        return f"The recording of {self.bed} lacks {math.ceil(lost_s)} s of its signal{cause}."

    def _add_signal(self, chunk: Signal) -> None:
        t, end_t = span(chunk)
        if self._reached_t is None:
            origin = self._origin()
            self._meta |= {"origin": origin.kind} | _clock_meta(origin, end_t)
        elif self._hole_possible and t > self._reached_t + _CONTINUITY_S:
            self._batch += self._backlog.hole(self._reached_t, t)
            self._holes_s += t - self._reached_t
        self._hole_possible = False
        self._reached_t = end_t
        self._batch.signal.append(chunk)

    def _is_kept(self, event: Event) -> bool:
        """Successive indices share nearly all their beats, and would outweigh the ECG."""
        if not isinstance(event, IndicesEvent) or not self._indices_every_s:
            return True
        if event.window == BASELINE:
            return True
        slot = math.floor(event.t / self._indices_every_s + 1e-9)
        is_new = slot > self._indices_slot.get(event.window, 0)
        self._indices_slot[event.window] = slot
        return is_new

    def _write_backlog(self) -> None:
        try:
            writer = self._file()
            while self._backlog:
                writer.write(self._backlog.oldest())
                self._backlog.written()
        except (OSError, sqlite3.Error) as error:
            self._backlog.trim()
            if self._failure is None:
                self._failure = getattr(error, "strerror", None) or str(error)
                self._listener.report(
                    self.bed,
                    f"Recording to {self._folder} has failed ({self._failure}); monitoring goes on,"
                    f" and the last {HELD_S / 60:g} minutes are held until it can resume.",
                    problem=True,
                )
                self._listener.set_alarm(self.bed, ALARM, True, self._failure)
            return
        if self._failure is not None:
            self._failure = None
            self._listener.set_alarm(self.bed, ALARM, False)
            self._listener.report(
                self.bed, f"Recording has resumed. {self.loss() or 'Nothing was lost.'}"
            )

    def _file(self) -> RecordingWriter:
        if self._writer and not self._writer.path.exists():
            # Writing to a deleted file succeeds, and would lose the rest without a word.
            detail = (
                f"{self._writer.path} has been moved or deleted; recording goes on in a new file."
            )
            self._listener.report(self.bed, detail, problem=True)
            self._writer.close()
            self._writer = None
        if self._writer is None:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            name = re.sub(r"[^\w-]+", "_", self.bed).strip("_-")[:48] or "bed"
            stem = f"{name}_{datetime.now():%Y%m%d-%H%M%S}"
            self._writer = RecordingWriter(self._folder, stem, self._meta)
            self._saved_meta = dict(self._meta)
            self._listener.recording_paths[self.bed] = self._writer.path
            if self._meta["origin"] == "device":
                self._listener.report(self.bed, f"Recording to {self._writer.path}.")
        for key in ("device", "patient_code", "measured_fs_hz"):
            if self._meta.get(key) != self._saved_meta.get(key):
                self._writer.set_meta(key, self._meta[key])
                self._saved_meta[key] = self._meta[key]
        return self._writer


def _clock_meta(origin: Origin, reached_t: float) -> dict[str, str | None]:
    now = datetime.now().astimezone()
    if origin.kind == "file":
        start, zone = (
            origin.start_time,
            getattr(getattr(origin.start_time, "tzinfo", None), "key", None),
        )
    else:
        # Only a device has taken real time to come this far.
        start = now - timedelta(seconds=reached_t if origin.kind == "device" else 0)
        zone = _zone_name()
    return {
        "created": now.isoformat(timespec="seconds"),
        "start_time": start.isoformat(timespec="milliseconds") if start else None,
        "time_zone": zone,
    }


def _zone_name() -> str | None:
    try:
        return tzlocal.get_localzone_name()
    except (LookupError, OSError, ValueError):
        return None
