"""What a pulse oximeter says."""

from typing import NamedTuple


class Oximetry(NamedTuple):
    spo2_pct: float | None = None
    pulse_bpm: float | None = None
    doubt: str | None = None
    """Why the values are absent, or not to be believed."""
