"""EDF, EDF+ (continuous or not) and BDF, read a few data records at a time.

The patient and recording fields of the header are never looked at.
"""

import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from drivers.address import Address
from drivers.files.chunking import MAX_GAP_S, ecg_chunks
from drivers.files.common import (
    FileStream,
    UnreadableError,
    checked_rate,
    choose_leads,
    describe_ecg,
    distinct_names,
    fastest,
    left_out,
    mv_per_unit,
    plain_text,
)
from drivers.stream import Chunk, EcgLayout, FloatArray, Gap

_BDF_MAGIC = b"\xffBIOSEMI"
_FIXED_BYTES = 256
_BYTES_PER_READ = 1 << 20
_MAX_RECORD_BYTES = 1 << 26
_SIGNAL_FIELDS = {
    **{"label": 16, "transducer": 80, "unit": 8, "physical_min": 8, "physical_max": 8},
    **{"digital_min": 8, "digital_max": 8, "filters": 80, "samples": 8, "reserved": 32},
}
_HIGH_PASS = re.compile(r"HP: ?(\d{0,2}\.?\d+) ?Hz", re.I)
_ONSET = re.compile(rb"[+-]\d+(\.\d*)?")

Bytes = NDArray[np.uint8]


@dataclass(frozen=True)
class _Signal:
    fields: dict[str, str]
    columns: slice
    """Its bytes within a data record."""

    @property
    def samples(self) -> int:
        return int(_number(self.fields["samples"]))

    def calibration(self) -> tuple[float, float] | None:
        """mV a count, and the count nearest to 0 mV; None if the header does not give them."""
        scale = mv_per_unit(self.fields["unit"])
        low, high, first, last = (
            _number(self.fields[f"{kind}_{end}"])
            for kind in ("physical", "digital")
            for end in ("min", "max")
        )
        if scale is None or low == high or first == last:
            return None
        gain = (high - low) / (last - first)
        return gain * scale, round(first - low / gain)


def is_edf(head: bytes) -> bool:
    return head[:8] in (b"0       ", _BDF_MAGIC) and head[252:256].strip(b" \0").isdigit()


