"""The start of a recording, as the headers of files write it."""

import contextlib
import re
from datetime import date, datetime, time

from drivers.files.common import UNKNOWN_DATE

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Suunto puts a full stop before the seconds.
_TIME = re.compile(r"(?<![\d:])(\d\d?):(\d\d?)(?:[:.](\d\d?)(?:[.,](\d+))?)?(?: ?([ap])m)?", re.I)
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<day>\d\d?)[-/. ](?P<month>\d\d?|[a-z]{3,9})[-/. ](?P<year>\d{4})",
    r"\b(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)\b",
)


def stated_start(text: str) -> datetime | None:
    """A time of day with any date before or after it; None without a time.

    For formats that put the day before the month.
    """
    found = _TIME.search(text)
    if not found:
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[5]:
        hour = hour % 12 + 12 * (found[5].lower() == "p")
    try:
        clock = time(hour, minute, second, int((found[4] or "")[:6].ljust(6, "0")))
    except ValueError:
        return None
    return datetime.combine(_date(text.replace(found[0], " ").lower()), clock)


def _date(text: str) -> date:
    for pattern in _DATES:
        if found := re.search(pattern, text):
            with contextlib.suppress(ValueError):
                word = found["month"]
                month = int(word) if word.isdecimal() else _MONTHS.index(word[:3]) + 1
                return date(int(found["year"]), month, int(found["day"]))
    return UNKNOWN_DATE
