"""What the user can pick, and the memory of the last device."""

import contextlib
import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from monitor.common.folders import data_folder


@dataclass(frozen=True, slots=True)
class SerialOptions:
    protocol: str
    fs_hz: float | None
    """None for the protocol's own."""
    baud: int
    three_leads: bool = False


@dataclass(frozen=True, slots=True)
class Choice:
    kind: Literal["ble", "serial", "file", "demo"]
    name: str
    source: str
    detail: str = ""
    serial: SerialOptions | None = None

    @property
    def is_device(self) -> bool:
        return self.kind in ("ble", "serial")

    def source_text(self) -> str:
        if self.serial is None:
            return self.source
        rate = "" if self.serial.fs_hz is None else f"&fs={self.serial.fs_hz:g}"
        rest = f"&baud={self.serial.baud}" + "&channels=1,2,3" * self.serial.three_leads
        return f"{self.source}?protocol={self.serial.protocol}{rate}{rest}"


_STORED_FORM = TypeAdapter(Choice)


def last_device() -> Choice | None:
    """None if there is none, or its file cannot be read."""
    try:
        choice = _STORED_FORM.validate_json(_memory_file().read_bytes())
    except (OSError, ValueError):
        return None
    return choice if choice.is_device else None


def remember_device(choice: Choice) -> None:
    # Failing to remember must not stand between a patient and the monitor.
    with contextlib.suppress(OSError):
        _memory_file().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        _memory_file().write_bytes(_STORED_FORM.dump_json(dataclasses.replace(choice, detail="")))


def _memory_file() -> Path:
    return data_folder() / "last-device.json"
