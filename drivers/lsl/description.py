"""What a stream holds, going by its description: an ECG, intervals, or neither."""

import re
from dataclasses import dataclass

from drivers.address import Address
from drivers.files.common import (
    HEART_RATE_ONLY,
    UnreadableError,
    checked_rate,
    choose_leads,
    describe_ecg,
    distinct_names,
    is_ecg_name,
    left_out,
    mv_per_unit,
)
from drivers.stream import EcgLayout

MS_PER_UNIT = {"ms": 1.0, "s": 1000.0}

# LSL's convention is to spell units out.
_SYMBOLS = {
    "volt": "v",
    "millivolt": "mv",
    "microvolt": "uv",
    "nanovolt": "nv",
    "second": "s",
    "sec": "s",
    "millisecond": "ms",
    "msec": "ms",
}
_RATE_NAME = re.compile(r"hr|heart[ _-]?rate|pulse|bpm", re.IGNORECASE)
_MARKER_NAME = re.compile(r"mark|event|trig|stim", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Channel:
    label: str = ""
    unit: str = ""
    kind: str = ""


@dataclass(frozen=True, slots=True)
class Description:
    kind: str
    """What LSL calls the type."""
    fs_hz: float
    """Zero for an irregular stream."""
    is_numeric: bool
    channels: tuple[Channel, ...]
    device: str = ""
    origin: str = ""
    """As another hrvmon gives it."""


@dataclass(frozen=True, slots=True)
class Ecg:
    layout: EcgLayout
    columns: list[int]
    gains_mv: list[float]
    detail: str


@dataclass(frozen=True, slots=True)
class Intervals:
    ms_per_unit: float | None
    """None where the size of the values must tell."""
    detail: str = "Intervals over LSL."


def content_of(description: Description, address: Address) -> Ecg | Intervals:
    """Raises `UnreadableError` if it is neither."""
    count = len(description.channels)
    if not (description.is_numeric and count):
        raise UnreadableError("it holds no numbers, so it is neither an ECG nor intervals")
    if description.fs_hz:
        return _ecg(description, address)
    if count > 1:
        raise UnreadableError(
            f"it has {count} channels and no regular rate, so it is neither an ECG nor intervals"
        )
    return _intervals(description, address)


def _ecg(description: Description, address: Address) -> Ecg:
    fs_hz, channels = checked_rate(description.fs_hz), description.channels
    kinds = [channel.kind or description.kind for channel in channels]
    names = [channel.label or kind for channel, kind in zip(channels, kinds, strict=True)]
    units = [_symbol(channel.unit) for channel in channels]
    # A type says what a label such as "Ch1" does not, but a label may overrule its stream's type.
    telling = names
    if "column" not in address.options:
        telling = [_telling_name(*each) for each in zip(names, channels, kinds, strict=True)]
    # Unlike a file's, a channel in "counts" or "a.u." is common here.
    voltages = [unit if mv_per_unit(unit) else "" for unit in units]
    try:
        columns = choose_leads(telling, units, address)
    except UnreadableError:
        if not is_ecg_name(description.kind):
            raise
        columns = choose_leads(telling, voltages, address)
    gains_mv = [mv_per_unit(units[i]) for i in columns]
    layout = EcgLayout(fs_hz, distinct_names(names[i] for i in columns), all(gains_mv))
    detail = f"{describe_ecg(layout)}, over LSL.{left_out(names, columns)}"
    return Ecg(layout, columns, [gain_mv or 1.0 for gain_mv in gains_mv], detail)


def _telling_name(name: str, channel: Channel, kind: str) -> str:
    if is_ecg_name(name) or name == kind or (is_ecg_name(kind) and not channel.kind):
        return name
    return f"{name} {kind}".strip()


def _intervals(description: Description, address: Address) -> Intervals:
    (channel,) = description.channels
    unit = address.choice("unit", None, list(MS_PER_UNIT)) or _symbol(channel.unit)
    if unit in MS_PER_UNIT:
        return Intervals(MS_PER_UNIT[unit])
    name = channel.label or channel.kind or description.kind
    if _RATE_NAME.fullmatch(unit or name):
        raise UnreadableError(HEART_RATE_ONLY)
    if unit or _MARKER_NAME.search(f"{name} {description.kind}"):
        values = f"in {channel.unit}" if unit else "markers"
        raise UnreadableError(f"its values are {values}; if they are intervals, add ?unit=ms or s")
    return Intervals(None)


def _symbol(unit: str) -> str:
    unit = unit.casefold()
    return _SYMBOLS.get(unit.removesuffix("s"), unit)
