"""OpenSignals text files from BITalino and biosignalsplux: a header in JSON, then raw counts."""

import contextlib
import itertools
import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from drivers.address import Address
from drivers.files.chunking import ecg_chunks
from drivers.files.common import (
    DoubtError,
    FileStream,
    UnreadableError,
    checked_rate,
    describe_ecg,
    distinct_names,
    each_as,
    find_column,
)
from drivers.files.table.delimited import count_lines, numbered_lines
from drivers.stream import Chunk, EcgLayout, FloatArray, Gap

SIGNATURE = "OpenSignals Text File Format"
_HEADER_LINES = 3
_ROWS_PER_READ = 1 << 14
# The converter's range in mV at the electrodes: supply voltage over the ECG sensor's gain.
_BITALINO_RANGE_MV = 3300 / 1100
_PLUX_RANGE_MV = 3000 / 1019


def open_opensignals(path: Path, address: Address) -> FileStream:
    address.allow_only("column")
    try:
        device, first_column = _device_with_ecg(path)
        return _open(path, address, device, first_column)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise UnreadableError("its OpenSignals header is malformed") from error


def _device_with_ecg(path: Path) -> tuple[dict[str, Any], int]:
    """The header of the first device with an ECG sensor, or else of the first, and its column."""
    lines = (line for _, line in itertools.islice(numbered_lines(path), 10))
    header = next((line[line.index("{") :] for line in lines if "{" in line), "")
    devices = sorted(json.loads(header).values(), key=lambda device: device.get("position", 0))
    index = next((i for i, device in enumerate(devices) if _ecg_channels(device)), 0)
    return devices[index], sum(len(device["column"]) for device in devices[:index])


def _ecg_channels(device: dict[str, Any]) -> list[int]:
    return [i for i, sensor in enumerate(device["sensor"]) if "ECG" in sensor.upper()]


def _open(path: Path, address: Address, device: dict[str, Any], first_column: int) -> FileStream:
    # The channels are the last columns, after the counter and the digital inputs.
    count = len(device["sensor"])
    labels, resolutions = device["column"][-count:], device["resolution"][-count:]
    channels = _ecg_channels(device)
    if "column" in address.options:
        channels = [find_column(wanted, labels) for wanted in address.options["column"].split(",")]
    if not channels:
        raise DoubtError(
            f"none of its channels ({', '.join(labels)}) is named as an ECG",
            each_as("column", labels),
        )
    is_bitalino = "bitalino" in device.get("device", "").lower()
    levels = np.array([2.0 ** min(int(resolutions[i]), 32) for i in channels])
    steps = (_BITALINO_RANGE_MV if is_bitalino else _PLUX_RANGE_MV) / levels
    is_raw = not device.get("convertedValues")
    layout = EcgLayout(
        checked_rate(float(device["sampling rate"])),
        distinct_names("ECG" for _ in channels),
        step_mv=tuple(steps.tolist()) if is_raw else None,
        high_pass_hz=0.5,
    )
    first_channel = first_column + len(device["column"]) - count
    columns = [first_column, *(first_channel + i for i in channels)]
    counter_levels = 16 if is_bitalino else 65536

    def read() -> Iterator[Chunk]:
        sample, counter = 0, None
        for block in _blocks(path, columns):
            mv = (block[:, 1:] - levels / 2) * steps if is_raw else block[:, 1:]
            before = block[0, 0] - 1 if counter is None else counter
            lost = np.nan_to_num(np.diff(block[:, 0], prepend=before) - 1) % counter_levels
            counter = block[-1, 0]
            for start, stop in itertools.pairwise(sorted({0, *np.flatnonzero(lost), len(block)})):
                if lost[start]:
                    t, sample = sample / layout.fs_hz, sample + int(lost[start])
                    yield Gap(t, sample / layout.fs_hz, "frames were lost")
                yield from ecg_chunks(mv[start:stop], sample, layout)
                sample += int(stop - start)

    duration_s = max(0, count_lines(path) - _HEADER_LINES) / layout.fs_hz
    detail = f"OpenSignals: {describe_ecg(layout)}."
    return FileStream(path, detail, read, duration_s, _start_time(device))


def _blocks(path: Path, columns: list[int]) -> Iterator[FloatArray]:
    rows = _rows(path, columns)
    while block := list(itertools.islice(rows, _ROWS_PER_READ)):
        yield np.array(block)


def _rows(path: Path, columns: list[int]) -> Iterator[list[float]]:
    cut_short = None
    for number, line in numbered_lines(path):
        # Tabs, unless a spreadsheet has saved the file again.
        spaced = line.replace('"', "").replace(";", " ")
        cells = spaced.replace(",", "." if len(spaced.split()) > 1 else " ").split()
        if not cells or cells[0].startswith("#"):
            continue
        if cut_short:  # Only the last line may be.
            raise UnreadableError(f"line {cut_short} lacks the numbers that the header announces")
        try:
            yield [float(cells[column]) for column in columns]
        except (ValueError, IndexError):
            cut_short = number


def _start_time(device: dict[str, Any]) -> datetime | None:
    with contextlib.suppress(ValueError):
        stamp = f"{device.get('date')} {device.get('time')}"
        return datetime.strptime(stamp, "%Y-%m-%d %H:%M:%S.%f")
    return None
