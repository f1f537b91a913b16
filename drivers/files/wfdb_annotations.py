"""WFDB annotation files in the MIT format, as labelled intervals.

They are decoded here because wfdb's reader is slow and holds the whole file.
"""

import re
import struct
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from drivers.address import Address
from drivers.files.chunking import annotated_intervals
from drivers.files.common import COUNTED_BEATS, DoubtError, FileStream, UnreadableError

_SKIP, _AUX = 59, 63
_RESOLUTION = re.compile(rb"## time resolution: (\d+(?:\.\d+)?)")
# The annotation codes of beats by AAMI class; escape beats above the ventricles are not sinus.
_CODES = {
    "N": (1, 2, 3, 25),
    "S": (4, 7, 8, 9, 11, 34, 35),
    "V": (5, 10, 41),
    "F": (6,),
    "Q": (12, 13, 30, 38),
}
_LABELS = {code: label for label, codes in _CODES.items() for code in codes}


def _stated_rate_hz(head: bytes) -> float | None:
    """The rate that a note at the start of the file gives."""
    found = _RESOLUTION.search(head)
    return float(found[1]) if found else None


def is_annotation_file(path: Path) -> bool:
    """The format has no signature, but it is made of 16-bit words and ends in a zero one."""
    size = path.stat().st_size
    if size < 2 or size % 2:
        return False
    with path.open("rb") as file:
        file.seek(-2, 2)
        return file.read() == b"\0\0"


def open_annotations(
    path: Path, address: Address, header_fs_hz: float | None, start_time: datetime | None
) -> FileStream:
    address.allow_only("fs")
    with path.open("rb") as file:
        fs_hz = (
            address.number("fs", None, 1, 1e9) or _stated_rate_hz(file.read(256)) or header_fs_hz
        )
    if not fs_hz:
        raise DoubtError(
            f"it seems to hold WFDB annotations, but there is no {path.stem}.hea beside it",
            with_rate=COUNTED_BEATS,
        )
    if next(annotated_intervals(_beats(path), fs_hz), None) is None:
        raise UnreadableError("its annotations mark no beats")
    return FileStream(
        path,
        f"WFDB annotations {path.name}: labelled beats at {fs_hz:g} Hz, no ECG.",
        lambda: annotated_intervals(_beats(path), fs_hz),
        start_time=start_time,
    )


def _words(path: Path) -> Iterator[int]:
    with path.open("rb") as file:
        while block := file.read(1 << 14):
            yield from struct.unpack_from(f"<{len(block) // 2}H", block)


def _beats(path: Path) -> Iterator[tuple[int, str]]:
    words = _words(path)
    sample = 0
    for word in words:
        code, value = word >> 10, word & 1023
        if word == 0:
            return
        if code < _SKIP:
            sample += value
            if code in _LABELS and sample >= 0:
                yield sample, _LABELS[code]
        elif code == _SKIP:
            skip = next(words, 0) << 16 | next(words, 0)
            sample += skip - (skip >> 31 << 32)
        elif code == _AUX:
            for _ in range((value + 1) // 2):
                next(words, 0)
