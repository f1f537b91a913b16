"""EDF+ with the beats, gaps and remarks as annotations, written a data record at a time."""

import math
import re
import string
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import BinaryIO, NamedTuple
from urllib.parse import quote

import numpy as np

from drivers.files.common import UNKNOWN_DATE
from drivers.stream import FloatArray
from monitor.common.errors import InputError
from monitor.stored.export.content import Content, ExportedBeat
from monitor.stored.export.grid import Grid
from monitor.stored.review.entries import Entry

_LOWEST, _HIGHEST = -32768, 32767
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_TIME_KEEPING_BYTES = 24
# Every data record has room for the annotations of the fullest.
_LONGEST_REMARK = 80
_LONGEST_CODE = 70


class _Scale(NamedTuple):
    physical: tuple[str, str]
    digital: tuple[int, int]
    is_exact: bool


def write_edf(content: Content, grid: Grid, file: BinaryIO) -> str:
    per_record = round(grid.fs_hz)
    record_text = _eight_characters(per_record / grid.fs_hz)
    record_s = float(record_text)
    beats = [beat for beat in content.beats() if grid.covers(beat.t)]
    remarks = [remark for remark in content.remarks() if grid.covers(remark.t)]
    notes = _annotations(grid, beats, remarks, per_record, record_s)
    code = "".join(sign if sign.isprintable() else " " for sign in content.patient_code or "")
    if not code.isascii():
        notes[0] = f"+0\x14patient: {code}\x14\0".encode() + notes.get(0, b"")
    note_bytes = _TIME_KEEPING_BYTES + 2 * math.ceil(max(map(len, notes.values()), default=0) / 2)
    steps = grid.layout.step_mv or (None,) * len(grid.low_mv)
    scales = list(map(_scale, grid.low_mv, grid.high_mv, steps))
    file.write(_header(content, grid, scales, per_record, record_text, note_bytes))

    low, high = np.array([scale.physical for scale in scales], dtype=float).T
    first, last = np.array([scale.digital for scale in scales]).T
    for index, mv in enumerate(_records(grid.samples(content.chunks("Writing")), per_record)):
        counts = np.rint((np.nan_to_num(mv) - low) / (high - low) * (last - first) + first)
        file.write(counts.clip(first, last).astype("<i2").T.tobytes())
        clock = f"+{index * record_s:.7f}\x14\x14\0".encode()
        file.write((clock + notes.get(index, b"")).ljust(note_bytes, b"\0"))

    summary = f"{grid.size / grid.fs_hz:.0f} s of ECG and {len(beats)} beats"
    if not all(scale.is_exact for scale in scales):
        step = float(np.max((high - low) / (last - first)))
        summary += f", rounded to the 16 bits of EDF (steps of {step:.2g})"
    if not code.isascii():
        summary += (
            f", with the patient code in the first annotation and as {_header_code(code)} in the "
            "header, which takes only ASCII,"
        )
    return summary


def _header_code(code: str) -> str:
    """Other letters are percent-encoded, so that two patients' codes stay apart."""
    return quote(code.replace(" ", "_"), safe=string.punctuation)[:_LONGEST_CODE]


def _eight_characters(value: float) -> str:
    for decimals in range(7, -1, -1):
        text = np.format_float_positional(value, decimals, trim="-")
        if len(text) <= 8:
            return text
    raise InputError(f"A value of {value:g} does not fit an EDF header; export to .hea instead.")


def _scale(low_mv: float, high_mv: float, step_mv: float | None) -> _Scale:
    """The converter's own counts if they fit; else the range spread over 16 bits."""
    step = abs(step_mv or 0.0)
    if step and (high_mv - low_mv) / step < _HIGHEST - _LOWEST - 2:
        # A count of room at each end, so that rounding the header's numbers clips nothing.
        first, last = round(low_mv / step) - 1, round(high_mv / step) + 1
        shift = 0 if first >= _LOWEST and last <= _HIGHEST else _LOWEST - first
        physical = _eight_characters(first * step), _eight_characters(last * step)
        if physical[0] != physical[1]:
            return _Scale(physical, (first + shift, last + shift), True)
    margin = 1e-3 * max(1.0, abs(low_mv), abs(high_mv))
    physical = _eight_characters(low_mv - margin), _eight_characters(high_mv + margin)
    return _Scale(physical, (_LOWEST, _HIGHEST), False)


