"""Holm's (1979) adjustment for several tests."""

from collections.abc import Sequence


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """A test that could not be made is no member of the family.

    >>> holm([0.04, None, 0.01])
    [0.04, None, 0.02]
    """
    ranked = sorted((p, i) for i, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p, i) in enumerate(ranked):
        adjusted[i] = highest = min(max(highest, (len(ranked) - rank) * p), 1.0)
    return adjusted
