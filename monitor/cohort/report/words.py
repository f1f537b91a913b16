"""Results as a paper prints them. A value that is lacking is a dash."""

import math

from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.cohort.tidy import HOLM, Row
from monitor.common.words import NO_VALUE

_LEAST_P = 0.001


def label(key: str) -> str:
    return ALL_INDICES[key].label


def with_unit(key: str) -> str:
    return ALL_INDICES[key].title


def decimals(key: str) -> int:
    """A group's centre is known more finely than one subject's whole number."""
    return max(ALL_INDICES[key].decimals, 1)


def decimals_for(size: float) -> int:
    """For three significant digits."""
    return max(0, 2 - math.floor(math.log10(abs(size)))) if size else 1


def number(value: float | None, places: int = 2) -> str:
    return NO_VALUE if value is None else f"{value:z.{places}f}".replace("-", "−")


def p_value(p: float | None) -> str:
    if p is None:
        return NO_VALUE
    return f"<\xa0{_LEAST_P}" if p < _LEAST_P else number(p, 3 if p < 0.1 else 2)


def p_values(row: Row, column: str = "p") -> tuple[str, str]:
    """Raw and adjusted."""
    return p_value(row.get(column)), p_value(row.get(column + HOLM))


def stacked_p(row: Row, column: str) -> str:
    raw, adjusted = p_values(row, column)
    return raw if raw == NO_VALUE else f"{raw}\n({adjusted})"


def interval(row: Row, column: str, places: int = 2) -> str:
    """On two lines, which leaves the names of the indices room."""
    return "\n".join(_with_range(row, (column, f"{column}_low", f"{column}_high"), places))


def quartiles(row: Row, places: int) -> str:
    return " ".join(_with_range(row, ("median", "q1", "q3"), places))


def mean_sd(row: Row, places: int) -> str:
    given = (row.get(name) for name in ("mean", "sd"))
    return (
        "\xa0±\xa0".join(number(value, places) for value in given if value is not None) or NO_VALUE
    )


def _with_range(row: Row, columns: tuple[str, str, str], places: int) -> list[str]:
    value, low, high = (number(row.get(column), places) for column in columns)
    return [value] if low == NO_VALUE else [value, f"({low}\xa0to\xa0{high})"]
