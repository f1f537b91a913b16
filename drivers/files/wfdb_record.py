"""WFDB signals, read through the wfdb package."""

import functools
import re
import warnings
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from drivers.address import Address
from drivers.files.chunking import ecg_chunks
from drivers.files.common import (
    UNKNOWN_DATE,
    FileStream,
    UnreadableError,
    checked_rate,
    choose_leads,
    describe_ecg,
    distinct_names,
    fastest,
    left_out,
    mv_per_unit,
)
from drivers.files.wfdb_header import standard_record
from drivers.stream import Chunk, EcgLayout, FloatArray

_SAMPLES_PER_READ = 1 << 19
_BYTES_PER_SAMPLE = {
    **{"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4},
    **{"212": 3 / 2, "310": 4 / 3, "311": 4 / 3},
}


@functools.cache
def wfdb_package() -> Any:
    """Imported on first use, as that takes a second, and without its warnings about pandas."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        import wfdb
    return wfdb


def read_header(path: Path) -> Any:
    """The header of the record that `path` belongs to, with those of its segments."""
    if "::" in _record_name(path):
        raise UnreadableError('the wfdb package cannot open a path with "::" in it')
    try:
        with standard_record(_record_name(path)) as name:
            return wfdb_package().rdheader(name, rd_segments=True)
    except OSError:
        raise
    except Exception as error:  # wfdb has no exception of its own for a bad header.
        raise UnreadableError("its WFDB header is malformed") from error


def start_time(header: Any) -> datetime | None:
    if header.base_time is None:
        return None
    return datetime.combine(header.base_date or UNKNOWN_DATE, header.base_time)


def missing_signal_file(path: Path, header: Any) -> str | None:
    names = getattr(header, "file_name", None) or []
    return next((name for name in names if not (path.parent / name).is_file()), None)


def open_record(path: Path, header: Any, address: Address) -> FileStream:
    address.allow_only("column")
    segments = [segment for segment in getattr(header, "segments", []) if segment is not None]
    signals = segments[0] if segments else header
    if len(signals.file_name or []) != header.n_sig:
        raise UnreadableError(f"its header does not describe the {header.n_sig} signals it counts")
    names = [name or "" for name in signals.sig_name]
    leads = fastest(choose_leads(names, signals.units, address), signals.samps_per_frame, names)
    per_frame = signals.samps_per_frame[leads[0]]

    scales = [mv_per_unit(signals.units[i]) for i in leads]
    to_mv = np.array([scale or 1.0 for scale in scales])
    gains = np.array([signals.adc_gain[i] for i in leads], dtype=float)
    steps = to_mv / np.abs(gains)
    layout = EcgLayout(
        checked_rate(header.fs * per_frame),
        distinct_names(names[i] for i in leads),
        calibrated=all(scales) and (bool(segments) or _states_gains(path, leads)),
        # Each segment has gains of its own.
        step_mv=None if segments else tuple(steps.tolist()),
    )
    frames, note = (header.sig_len, "") if segments else _true_length(path, header, leads)
    signal_files = [] if segments else header.file_name
    if not segments:
        _refuse_resaved(path.parent / header.file_name[leads[0]], header.byte_offset[leads[0]])

    def read() -> Iterator[Chunk]:
        size = max(1, _SAMPLES_PER_READ // (header.n_sig * per_frame))
        with standard_record(_record_name(path), signal_files) as name:
            for first in range(0, frames, size):
                # Without a length in the header, wfdb can only read to the end.
                stop = min(first + size, frames) if header.sig_len else None
                values = _read_frames(name, leads, first, stop)
                mv = values * to_mv if segments else np.rint(values * np.abs(gains)) * steps
                yield from ecg_chunks(mv, first * per_frame, layout)
                if stop is None:
                    return

    detail = f"WFDB record: {describe_ecg(layout)}{note}.{left_out(names, leads)}"
    return FileStream(
        path.with_suffix(".hea"), detail, read, frames / header.fs, start_time(header)
    )


def _refuse_resaved(signal: Path, byte_offset: int | None) -> None:
    """WFDB's .mat files are of version 4; one saved anew has its samples elsewhere, or packed."""
    with signal.open("rb") as file:
        if file.read(6) == b"MATLAB" and (byte_offset or 0) < 128:
            raise UnreadableError(
                f"{signal.name} was saved in a newer MATLAB format than its header describes; "
                "move the header away, and name that file with ?fs=RATE"
            )


def _states_gains(path: Path, leads: list[int]) -> bool:
    """A gain of 0, or none, means unknown, and the wfdb package puts 200 in its place."""
    lines = Path(f"{_record_name(path)}.hea").read_text("latin-1").splitlines()
    _, *signals = (line.split() for line in lines if line.strip()[:1] not in ("", "#"))
    return all(
        len(signals[i]) > 2 and not re.match(r"0(\.0*)?($|[(/])", signals[i][2]) for i in leads
    )


def _record_name(path: Path) -> str:
    return str(path.absolute().with_suffix(""))


def _true_length(path: Path, header: Any, leads: list[int]) -> tuple[int, str]:
    """The frames that the signal files hold, and a note if the header claims more."""
    held = []
    for lead in leads:
        name, width = header.file_name[lead], _BYTES_PER_SAMPLE.get(header.fmt[lead])
        if width is not None:
            per_frame = zip(header.file_name, header.samps_per_frame, strict=True)
            frame_bytes = width * sum(count for other, count in per_frame if other == name)
            size = (path.parent / name).stat().st_size - (header.byte_offset[lead] or 0)
            held.append(max(0, int(size / frame_bytes)))
    claimed = header.sig_len or 0
    if not held or 0 < claimed <= min(held):
        return claimed, ""
    return min(held), f"; it holds {min(held)} of the {claimed} samples claimed" if claimed else ""


def _read_frames(name: str, leads: list[int], first: int, stop: int | None) -> FloatArray:
    try:
        record = wfdb_package().rdrecord(name, first, stop, channels=leads, smooth_frames=False)
        return np.column_stack(record.e_p_signal)
    except OSError:
        raise
    except Exception as error:
        raise UnreadableError(f"its signal does not match its header ({error})") from error