def open_edf(path: Path, address: Address) -> FileStream:
    address.allow_only("column")
    with path.open("rb") as file:
        fixed = file.read(_FIXED_BYTES)
        width = 3 if fixed.startswith(_BDF_MAGIC) else 2
        count = int(_number(plain_text(fixed[252:256])))
        signals = _signals(file.read(_FIXED_BYTES * count), count, width)
    data_offset, record_bytes = _FIXED_BYTES * (count + 1), signals[-1].columns.stop
    record_s = _number(plain_text(fixed[244:252]))
    if record_s <= 0:
        raise UnreadableError("it holds annotations only, and no ECG")
    if not 0 < record_bytes <= _MAX_RECORD_BYTES:
        raise UnreadableError(f"its header claims data records of {record_bytes} bytes")

    labels, units = ([s.fields[name] for s in signals] for name in ("label", "unit"))
    chosen = fastest(choose_leads(labels, units, address), [s.samples for s in signals], labels)
    leads = [signals[i] for i in chosen]
    samples = leads[0].samples
    corners = (_HIGH_PASS.search(lead.fields["filters"]) for lead in leads)
    calibrations = [lead.calibration() for lead in leads]
    steps, zeros = np.array([found or (1.0, 0.0) for found in calibrations]).T
    layout = EcgLayout(
        checked_rate(samples / record_s),
        distinct_names(lead.fields["label"] for lead in leads),
        calibrated=all(calibrations),
        step_mv=tuple(np.abs(steps).tolist()),
        high_pass_hz=max((float(found[1]) for found in corners if found), default=None),
    )
    held = (path.stat().st_size - data_offset) // record_bytes
    claimed = int(_number(plain_text(fixed[236:244]) or "-1"))
    # A recorder that lost power leaves -1 or 0 here.
    records = min(held, claimed) if claimed > 0 else held
    clock = next((s for s in signals if s.fields["label"].endswith("DF Annotations")), None)

    def onset_s(record: Bytes) -> float:
        found = _ONSET.match(record[clock.columns].tobytes()) if clock else None
        return float(found[0]) if found else math.nan

    def load(first: int, wanted: int) -> Bytes:
        data = np.fromfile(
            path, np.uint8, wanted * record_bytes, "", data_offset + first * record_bytes
        )
        return data[: len(data) - len(data) % record_bytes].reshape(-1, record_bytes)

    def millivolts(block: Bytes) -> FloatArray:
        counts = np.column_stack([_counts(block[:, lead.columns], width) for lead in leads])
        mv: FloatArray = (counts - zeros) * steps
        return mv

    first_onset_s = float(np.nan_to_num(onset_s(load(0, 1)[0]))) if records else 0.0
    discontinuous = fixed[195:197] == b"+D"

    def read() -> Iterator[Chunk]:
        run_t, done = 0.0, 0
        size = max(1, _BYTES_PER_READ // record_bytes)
        for first in range(0, records, size):
            block = load(first, min(size, records - first))
            for piece in np.split(block, len(block)) if discontinuous else [block]:
                due_t = run_t + done / layout.fs_hz
                t = onset_s(piece[0]) - first_onset_s if discontinuous else due_t
                if t - due_t > 0.5 / layout.fs_hz:
                    if t - due_t > MAX_GAP_S:
                        raise UnreadableError("two of its data records are over a day apart")
                    yield Gap(due_t, t, "the recording was paused")
                    run_t, done = t, 0
                yield from ecg_chunks(millivolts(piece), done, layout, run_t)
                done += len(piece) * samples

    duration_s = records * record_s
    if discontinuous and records:
        duration_s = max(duration_s, onset_s(load(records - 1, 1)[0]) - first_onset_s + record_s)
    note = f"; it holds {held} of the {claimed} data records claimed" if held < claimed else ""
    detail = (
        f"{'BDF' if width == 3 else 'EDF'}: {describe_ecg(layout)}{note}.{left_out(labels, chosen)}"
    )
    return FileStream(path, detail, read, duration_s, _start_time(fixed, first_onset_s))


def _number(text: str) -> float:
    with contextlib.suppress(ValueError):
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    raise UnreadableError("its EDF header has something else where a number belongs")


def _signals(header: bytes, count: int, width: int) -> list[_Signal]:
    if count < 1 or len(header) < _FIXED_BYTES * count:
        raise UnreadableError(f"its EDF header does not describe the {count} signals it counts")
    fields: list[dict[str, str]] = [{} for _ in range(count)]
    offset = 0
    for name, size in _SIGNAL_FIELDS.items():
        for signal in fields:
            # Some recorders write the micro sign in UTF-8.
            signal[name] = plain_text(header[offset : offset + size].replace(b"\xc2\xb5", b"u"))
            offset += size
    signals, offset = [], 0
    for signal in fields:
        size = width * max(0, int(_number(signal["samples"])))
        signals.append(_Signal(signal, slice(offset, offset + size)))
        offset += size
    return signals


def _counts(data: Bytes, width: int) -> NDArray[np.int32]:
    """Little-endian integers of two or three bytes."""
    words = np.zeros((data.size // width, 4), np.uint8)
    words[:, 4 - width :] = data.reshape(-1, width)
    counts: NDArray[np.int32] = words.view("<i4")[:, 0] >> 8 * (4 - width)
    return counts


def _start_time(fixed: bytes, first_onset_s: float) -> datetime | None:
    if fixed[168:184] == b"01.01.8500.00.00":  # What writers put for an unknown start.
        return None
    try:
        day, month, year, *clock = (int(fixed[i : i + 2]) for i in (168, 171, 174, 176, 179, 182))
        midnight = datetime(year + (1900 if year >= 85 else 2000), month, day)
        return midnight + timedelta(
            seconds=clock[0] * 3600 + clock[1] * 60 + clock[2] + first_onset_s
        )
    except (ValueError, OverflowError):
        return None
