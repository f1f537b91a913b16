"""What the readers share: the stream they return, and the rules for leads and units."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from drivers.address import Address, suggestion
from drivers.device_text import without_controls
from drivers.stream import Chunk, EcgLayout, SourceError, Status

MIN_FS_HZ, MAX_FS_HZ = 50.0, 20_000.0
MAX_LEADS, _MOST_NAMED = 32, 12
UNKNOWN_DATE = date(1985, 1, 1)
"""Stands in where a file gives a time of day but no date, as it does in EDF."""

HEART_RATE_ONLY = "it holds heart rate only, and variability needs beat-to-beat intervals or an ECG"

AN_ECG = "an ECG, at a rate that you give"
COUNTED_BEATS = "beats counted in samples, at a rate that you give"
Options = Mapping[str, str]

_MOST_TRIED = 24
_MV_PER_UNIT = {"v": 1000.0, "mv": 1.0, "uv": 1e-3, "μv": 1e-3, "nv": 1e-6}
_ECG_NAME = re.compile(
    r"e[ck]g|^(lead[ _-]?)?(m?l?i{1,3}|a?v[rlf]|v[1-9]?r?|v[xyz]|mcl\d?|c[cms]\d|[ae][si])$",
    re.IGNORECASE,
)
# Beside these, a nameless voltage is more likely the brain's or a muscle's.
_SLEEP_NAME = re.compile(r"e[eom]g|^(fp|[fcpot])(z|\d) ?[-:]|^(fp[z12]|[cfp]z|[lr]oc|chin)", re.I)
# A site of the 10–20 system, bare or with its reference. A1 to A6 are also a BITalino's inputs,
# but only a BioSemi cap counts on to A16.
_SCALP_NAME = re.compile(
    r"eeg|^((fp|af|f[ct]?|cp?|tp?|po?|o)(z|10|[1-9])|a16)([-:._ ]|$|[am][12]$)", re.IGNORECASE
)
_LIMB_NAME = re.compile(r"(lead[ _-]?)?(i{1,3}|av[rlf])", re.IGNORECASE)
_DERIVED_UNIT = re.compile(r"bpm|1?/min|m?s(ec(onds?)?)?|hz|%", re.IGNORECASE)
_OTHER_NAME = re.compile(
    r"abp|art|pap|cvp|icp|bp\b|press|pleth|ppg|bvp|resp|sp?a?o2|co2|e[eom]g|eda|gsr|temp|acc|gyr"
    r"|flow|thor|abd|snore|mark|event|status|annot|pulse|^hrv?\b|^rr|batt|pcg",
    re.IGNORECASE,
)


class UnreadableError(Exception):
    """Why a file cannot be read, as words that follow "Cannot read FILE: "."""

    def about(self, path: Path) -> SourceError:
        reason = str(self)
        return SourceError(
            f"Cannot read {path}: {reason}{'' if reason.endswith(('.', '?')) else '.'}"
        )


class DoubtError(UnreadableError):
    """`tries` are options that may settle it. With `with_rate`, so may a rate, for such data."""

    def __init__(self, cause: str, tries: Iterable[Options] = (), with_rate: str = "") -> None:
        super().__init__(cause)
        self.tries, self.with_rate = list(itertools.islice(tries, _MOST_TRIED)), with_rate
        self.rows: Sequence[Sequence[str]] = ()
        """The first of a table."""


def each_as(option: str, values: Iterable[object]) -> Iterator[Options]:
    return ({option: str(value)} for value in values)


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
    series: str = ""
    """Which of the file's series this is, where they may be those of different people."""
    gist: str = ""
    """A few words by which a user can tell this reading of the file from another."""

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
    """The signals that the option `column` names; else every one that may be an ECG."""
    if "column" in address.options:
        return [find_column(wanted, names) for wanted in address.options["column"].split(",")]
    # An "ECG rate" in bpm is computed from a lead, and is none.
    named = [
        i
        for i, name in enumerate(names)
        if is_ecg_name(name) and not _DERIVED_UNIT.fullmatch(units[i].strip())
    ]
    may_be = [
        i
        for i, (name, unit) in enumerate(zip(names, units, strict=True))
        if not _OTHER_NAME.search(name) and (mv_per_unit(unit) or not (unit.strip() or named))
    ]
    is_sleep_study = any(_SLEEP_NAME.search(name.strip()) for name in names)
    if _has_eeg(names) or (named and is_sleep_study):
        may_be = []
    leads = list(dict.fromkeys([*named, *may_be]))
    if not leads:
        raise DoubtError(
            f"none of its signals ({listed(names)}) is named as an ECG", each_as("column", names)
        )
    return leads[:MAX_LEADS] if len(leads) > MAX_LEADS else sorted(leads)


def _has_eeg(names: Sequence[str]) -> bool:
    scalp = [name for name in map(str.strip, names) if _SCALP_NAME.search(name)]
    # Beside limb leads, or counted from C1, these are the IEC's names for V1 to V6.
    is_chest = "C1" in scalp or any(_LIMB_NAME.fullmatch(name.strip()) for name in names)
    return any(not (is_chest and re.fullmatch("[Cc][1-9]", name)) for name in scalp)


def listed(names: Sequence[str]) -> str:
    """As many of the names as a sentence can bear."""
    words = ", ".join(name or "a nameless signal" for name in names[:_MOST_NAMED])
    return words + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)


def fastest(leads: Sequence[int], rates: Sequence[float], names: Sequence[str]) -> list[int]:
    """Those of one rate: the highest among the signals that are named as ECG, if any is."""
    rate = max(rates[i] for i in [i for i in leads if is_ecg_name(names[i])] or leads)
    return [i for i in leads if rates[i] == rate]


def left_out(names: Sequence[str], leads: Sequence[int]) -> str:
    """Words that follow the sentence on what was read."""
    rest = [name for i, name in enumerate(names) if i not in leads and "DF Annotations" not in name]
    return f" Left out: {listed(rest)}." * bool(rest)


def find_column(wanted: str, names: Sequence[str], noun: str = "column") -> int:
    """The index of a column given by name, or by number from 1."""
    folded = [name.strip().casefold() for name in names]
    if wanted.strip().casefold() in folded:
        return folded.index(wanted.strip().casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise UnreadableError(f"it has no {noun} {wanted!r}; {suggestion(wanted, names)}")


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
    count = len(layout.lead_names)
    leads = f"{count} leads" if count > 1 else "one lead"
    return f"ECG of {leads} at {layout.fs_hz:.6g} Hz{gain}"


def plain_text(field: bytes) -> str:
    """A fixed-width text field of a binary header, without padding or control characters."""
    text = field.split(b"\0")[0].decode("latin-1")
    return without_controls(text).strip()
