"""The times that a user gives: when a record began, and where a stretch of it begins and ends."""

import re
from datetime import datetime, time, tzinfo
from zoneinfo import ZoneInfo

import tzlocal

from drivers.files.common import UNKNOWN_DATE
from dsp.hrv.clock import clock_at, next_t, stream_t
from monitor.common.errors import InputError
from monitor.common.words import stopwatch_text

Moment = float | time | datetime
"""Seconds from the start, a time of day, or a date and time."""

_UNIT_S = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_ELAPSED = re.compile(r"(\d{1,9}(?:\.\d*)?) ?(|s|m|min|h|d)")
_YEARS = range(1900, 3000)


def parse_clock(text: str) -> time | datetime | None:
    text = text.strip()
    try:
        if found := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", text):
            return time(int(found[1]), int(found[2]), int(found[3] or 0))
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    # A date alone would pass for midnight.
    return moment if ":" in text and moment.year in _YEARS else None


def parse_start(text: str) -> time | datetime:
    if (start := parse_clock(text)) is None:
        raise InputError(f"--start cannot be {text!r}; give it as 08:30 or 2026-03-28T08:30.")
    return start


def parse_moment(text: str, option: str) -> Moment:
    if found := _ELAPSED.fullmatch(text.strip().lower()):
        return float(found[1]) * _UNIT_S[found[2]]
    if (moment := parse_clock(text)) is None:
        raise InputError(
            f"{option} cannot be {text!r}; give a time from the start, as 600, 10m or 2h, or by "
            "the clock, as 14:30 or 2026-03-28T14:30."
        )
    return moment


def parse_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (LookupError, OSError, ValueError):
        raise InputError(f"There is no time zone {name!r}; name one as Europe/Madrid.") from None


def local_zone() -> tzinfo | None:
    try:
        return ZoneInfo(tzlocal.get_localzone_name())
    except (LookupError, OSError, TypeError, ValueError):
        return None


def zoned(start: datetime | None, zone: tzinfo | None = None) -> datetime | None:
    """A start with the rules of daylight saving: those of `zone`, its own, or this machine's."""
    if start is None or start.date() == UNKNOWN_DATE:
        return start
    if start.tzinfo is None:
        return start.replace(tzinfo=zone or local_zone())
    if zone or isinstance(start.tzinfo, ZoneInfo):
        return start.astimezone(zone or start.tzinfo)
    local = start.astimezone(local_zone() or start.tzinfo)
    return local if local.utcoffset() == start.utcoffset() else start


def start_of(
    own: datetime | None, given: time | datetime | None, zone: tzinfo | None
) -> datetime | None:
    """`given` overrides the file's `own` start; a time of day keeps its date."""
    if isinstance(given, time):
        day = own or datetime.combine(UNKNOWN_DATE, time())
        given = datetime.combine(day.date(), given, None if zone else day.tzinfo)
    return zoned(given or own, zone)


def moment_t(moment: Moment, start: datetime | None, from_t: float) -> float:
    """A time of day means its first occurrence from `from_t` on."""
    if not isinstance(moment, time | datetime):
        return moment
    if start is None:
        raise InputError(
            f"its start time is not known, so {moment.isoformat()} cannot be found; give --start, "
            "or a time from the start, as 10m."
        )
    if isinstance(moment, time):
        return next_t(start, moment, from_t)
    if start.date() == UNKNOWN_DATE:
        raise InputError("its date is not known; give --start with a date, or a time of day alone.")
    if start.tzinfo is None or moment.tzinfo is None:
        moment = moment.replace(tzinfo=start.tzinfo)
    return stream_t(start, moment)


def clock_text(start: datetime | None, t: float) -> str | None:
    """ISO 8601 to the second, with no date where that is not known."""
    if start is None:
        return None
    moment = clock_at(start, round(t))
    return (moment.time() if start.date() == UNKNOWN_DATE else moment).isoformat(timespec="seconds")


def elapsed_text(seconds: float) -> str:
    """To the nearest second."""
    return stopwatch_text(seconds + 0.5)
