"""ISHNE 1.0 Holter files, and the annotation files that THEW keeps beside them.

The fields that name or date the patient are never unpacked.
"""

import binascii
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path

import numpy as np

from drivers.address import Address
from drivers.files.chunking import annotated_intervals, ecg_chunks
from drivers.files.common import (
    UNKNOWN_DATE,
    FileStream,
    UnreadableError,
    checked_rate,
    choose_leads,
    describe_ecg,
    distinct_names,
)
from drivers.stream import Chunk, EcgLayout

ECG_MAGIC = b"ISHNE1.0"
ANNOTATION_MAGIC = b"ANN  1.0"

_FIXED_BYTES = 522
_MAX_LEADS = 12
_MAX_CHECKED_BYTES = 1 << 20
_RAIL = -32768
_FRAMES_PER_READ = 1 << 16
_LEAD_NAMES = {
    **dict(enumerate(("X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF"), 2)),
    **dict(enumerate(("V1", "V2", "V3", "V4", "V5", "V6", "ES", "AS", "AI"), 11)),
}
# Calibration pulses (C), artefacts (X) and time-outs (!) are no beats.
_LABELS = {b"N": "N", b"B": "N", b"S": "S", b"V": "V", b"P": "Q", b"U": "Q"}


@dataclass(frozen=True)
class _Header:
    fixed: bytes
    file_bytes: int

    def shorts(self, offset: int, count: int = 1) -> tuple[int, ...]:
        return struct.unpack_from(f"<{count}h", self.fixed, offset)

    def long(self, offset: int) -> int:
        return int.from_bytes(self.fixed[offset : offset + 4], "little", signed=True)

    @property
    def end(self) -> int:
        """Where the data begins. The size of the free text is more often right than the offset."""
        for offset in (_FIXED_BYTES + self.long(10), self.long(22)):
            if _FIXED_BYTES <= offset <= self.file_bytes:
                return offset
        raise UnreadableError("its ISHNE header puts the data outside the file")

    @property
    def start_time(self) -> datetime | None:
        day, month, year = self.shorts(138, 3)
        hour, minute, second = self.shorts(150, 3)
        try:
            clock = time(hour, minute, second)
        except ValueError:
            return None
        try:
            return datetime.combine(date(year, month, day), clock)
        except ValueError:
            return datetime.combine(UNKNOWN_DATE, clock) if clock != time() else None


def open_ecg(path: Path, address: Address) -> FileStream:
    address.allow_only("column")
    header = _read_header(path)
    [count] = header.shorts(156)
    if not 1 <= count <= _MAX_LEADS:
        raise UnreadableError(f"its ISHNE header claims {count} leads, not 1 to {_MAX_LEADS}")
    names = distinct_names(_LEAD_NAMES.get(code, "") for code in header.shorts(158, count))
    leads = list(range(count))
    if "column" in address.options:
        leads = choose_leads(names, ["mV"] * count, address)
    nanovolts = [header.shorts(206, count)[lead] for lead in leads]
    steps = tuple(nv / 1e6 if nv > 0 else 1.0 for nv in nanovolts)
    layout = EcgLayout(
        checked_rate(header.shorts(272)[0]),
        tuple(names[lead] for lead in leads),
        calibrated=min(nanovolts) > 0,
        step_mv=steps,
    )
    frames = (header.file_bytes - header.end) // (2 * count)

    def read() -> Iterator[Chunk]:
        for first in range(0, frames, _FRAMES_PER_READ):
            wanted = min(_FRAMES_PER_READ, frames - first)
            counts = np.fromfile(path, "<i2", wanted * count, offset=header.end + 2 * count * first)
            chosen = counts.reshape(-1, count)[:, leads]
            yield from ecg_chunks(np.where(chosen == _RAIL, np.nan, chosen * steps), first, layout)

    notes = ""
    if header.long(14) not in (frames, frames * count):
        notes += f"; it holds {frames} samples, not the {header.long(14)} claimed"
    if _checksum_is_wrong(path, header):
        notes += "; its header's checksum is wrong"
    detail = f"ISHNE Holter: {describe_ecg(layout)}{notes}."
    return FileStream(path, detail, read, frames / layout.fs_hz, header.start_time)


def open_annotations(path: Path, address: Address) -> FileStream:
    address.allow_only()
    header = _read_header(path)
    fs_hz = checked_rate(header.shorts(272)[0])
    offset = header.end

    def beats() -> Iterator[tuple[int, str]]:
        with path.open("rb") as file:
            file.seek(offset)
            sample = int.from_bytes(file.read(4), "little")
            while len(record := file.read(4)) == 4:
                sample += int.from_bytes(record[2:], "little")
                if record[:1] in _LABELS:
                    yield sample, _LABELS[record[:1]]

    if next(annotated_intervals(beats(), fs_hz), None) is None:
        raise UnreadableError("its annotations mark no beats")
    return FileStream(
        path,
        f"THEW annotations: labelled beats at {fs_hz:g} Hz, no ECG.",
        lambda: annotated_intervals(beats(), fs_hz),
        start_time=header.start_time,
    )


def _read_header(path: Path) -> _Header:
    with path.open("rb") as file:
        fixed = file.read(_FIXED_BYTES)
    if len(fixed) < _FIXED_BYTES:
        raise UnreadableError("it ends within its ISHNE header")
    return _Header(fixed, path.stat().st_size)


def _checksum_is_wrong(path: Path, header: _Header) -> bool:
    stated = int.from_bytes(header.fixed[8:10], "little")
    if stated == 0 or header.end > _MAX_CHECKED_BYTES:  # Many writers leave it out.
        return False
    with path.open("rb") as file:
        return binascii.crc_hqx(file.read(header.end)[10:], 0xFFFF) != stated
