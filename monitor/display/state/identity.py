"""Whose data a view shows, and whether it comes from a patient now."""

from dataclasses import dataclass
from typing import Self

from drivers.origin import Origin, origin_of
from drivers.replay import Replay
from drivers.stream import Source


@dataclass(frozen=True, slots=True)
class Identity:
    bed: str
    origin: Origin
    speed: float = 1.0
    duration_s: float | None = None
    patient_code: str | None = None

    @property
    def watermark(self) -> str:
        """For a trace that must not pass for a patient's."""
        return "" if self.origin == "live" else self.origin.upper()

    @classmethod
    def of(cls, bed: str, source: Source, patient_code: str | None) -> Self:
        if not isinstance(source, Replay):
            return cls(bed, origin_of(source), patient_code=patient_code)
        return cls(bed, origin_of(source), source.speed, source.stored.duration_s, patient_code)