def _annotations(
    grid: Grid, beats: list[ExportedBeat], remarks: list[Entry], per_record: int, record_s: float
) -> dict[int, bytes]:
    """By data record, its lists of annotations."""
    marks = [(beat.t, beat.t, beat.label) for beat in beats]
    marks += [(entry.t, entry.end_t, _remark_text(entry)) for entry in remarks]
    marks = sorted(marks + [(gap.t, gap.end_t, "gap") for gap in grid.gaps])
    positions = grid.rows_at(np.array([mark[:2] for mark in marks]).reshape(-1, 2)) / per_record
    notes: dict[int, bytes] = defaultdict(bytes)
    last_record = (grid.size - 1) // per_record
    for (start, end), (t, end_t, text) in zip(positions.tolist(), marks, strict=True):
        if start < last_record + 2:
            length = f"\x15{(end - start) * record_s:.4f}" if text == "gap" or end_t > t else ""
            note = f"+{start * record_s:.4f}{length}\x14{text}\x14\0"
            notes[min(int(start), last_record)] += note.encode()
    return notes


def _remark_text(entry: Entry) -> str:
    """Its kind comes first, so that no marker passes for a beat's label."""
    if entry.edit and entry.edit.kind == "rhythm":
        return f"rhythm: {entry.edit.rhythm}"
    if entry.kind == "edit":
        return "noise"
    words = "".join(letter if letter.isprintable() else " " for letter in entry.text)
    return f"{'note' if entry.edit else entry.kind}: {words[:_LONGEST_REMARK]}"


def _records(blocks: Iterable[FloatArray], size: int) -> Iterator[FloatArray]:
    """Rows in groups of `size`, the last filled up with missing ones."""
    rest: FloatArray | None = None
    for block in blocks:
        rows = block if rest is None else np.concatenate([rest, block])
        whole = len(rows) - len(rows) % size
        yield from rows[:whole].reshape(-1, size, rows.shape[1])
        rest = rows[whole:]
    if rest is not None and len(rest):
        yield np.pad(rest, ((0, size - len(rest)), (0, 0)), constant_values=np.nan)


def _header(
    content: Content,
    grid: Grid,
    scales: list[_Scale],
    per_record: int,
    record_text: str,
    note_bytes: int,
) -> bytes:
    start = content.time_at(grid.start_t) or datetime.combine(UNKNOWN_DATE, datetime.min.time())
    is_dated = start.date() > UNKNOWN_DATE and start.year < 2085
    day = start.date() if is_dated else UNKNOWN_DATE
    long_date = f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year}" if is_dated else "X"
    code = _header_code(content.patient_code or "X")
    count = len(scales) + 1
    fixed = [
        *[("0", 8), (f"{code} X X X", 80), (f"Startdate {long_date} X X hrvmon", 80)],
        *[(f"{day:%d.%m.%y}", 8), (f"{start:%H.%M.%S}", 8), (256 * (count + 1), 8), ("EDF+C", 44)],
        *[(math.ceil(grid.size / per_record), 8), (record_text, 8), (count, 4)],
    ]
    unit = "mV" if grid.layout.calibrated else ""
    filters = f"HP:{grid.layout.high_pass_hz:g}Hz" if grid.layout.high_pass_hz else ""
    labels = [name if "ECG" in name.upper() else f"ECG {name}" for name in grid.layout.lead_names]
    signals = [
        (label, "", unit, *scale.physical, *scale.digital, filters, per_record, "")
        for label, scale in zip(labels, scales, strict=True)
    ]
    signals.append(
        ("EDF Annotations", "", "", "-1", "1", _LOWEST, _HIGHEST, "", note_bytes // 2, "")
    )
    by_field = [
        (signal[field], width)
        for field, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32))
        for signal in signals
    ]
    text = "".join(str(value)[:width].ljust(width) for value, width in [*fixed, *by_field])
    return re.sub(r"[^ -~]", "_", text).encode()
