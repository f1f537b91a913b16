"""What the columns of a table hold: by option, else by heading, else by their values."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from drivers.address import Address
from drivers.files.common import HEART_RATE_ONLY, DoubtError, UnreadableError, is_ecg_name
from drivers.files.heartbeats import INTERVAL_RANGE_S, looks_like_ecg, why_no_intervals
from drivers.files.table.stated import stated_rate_hz
from drivers.files.table.structure import Column, Structure
from drivers.stream import FloatArray

Role = Literal["intervals", "beats", "ecg", "time", "rate", "count", "summary", "other"]
KINDS = ("intervals", "beats", "ecg")
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
VOLT_UNITS = ("mV", "uV", "V")
_RATE_RANGE_BPM = (25, 230)

_UNIT_WORDS = {
    "ms": r"ms|msecs?|millis|milliseconds?",
    "us": r"[uμ]s|micros|microseconds?",
    "ns": r"ns|nanos|nanoseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"min|minutes?",
    "mV": r"m ?v|millivolts?",
    "uV": r"[uμ] ?v|microvolts?|мкв",
    "V": r"volts?",
}
_TICKS = re.compile(r"\b(?:1|s|sec|seconds?) ?/ ?(\d{3,4})(?:th)?s?\b|\b(\d{3,4})ths\b", re.I)
_INTERVAL = r"rr[is]?|r r|r ?to ?r|ibis?|nni?|ppi|interval(s|l[eo]?|os?)?|rrinterval\w*|rr ?\d"
_TIME = r"t|time\w*|\w*stamps?|date\w*|elapsed|since|zeit|temps|tiempo|tempo|s|secs?|seconds?|ms"
_OTHER = (
    r"(ppg|rsp|eda|gsr|e[eom]g|skt)(\d+\w*)?|bvp|pleth\w*|pulse wave\w*|ir|red|green|resp"
    r"|respira\w*|br|b ?to ?b|breath\w*|atmung|acc[xyz]?|accel\w*|gyro\w*|temp|temperature|spo2"
    r"|abp|bp|pressure|trigger|steps|altitude|speed|watts|version"
)
_OF_AN_ECG = r"e[ck]g (rate|quality|phase|[pqst] peaks|\w (onsets|offsets))"
# In order of precedence: "RR time" is a time, "ECG RR" an interval, and "beat interval" too.
_HEADINGS: list[tuple[Role, str]] = [
    ("summary", r"r?mssd|sdnn|avnn|pnn\d+|(mean|avg|average|median) ?(rr|nn|ibi)\w*"),
    ("summary", r"(rr|nn|ibi) (mean|avg|average|median)"),
    ("rate", r"bpm"),
    ("time", r"(rr|ibi) time\w*|sample interval"),
    ("intervals", f"{_INTERVAL}|duration"),
    ("other", _OTHER),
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


def words_of(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def named_role(column: Column) -> Role | None:
    return "time" if column.is_clock else role_of(column.name)


def role_of(name: str) -> Role | None:
    words = words_of(name)
    if re.search(_OF_AN_ECG, words):
        return "other"
    role = next((role for role, word in _HEADINGS if re.search(rf"\b({word})\b", words)), None)
    bare = re.sub(r"\s*[(\[].*|\s+[mµμu]?V$", "", name)
    is_voltage = named_unit(name) in VOLT_UNITS
    if role == "other" or (role == "rate" and is_voltage):
        return "ecg" if re.search("e[ck]g", words) else "other"
    return "ecg" if is_voltage or (role is None and is_ecg_name(bare)) else role


def ticks_hz(name: str) -> int | None:
    """From a heading such as "RR (1/1024 s)" or "time [s/256]"."""
    found = _TICKS.search(name)
    return int(found[1] or found[2]) or None if found else None


def named_unit(name: str) -> str | None:
    # A bare V is as likely to be the lead.
    words = words_of(re.sub(r"[(\[]V[)\]]|_V$", " volts", name))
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
    named = [c for c in others if named_role(c) == "time" and not _is_only_a_unit(c)]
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
    has_results = sum(named_role(column) == "summary" for column in structure.columns) > 1
    if varying and kind != "beats" and (kind or not has_results):
        kind = kind or _kind_by_values(structure, address, _likeliest(varying, strict=False))
        return Choice(kind, varying if kind == "ecg" else [_likeliest(varying)])
    if not kind:
        _refuse_by_headings(structure)
    for column in structure.empty_columns:
        if named_role(column) in KINDS:
            raise UnreadableError(f"column {column.index + 1} has a heading but no values")
    times = [c for c in structure.columns if rises(c.values) and not _counts_rows(c.values)]
    if times and kind in (None, "beats"):
        return Choice("beats", times[:1])
    if kind and len(structure.columns) == 1:
        return Choice(kind, structure.columns)
    raise DoubtError("no column holds intervals, beat times or an ECG", _tries(structure.columns))


def _refuse_by_headings(structure: Structure) -> None:
    named = {named_role(column) for column in structure.columns}
    # An app may head a pulse wave or an ECG "hr".
    tries = _tries([column for column in structure.columns if named_role(column) == "rate"])
    if "summary" in named:
        raise UnreadableError("it holds an app's results, and not the beats that they came from")
    rates = [column.values for column in structure.columns if named_role(column) == "rate"]
    if any(np.median(values) > _RATE_RANGE_BPM[1] and why_no_intervals(values) for values in rates):
        raise DoubtError("its values rise and fall like a pulse wave, and are no intervals", tries)
    if "rate" in named:
        raise DoubtError(HEART_RATE_ONLY, tries)
    if "other" in named:
        raise UnreadableError(
            "its headings name other signals, such as a pulse wave or breathing, and no ECG or "
            "intervals"
        )


def _tries(columns: list[Column]) -> list[dict[str, str]]:
    return [{"column": str(column.index + 1)} for column in columns if not rises(column.values)]


def _is_plain_list(structure: Structure, address: Address) -> bool:
    """One column of intervals, under what may be a title such as "Heart rate study, day 2"."""
    [column, *others] = structure.columns
    if others or column.is_clock or "fs" in address.options:
        return False
    is_headed_ecg = named_role(column) == "ecg" and len(words_of(column.name).split()) <= 2
    values = column.values
    is_headed_other = named_role(column) in ("other", "summary") and len(column.name.split()) <= 2
    is_other = is_headed_ecg or is_headed_other or rises(values) or looks_like_ecg(values)
    return could_be_intervals(values) and not is_other


def _given(structure: Structure, wanted: str) -> Column:
    key = words_of(wanted)
    tests = (
        lambda column: wanted.isdecimal() and column.index + 1 == int(wanted),
        lambda column: words_of(column.name) == key,
        lambda column: words_of(column.name).startswith(f"{key} "),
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
    fitting = [c for c in columns if could_be_intervals(c.values) and not rises(c.values)]
    # Codes such as 0, 1 and 2 are no intervals in s.
    fitting = [c for c in fitting if (c.values % 1).any() or c.values.max() > 9] or fitting
    if len(fitting) > 1 and strict and not _are_the_same(fitting):
        numbers = " and ".join(str(column.index + 1) for column in fitting[:2])
        raise DoubtError(f"columns {numbers} could each be the intervals", _tries(fitting))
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
    if "fs" in address.options or (stated_rate_hz(structure) and not could_be_intervals(values)):
        return "ecg"
    if looks_like_ecg(values):
        return "ecg"
    if could_be_intervals(values):
        return "intervals"
    low, high = _RATE_RANGE_BPM
    if low <= np.median(values) <= high and values.min() >= 0:
        raise UnreadableError(
            f"its values, around {np.median(values):g}, look like heart rate and not like intervals"
            " in ms or s, which variability needs"
        )
    return "ecg"


def could_be_intervals(values: FloatArray) -> bool:
    positive = values[values > 0]
    is_mostly_positive = len(positive) > 0 and np.count_nonzero(values < 0) <= 0.05 * len(values)
    return bool(is_mostly_positive) and interval_unit(float(np.median(positive))) in ("s", "ms")


def _all_could_be_intervals(values: FloatArray) -> bool:
    """A short series, or a ramp, of intervals can rise throughout."""
    return any(0.25 * scale <= values.min() <= values.max() <= 2.5 * scale for scale in (1, 1000))


def _is_only_a_unit(column: Column) -> bool:
    """As in "PSD (ms²/Hz)", whose values do not rise as times do."""
    is_worded = column.is_clock or role_of(re.sub(r"[(\[].*", "", column.name)) == "time"
    return not (is_worded or rises(column.values))


def _belies_heading(column: Column) -> bool:
    """Headed "Time (ms)" or "sample", but going down as often as measurements do."""
    falls = np.count_nonzero(np.diff(column.values) < 0)
    is_headed_so = named_role(column) in ("time", "count") and not column.is_clock
    return is_headed_so and bool(falls > 0.25 * len(column.values))


def _counts_rows(values: FloatArray) -> bool:
    return bool(np.mean(np.diff(values) == 1) > 0.95)


def _is_unnamed_time(column: Column) -> bool:
    return rises(column.values) and not _counts_rows(column.values)
