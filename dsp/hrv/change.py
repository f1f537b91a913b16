"""How the indices changed from one stretch to another, and how much of that is the rate's doing."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from dsp.hrv.catalogue import INDICES

Values = Mapping[str, float | None]

# The same rhythm played k times as fast shrinks an index in ms by k, and one in ms² by k².
_POWER_OF_UNIT = {"ms": 1, "ms²": 2}
_THE_RATE_ITSELF = ("mean_nn_ms", "median_nn_ms")
_LEAST_CHANGE = math.log(1.1)
_MOST_LEFT_OVER = 0.25


class Change(NamedTuple):
    difference: float
    """After less before, in the index's unit."""
    size_pct: float | None
    """The change in size, so that a weaker AC is a fall. None from zero, or across it."""
    normalised_pct: float | None
    """The same for the index over the mean interval, where the index scales with that."""
    by_rate: bool
    """The index moved by a tenth or more, and the rate accounts for three quarters of that."""


def changes(before: Values, after: Values) -> dict[str, Change]:
    """For each index that has a value in both."""
    nn_before_ms, nn_after_ms = before.get("mean_nn_ms"), after.get("mean_nn_ms")
    stretch = nn_after_ms / nn_before_ms if nn_before_ms and nn_after_ms else None
    return {
        key: _change(key, old, new, stretch)
        for key, old in before.items()
        if key in INDICES and old is not None and (new := after.get(key)) is not None
    }


def _change(key: str, old: float, new: float, stretch: float | None) -> Change:
    ratio = new / old if old else -1.0
    if ratio < 0:
        return Change(new - old, None, None, False)
    power = None if key in _THE_RATE_ITSELF else _POWER_OF_UNIT.get(INDICES[key].unit)
    if not (power and stretch and ratio):
        return Change(new - old, 100 * (ratio - 1), None, False)
    left_over = ratio / stretch**power
    moved = abs(math.log(ratio))
    by_rate = moved >= _LEAST_CHANGE and abs(math.log(left_over)) <= _MOST_LEFT_OVER * moved
    return Change(new - old, 100 * (ratio - 1), 100 * (left_over - 1), by_rate)
