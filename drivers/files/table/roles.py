"""What the columns of a table hold: by option, else by heading, else by their values."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from drivers.address import Address
from drivers.files.common import HEART_RATE_ONLY, UnreadableError, is_ecg_name
from drivers.files.table.structure import Column, Structure
from drivers.stream import FloatArray

Role = Literal["intervals", "beats", "ecg", "time", "rate", "count"]
KINDS = ("intervals", "beats", "ecg")
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
VOLT_UNITS = ("mV", "uV", "V")
INTERVAL_RANGE_S = (0.25, 2.5)
"""Where the median of any heart's intervals lies."""
_RATE_RANGE_BPM = (25, 230)

_UNIT_WORDS = {
    "ms": r"ms|msecs?|millis|milliseconds?",
    "us": r"[uμ]s|micros|microseconds?",
    "ns": r"ns|nanos|nanoseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"min|minutes?",
    "mV": r"m ?v|millivolts?",
    "uV": r"[uμ] ?v|microvolts?",
    "V": r"volts?",
}
_INTERVAL = r"rr[is]?|r r|r to r|ibis?|nni?|ppi|intervals?|intervall[eo]?|intervalos?|rrinterval\w*"
_TIME = r"t|time\w*|\w*stamps?|date\w*|elapsed|since|zeit|temps|tiempo|tempo|s|secs?|seconds?|ms"
# In order of precedence: "RR time" is a time, "ECG RR" an interval, and "beat interval" too.
_HEADINGS: list[tuple[Role, str]] = [
    ("rate", r"bpm|rmssd|sdnn"),
    ("time", r"(rr|ibi) time\w*|sample interval"),
    ("intervals", f"{_INTERVAL}|duration"),
    ("rate", r"hr|hrv|heart ?rate|pulse?|herzfrequenz"),
    ("count", r"index|idx|no|nr|n|number|count\w*|seq|nseq|id"),
    ("beats", r"(beats?|peaks?|qrs|r) (time\w*|s|ms|samples?)|r? ?peaks?"),
    ("count", r"samples?"),
    ("time", _TIME),
]


@dataclass(frozen=True)
class Choice:
    kind: str
    """One of `KINDS`."""
    columns: list[Column]


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def named_role(column: Column) -> Role | None:
    if column.is_clock:
        return "time"
    words = _words(column.name)
    role = next((role for role, word in _HEADINGS if re.search(rf"\b({word})\b", words)), None)
    bare = re.sub(r"\s*[(\[].*|\s+[mµμu]?V$", "", column.name)
    is_voltage = named_unit(column.name) in VOLT_UNITS
    return "ecg" if is_voltage or (role is None and is_ecg_name(bare)) else role


def named_unit(name: str) -> str | None:
    # A bare V is as likely to be the lead.
    words = _words(re.sub(r"[(\[]V[)\]]|_V$", " volts", name))
    return next((u for u, word in _UNIT_WORDS.items() if re.search(rf"\b({word})\b", words)), None)


def rises(values: FloatArray) -> bool:
    """As a time or a count does, which may stand still or now and then start again."""
    steps = np.diff(values)
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(up > 0 and down <= 0.02 * up and not _all_could_be_intervals(values))


def interval_unit(median: float) -> str | None:
    low, high = INTERVAL_RANGE_S
    units = ("s", "ms", "us", "ns")
    return next((unit for unit in units if low <= median * SECONDS_PER_UNIT[unit] <= high), None)


def stamp_columns(structure: Structure, address: Address, taken: list[Column]) -> list[Column]:
    """The columns that may tell the time of each row."""
    if "time" in address.options:
        return [_given(structure, address.options["time"])]
    others = [column for column in structure.columns if column not in taken]
    named = [column for column in others if named_role(column) == "time"]
    return named or [c for c in others if named_role(c) is None and _is_unnamed_time(c)]


def choose(structure: Structure, address: Address) -> Choice:
    kind = address.choice("kind", None, KINDS)
    unit = address.choice("unit", None, (*SECONDS_PER_UNIT, *VOLT_UNITS))
    kind = kind or ("ecg" if unit in VOLT_UNITS else None)
    if "column" in address.options:
        columns = [_given(structure, name) for name in address.options["column"].split(",")]
        role = named_role(columns[0])
        kind = kind or (role if role in KINDS else _kind_by_values(structure, address, columns[0]))
        return Choice(kind, columns if kind == "ecg" else columns[:1])

    if not kind and _is_plain_list(structure, address):
        return Choice("intervals", structure.columns)
    for wanted in [kind] if kind else ["ecg", "intervals", "beats"]:
        if named := [column for column in structure.columns if named_role(column) == wanted]:
            return Choice(wanted, named if wanted == "ecg" else [_likeliest(named)])

    unnamed = [c for c in structure.columns if named_role(c) is None and not rises(c.values)]
    unnamed = unnamed or [column for column in structure.columns if _belies_heading(column)]
    varying = [column for column in unnamed if np.ptp(column.values) > 0]
    varying = varying or [column for column in unnamed if column.values.max() > 1]
    if varying and kind != "beats":
        kind = kind or _kind_by_values(structure, address, _likeliest(varying, strict=False))
        return Choice(kind, varying if kind == "ecg" else [_likeliest(varying)])
    if any(named_role(column) == "rate" for column in structure.columns) and not kind:
        raise UnreadableError(f"{HEART_RATE_ONLY}; if a column has intervals, add ?column=NUMBER")
    for column in structure.empty_columns:
        if named_role(column) in KINDS:
            raise UnreadableError(f"column {column.index + 1} has a heading but no values")
    times = [c for c in structure.columns if rises(c.values) and not _counts_rows(c.values)]
    if times and kind in (None, "beats"):
        return Choice("beats", times[:1])
    if kind and len(structure.columns) == 1:
        return Choice(kind, structure.columns)
    raise UnreadableError("no column holds intervals, beat times or an ECG; add ?column=NUMBER")


