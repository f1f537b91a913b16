"""Arrays in memory as a stream: an ECG directly, and anything else by way of a table."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.address import Address
from drivers.files.chunking import MAX_GAP_S, ecg_chunks
from drivers.files.common import (
    MIN_FS_HZ,
    FileStream,
    UnreadableError,
    checked_rate,
    choose_leads,
    describe_ecg,
    distinct_names,
    is_ecg_name,
    mv_per_unit,
)
from drivers.files.table.reader import open_table
from drivers.files.table.roles import VOLT_UNITS
from drivers.files.table.rows import Row, Table
from drivers.stream import Chunk, EcgLayout, FloatArray, Gap

Numbers = NDArray[Any]

MAX_RATE_HZ = 400_000.0
_FASTEST_KEPT_HZ, _THINNED_HZ = 4096, 1000
_ROWS_PER_BLOCK = 1 << 14
_FILTER_REACH = 10
"""In thinned samples, that of scipy's `resample_poly` to either side."""
_PREFIXES = {"": "V", "milli": "mV", "micro": "uV", "nano": "nV"}


@dataclasses.dataclass(frozen=True)
class Run:
    """Samples with no break among them."""

    leads: Sequence[Numbers]
    pause_s: float = 0.0
    """The time lost before it, where that is known."""


def volt_symbol(unit: str) -> str:
    """ "uV" for "microvolts"; a unit that is no voltage stays as it is."""
    prefix, volt, _ = unit.strip().casefold().partition("volt")
    return _PREFIXES.get(prefix.strip(), unit) if volt else unit


def named_leads(names: Sequence[str], units: Sequence[str], address: Address) -> list[int]:
    """A laboratory records any sensor in volts, so an unnamed one is no lead beside a named one."""
    leads = choose_leads(names, units, address)
    if "column" in address.options:
        return leads
    return [i for i in leads if is_ecg_name(names[i])] or leads


def ecg_stream(
    path: Path,
    kind: str,
    runs: Sequence[Run],
    fs_hz: float,
    names: Sequence[str],
    units: Sequence[str],
    address: Address,
    note: str = "",
    high_pass_hz: float | None = None,
) -> FileStream:
    """The option `unit` overrules `units`. A rate too high for finding beats is lowered."""
    given = address.choice("unit", None, VOLT_UNITS)
    scales = [mv_per_unit(given or unit) for unit in units]
    to_mv = np.array([scale or 1.0 for scale in scales])
    step = thinning_step(fs_hz)
    layout = EcgLayout(
        checked_rate(fs_hz / step), distinct_names(names), all(scales), high_pass_hz=high_pass_hz
    )
    runs = [run for run in runs if min(map(len, run.leads))]
    if not runs:
        raise UnreadableError("it holds no samples")
    pauses_s = [0.0] + [run.pause_s if 0 < run.pause_s <= MAX_GAP_S else 0.0 for run in runs[1:]]
    rows = [math.ceil(min(map(len, run.leads)) / step) for run in runs]

    def read() -> Iterator[Chunk]:
        t = 0.0
        for number, (run, pause_s, count) in enumerate(zip(runs, pauses_s, rows, strict=True)):
            if number:
                yield Gap(t, t + pause_s, "the recording has a break")
                t += pause_s
            for first in range(0, count, _ROWS_PER_BLOCK):
                block = thinned(run.leads, step, first, min(count, first + _ROWS_PER_BLOCK))
                yield from ecg_chunks(block * to_mv, first, layout, t)
            t += count / layout.fs_hz

    detail = f"{kind}: {describe_ecg(layout)}"
    detail += f", resampled from {fs_hz:g} Hz" * (step > 1)
    detail += f", in {len(runs)} pieces" * (len(runs) > 1)
    return FileStream(path, f"{detail}.{note}", read, sum(rows) / layout.fs_hz + sum(pauses_s))


def thinning_step(fs_hz: float) -> int:
    """How many samples become one; if it can be, so many that the new rate is whole."""
    if not MIN_FS_HZ <= fs_hz <= MAX_RATE_HZ:
        checked_rate(fs_hz)
    if fs_hz <= _FASTEST_KEPT_HZ:
        return 1
    most = int(fs_hz // _THINNED_HZ)
    return next((step for step in range(most, most // 2, -1) if fs_hz % step == 0), most)


def thinned(leads: Sequence[Numbers], step: int, first: int, stop: int) -> FloatArray:
    """Rows `first` to `stop` of the leads at 1/`step` of their rate, filtered against aliases."""
    before, after = (min(first, _FILTER_REACH), _FILTER_REACH) if step > 1 else (0, 0)
    rows = slice((first - before) * step, min((stop + after) * step, *map(len, leads)))
    with np.errstate(all="ignore"):
        block = np.column_stack([lead[rows] for lead in leads]).astype(np.float64)
    # Only damage gives such values, and they would overflow in the filters.
    block[~(np.abs(block) < 1e30)] = np.nan
    if step > 1:
        from scipy.signal import resample_poly

        block = resample_poly(block, 1, step, padtype="edge")[before : before + stop - first]
    return block


def table_stream(
    path: Path,
    kind: str,
    columns: Sequence[Numbers],
    headings: Sequence[str],
    address: Address,
    comment: str = "",
) -> FileStream:
    """Columns that only their values explain are judged as any table is."""
    above = [[f"# {comment}"]] * bool(comment) + [list(headings)] * any(headings)
    count = min(map(len, columns))

    def rows() -> Iterator[Row]:
        yield from ((line, list(cells)) for line, cells in enumerate(above, 1))
        for first in range(0, count, _ROWS_PER_BLOCK):
            stop = min(count, first + _ROWS_PER_BLOCK)
            texts = [_cells(column[first:stop]) for column in columns]
            yield from enumerate(map(list, zip(*texts, strict=True)), len(above) + first + 1)

    return open_table(path, Table(kind, rows, lambda: count + len(above), ()), address)


def _cells(values: Numbers) -> list[str]:
    # By way of text, a float32 of 0.812 stays 0.812.
    return [text.removesuffix(".0") for text in values.astype(str).tolist()]
