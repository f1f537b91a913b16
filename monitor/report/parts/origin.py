"""Whose data a report shows, and where they come from."""

import re
from dataclasses import dataclass
from typing import Self

from drivers.files.common import FileStream
from drivers.origin import is_simulated
from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from monitor.report.render.document import Text
from monitor.stored.review.clock import Clock

SIMULATED = Text("Simulated data. They do not come from a patient.", "warning")
_LOGIN = re.compile("//.*@")


@dataclass(frozen=True, slots=True)
class Origin:
    name: str
    """Of the file, without its folders; or the source, without a login."""
    clock: Clock
    patient_code: str | None
    bed: str | None
    device: str | None
    is_simulated: bool
    warning: str | None = None

    @classmethod
    def of(
        cls,
        source: str,
        stored: StoredStream | None,
        clock: Clock,
        patient_code: str | None = None,
    ) -> Self:
        meta = stored.meta if isinstance(stored, Recording) else {}
        device = stored.device if isinstance(stored, FileStream) else meta.get("device")
        return cls(
            stored.path.name
            if isinstance(stored, Recording | FileStream)
            else _LOGIN.sub("//", source),
            clock,
            patient_code or meta.get("patient_code"),
            meta.get("bed"),
            device,
            source.startswith("sim:") or is_simulated(stored),
            stored.warning if isinstance(stored, Recording) else None,
        )

    @property
    def subtitle(self) -> str:
        who = f"Patient {self.patient_code}" if self.patient_code else self.name
        words = "SIMULATED" * self.is_simulated, who, self.clock.beginning()
        return " · ".join(filter(None, words))

    @property
    def warnings(self) -> list[Text]:
        return [SIMULATED] * self.is_simulated + (
            [Text(self.warning, "warning")] if self.warning else []
        )

    @property
    def facts(self) -> list[tuple[str, str]]:
        known = ("Source", self.name), ("Bed", self.bed), ("Device", self.device)
        return [(label, value) for label, value in known if value]
