"""Numbers and clock times as people write them."""

import contextlib
import math
import re
import statistics
import unicodedata
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time

from drivers.files.common import UNKNOWN_DATE
from drivers.files.table.rows import SPREADSHEET_ERRORS

Parser = Callable[[str], float]
"""Raises ValueError if the cell holds something else."""

DAY_S = 86_400
SPREADSHEET_DAYS = (32_874, 65_746)
"""The years 1990 to 2080."""
LARGEST = 1e100
_MISSING = {"", "nan", "na", "n/a", "null", "none", "-", "--", "!", *SPREADSHEET_ERRORS}
_NUMBER = re.compile(r"([-+]?[\d.,]*\d\.?(?:e[-+]?\d+)?)(?:ms|s|mv|uv|μv)?")
_ONE_GROUP = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_DECORATION = str.maketrans("−", "-", " '’\xa0\u202f\u2009")
_DIGIT_GAP = re.compile(r"\d[ '’\xa0\u202f\u2009]+(?!\d{3}(\D|$))\d|\d{4}[ \xa0]+\d|\d{3} \d{3}$")
_CLOCK = re.compile(
    r"(?:^|[ T_])(?:(\d{1,3}):)?(\d{1,2}):(\d\d)(?:[.,](\d+)|:(\d{3}))?\s*([ap]\.?m\.?)?"
    r"\s*(?:Z|UTC|[-+]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_ISO_DATE = re.compile(r"(\d{4})[-/](\d\d)[-/](\d\d)[ T]")
_LOCAL_DATE = re.compile(r"(\d\d?)[./-](\d\d?)[./-](\d{4})\b")


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def number(cell: str) -> float:
    """A number with a decimal point or comma, perhaps with its thousands set off or its unit."""
    try:
        value = float(cell)
    except ValueError:
        value = float(_plain(cell))
    if not abs(value) < LARGEST:
        raise ValueError(cell)
    return value


def _plain(cell: str) -> str:
    found = _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell).casefold().translate(_DECORATION))
    if not found or _DIGIT_GAP.search(cell):
        raise ValueError(cell)
    digits = found[1]
    marks = [char for char in digits if char in ".,"]
    if len(marks) > 1:
        if not re.fullmatch(rf"[-+]?\d{{1,3}}([{marks[0]}]\d{{3}})+([^\d{marks[0]}]\d*)?", digits):
            raise ValueError(cell)
        digits = digits.replace(marks[0], "")
    return digits.replace(",", ".")


def _whole_number(cell: str) -> float:
    return (
        float(_plain(cell.replace(",", "").replace(".", "")))
        if _ONE_GROUP.fullmatch(cell)
        else number(cell)
    )


def number_parser(cells: Sequence[str]) -> Parser:
    """Tell from a column's other values whether "1,012" is about one or about a thousand."""
    plain, doubtful = [], []
    together = "".join(cells)
    if "," not in together and "." not in together:
        return number
    for cell in cells:
        if _ONE_GROUP.fullmatch(cell):
            doubtful.append(cell)
        elif cell.lstrip("-+−").isdecimal():
            plain.append(abs(float(_plain(cell))))
        elif cell.count(",") + cell.count(".") == 1 and parses(number, cell):
            return number
    if not plain or max(plain) >= 1000:
        return number
    typical = statistics.median(abs(number(cell)) for cell in doubtful) if doubtful else 1.0
    return _whole_number if max(plain) > 100 and max(plain) > 10 * typical else number


def stamp_parser(cells: Sequence[str]) -> Parser:
    """Numbers counted from the column's first, as nanosecond stamps do not fit a float."""
    if not (len(cells[0]) > 15 and cells[0].isdecimal()):
        return number_parser(cells)
    origin = int(cells[0])
    return lambda cell: float(int(cell) - origin) if cell.isdecimal() else number(cell) - origin


def clock_seconds(cell: str) -> float:
    """Seconds since 1970 of an ISO date and time; of any other, seconds since midnight."""
    if _ISO_DATE.match(cell):
        with contextlib.suppress(ValueError):
            moment = datetime.fromisoformat(cell)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    found = _CLOCK.search(cell)
    if not found:
        raise ValueError(cell)
    hours, minutes, seconds, fraction, milliseconds, half = found.groups()
    if hours is None and (found.start() or half):  # After a date, "09:57" has no seconds.
        hours, minutes, seconds = minutes, seconds, "0"
    hour = int(hours or 0)
    if half:
        hour = hour % 12 + (12 if half[0] in "pP" else 0)
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or milliseconds or 0}")


def clock_start(cell: str) -> datetime | None:
    """The moment that a stamp names. A date whose day and month could be swapped is not used."""
    if _ISO_DATE.match(cell):
        with contextlib.suppress(ValueError):
            return datetime.fromisoformat(re.sub(r" (?=[-+Z])", "", cell.replace("/", "-")))
    found = _CLOCK.search(cell)
    seconds = clock_seconds(cell)
    # With no date, a stamp near 0:00 is elapsed time.
    if not found or (not found.start() and seconds < 3600) or seconds >= DAY_S:
        return None
    minutes, microseconds = divmod(int(seconds * 1e6), 60_000_000)
    return datetime.combine(_date(cell), time(*divmod(minutes, 60), *divmod(microseconds, 10**6)))


def _date(cell: str) -> date:
    orders = []
    if found := _LOCAL_DATE.match(cell):
        first, second, year = map(int, found.groups())
        orders = [(year, second, first), (year, first, second)]
    elif found := _ISO_DATE.match(cell):
        orders = [(int(found[1]), int(found[2]), int(found[3]))]
    possible = set()
    for order in orders:
        with contextlib.suppress(ValueError):
            possible.add(date(*order))
    return possible.pop() if len(possible) == 1 else UNKNOWN_DATE


def parses(parser: Parser, cell: str) -> bool:
    try:
        parser(cell)
    except (ValueError, OverflowError):
        return False
    return True


def kind(cell: str) -> str | None:
    if parses(number, cell):
        return "number"
    return "clock" if parses(clock_seconds, cell) else None


class Midnights:
    """Keeps stamps that tell only the time of day rising across midnight."""

    def __init__(self, is_clock: bool) -> None:
        self._wraps = is_clock
        self._last = -math.inf
        self._days_s = 0.0

    def __call__(self, stamp: float) -> float:
        if self._wraps and not math.isnan(stamp):
            if stamp < self._last - DAY_S / 2 and self._last < DAY_S:
                self._days_s += DAY_S
            self._last = stamp
        return stamp + self._days_s
