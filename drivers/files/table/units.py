"""The unit of a table's intervals, or of its beats' times."""

import re
from typing import NamedTuple

import numpy as np

from drivers.address import Address
from drivers.files.common import COUNTED_BEATS, DoubtError
from drivers.files.table import roles
from drivers.files.table.structure import Column
from drivers.stream import FloatArray

_SAMPLES = re.compile(r"(^|[(\[_ ])(samples?|ticks?)\b|\b(index|indices|idx)\b", re.I)
_COMMON_HZ = (100, 125, 128, 130, 200, 250, 256, 360, 500, 512, 1024)
# Outside this, whole numbers are as likely to count the samples of a common rate.
_SURE_MS = (600, 1300)


class Unit(NamedTuple):
    name: str
    ms: float
    is_guess: bool = False


def ticks(hz: float) -> Unit:
    return Unit(f"1/{hz:g} s", 1000 / hz)


def unit_of(
    column: Column, median: float, address: Address, stated_hz: float | None
) -> Unit | None:
    """Of intervals with this median. None if nothing is stated and no unit fits."""
    if fs_hz := address.number("fs", None, 1, 1e6):
        return ticks(fs_hz)
    if given := address.choice("unit", None, list(roles.SECONDS_PER_UNIT)):
        return _named(given)
    if hz := roles.ticks_hz(column.name):
        return ticks(hz)
    stated, fitting = roles.named_unit(column.name), roles.interval_unit(median)
    if stated in roles.SECONDS_PER_UNIT:
        # A heading is believed over a wider range than a guess, for infants and animals.
        if not 0.06 <= median * roles.SECONDS_PER_UNIT[stated] <= 6:
            raise DoubtError(
                f"{_around(column, median)}, which cannot be in {stated} as its heading says",
                [{"unit": fitting}] if fitting else [],
            )
        return _named(stated)
    if _SAMPLES.search(column.name):
        if not stated_hz:
            raise DoubtError(f"column {column.index + 1} counts samples", with_rate=COUNTED_BEATS)
        return ticks(stated_hz)
    return _named(fitting)._replace(is_guess=True) if fitting else None


def unit_of_beats(column: Column, median: float, address: Address, stated_hz: float | None) -> Unit:
    if column.is_clock:
        return Unit("clock time", 1000.0)
    unit = unit_of(column, median, address, stated_hz)
    if (unit and not unit.is_guess) or (column.values % 1).any() or median > 1e5:
        return unit or unknown(column, median)
    if stated_hz:
        return ticks(stated_hz)
    if unit and _SURE_MS[0] <= median <= _SURE_MS[1]:
        return unit
    raise DoubtError(
        f"column {column.index + 1} has beats {median:g} apart, which may be samples or ms",
        [{"unit": "ms"}] if unit and unit.name == "ms" else [],
        COUNTED_BEATS,
    )


def unit_by_stamps(values: FloatArray, stamps: FloatArray) -> Unit | None:
    """Where stamps in s or ms are exact, and show that whole numbers are ticks of a common rate."""
    if len(values) < 10 or (values % 1).any():
        return None
    for own in values[1:], values[:-1]:
        low, middle, high = np.percentile(np.diff(stamps) / own, (25, 50, 75))
        if 0 < high - low + 1e-12 < 0.005 * middle:
            for hz in _COMMON_HZ:
                if any(abs(middle * scale * hz - 1) < 0.003 for scale in (1, 1e-3)):
                    return ticks(hz)
    return None


def unknown(column: Column, median: float) -> Unit:
    raise DoubtError(
        f"{_around(column, median)}, which is neither ms nor s", with_rate=COUNTED_BEATS
    )


def _named(name: str) -> Unit:
    return Unit(name, 1000 * roles.SECONDS_PER_UNIT[name])


def _around(column: Column, median: float) -> str:
    return f"the intervals of column {column.index + 1} are around {median:g}"
