"""Tables with a row for each sample of an ECG."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from drivers.address import Address
from drivers.files.chunking import ecg_chunks
from drivers.files.common import (
    AN_ECG,
    MAX_FS_HZ,
    MAX_LEADS,
    MIN_FS_HZ,
    DoubtError,
    FileStream,
    UnreadableError,
    checked_rate,
    describe_ecg,
    distinct_names,
    is_ecg_name,
    mv_per_unit,
)
from drivers.files.heartbeats import is_too_smooth_for_ecg, looks_like_ecg
from drivers.files.table import roles
from drivers.files.table.stated import lines_above, start_time, stated_rate_hz
from drivers.files.table.structure import Column, Structure
from drivers.files.table.timing import Cadence, SampleClock, measure
from drivers.files.table.values import read_values
from drivers.stream import Chunk, EcgChunk, EcgLayout, FloatArray, Gap

_ROWS_PER_BLOCK = 4096
_UNIT_LINE = re.compile(r"\W*units?\b|\D+ ([mµμu]V|мкВ)$", re.IGNORECASE)
_LEAD = re.compile(r"\b(ML)?I{1,3}\b|\baV[RLF]\b|\bV\d\b", re.IGNORECASE)


def open_ecg(
    path: Path, structure: Structure, columns: list[Column], address: Address
) -> FileStream:
    columns = columns[:MAX_LEADS]
    unit = address.choice("unit", None, roles.VOLT_UNITS) or _stated_unit(structure, columns[0])
    units = [
        unit if "unit" in address.options else _volt_unit(column.name) or unit for column in columns
    ]
    # Dividing leaves 1309 uV the float nearest to 1.309 mV, which a recording packs well.
    per_mv = np.array([round(1 / (mv_per_unit(name or "mV") or 1), 6) for name in units])
    stamp, cadence, s_per_stamp = _clock(structure, columns, address)
    fs_hz = _rate(structure, columns, address, cadence)
    is_named = "kind" in address.options or any(is_ecg_name(column.name) for column in columns)
    if not is_named and all(is_too_smooth_for_ecg(column.values, fs_hz) for column in columns):
        raise UnreadableError("its signal is smooth, like a pulse wave or breathing, and is no ECG")
    names = distinct_names(found[0] if (found := _LEAD.search(c.name)) else "" for c in columns)
    layout = EcgLayout(fs_hz, names, calibrated=all(units))

    def counted() -> Iterator[Chunk]:
        for first, block in zip(itertools.count(0, _ROWS_PER_BLOCK), _blocks(structure, columns)):
            yield from ecg_chunks(block / per_mv, first, layout)

    def stamped(stamp: Column, cadence: Cadence) -> Iterator[Chunk]:
        clock = SampleClock(cadence, fs_hz)
        last = float(stamp.values[0])
        for block in _blocks(structure, [stamp, *columns]):
            # Where only the first row of a packet has a stamp, the others share it.
            given = ~np.isnan(block[:, 0])
            stamps = np.append(last, block[given, 0])[np.cumsum(given)]
            last = float(stamps[-1])
            for run in clock.runs(stamps * s_per_stamp):
                if isinstance(run, Gap):
                    yield run
                else:
                    yield EcgChunk(run[1], block[run[0], 1:] / per_mv, layout)

    def read() -> Iterator[Chunk]:
        return stamped(stamp, cadence) if stamp and cadence else counted()

    numbers = ", ".join(str(column.index + 1) for column in columns)
    detail = f"{structure.table.description}: {describe_ecg(layout)}, from column {numbers}"
    detail += f" in {units[0]}" if units[0] else ""
    detail += f", timed by column {stamp.index + 1}." if stamp else "."
    rows = structure.table.estimate_rows()
    duration_s = max(0, rows - structure.first_line + 1) / fs_hz if rows else None
    gist = f"an ECG at {fs_hz:g} Hz from column {numbers}"
    return FileStream(path, detail, read, duration_s, start_time(structure), gist=gist)


def _blocks(structure: Structure, columns: list[Column]) -> Iterator[FloatArray]:
    rows = (values for _, values in read_values(structure, columns))
    while block := list(itertools.islice(rows, _ROWS_PER_BLOCK)):
        yield np.array(block)


def _volt_unit(text: str) -> str | None:
    unit = roles.named_unit(text)
    return unit if unit in roles.VOLT_UNITS else None


def _stated_unit(structure: Structure, column: Column) -> str | None:
    """From the heading, or from a line above the data such as "Unit: µV"."""
    texts = [column.name, *filter(_UNIT_LINE.match, lines_above(structure))]
    return next(filter(None, map(_volt_unit, texts)), None)


def _clock(
    structure: Structure, columns: list[Column], address: Address
) -> tuple[Column | None, Cadence | None, float]:
    """The steadiest column of stamps, its cadence in s, and the seconds in one of its unit."""
    if "fs" in address.options:
        return None, None, 1.0
    found = []
    for stamp in roles.stamp_columns(structure, address, columns):
        cadence = measure(stamp.row_values())
        if cadence is None:
            continue
        stated = "s" if stamp.is_clock else roles.named_unit(stamp.name) or ""
        scales = [s for unit, s in roles.SECONDS_PER_UNIT.items() if unit == stated]
        # The rates of an ECG span less than a factor of 1000, so at most one unit fits.
        for scale in scales or (1.0, 1e-3, 1e-6, 1e-9):
            if 1 / MAX_FS_HZ <= cadence.period * scale <= 1 / MIN_FS_HZ:
                found.append((stamp, cadence.scaled(scale), scale))
    if not found:
        return None, None, 1.0
    return min(found, key=lambda clock: 0.0 if clock[1].is_exact else clock[1].jitter)


def _rate(
    structure: Structure, columns: list[Column], address: Address, cadence: Cadence | None
) -> float:
    if given := address.number("fs", None, MIN_FS_HZ, MAX_FS_HZ):
        return given
    if cadence:
        measured = 1 / cadence.period
        # With exact stamps the rate is only nominal; with others, all times depend on it.
        near_whole = (
            abs(measured - round(measured)) < (1e-3 if cadence.is_exact else 2e-5) * measured
        )
        return float(round(measured)) if near_whole else round(measured, 4)
    if stated := stated_rate_hz(structure):
        return checked_rate(stated)
    if any(is_ecg_name(column.name) or looks_like_ecg(column.values) for column in columns):
        raise DoubtError("it holds an ECG, but does not state its rate", with_rate=AN_ECG)
    raise DoubtError("its values are not intervals in ms or s, and it states no rate", [], AN_ECG)
