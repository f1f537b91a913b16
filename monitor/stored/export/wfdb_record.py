"""A WFDB record: header, signal and beat annotations, written as they are read."""

import struct
from collections.abc import Callable
from datetime import datetime
from typing import BinaryIO

import numpy as np

from drivers.files.common import UNKNOWN_DATE
from monitor.stored.export.content import Content
from monitor.stored.export.grid import Grid

_BEAT_CODES = {"N": 1, "V": 5, "F": 6, "S": 9, "Q": 13}
_SKIP = 59
_MOST_IN_WORD = 1023
_INTERVALS_FS_HZ = 1000.0


def write_wfdb(
    content: Content, grid: Grid | None, name: str, create: Callable[[str], BinaryIO]
) -> str:
    """`create` makes the record's file with a given extension."""
    header, annotations = create(".hea"), create(".atr")
    signal_lines = _write_signal(content, grid, name, create(".dat")) if grid else []
    beats = [beat for beat in content.beats() if grid is None or grid.covers(beat.t)]
    t = np.array([beat.t for beat in beats])
    rows = grid.rows_at(t) if grid else t * _INTERVALS_FS_HZ
    last = 0
    for row, beat in zip(np.rint(rows).astype(int).tolist(), beats, strict=True):
        step, last = row - last, row
        if not 0 <= step <= _MOST_IN_WORD:
            annotations.write(struct.pack("<HhH", _SKIP << 10, step >> 16, step & 0xFFFF))
            step = 0
        annotations.write(struct.pack("<H", _BEAT_CODES[beat.label] << 10 | step))
    annotations.write(b"\0\0")

    fs_hz, size = (grid.fs_hz, grid.size) if grid else (_INTERVALS_FS_HZ, 0)
    start = _start(content.time_at(grid.start_t if grid else 0.0))
    record_line = f"{name} {len(signal_lines)} {fs_hz:.12g} {size}{start}"
    header.write(
        "".join(f"{line}\n" for line in [record_line, *signal_lines]).encode("ascii", "replace")
    )
    return f"{size / fs_hz:.0f} s of ECG and {len(beats)} beats" if grid else f"{len(beats)} beats"


def _start(start: datetime | None) -> str:
    if start is None:
        return ""
    clock = f" {start:%H:%M:%S}" + (f".{start.microsecond // 1000:03}" if start.microsecond else "")
    return clock if start.date() == UNKNOWN_DATE else f"{clock} {start:%d/%m/%Y}"


def _write_signal(content: Content, grid: Grid, name: str, file: BinaryIO) -> list[str]:
    """Return the header's line for each lead."""
    reach_mv = np.maximum(np.abs(grid.low_mv), np.abs(grid.high_mv))
    # With no converter step: the finest power of ten that leaves room in 32 bits.
    decimal_steps = 10.0 ** np.ceil(np.log10(np.maximum(reach_mv, 1e-3) / 2e9))
    steps = np.abs(grid.layout.step_mv) if grid.layout.step_mv else decimal_steps
    bits = 16 if np.max(reach_mv / steps) < 2**15 - 0.5 else 32
    sums = np.zeros(len(steps), np.int64)
    first = None
    for mv in grid.samples(content.chunks("Writing")):
        counts = np.nan_to_num(np.rint(mv / steps), nan=-(2 ** (bits - 1))).astype(f"<i{bits // 8}")
        file.write(counts.tobytes())
        sums += counts.sum(axis=0, dtype=np.int64)
        first = counts[0] if first is None else first
    assert first is not None
    unit = "mV" if grid.layout.calibrated else "NU"
    gains = [np.format_float_positional(1 / step, 12, fractional=False, trim="-") for step in steps]
    checksums = (sums + 2**15) % 2**16 - 2**15
    return [
        f"{name}.dat {bits} {gain}(0)/{unit} {bits} 0 {value} {checksum} 0 {' '.join(lead.split())}"
        for gain, value, checksum, lead in zip(
            gains, first, checksums, grid.layout.lead_names, strict=True
        )
    ]
