"""What the readers share: the stream they return, and the rules for leads, units and clocks."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from drivers.address import Address, suggestion
from drivers.stream import (
    Chunk,
    EcgChunk,
    EcgLayout,
    FloatArray,
    IntervalChunk,
    SourceError,
    Status,
)

BLOCK_S = 30.0
BEATS_PER_BLOCK = 256
MIN_FS_HZ, MAX_FS_HZ = 50.0, 20_000.0
MAX_LEADS = 32
UNKNOWN_DATE = date(1985, 1, 1)
"""Stands in where a file gives a time of day but no date, as it does in EDF."""

_MV_PER_UNIT = {"v": 1000.0, "mv": 1.0, "uv": 1e-3, "μv": 1e-3, "nv": 1e-6}
_ECG_NAME = re.compile(
    r"e[ck]g|^(lead[ _-]?)?(m?l?i{1,3}|a?v[rlf]|v[1-9]?r?|v[xyz]|mcl\d?|c[cms]\d|[ae][si])$",
    re.IGNORECASE,
)
_OTHER_NAME = re.compile(
    r"abp|art|pap|cvp|icp|bp\b|press|pleth|ppg|bvp|resp|sp?a?o2|co2|e[eom]g|eda|gsr|temp|acc|gyr"
    r"|flow|thor|abd|snore|mark|event|status|annot|pulse|^hrv?\b|^rr|batt",
    re.IGNORECASE,
)


class UnreadableError(Exception):
    """Why a file cannot be read, as words that follow "Cannot read FILE: "."""

    def about(self, path: Path) -> SourceError:
        reason = str(self)
        return SourceError(
            f"Cannot read {path}: {reason}{'' if reason.endswith(('.', '?')) else '.'}"
        )


@dataclass(frozen=True)
class FileStream:
    """A file whose header has been checked. It is open only while `blocks` runs."""

    path: Path
    detail: str
    """One sentence on the format, and on whatever was inferred or mended."""
    read: Callable[[], Iterable[Chunk]]
    duration_s: float | None = None
    start_time: datetime | None = None
    device: str | None = None

    @property
    def name(self) -> str:
        return self.path.stem

    def blocks(self) -> Iterator[Chunk]:
        yield Status("connected", self.detail, device=self.device)
        try:
            yield from self.read()
        except OSError as error:
            raise UnreadableError(error.strerror or error).about(self.path) from error
        except UnreadableError as error:
            raise error.about(self.path) from error


def mv_per_unit(unit: str) -> float | None:
    """None where the unit is no voltage."""
    return _MV_PER_UNIT.get(unit.strip().casefold())


def is_ecg_name(name: str) -> bool:
    return bool(_ECG_NAME.search(name.strip()))


def choose_leads(names: Sequence[str], units: Sequence[str], address: Address) -> list[int]:
    """The signals that the option `column` names; else those named as ECG; else any that may be."""
    if "column" in address.options:
        return [find_column(wanted, names) for wanted in address.options["column"].split(",")]
    leads = [i for i, name in enumerate(names) if is_ecg_name(name)] or [
        i
        for i, (name, unit) in enumerate(zip(names, units, strict=True))
        if not _OTHER_NAME.search(name) and (mv_per_unit(unit) or not unit.strip())
    ]
    if not leads:
        raise UnreadableError(
            f"none of its signals ({', '.join(names)}) is an ECG; if one is, add ?column=NAME"
        )
    return leads[:MAX_LEADS]


def find_column(wanted: str, names: Sequence[str]) -> int:
    """The index of a column given by name, or by number from 1."""
    folded = [name.strip().casefold() for name in names]
    if wanted.strip().casefold() in folded:
        return folded.index(wanted.strip().casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise UnreadableError(f"it has no column {wanted!r}; {suggestion(wanted, names)}")


def distinct_names(names: Iterable[str]) -> tuple[str, ...]:
    """Lead names by which a user can tell the leads apart."""
    given = [name.strip() or "ECG" for name in names]
    return tuple(
        f"{name}{given[: i + 1].count(name)}" if given.count(name) > 1 else name
        for i, name in enumerate(given)
    )


def checked_rate(fs_hz: float) -> float:
    if not MIN_FS_HZ <= fs_hz <= MAX_FS_HZ:
        raise UnreadableError(
            f"its rate of {fs_hz:g} Hz is outside the {MIN_FS_HZ:g} to {MAX_FS_HZ:g} Hz of an ECG"
        )
    return float(fs_hz)


def describe_ecg(layout: EcgLayout) -> str:
    gain = "" if layout.calibrated else ", gain unknown"
    return f"ECG {', '.join(layout.lead_names)} at {layout.fs_hz:.6g} Hz{gain}"


def ecg_chunks(
    samples_mv: FloatArray, first: int, layout: EcgLayout, start_t: float = 0.0
) -> Iterator[EcgChunk]:
    """Evenly spaced samples, of which the first is sample number `first` after `start_t`."""
    size = round(BLOCK_S * layout.fs_hz)
    for start in range(0, len(samples_mv), size):
        rows = np.ascontiguousarray(samples_mv[start : start + size])
        index = np.arange(first + start, first + start + len(rows))
        yield EcgChunk(start_t + index / layout.fs_hz, rows, layout)


def interval_chunks(
    t: FloatArray, rr_ms: FloatArray, labels: NDArray[np.str_] | None = None
) -> Iterator[IntervalChunk]:
    for start in range(0, len(t), BEATS_PER_BLOCK):
        rows = slice(start, start + BEATS_PER_BLOCK)
        yield IntervalChunk(t[rows], rr_ms[rows], None if labels is None else labels[rows])


def annotated_intervals(beats: Iterable[tuple[int, str]], fs_hz: float) -> Iterator[IntervalChunk]:
    """The intervals between beats given as sample number and label."""
    samples: list[int] = []
    labels: list[str] = []

    def chunk() -> IntervalChunk:
        at = np.array(samples)
        return IntervalChunk(at[1:] / fs_hz, np.diff(at) * 1000 / fs_hz, np.array(labels[1:]))

    for sample, label in beats:
        if samples and sample <= samples[-1]:
            continue  # The same beat marked on another lead.
        samples.append(sample)
        labels.append(label)
        if len(samples) > BEATS_PER_BLOCK:
            yield chunk()
            del samples[:-1], labels[:-1]
    if len(samples) > 1:
        yield chunk()