def _is_plain_list(structure: Structure, address: Address) -> bool:
    """One column of intervals, under what may be a title such as "Heart rate study, day 2"."""
    [column, *others] = structure.columns
    if others or column.is_clock or "fs" in address.options:
        return False
    is_headed_ecg = named_role(column) == "ecg" and len(_words(column.name).split()) <= 2
    values = column.values
    is_other = is_headed_ecg or rises(values) or _looks_like_ecg(values)
    return _could_be_intervals(values) and not is_other


def _given(structure: Structure, wanted: str) -> Column:
    key = _words(wanted)
    tests = (
        lambda column: wanted.isdecimal() and column.index + 1 == int(wanted),
        lambda column: _words(column.name) == key,
        lambda column: _words(column.name).startswith(f"{key} "),
    )
    for test in tests:
        if key and (found := next(filter(test, structure.columns), None)):
            return found
    numbers = ", ".join(str(column.index + 1) for column in structure.columns)
    raise UnreadableError(
        f"it has no column {wanted!r} with numbers in it; give a heading, or one of {numbers}"
    )


def _likeliest(columns: list[Column], *, strict: bool = True) -> Column:
    """The one column that could hold intervals."""
    fitting = [c for c in columns if _could_be_intervals(c.values) and not rises(c.values)]
    # Codes such as 0, 1 and 2 are no intervals in s.
    fitting = [c for c in fitting if (c.values % 1).any() or c.values.max() > 9] or fitting
    if len(fitting) > 1 and strict and not _are_the_same(fitting):
        numbers = " and ".join(str(column.index + 1) for column in fitting[:2])
        raise UnreadableError(f"columns {numbers} could each be the intervals; add ?column=NUMBER")
    return (fitting or columns)[0]


def _are_the_same(columns: list[Column]) -> bool:
    """One series in two units."""
    first, *others = (column.values / column.values.max() for column in columns)
    return all(len(x) == len(first) and np.allclose(x, first, rtol=0.005) for x in others)


def _kind_by_values(structure: Structure, address: Address, column: Column) -> str:
    values = column.values
    if column.is_clock or rises(values):
        return "beats"
    if address.options.get("unit", "").lower() in SECONDS_PER_UNIT:
        return "intervals"
    if "fs" in address.options or (stated_rate_hz(structure) and not _could_be_intervals(values)):
        return "ecg"
    if _looks_like_ecg(values):
        return "ecg"
    if _could_be_intervals(values):
        return "intervals"
    low, high = _RATE_RANGE_BPM
    if low <= np.median(values) <= high and values.min() >= 0:
        raise UnreadableError(
            f"its values, around {np.median(values):g}, look like heart rate and not like intervals"
            " in ms or s, which variability needs; if they are an ECG, add ?fs=RATE"
        )
    return "ecg"


def stated_rate_hz(structure: Structure) -> float | None:
    """A rate given above the data, as in "Sampling rate: 250 Hz"."""
    pattern = (
        r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs\b)\W{0,6}(?:hz\W{0,6})?(\d+(?:[.,]\d+)?)( ?khz)?"
    )
    for _, row in structure.preamble:
        if found := re.search(pattern, " ".join(row), re.IGNORECASE):
            return float(found[1].replace(",", ".")) * (1000 if found[2] else 1)
    return None


def _could_be_intervals(values: FloatArray) -> bool:
    positive = values[values > 0]
    is_mostly_positive = len(positive) > 0 and np.count_nonzero(values < 0) <= 0.05 * len(values)
    return bool(is_mostly_positive) and interval_unit(float(np.median(positive))) in ("s", "ms")


def _all_could_be_intervals(values: FloatArray) -> bool:
    """A short series, or a ramp, of intervals can rise throughout."""
    return any(0.25 * scale <= values.min() <= values.max() <= 2.5 * scale for scale in (1, 1000))


def _looks_like_ecg(values: FloatArray) -> bool:
    """Raw counts can lie where intervals do, but have rare steep slopes of several samples."""
    slopes = np.diff(values)
    if len(slopes) < 200 or not slopes.any():
        return False
    slopes = slopes / np.abs(slopes).max()
    power = np.mean(slopes**2)
    return bool(
        np.mean(slopes**4) > 8 * power**2 and np.mean(slopes[1:] * slopes[:-1]) > 0.25 * power
    )


def _belies_heading(column: Column) -> bool:
    """Headed "Time (ms)" or "sample", but going down as often as measurements do."""
    falls = np.count_nonzero(np.diff(column.values) < 0)
    is_headed_so = named_role(column) in ("time", "count") and not column.is_clock
    return is_headed_so and bool(falls > 0.25 * len(column.values))


def _counts_rows(values: FloatArray) -> bool:
    return bool(np.mean(np.diff(values) == 1) > 0.95)


def _is_unnamed_time(column: Column) -> bool:
    return rises(column.values) and not _counts_rows(column.values)
