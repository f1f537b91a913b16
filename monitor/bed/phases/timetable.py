"""The phases of each test, and when they fall."""

from dataclasses import dataclass
from typing import Literal, Self

from monitor.bed.phases.journal import DONE
from monitor.common.events import PhaseEvent

WALK_S = 360.0


@dataclass(frozen=True, slots=True)
class Timetable:
    protocol: Literal["walk", "rest"]
    lengths_s: dict[str, float]
    """By phase, in their order."""
    attended: bool
    """Someone gives the word for the first phase, and for the walk."""

    @classmethod
    def walk(cls, rest_s: float, recovery_s: float, *, attended: bool) -> Self:
        return cls("walk", {"rest": rest_s, "walk": WALK_S, "recovery": recovery_s}, attended)

    @classmethod
    def rest(cls, settle_s: float, record_s: float, *, attended: bool) -> Self:
        return cls("rest", {"settle": settle_s, "record": record_s}, attended)

    @property
    def names(self) -> list[str]:
        return [*self.lengths_s, DONE]

    def from_phase(self, bed: str, name: str, t: float) -> list[PhaseEvent]:
        """That phase beginning at `t`, and those that follow it by the clock."""
        phases: list[PhaseEvent] = []
        for following in self.names[self.names.index(name) :]:
            if phases and self.attended and following == "walk":
                break
            end_t = None if following == DONE else round(t + self.lengths_s[following], 6)
            phases.append(PhaseEvent(bed, t, self.protocol, following, end_t))
            t = end_t or t
        return phases
