"""How far a second of signal can be trusted."""

from typing import Literal, NamedTuple, get_args

Quality = Literal["good", "noisy", "flat", "missing"]
"""`flat` is a quiet signal with no beats, or one stuck at a value; `missing` is no signal."""
QUALITIES: tuple[Quality, ...] = get_args(Quality)


class Second(NamedTuple):
    end_t: int
    quality: Quality
    lead: int
    """The lead whose beats were used."""
