"""Whose data a view shows, and whether it comes from a patient now."""

from dataclasses import dataclass
from typing import Literal, Self

from drivers.replay import Replay
from drivers.simulator import Simulation
from drivers.stream import Source


@dataclass(frozen=True, slots=True)
class Identity:
    bed: str
    origin: Literal["live", "simulated", "replay"]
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
            return cls(bed, "live" if source.is_device else "replay", patient_code=patient_code)
        simulated = isinstance(source.stored, Simulation)
        duration_s = source.stored.duration_s
        return cls(
            bed, "simulated" if simulated else "replay", source.speed, duration_s, patient_code
        )
